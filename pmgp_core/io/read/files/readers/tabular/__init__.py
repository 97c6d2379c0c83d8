"""Readers of the files that hold one table: delimited text, Parquet and Excel workbooks."""
