"""The space of Dφ = A^½ ∇φ, whose norm is the energy norm of φ."""

from dataclasses import dataclass

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Floats


@dataclass(frozen=True, eq=False)
class Field:
    """A vector field for each of c components, linear wherever the conforming element's is."""

    mesh: Mesh
    inside: Floats
    """(Q, c, 2, T) the values at the element's `quadrature_points`, in the coordinates y"""

    def __sub__(self, other: "Field") -> "Field":
        return Field(self.mesh, self.inside - other.inside)

    def dot(self, other: "Field") -> float:
        """Return the L² product with a field on the same mesh."""
        return float(products(self.inside, other.inside, self.mesh.areas).sum())


def products(first: Floats, second: Floats, areas: Floats) -> Floats:
    """Integrate the product of two (Q, c, 2, n) fields over each of n triangles."""
    integrals: Floats = np.einsum("qcet,qcet->t", first, second) * areas / len(first)
    return integrals
