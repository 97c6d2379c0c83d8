"""The subcommands. Each module here defines the one that has its name, and `main` finds it."""
