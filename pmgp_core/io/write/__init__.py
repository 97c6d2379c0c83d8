"""A result as a table and as a report."""
