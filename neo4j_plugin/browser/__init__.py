"""The guide, the style and the ready queries for Neo4j Browser."""
