"""Graph files. `formats.read_graph` is the way in."""
