"""The guaranteed bound of one level."""

import math
from dataclasses import dataclass

import numpy as np

from solver_core.estimate.true_error import energy_density
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.results.bound.distance import distance_terms
from solver_core.results.bound.frames import Frames
from solver_core.results.bound.lifting import dirichlet_values, lifting_terms
from solver_core.results.bound.reasons import NoBound, why_no_bound
from solver_core.results.bound.residual import residual_terms
from solver_core.runtime.parallel import single_threaded_blas
from solver_core.solve.system import Solution

_SOLVER_ERROR = 1e-8
_ROUNDING = 1e-14


@dataclass(frozen=True)
class Bound:
    """What is guaranteed of the error ‖A^½ ∇_NC (u − u_T)‖, or why nothing is."""

    value: float | None = None
    relative: float | None = None
    """The error is at most this times ‖A^½ ∇u‖. None while the bound allows ∇u = 0."""
    reason: str | None = None
    """Why there is no `value`"""


def guaranteed_bound(equation: Equation, mesh: Mesh, solution: Solution) -> Bound:
    if reason := why_no_bound(equation):
        return Bound(reason=reason)
    try:
        with np.errstate(all="ignore"), single_threaded_blas():
            return _bound(equation, mesh, solution)
    except NoBound as obstacle:
        return Bound(reason=str(obstacle))


def _bound(equation: Equation, mesh: Mesh, solution: Solution) -> Bound:
    frames = Frames(mesh, equation.coefficients.diffusion)
    residual_squared = float(np.square(residual_terms(frames, solution)).sum())
    values = dirichlet_values(equation, mesh)
    terms = distance_terms(frames, solution, values, residual_squared)
    typical = math.sqrt((residual_squared + np.square(terms).sum()) / mesh.n_triangles)
    terms += lifting_terms(equation, frames, solution, values, typical)

    norm = math.sqrt(energy_density(equation, mesh, solution.gradient).sum())
    stiffness = frames.stiffness().sum()
    allowance = _SOLVER_ERROR * norm + _ROUNDING * np.abs(solution.u).max() * np.sqrt(stiffness)
    value = math.sqrt(residual_squared + np.square(terms).sum()) + float(allowance)
    if not math.isfinite(value):
        raise NoBound("The bound is too large for floating point.")
    return Bound(value, relative_to_solution(value, norm))


def relative_to_solution(bound: float, discrete_norm: float) -> float | None:
    """By the triangle inequality, the norm of u is at least that of u_T less the `bound`."""
    if bound == 0:
        return 0.0
    return bound / (discrete_norm - bound) if bound < discrete_norm else None
