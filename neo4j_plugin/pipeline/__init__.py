"""One run, and its three stages. They pass each other small values and locations."""
