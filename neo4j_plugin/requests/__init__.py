"""Questions that are written into the database as :PmgpRequest nodes."""
