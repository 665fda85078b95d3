"""How the code runs: compiled kernels and their cache, threads, and cancellation."""
