"""Loads a graph from a file into Neo4j."""
