"""The projection in Cypher, and its copy in the staging folder."""
