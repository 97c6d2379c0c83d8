"""One question to a file, each written once for both engines. `dispatch` chooses."""
