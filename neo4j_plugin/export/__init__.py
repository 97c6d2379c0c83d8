"""Exports the projection, which is the graph that a run asks about, from Neo4j to Parquet."""
