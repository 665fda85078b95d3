"""Points all over a domain, at which its data are examined before a run."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from solver_core.formula.evaluate import Program
from solver_core.formula.fields import Vector
from solver_core.mesh.curves import with_curves
from solver_core.mesh.triangulation import Mesh, connect
from solver_core.quadrature.cells import gauss_points
from solver_core.quadrature.lunes import in_lunes
from solver_core.quadrature.points import (
    RegionConstants,
    edge_variables,
    region_variables,
    rounded,
    triangle_variables,
)
from solver_core.quadrature.rules import edge_rule, triangle_rule
from solver_core.values.arrays import Floats, Ints, Point

_TRIANGLES = 3_000
_EDGE_INTERVALS = 2_000


@dataclass(frozen=True)
class Samples:
    mesh: Mesh
    constants: RegionConstants
    cells: Floats = field(default_factory=lambda: np.empty((2, 4, 0)))
    """Some of those that a survey has divided: they close in on what is narrow or singular."""
    triangle_of_cell: Ints = field(default_factory=lambda: np.empty(0, dtype=int))

    def with_cells(self, cells: Floats, triangles: Ints) -> "Samples":
        """Return these samples with further `cells`, which lie in `triangles`."""
        return replace(
            self,
            cells=np.concatenate([self.cells, cells], axis=2),
            triangle_of_cell=np.append(self.triangle_of_cell, triangles),
        )

    def within(self, triangles: Ints) -> "Samples":
        """Return the samples of a mesh that consists of some `triangles`, in ascending order."""
        mesh = self.mesh
        if len(triangles) == mesh.n_triangles:
            return self
        regions = mesh.region_of_triangle[triangles]
        part = connect(mesh.points, mesh.triangles[triangles], region_of_triangle=regions)
        is_chosen = np.isin(mesh.triangles_of_edge[mesh.curved_edges], triangles).any(axis=1)
        part = with_curves(part, mesh.edges[mesh.curved_edges[is_chosen]], mesh.bends[is_chosen])
        is_inside = np.isin(self.triangle_of_cell, triangles)
        owners = np.searchsorted(triangles, self.triangle_of_cell[is_inside])
        return Samples(part, self.constants, self.cells[:, :, is_inside], owners)

    @cached_property
    def close(self) -> dict[str, Floats]:
        """Points in the `cells`. Values there may be huge, or not finite."""
        x, y = self.cells[:, :1] + gauss_points(self.cells)[0][:, ::2]
        materials = region_variables(self.mesh, self.constants, self.triangle_of_cell)
        return {"x": x, "y": y} | materials

    def close_sizes(self, nodes: Vector) -> Floats:
        """Find the largest finite size of `nodes` on each of the `cells`."""
        sizes = np.nan_to_num(np.abs(Program(nodes)(self.close)), posinf=0)
        return np.asarray(sizes.max(axis=(0, 1)))

    def where_not_zero(self, nodes: Vector, terms: Vector, tolerance: float) -> Point | None:
        """Find a point at which `nodes` are more than `tolerance` times the `terms` that they sum.

        Points in lunes do not count, since they lie in another region than their triangle says.
        """
        least = tolerance * self.scale(terms)
        for variables, local in ((self.inside, 0.0), (self.close, 100 * self.close_sizes(terms))):
            sizes = np.nan_to_num(np.abs(Program(nodes)(variables)), posinf=0).max(axis=0)
            sizes *= sizes > least + tolerance * local
            if sizes.any() and self.mesh.follows_curves:
                places = np.column_stack([variables[name][sizes > 0] for name in "xy"])
                sizes[sizes > 0] *= ~in_lunes(self.mesh, places)
            if sizes.any():
                where = np.unravel_index(sizes.argmax(), sizes.shape)
                x, y = variables["x"], variables["y"]
                spread = np.ptp(x[:, where[1]]) + np.ptp(y[:, where[1]])
                return rounded((float(x[where]), float(y[where])), 1e-3 * float(spread))
        return None

    def peak(self, nodes: Vector) -> float:
        """Find the largest size of bounded `nodes`."""
        return float(self.close_sizes(nodes).max(initial=np.abs(Program(nodes)(self.inside)).max()))

    def scale(self, nodes: Vector) -> float:
        """Find the `peak`, but count a small cell by its size, so that no pole takes over."""
        shares = np.ptp(self.cells, axis=1).min(axis=0) / np.sqrt(self.mesh.areas.sum())
        regular = np.abs(Program(nodes)(self.inside)).max()
        return float((shares * self.close_sizes(nodes)).max(initial=regular))

    @cached_property
    def triangles(self) -> Ints:
        """All triangles of a coarse mesh, an even selection of a fine one."""
        return np.arange(0, self.mesh.n_triangles, -(-self.mesh.n_triangles // _TRIANGLES))

    @cached_property
    def inside(self) -> dict[str, Floats]:
        splits = int(np.log2(_TRIANGLES / len(self.triangles)) / 2)
        return self.in_triangles(triangle_rule(splits).barycentric)

    @cached_property
    def scattered(self) -> dict[str, Floats]:
        """(1, n) points, evenly by area, that do not line up with the mesh."""
        mesh, steps = self.mesh, np.arange(_TRIANGLES) + 0.5
        total = np.cumsum(mesh.areas)
        triangles = np.searchsorted(total, steps / _TRIANGLES * total[-1])
        radius, turn = np.sqrt(steps * np.sqrt(2) % 1), steps * np.sqrt(3) % 1
        barycentric = np.array([1 - radius, radius * turn, radius * (1 - turn)])
        x, y = np.einsum("kn,nkd->dn", barycentric, mesh.points[mesh.triangles[triangles]])
        materials = region_variables(mesh, self.constants, triangles)
        return {"x": x[None], "y": y[None]} | materials

    def in_triangles(self, barycentric: Floats) -> dict[str, Floats]:
        """Return the variables at the same points of each of the sampled triangles."""
        return triangle_variables(self.mesh, self.constants, self.triangles, barycentric)

    def on_edges(self, edges: Ints, side: int = 0, hairs: int = 1) -> dict[str, Floats]:
        """Return the variables at Gauss points along `edges`, seen from their triangle number
        `side`.
        """
        along, _ = edge_rule(int(np.clip(np.log2(_EDGE_INTERVALS / max(len(edges), 1)), 0, 6)))
        return edge_variables(self.mesh, self.constants, edges, along[:, None], side, hairs=hairs)

    @cached_property
    def noise(self) -> float:
        """The relative size of what rounding leaves of a function that vanishes on the boundary."""
        x_min, y_min, x_max, y_max = self.mesh.bounds
        offset = max(map(abs, self.mesh.bounds)) / min(x_max - x_min, y_max - y_min)
        return 1e-11 + 1e-13 * offset
