"""Triangles in the coordinates in which A is the identity.

With A = L Lᵀ and y = L⁻¹ x, |A^½ ∇v| is the plain length of the gradient by y. So the lengths in
all estimates are measured in y, and hold for any anisotropy. Areas stay those of x.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.parallel import over_ranges
from solver_core.values.arrays import Floats

_TRIANGLES_AT_ONCE = 8_192

_Result = TypeVar("_Result")


def in_blocks(function: Callable[[slice], _Result], mesh: Mesh) -> list[_Result]:
    """Call `function` on ranges of triangles, so short that its arrays stay in the cache."""
    return over_ranges(lambda a, b: function(slice(a, b)), mesh.n_triangles, _TRIANGLES_AT_ONCE)


class Frames:
    """The affine maps from the reference triangle (0, 0), (1, 0), (0, 1) to each triangle, in y."""

    def __init__(self, mesh: Mesh, diffusion_of_region: Floats) -> None:
        self.mesh = mesh
        self.jacobian = np.empty((2, 2, mesh.n_triangles))
        """(2, 2, T); column j is the side from vertex 0 to vertex j + 1."""
        self.inverse = np.empty_like(self.jacobian)
        self.roots: Floats = np.linalg.cholesky(diffusion_of_region)
        """(regions, 2, 2) L"""
        to_y = np.linalg.inv(self.roots).transpose(1, 2, 0)

        def fill(block: slice) -> None:
            corners = mesh.points.take(mesh.triangles[block].T, axis=0)
            sides = np.ascontiguousarray((corners[1:] - corners[0]).transpose(2, 0, 1))
            here = to_y.take(mesh.region_of_triangle[block], axis=2)
            (a, b), (c, d) = self.jacobian[..., block] = np.einsum("ikt,kjt->ijt", here, sides)
            determinant = 2 * mesh.areas[block] * here[0, 0] * here[1, 1]
            self.inverse[..., block] = np.array([[d, -b], [-c, a]]) / determinant

        in_blocks(fill, mesh)

    def stiffness(self) -> Floats:
        """Return for each triangle about the energy of a function that varies by 1 across it."""
        stiffness: Floats = np.einsum("ijt,ijt->t", self.inverse, self.inverse) * self.mesh.areas
        return stiffness


def sides_of(jacobian: Floats) -> Floats:
    """Return the (3, 2, n) sides of n triangles. Side k runs from vertex k + 1 to vertex k + 2."""
    return np.array([jacobian[:, 1] - jacobian[:, 0], -jacobian[:, 1], jacobian[:, 0]])
