"""The Spark engine: GraphFrames ranks and orients, and executors run the kernel on shards."""
