"""Sparse symmetric systems that are given by element matrices, and their factorisation."""
