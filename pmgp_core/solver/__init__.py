"""One search from end to end: a source opens an engine, which answers a question."""
