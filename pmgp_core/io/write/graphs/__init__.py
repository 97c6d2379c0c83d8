"""Writes a graph in the XML formats of Gephi, Cytoscape, igraph and NetworkX.

Each writer takes two tables. The nodes have an `id` and a `name`, and the links a `source`, a
`target` and a `weight`. All other columns become attributes, and a null leaves its attribute out.
"""
