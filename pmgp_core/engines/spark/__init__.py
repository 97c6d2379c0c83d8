"""The Spark engine: executors hold the partitioned adjacency, and run tasks on its shards."""
