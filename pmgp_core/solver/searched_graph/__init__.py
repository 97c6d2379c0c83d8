"""Writes the graph that was searched, for `--graph`.

An engine seldom keeps weights, and an unchanged run opens none. So the links are made again from
the rows, by the same rules.
"""
