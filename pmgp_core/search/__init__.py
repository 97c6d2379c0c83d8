"""Runs the kernels on threads over one shard of roots. Both engines search through here."""
