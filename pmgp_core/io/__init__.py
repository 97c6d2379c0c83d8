"""The ways in and out: `read` takes files and objects, and `write` makes files."""
