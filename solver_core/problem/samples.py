"""Points all over a domain, at which its data are examined before a run."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver_core.arrays import Floats, Ints
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import edge_variables, triangle_variables
from solver_core.problem.quadrature import edge_rule, triangle_rule

_TRIANGLES = 3_000
_EDGE_PIECES = 2_000


@dataclass(frozen=True)
class Samples:
    mesh: Mesh
    diffusion_of_region: Floats

    @cached_property
    def triangles(self) -> Ints:
        """All triangles of a coarse mesh, an even selection of a fine one."""
        return np.arange(0, self.mesh.n_triangles, -(-self.mesh.n_triangles // _TRIANGLES))

    @cached_property
    def inside(self) -> dict[str, Floats]:
        splits = int(np.log2(_TRIANGLES / len(self.triangles)) / 2)
        return self.in_triangles(triangle_rule(splits).barycentric)

    def in_triangles(self, barycentric: Floats) -> dict[str, Floats]:
        return triangle_variables(self.mesh, self.diffusion_of_region, self.triangles, barycentric)

    def on_edges(self, edges: Ints, side: int = 0) -> dict[str, Floats]:
        along, _ = edge_rule(int(np.clip(np.log2(_EDGE_PIECES / max(len(edges), 1)), 0, 6)))
        return edge_variables(self.mesh, self.diffusion_of_region, edges, along[:, None], side)

    @cached_property
    def noise(self) -> float:
        """The relative size of what rounding leaves of a function that vanishes on the boundary."""
        x_min, y_min, x_max, y_max = self.mesh.bounds
        offset = max(map(abs, self.mesh.bounds)) / min(x_max - x_min, y_max - y_min)
        return 1e-11 + 1e-13 * offset
