"""The term ∫ h (u − g) v of the edges with convection, where g is the ambient value."""

from dataclasses import dataclass

import numpy as np

from solver_core.values.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Convection:
    """It is given for each of n edges on the three sites of the edge's triangle."""

    triangles: Ints
    """(n,) A triangle at a corner may occur twice."""
    matrices: Floats
    """(n, 3, 3)"""
    ambient: Floats
    """(n, 3) the values at the sites that stand for g"""

    def added_to(self, matrices: Floats, triangles: Ints) -> Floats:
        """Add these matrices to the element `matrices` of `triangles`, in place."""
        rows = np.flatnonzero(np.isin(triangles, self.triangles, kind="table"))
        rows = rows[np.argsort(triangles[rows])]
        is_among = np.isin(self.triangles, triangles[rows])
        places = np.searchsorted(triangles[rows], self.triangles[is_among])
        np.add.at(matrices, rows[places], self.matrices[is_among])
        return matrices

    def times(self, values: Floats) -> Floats:
        """Multiply the (n, 3) `values` at each triangle's sites by its matrix."""
        return np.asarray(np.einsum("nij,nj->ni", self.matrices, values))
