"""The exact solution beside the discrete one: its values, and their distance in L²."""

from functools import lru_cache

import numpy as np

from solver_core.formula.evaluate import Program
from solver_core.problem.equation import Equation
from solver_core.problem.formulas import parse_problem
from solver_core.quadrature.points import triangle_variables
from solver_core.quadrature.rules import Rule, by_splits, triangle_rule
from solver_core.results.solved_level import SolvedLevel
from solver_core.runtime.parallel import parallel_map
from solver_core.values.arrays import Floats, Ints

_POINTS_AT_ONCE = 40_000
_MOST_SPLITS = 6


def l2_error(level: SolvedLevel) -> float | None:
    """Compute ‖u − u_T‖, up to a constant where the data leave one open.

    Without an exact u, this returns None.
    """
    if not level.equation.exact_fields:
        return None
    mean, variance = _error_moments(level)
    squares = variance + ((mean - _open_constants(level, mean)) ** 2).sum(axis=1)
    error = float(np.sqrt(level.mesh.areas @ squares))
    return error if np.isfinite(error) else None


def exact_values(level: SolvedLevel, points: Floats, triangles: Ints, offsets: Floats) -> Floats:
    """Evaluate u and, if known, p at `points` in `triangles`, less `exact_offsets`, as (n, k)."""
    equation = level.equation
    pressure = tuple(p + equation.ambient_pressure for p in equation.exact_fields[4:])
    program = Program(_exact_u(equation).roots + pressure)
    return np.asarray(program({"x": points[:, 0], "y": points[:, 1]}).T - offsets[triangles])


def exact_offsets(level: SolvedLevel) -> Floats:
    """Return the (T, k) constants in the exact u and p that the data leave open."""
    solution, pieces = level.solution, level.solution.pieces
    offsets: Floats = np.zeros(solution.gradient.shape[:2])
    if pieces is not None and pieces.is_unanchored.any():
        offsets = _open_constants(level, _error_moments(level)[0])
    if len(level.equation.exact_fields) < 5 or solution.pressure is None or pieces is None:
        return offsets
    difference = solution.moments.exact[:, 4] + level.equation.ambient_pressure - solution.pressure
    return np.column_stack([offsets, pieces.means(difference, pieces.is_enclosed)])


@lru_cache(maxsize=1)
def _exact_u(equation: Equation) -> Program:
    return Program(parse_problem(equation.problem).exact or ())


def _open_constants(level: SolvedLevel, mean: Floats) -> Floats:
    pieces = level.solution.pieces
    if pieces is None or not pieces.is_unanchored.any():
        return np.zeros_like(mean)
    return np.column_stack([pieces.means(column, pieces.is_unanchored) for column in mean.T])


def _error_moments(level: SolvedLevel) -> tuple[Floats, Floats]:
    """Compute the (T, c) mean of u − u_T on each triangle, and its (T,) variance."""
    mesh, equation, program = level.mesh, level.equation, _exact_u(level.equation)
    mean, variance = np.empty((mesh.n_triangles, equation.components)), np.empty(mesh.n_triangles)

    def fill(task: tuple[Rule, Ints]) -> None:
        rule, rows = task
        variables = triangle_variables(mesh, equation.constants, rows, rule.barycentric)
        at_midpoints = level.solution.u.take(mesh.edges_of_triangle.take(rows, axis=0), axis=0)
        error = program(variables) - (1 - 2 * rule.barycentric) @ at_midpoints.T
        mean[rows] = (own := rule.weights @ error).T
        variance[rows] = (rule.weights @ (error - own[:, None]) ** 2).sum(axis=0)

    tasks = []
    for splits, group in by_splits(np.sqrt(mesh.areas), equation.resolution, _MOST_SPLITS):
        rule = triangle_rule(splits)
        chunks = -(-len(group) * len(rule.weights) // _POINTS_AT_ONCE)
        tasks += [(rule, rows) for rows in np.array_split(group, min(chunks, len(group)))]
    parallel_map(fill, tasks)
    return mean, variance
