"""The `pmgp` command. Each subcommand imports its work when it runs, so that it starts quickly."""
