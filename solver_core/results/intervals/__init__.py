"""Intervals that hold the true value of a quantity. docs/error-bound.md derives each term.

totals.py, integrals.py, points.py, extremes.py, pressure.py     the quantities
interval.py       the interval that a pair of the problem and a pair of the adjoint give
curves.py         what the polygon of a level misses of it
problems.py       the problem and its adjoints on one mesh, which share their factors
pairs.py          finds the `best_pair` for some data, from the bound's fields and `corrections`
loading.py        the data of a problem or of an adjoint
discs.py          the mean value formula, which turns a point value into integrals
geometry.py       what all of them need to know of the mesh
corners.py        where the gradient is unbounded
"""
