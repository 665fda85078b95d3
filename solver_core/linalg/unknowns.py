"""Where the unknowns of a linear system sit on a mesh."""

from dataclasses import dataclass

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class Unknowns:
    """The unknowns sit on numbered sites, such as edges or vertices, with `components` on each.

    Any number of triangles may share a site, and a triangle may list a site more than once. That
    is how several edges are tied to one unknown.
    """

    mesh: Mesh
    sites: Ints
    """(T, k) the sites of each triangle"""
    is_free: Bools
    """(sites,) False where the value is prescribed. Such a site is left out of the system."""
    components: int = 1

    def of_triangle(self) -> Ints:
        """Return the (T, k c) rows of a flattened (sites, c) array that belong to each triangle."""
        rows = self.components * self.sites[:, :, None] + np.arange(self.components)
        return rows.reshape(len(self.sites), -1)

    def is_same_as(self, other: "Unknowns") -> bool:
        return (
            self.mesh is other.mesh
            and self.components == other.components
            and (self.sites is other.sites or np.array_equal(self.sites, other.sites))
            and np.array_equal(self.is_free, other.is_free)
        )
