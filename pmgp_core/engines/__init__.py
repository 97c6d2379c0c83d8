"""The two engines: threads on this machine, and Spark. `base` says what both provide."""
