"""A graph as its source gave it, the rule that makes links of its rows, and the cleaned graph."""
