"""Where a typed exact solution breaks the boundary conditions."""

from dataclasses import replace

import numpy as np

from solver_core.formula.expression import NORMAL_X, NORMAL_Y, ZERO
from solver_core.formula.fields import Vector
from solver_core.mesh.triangulation import NONE
from solver_core.problem.equation import Equation
from solver_core.problem.manufactured import Manufactured
from solver_core.quadrature.data import BoundaryData, Law
from solver_core.quadrature.edge_intervals import edge_intervals
from solver_core.quadrature.points import edge_variables, evaluate, place_of_largest
from solver_core.quadrature.rules import GAUSS_POINTS, gauss
from solver_core.quadrature.samples import Samples
from solver_core.quadrature.true_domain import boundary_integrals
from solver_core.values.arrays import Floats, Ints, Point

MISMATCH = 1e-6
"""An exact solution fits if it misses by at most this share of its size."""


def misfit_on_boundary(
    equation: Equation, solution: Manufactured, samples: Samples
) -> Point | None:
    """Find a point at which the exact solution breaks a boundary condition, if there is one."""
    mesh, h = samples.mesh, equation.coefficients.convection_on(samples.mesh)
    for data, rows in equation.on_boundary(mesh):
        for own in np.unique(h[rows]):
            variables = _points(equation, samples, data, rows[h[rows] == own])
            for difference, scale in _must_vanish(data, float(own), solution, samples):
                sizes = np.abs(evaluate(difference, variables, "exact"))
                if sizes.max() > MISMATCH * scale:
                    return place_of_largest(sizes, variables)
    return _misfit_on_conductors(equation, solution, samples)


def _must_vanish(
    data: BoundaryData, h: float, solution: Manufactured, samples: Samples
) -> list[tuple[Vector, float]]:
    """List what is zero at each point if the solution fits, each with the size of its terms."""
    u, flux = solution.values, solution.flux
    if data.law == Law.FLOATING:
        return []
    if data.law == Law.SLIP:
        through = u[0] * NORMAL_X + u[1] * NORMAL_Y
        shear = flux[1] * NORMAL_X - flux[0] * NORMAL_Y
        return [((through,), samples.peak(u)), ((shear,), samples.scale(solution.stress))]
    difference = tuple(g - v for g, v in zip(data.value, solution.datum(data.law, h), strict=True))
    if data.law == Law.DIRICHLET:
        return [(difference, samples.peak(u))]
    stress = samples.scale(solution.stress)
    return [(difference, samples.peak(u) + stress / h if h else stress)]


def _misfit_on_conductors(
    equation: Equation, solution: Manufactured, samples: Samples
) -> Point | None:
    """Find a point on a conductor at which the exact solution breaks the condition, if any.

    On a conductor, u must be constant and have the right total flux.
    """
    mesh, conductors = samples.mesh, equation.conductors(samples.mesh)
    if (conductors == NONE).all():
        return None
    of_exact = BoundaryData(Law.FLOATING, solution.flux, "exact", is_delicate=True)
    of_nothing = BoundaryData(Law.NEUMANN, (ZERO,), "exact")
    boundary = tuple(of_exact if it.law == Law.FLOATING else of_nothing for it in equation.boundary)
    given, exact = (
        boundary_integrals(it, mesh).values[:, 0]
        for it in (equation, replace(equation, boundary=boundary))
    )
    lengths = np.hypot(*mesh.edge_vectors(mesh.boundary_edges).T)
    for conductor in np.unique(conductors[conductors != NONE]):
        rows = np.flatnonzero(conductors == conductor)
        variables = _points(equation, samples, of_exact, rows)
        values = evaluate(solution.values, variables, "exact")
        missed = abs((given - exact)[rows].sum()) / lengths[rows].sum()
        is_constant = np.ptp(values) <= MISMATCH * samples.peak(solution.values)
        if not is_constant or missed > MISMATCH * samples.scale(solution.stress):
            return place_of_largest(np.abs(values - values.mean()), variables)
    return None


def _points(
    equation: Equation, samples: Samples, data: BoundaryData, rows: Ints
) -> dict[str, Floats]:
    mesh = samples.mesh
    edges = mesh.boundary_edges[rows]
    intervals = edge_intervals(equation, mesh, data, edges)
    along = intervals.along(gauss(GAUSS_POINTS)[0])
    return edge_variables(mesh, equation.constants, edges[intervals.row], along)
