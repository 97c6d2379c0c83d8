"""Each file here is a command, which has the file's name."""
