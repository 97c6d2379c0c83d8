"""What all kernels share: compiling, bit sets, CSR lists, k-cores and the threads' state."""
