"""The data of a problem as quadrature sees them: expressions, and what is known about each."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from solver_core.errors import SolverError
from solver_core.formula.expression import NORMAL_X, NORMAL_Y, ZERO, in_order
from solver_core.formula.fields import Vector
from solver_core.mesh.triangulation import Mesh
from solver_core.quadrature.integrand import BoxSet, Integrand
from solver_core.quadrature.points import RegionConstants
from solver_core.values.arrays import Floats, FrozenArrays, Ints


class Law(IntEnum):
    """How a boundary datum g enters the equations. Each kind of condition has one of these."""

    DIRICHLET = 0
    """u = g"""
    NEUMANN = 1
    """(A∇u − pI) n = g"""
    ROBIN = 2
    """A∇u·n = h (g − u)"""
    FLOATING = 3
    """u is an unknown constant, and ∫ A∇u·n = ∫ g over the conductor. Only that integral counts."""
    SLIP = 4
    """u·n = 0 and (A∇u n)·t = 0. There is no datum."""


def by_law(laws: Ints, values: Mapping[Law, ArrayLike]) -> Floats:
    """Give each boundary edge its row of the `values` of its law. A law with none is an error."""
    result = np.empty(np.broadcast_shapes(*map(np.shape, values.values())) or len(laws))
    for law in map(Law, np.unique(laws)):
        if law not in values:
            raise SolverError(f"This is not implemented for {law.name.title()} conditions.")
        result[laws == law] = np.broadcast_to(values[law], result.shape)[laws == law]
    return result


@dataclass(frozen=True)
class BoundaryData:
    """The datum g of a boundary condition, as a function of x, y and the outer normal."""

    law: Law
    value: Vector
    field: str = dataclasses.field(compare=False)
    """The field of the problem that it comes from. Equal data are integrated together."""
    is_delicate: bool = dataclasses.field(default=False, compare=False)
    """Whether it has features that equal intervals of the edges would miss"""
    total: float = 0.0
    """So much more is spread evenly over each part that has this datum."""

    @property
    def is_dirichlet(self) -> bool:
        """Dirichlet data are measured by their height, and all others by their integral."""
        return self.law == Law.DIRICHLET

    @property
    def is_constant(self) -> bool:
        return all(node.value is not None for node in self.value)

    @property
    def uses_normal(self) -> bool:
        """The normals of edges that are in line differ by the rounding of their coordinates."""
        return not {NORMAL_X, NORMAL_Y}.isdisjoint(in_order(self.value))

    @property
    def is_zero(self) -> bool:
        return not self.total and all(node is ZERO for node in self.value)


@dataclass(frozen=True, eq=False, kw_only=True)
class Data(FrozenArrays):
    """All that is integrated on each level. It serves every refinement of one initial mesh."""

    loads: tuple[Integrand, ...]
    """The formulas for f, each with one component for Poisson and two for Stokes"""
    load_of_region: Ints
    """(regions,) index into `loads`"""
    boundary: tuple[BoundaryData, ...]
    boundary_of_part: Ints
    """(parts,) index into `boundary`"""
    constants: RegionConstants
    exact_fields: Vector
    """∇u row by row, then p if it is known; empty where the true error is unknown"""
    exact_integrand: Integrand | None
    """Of `exact_fields`, and for Poisson of their sum, whose variance gives their covariance"""
    exact_values: Vector = ()
    """u, if there are `exact_fields`"""
    resolution: float
    """Cells larger than this are divided for integration."""
    curl: "Data | None" = None
    """For a pressure-robust method: data whose load is curl f"""
    breaks: BoxSet | None = None
    """For a pressure-robust method: where f may jump"""

    @property
    def only_load(self) -> Integrand:
        """f where all regions have one formula for it, as they have for Stokes."""
        (load,) = self.loads
        return load

    @property
    def components(self) -> int:
        return len(self.loads[0].nodes)

    def laws(self, mesh: Mesh) -> Ints:
        """Return the `Law` of each of `mesh.boundary_edges`."""
        return np.array([data.law for data in self.boundary])[self._data_of_edge(mesh)]

    def on_boundary(self, mesh: Mesh) -> Iterator[tuple[BoundaryData, Ints]]:
        """Yield each boundary datum with its positions in `mesh.boundary_edges`."""
        data_of_edge = self._data_of_edge(mesh)
        for index in np.unique(data_of_edge):
            yield self.boundary[index], np.flatnonzero(data_of_edge == index)

    def _data_of_edge(self, mesh: Mesh) -> Ints:
        return self.boundary_of_part[mesh.part_of_edge[mesh.boundary_edges]]
