"""The `pmgp` command. Commands import their work when they run, so that it starts quickly."""
