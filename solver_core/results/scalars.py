"""Scalar fields to colour a mesh by."""

import numpy as np

from solver_core.estimate.true_error import local_error_squared
from solver_core.results.solved_level import SolvedLevel
from solver_core.solve.elements import vertex_values
from solver_core.values.arrays import Floats


def speed(level: SolvedLevel) -> Floats:
    """Compute the (T, 3) speed |u_T| at the vertices of each triangle."""
    velocity = vertex_values(level.mesh, level.solution.u)
    return np.asarray(np.sqrt(np.einsum("tkc,tkc->tk", velocity, velocity)))


def gradient_size(level: SolvedLevel) -> Floats:
    """Compute the (T,) norms |∇_NC u_T|, with the Frobenius norm for a velocity."""
    gradient = level.solution.gradient
    return np.asarray(np.sqrt(np.einsum("tcd,tcd->t", gradient, gradient)))


def local_error(level: SolvedLevel) -> Floats | None:
    """Compute the (T,) errors ‖A^½ ∇_NC (u − u_T)‖_T, or return None without an exact solution."""
    squares = local_error_squared(level.equation, level.mesh, level.solution)
    return None if squares is None else np.sqrt(squares.clip(min=0))


def even_levels(values: Floats, count: int = 14) -> Floats:
    """Return evenly spaced contour levels, half a step from the extremes; none for a constant."""
    low, high = float(values.min()), float(values.max())
    if high - low <= 1e-11 * max(-low, high):
        return np.empty(0)
    return low + (np.arange(count) + 0.5) * ((high - low) / count)
