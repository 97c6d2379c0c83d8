"""Read files and in-memory objects as edge lists.

`files` and `objects` take their input apart, and both leave it to `tables` to interpret a table.
"""
