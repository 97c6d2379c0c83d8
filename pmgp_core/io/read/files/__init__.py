"""Read graph files. The entry point is `formats.read_graph`."""
