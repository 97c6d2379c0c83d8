"""What a table is, be it a file or an object.

It is tried as a matrix, then as lists, and else as links, whose ends must be found among its
columns. Each step reads on evidence, and refuses where two readings are plausible.
"""
