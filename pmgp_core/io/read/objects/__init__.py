"""Graphs that are already in memory, as edge lists that keep the caller's own node ids."""
