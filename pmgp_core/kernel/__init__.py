"""The compiled search. Kernels hold no GIL and allocate nothing: callers bring the arrays."""
