"""The one seam to the driver, with credentials, quoting and batches."""
