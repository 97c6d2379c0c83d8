"""One run of an analysis, and its three stages: export, search and publish.

The stages pass each other only small values and the locations of files.
"""
