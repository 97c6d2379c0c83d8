"""The local server, loading a graph, and the demo."""
