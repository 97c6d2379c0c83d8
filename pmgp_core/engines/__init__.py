"""The two engines: threads on this machine, and Spark. `protocol` says what both provide."""
