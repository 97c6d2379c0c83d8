"""A Spark session of our own: its settings, its JVM, and the class archive that starts it."""
