"""The space of Dφ, whose norm is the energy norm of φ.

Dφ is A^½ ∇φ in the triangles, together with h^½ φ on the convection edges.
"""

import math
from dataclasses import dataclass

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Floats


@dataclass(frozen=True, eq=False)
class Field:
    """It is linear on each triangle, or for Stokes on each third, and quadratic on each edge."""

    mesh: Mesh
    inside: Floats
    """(Q, c, 2, T) the values at the element's `quadrature_points`, in the coordinates y"""
    on_edges: Floats
    """(3, n) the coefficients on the n convection edges, as `convection` describes them"""

    def __sub__(self, other: "Field") -> "Field":
        return Field(self.mesh, self.inside - other.inside, self.on_edges - other.on_edges)

    def __add__(self, other: "Field") -> "Field":
        return Field(self.mesh, self.inside + other.inside, self.on_edges + other.on_edges)

    def __rmul__(self, factor: float) -> "Field":
        return Field(self.mesh, factor * self.inside, factor * self.on_edges)

    def norm(self) -> float:
        return math.sqrt(self.dot(self))

    def dot(self, other: "Field") -> float:
        """Return the L² product with a field on the same mesh."""
        inside = products(self.inside, other.inside, self.mesh.areas)
        return float(inside.sum() + (self.on_edges * other.on_edges).sum())


def products(first: Floats, second: Floats, areas: Floats) -> Floats:
    """Integrate the product of two (Q, c, 2, n) fields over each of n triangles."""
    integrals: Floats = np.einsum("qcet,qcet->t", first, second) * areas / len(first)
    return integrals
