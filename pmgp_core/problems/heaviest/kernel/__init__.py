"""The compiled search for the heaviest clique. Its weights are whole numbers, so sums are exact."""
