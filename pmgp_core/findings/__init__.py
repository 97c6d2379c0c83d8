"""What is said of any group, whichever problem found it."""
