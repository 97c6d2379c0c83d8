"""Requests: questions that users write into the database as :PmgpRequest nodes."""
