"""What a mesh misses of the curves that it follows: the energy in the lunes beside its chords."""

import math

import numpy as np

from solver_core.mesh.curves import Lunes, curve_rows
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.problem.coefficients import Coefficients
from solver_core.problem.equation import Equation
from solver_core.solve.system import Solution
from solver_core.values.arrays import Floats

LUNE_FACTOR = 30
"""The other terms of η² are about 25 times the squared error that they stand for. With a like
factor, the marks are shared fairly between the curves and the interior."""


def lune_indicators(coefficients: Coefficients, mesh: Mesh, gradient: Floats) -> Floats:
    """Compute (C,) the term of each curved edge: its lune's area times Σ_T a_T |∇u_T|², scaled."""
    triangles = mesh.triangles_of_edge[mesh.curved_edges]
    weights = coefficients.weight[mesh.region_of_triangle[triangles]] * (triangles != NONE)
    densities = (weights * np.square(gradient[triangles]).sum(axis=(2, 3))).sum(axis=1)
    return np.asarray(LUNE_FACTOR * Lunes.of(mesh).areas * densities)


def geometric_estimate(equation: Equation, mesh: Mesh, solution: Solution) -> float:
    """Estimate what the polygon adds to the error: ‖A^½ ∇u_T‖ over the lunes, and a shift of u.

    The gradient in a lune is taken from the triangle beside it, and on an interface from both.
    """
    coefficients, gradient, lunes = equation.coefficients, solution.gradient, Lunes.of(mesh)
    triangles = mesh.triangles_of_edge[mesh.curved_edges]
    lune, beside = np.nonzero(triangles != NONE)[0], triangles[triangles != NONE]
    densities = (coefficients.flux(mesh, gradient, beside) * gradient[beside]).sum(axis=(1, 2))
    shift_squared = _shift_squared(equation, mesh, solution, lunes)
    return math.sqrt(lunes.areas[lune] @ densities + shift_squared)


def _shift_squared(equation: Equation, mesh: Mesh, solution: Solution, lunes: Lunes) -> float:
    """Estimate ∫ h c² for the constant c by which u is off where convection alone holds it.

    The polygon lacks the sources in the lunes, and what flows through the extra length of the
    curves. For a missing inflow Q that gives c = Q / ∫h, which is large for a small h.
    """
    boundary, pieces = solution.boundary, solution.pieces
    if equation.coefficients.convection is None or pieces is None:
        return 0.0
    edges, h = mesh.boundary_edges, equation.coefficients.convection_on(mesh)
    inflow = h * (boundary.mean[:, 0] - solution.deviation[edges, 0])
    inflow += boundary.is_neumann * boundary.mean[:, 0]
    left, right = mesh.triangles_of_edge[mesh.curved_edges].T
    f_left, f_right = (solution.moments.load[it, :3].sum(axis=1) for it in (left, right))
    missing = lunes.signed_areas * (f_left - f_right * (right != NONE))
    on_curves, rows = curve_rows(mesh, edges)
    missing[rows] += lunes.extra_lengths[rows] * inflow[on_curves]

    piece = pieces.of_boundary_edge
    conductance = np.bincount(piece, h * np.hypot(*mesh.edge_vectors(edges).T))
    is_cooled = (conductance > 0) & (np.bincount(piece, boundary.is_dirichlet) == 0)
    totals = np.bincount(pieces.of_triangle[left], missing, len(conductance))
    return float((totals[is_cooled] ** 2 / conductance[is_cooled]).sum())
