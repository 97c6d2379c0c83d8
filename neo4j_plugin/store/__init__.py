"""What pmgp stores in Neo4j: how it is written, read back, shown and cleared."""
