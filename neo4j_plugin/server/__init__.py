"""A Neo4j server on this machine, for the demo and for those who have none."""
