"""The readers of the file formats. Each takes a `Document` and returns an `EdgeList`."""
