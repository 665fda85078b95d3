"""What a quantity gains when each curved edge moves onto its curve, to first order.

A triangle that grows by a lune of area δ, in the direction n, adds

    δ (f w + q u − A∇u·∇w + (σ n) ∂w/∂n + (τ n) ∂u/∂n),

where q and τ are the load and the flux of the adjoint. That holds for every condition, and on both
sides of an interface. Flux data and convection also act on the extra length of the curve.
"""

from dataclasses import dataclass

import numpy as np

from solver_core.mesh.curves import Lunes, curve_rows
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.quadrature.data import Law
from solver_core.results.bound.element import midpoints_of_sides
from solver_core.results.bound.field import Field
from solver_core.results.intervals.best_pair import BestPair
from solver_core.results.intervals.loading import against_midpoints, is_loaded
from solver_core.values.arrays import Bools, Floats


class Curves:
    """The C curved edges of a mesh, and their n sides: one for each triangle beside one."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh, self._lunes = mesh, Lunes.of(mesh)
        neighbours = mesh.triangles_of_edge[mesh.curved_edges]
        self._rows, side = np.nonzero(neighbours != NONE)
        self._triangles, edges = neighbours[self._rows, side], mesh.curved_edges[self._rows]
        self._own = np.argmax(mesh.edges_of_triangle[self._triangles] == edges[:, None], axis=1)
        self._areas = (1 - 2 * side) * self._lunes.signed_areas[self._rows]
        normals = mesh.edge_vectors(edges)[:, ::-1] * np.outer(1 - 2 * side, (1, -1))
        self._normals = normals / np.hypot(*normals.T)[:, None]

    def of_region(self, is_chosen: Bools) -> Floats:
        """Return (C,) the area that the (T,) chosen triangles gain."""
        return self._by_edge(self._areas * is_chosen[self._triangles])

    def along(self, densities: Floats) -> Floats:
        """Return (C,) the integral of the (B,) `densities` over the boundary's extra length."""
        return self._of_boundary(densities) * self._lunes.extra_lengths

    def across(self, densities: Floats) -> Floats:
        """Return (C,) their integral over the lunes outside the boundary."""
        return self._of_boundary(densities) * self._lunes.signed_areas

    def of_quantity(self, primal: BestPair, adjoint: BestPair) -> Floats:
        """Return the (C,) terms of the quantity that the `adjoint` stands for."""
        u, w = self._sides(primal), self._sides(adjoint)
        densities = (w.load * u.value + w.traction * u.rise).sum(axis=1) + _of_equation(u, w)
        extra = self._loads(primal, adjoint) + self._loads(adjoint, primal, is_adjoint=True)
        extra -= self._convection(primal, adjoint.gradient)
        return self._by_edge(self._areas * densities) + self.along(extra)

    def of_energy(self, primal: BestPair, adjoint: BestPair, field: Field) -> Floats:
        """Return those of ‖A^½ ∇u‖². Its adjoint has Dw = `field`, the flux τ − σ, and no load."""
        u, w = self._sides(primal), self._sides(adjoint)
        densities = ((w.traction - u.traction) * u.rise).sum(axis=1) + _of_equation(u, w)
        densities += np.square(u.gradient).sum(axis=(1, 2)) / 2
        extra = self._loads(primal, adjoint) - self._convection(primal, field)
        return 2 * (self._by_edge(self._areas * densities) + self.along(extra))

    def of_normal_flux(self, primal: BestPair, adjoint: BestPair) -> Floats:
        """Return those of ∫ u·n over outflows, which is the same for a curve and its chord."""
        u, loads = self._sides(primal), adjoint.loading.boundary[0].T
        of_rise = sum(
            self.across(g)[self._rows] * rise for g, rise in zip(loads, u.rise.T, strict=True)
        )
        of_length = self.along(self._loads(adjoint, primal, is_adjoint=True))
        return self.of_quantity(primal, adjoint) - self._by_edge(np.asarray(of_rise)) - of_length

    def _sides(self, pair: BestPair) -> "_Sides":
        triangles, own, normals = self._triangles, self._own, self._normals
        roots = pair.geometry.frames.roots[self._mesh.region_of_triangle[triangles]]
        points = midpoints_of_sides(pair.solution.u.shape[1])[own]
        gradient = pair.gradient.inside[points, :, :, triangles]
        traction = np.einsum("nd,nde,nce->nc", normals, roots, gradient)
        if pair.solution.pressure is not None:
            traction -= pair.solution.pressure[triangles, None] * normals
        return _Sides(
            value=pair.solution.u[self._mesh.curved_edges[self._rows]],
            load=3 * against_midpoints(pair.loading.load[triangles])[np.arange(len(own)), own],
            gradient=gradient,
            rise=np.einsum("nd,ned,nce->nc", normals, np.linalg.inv(roots), gradient),
            traction=traction,
        )

    @staticmethod
    def _loads(pair: BestPair, other: BestPair, *, is_adjoint: bool = False) -> Floats:
        """Return (B,) g w. The total that is typed for a conductor does not grow with it."""
        geometry = pair.geometry
        grows = is_loaded(geometry.laws)
        for data, rows in geometry.equation.on_boundary(geometry.mesh):
            grows[rows] &= is_adjoint or not data.total
        return np.asarray(grows * (pair.loading.boundary[0] * other.traces[0]).sum(axis=1))

    @staticmethod
    def _convection(pair: BestPair, field: Field) -> Floats:
        geometry, densities = pair.geometry, np.zeros(len(pair.geometry.laws))
        densities[geometry.laws == Law.ROBIN] = (pair.gradient.on_edges * field.on_edges).sum(
            axis=0
        )
        return densities / geometry.lengths

    def _of_boundary(self, values: Floats) -> Floats:
        positions, rows = curve_rows(self._mesh, self._mesh.boundary_edges)
        return np.asarray(np.bincount(rows, values[positions], len(self._lunes.areas)), dtype=float)

    def _by_edge(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self._rows, values), dtype=float)


@dataclass(frozen=True, eq=False)
class _Sides:
    """A pair at the midpoints of the n sides. All is (n, c), but for the (n, c, 2) `gradient`."""

    value: Floats
    load: Floats
    gradient: Floats
    """A^½ ∇v"""
    rise: Floats
    """∂v/∂n"""
    traction: Floats
    """(A∇v − pI) n"""


def _of_equation(u: _Sides, w: _Sides) -> Floats:
    of_loads = (u.load * w.value + u.traction * w.rise).sum(axis=1)
    return np.asarray(of_loads - (u.gradient * w.gradient).sum(axis=(1, 2)))
