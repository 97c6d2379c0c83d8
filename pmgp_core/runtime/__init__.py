"""What any part may need of the machine and of text: folders, Java, jars, processes, progress."""
