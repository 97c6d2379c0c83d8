"""The compiled search for a maximum clique. Start at `sweep.py`."""
