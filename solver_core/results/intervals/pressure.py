"""Estimates of the pressure, from the trace of the best flux σ = ν∇u − pI."""

import numpy as np

from solver_core.errors import point_text
from solver_core.results.bound.element import midpoints_of_sides
from solver_core.results.bound.reasons import NoBound
from solver_core.results.intervals.corners import singular_corner
from solver_core.results.intervals.interval import Interval
from solver_core.results.intervals.loading import against_midpoints
from solver_core.results.intervals.problems import Problems
from solver_core.values.arrays import Bools, Floats, Ints

_DOUBT = "A pressure has only an estimate."


def pressure_at(problems: Problems, triangles: Ints, barycentric: Floats) -> Interval:
    """Estimate p at a point that lies in all the `triangles`."""
    vertices = problems.mesh.triangles[triangles][barycentric > 1 - 1e-9]
    if corner := singular_corner(problems.geometry, vertices):
        raise NoBound(f"The pressure is in general unbounded at the corner {point_text(corner)}.")
    values = ((1 - 2 * barycentric) * linear_pressure(problems)[triangles]).sum(axis=1)
    radius = np.ptp(values) + _errors(problems)[triangles].max()
    ambient = Interval(float(problems.ambient_pressure[triangles].mean()))
    return Interval(float(values.mean()), float(radius), _DOUBT) + ambient


def mean_pressure(problems: Problems, is_chosen: Bools) -> Interval:
    """Estimate the mean of p over some boundary edges."""
    geometry = problems.geometry
    triangles, shares = geometry.beside[is_chosen], geometry.lengths[is_chosen]
    shares = shares / shares.sum()
    values = linear_pressure(problems)[triangles, geometry.own_side[is_chosen]]
    mean = Interval(float(shares @ values), float(shares @ _errors(problems)[triangles]), _DOUBT)
    ambient = float(shares @ problems.ambient_pressure[triangles])
    return mean + Interval(ambient, geometry.rounding * abs(ambient))


def linear_pressure(problems: Problems) -> Floats:
    """Return (T, 3) −tr σ / 2, which is linear on each triangle."""
    mesh, primal, pieces = problems.mesh, problems.primal, problems.geometry.pieces
    assert primal.solution.pressure is not None
    _, curls = problems.solver.spaces(primal.convection)
    traces = np.einsum("qcct->tq", curls.curl(primal.stream)[midpoints_of_sides(2)])
    corners = mesh.points[mesh.triangles]
    offsets = (corners[:, [1, 2, 0]] - corners + (corners[:, [2, 0, 1]] - corners)) / 6
    of_load = np.einsum("tjc,tkc->tk", against_midpoints(primal.loading.load), offsets) / 4
    change = of_load - np.sqrt(problems.equation.problem.viscosity) * traces / 2
    change -= pieces.means(change.mean(axis=1), pieces.is_enclosed)[:, None]
    return np.asarray(primal.solution.pressure[:, None] + change)


def overall_pressure_error(problems: Problems) -> float:
    """Estimate the error of p that comes from afar, by the mean defect of the domain."""
    primal, viscosity = problems.primal, problems.equation.problem.viscosity
    assert primal.solution.pressure is not None
    squares = np.square(primal.local_errors)
    if problems.equation.jumps:  # The triangles at a jump keep their defect, but act only nearby.
        squares = np.minimum(squares, np.quantile(squares, 0.9))
    of_solver = 1e-9 * np.abs(primal.solution.pressure).max()
    return float(np.sqrt(viscosity * squares.sum() / problems.mesh.areas.sum()) / 2 + of_solver)


def _errors(problems: Problems) -> Floats:
    """Estimate the error of p on each triangle."""
    nearby = problems.equation.problem.viscosity * problems.primal.gradient_errors
    return nearby / 6 + overall_pressure_error(problems)
