"""Writes files for the user: tables in the formats that `formats` lists, and the report."""
