"""Runs the command as `python -m pmgp_cli`."""

from pmgp_cli.main import main

main()
