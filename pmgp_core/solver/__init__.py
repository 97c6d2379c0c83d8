"""One search from end to end: a source opens an engine, on which a problem is answered."""
