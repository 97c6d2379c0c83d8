"""One reader for each format, from a document to an edge list."""
