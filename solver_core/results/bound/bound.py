"""The guaranteed bound of one level."""

import math
from dataclasses import dataclass

import numpy as np

from solver_core.estimate.geometry import geometric_estimate
from solver_core.estimate.true_error import energy_density
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.results.bound.convection import ConvectionEdges
from solver_core.results.bound.frames import Frames
from solver_core.results.bound.pair import pair_of
from solver_core.results.bound.reasons import NoBound, why_no_bound
from solver_core.runtime.parallel import single_threaded_blas
from solver_core.solve.system import Solution

_SOLVER_ERROR = 1e-8
"""The linear solver is trusted to this share of the norm of u_T."""
ROUNDING = 1e-14
"""Each value of u_T is trusted to this share of the largest one."""


@dataclass(frozen=True)
class Bound:
    """What is guaranteed of the error in the energy norm, or why nothing is.

    The square of that norm is ‖A^½ ∇_NC (u − u_T)‖², plus ∫ h (u − u_T)² over convection sides.
    """

    value: float | None = None
    relative: float | None = None
    """The error is at most this times ‖A^½ ∇u‖. It is None while the bound allows ∇u = 0."""
    reason: str | None = None
    """Why there is no `value`"""
    geometry: float | None = None
    """If the mesh follows curves, `value` holds for its polygon, and this estimates what the
    polygon adds to the error. It is no bound."""

    @property
    def relative_geometry(self) -> float | None:
        """`geometry` as a share of the norm that `relative` refers to."""
        if self.geometry is None or self.relative is None:
            return None
        return self.geometry * self.relative / self.value if self.value else 0.0


def guaranteed_bound(equation: Equation, mesh: Mesh, solution: Solution) -> Bound:
    """Bound the error of the discrete `solution` in the energy norm, or say why that fails."""
    if reason := why_no_bound(equation):
        return Bound(reason=reason)
    try:
        with np.errstate(all="ignore"), single_threaded_blas():
            return _bound(equation, mesh, solution)
    except NoBound as obstacle:
        return Bound(reason=str(obstacle))


def _bound(equation: Equation, mesh: Mesh, solution: Solution) -> Bound:
    pair = pair_of(equation, mesh, solution)
    norm = math.sqrt(energy_density(equation, mesh, solution.gradient).sum())
    value = math.sqrt(pair.flux.residual_squared + pair.conforming.distance_squared)
    value += (
        solver_allowance(pair.frames, pair.convection, solution, norm) + equation.overlooked_load
    )
    if not math.isfinite(value):
        raise NoBound("The bound is too large for floating point.")
    geometry = None
    if mesh.follows_curves:
        geometry = geometric_estimate(equation, mesh, solution)
    return Bound(value, relative_to_solution(value, norm), geometry=geometry)


def solver_allowance(
    frames: Frames, convection: ConvectionEdges, solution: Solution, norm: float
) -> float:
    """Allow for rounding and for the linear solver in the energy norm, given ‖A^½ ∇u_T‖."""
    weights, mismatch = convection.weights, convection.mismatch[0]
    solver_error = _SOLVER_ERROR * math.hypot(norm, math.sqrt(weights @ mismatch**2))
    stiffness = frames.stiffness().sum() + weights.sum()
    return solver_error + float(ROUNDING * np.abs(solution.deviation).max() * np.sqrt(stiffness))


def relative_to_solution(bound: float, discrete_norm: float) -> float | None:
    """Divide `bound` by the least norm that u can have, which is that of u_T less the bound."""
    if bound == 0:
        return 0.0
    return bound / (discrete_norm - bound) if bound < discrete_norm else None
