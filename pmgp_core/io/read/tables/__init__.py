"""Interpret a table, whether it comes from a file or from an object.

A table is tried as a matrix, then as adjacency lists, and else as links, whose ends must be found
among its columns. Each step needs evidence, and refuses where two readings are plausible.
"""
