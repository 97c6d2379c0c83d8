"""Read in-memory graphs as edge lists that keep the caller's own node ids."""
