"""The numbers that a user reads off each level: flux, force, values at probes, the L² error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.results.boundary_totals import totals_of_part
from solver_core.results.exact import l2_error
from solver_core.results.names import Quantity, as_named, probe_column, quantity_named, total_names
from solver_core.results.probe import value_names, values_at
from solver_core.results.solved_level import SolvedLevel
from solver_core.results.summary import summary_of
from solver_core.values.arrays import Floats, Point

L2_ERROR = "l2_error"


@dataclass(eq=False)
class Quantities:
    """Of one level. Entries may arrive late, as when a probe is pinned, but none ever changes.

    One thread may read while another measures.
    """

    totals: Floats | None = None
    """(parts, 1) the flux, or (parts, 3) with the force"""
    at_probe: dict[Point, tuple[float, ...]] = field(default_factory=dict)
    """u, or u_x, u_y and p; NaN outside the domain"""
    l2_error: float | None = None
    """NaN if it was asked for and there is none"""
    summary: dict[str, float] | None = None
    """The integrals, means and extremes by name. Projects of format 1 and 2 lack them."""

    def has(
        self, probes: Sequence[Point] = (), *, with_l2: bool = False, with_summary: bool = False
    ) -> bool:
        if (with_l2 and self.l2_error is None) or (with_summary and self.summary is None):
            return False
        return self.totals is not None and {*probes} <= {*self.at_probe}

    def value(self, name: str, quantity: Quantity) -> float:
        """Return the discrete value of a result, or NaN if it has not been measured."""
        if quantity.kind == "total" and self.totals is not None:
            return float(self.totals[list(quantity.members), quantity.component].sum())
        if quantity.kind == "point":
            own = (it for at, it in self.at_probe.items() if as_named(at) == quantity.point)
            return next(own, (math.nan,) * 3)[quantity.component]
        return (self.summary or {}).get(name, math.nan)

    def measure(
        self, level: SolvedLevel, probes: Sequence[Point] = (), *, with_l2: bool = False
    ) -> None:
        """Add what is missing. Only the L² error takes a notable time."""
        if self.totals is None:
            self.totals = totals_of_part(level)
        if self.summary is None:
            self.summary = summary_of(level)
        if new := [point for point in probes if point not in self.at_probe]:
            values = values_at(level, np.array(new, dtype=float)).tolist()
            self.at_probe = self.at_probe | dict(zip(new, map(tuple, values), strict=True))
        if with_l2 and self.l2_error is None:
            error = l2_error(level)
            self.l2_error = math.nan if error is None else error


def discrete_series(
    name: str, equation: Equation, mesh: Mesh, levels: Sequence[Quantities]
) -> Floats:
    """Return the discrete value of a result on each of the `levels`, or NaN if it is unknown."""
    quantity = quantity_named(name, equation, mesh)
    return np.array([item.value(name, quantity) for item in levels], dtype=float)


def quantity_columns(
    equation: Equation, mesh: Mesh, levels: Sequence[Quantities], probes: Sequence[Point]
) -> dict[str, Floats]:
    """An array over the `levels` for each quantity, with NaN for what has not been measured."""
    names, count = total_names(equation), len(levels)
    totals = np.full((count, len(mesh.part_names), len(names)), np.nan)
    for row, item in zip(totals, levels, strict=True):
        row[:] = np.nan if item.totals is None else item.totals
    parts = np.unique(mesh.part_of_edge[mesh.boundary_edges]).tolist()
    order = [(part, 0) for part in parts] + [(p, k) for p in parts for k in range(1, len(names))]
    columns: dict[str, Floats] = {
        f"{names[k]} {mesh.part_names[part]}": totals[:, part, k] for part, k in order
    }
    for point in probes:
        for k, name in enumerate(value_names(equation)):
            values = [item.at_probe.get(point, (np.nan,) * 3)[k] for item in levels]
            columns[probe_column(name, point)] = np.array(values, dtype=float)
    if equation.exact_fields:
        columns[L2_ERROR] = np.array([item.l2_error for item in levels], dtype=float)
    return columns
