"""Writes files for the user: the report, and tables and graphs in the formats of `formats`."""
