"""From rows to a graph: the link rules, the adjacency lists, and their k-core reduction."""
