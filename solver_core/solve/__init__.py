"""SOLVE: the discrete Poisson and Stokes problems."""
