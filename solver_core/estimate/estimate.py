"""ESTIMATE on one mesh."""

from dataclasses import dataclass

import numpy as np

from solver_core.errors import SolverError
from solver_core.estimate.accumulation import accumulate
from solver_core.estimate.indicators import Indicators, jump_weights
from solver_core.estimate.true_error import (
    energy_density,
    local_error_squared,
    pressure_error_squared,
)
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.solve.system import Solution
from solver_core.values.arrays import Floats, FrozenArrays

_ROUNDING = 1e-12
_SMALLEST = 1e-140  # Below this, squares lose digits and then vanish.


@dataclass(frozen=True, eq=False)
class Estimate(FrozenArrays):
    indicator_squared: Floats
    """(E,) η²(S)"""
    accumulated_squared: Floats
    """(E,) η²(ref'd(T; S))"""
    largest_accumulated_squared: float
    """Ē²"""
    estimator: float
    """η(all edges)"""
    oscillation: float
    gradient_norm_squared: float
    """‖A^½ ∇_NC u_T‖²"""
    energy: float
    """G(T) = ∫ f·u_T − ½ ‖A^½ ∇_NC u_T‖² + γ ‖a^−½ h_T f‖², or the like for another method"""
    error: float | None
    """‖A^½ ∇_NC (u − u_T)‖"""
    pressure_error: float | None
    is_exact: bool
    """Whether the estimator is zero up to rounding, so that there is nothing to mark."""


def estimate_from(
    equation: Equation, mesh: Mesh, solution: Solution, indicators: Indicators
) -> Estimate:
    """Complete a method's `indicators` by their sums, the energy and the true error."""
    indicator_squared = indicators.squared
    if equation.jumps:
        indicator_squared *= jump_weights(equation, mesh)
    estimator = float(np.sqrt(indicator_squared.sum()))
    gradient_norm_squared = float(energy_density(equation, mesh, solution.gradient).sum())
    data_term = equation.gamma * float(indicators.volume_squared.sum())
    energy = equation.method.energy_sign * (solution.work - gradient_norm_squared / 2) + data_term
    size_of_u = max(
        float(solution.deviation.max()), -float(solution.deviation.min()), indicators.least_size
    )
    if not np.isfinite(estimator + energy):
        raise SolverError("The indicators or the energy are too large for floating point.")
    if max(estimator, size_of_u) < _SMALLEST and (size_of_u or solution.moments.load.any()):
        raise SolverError("The data are too small for floating point.")
    in_units_of_u = np.sqrt((indicator_squared / indicators.weights).sum())
    accumulated_squared = accumulate(mesh, indicator_squared)
    error_squared = local_error_squared(equation, mesh, solution)
    pressure_squared = pressure_error_squared(equation, mesh, solution)
    return Estimate(
        indicator_squared=indicator_squared,
        accumulated_squared=accumulated_squared,
        largest_accumulated_squared=float(accumulated_squared.max()),
        estimator=estimator,
        oscillation=float(np.sqrt(indicators.oscillation_squared)),
        gradient_norm_squared=gradient_norm_squared,
        energy=energy,
        error=None if error_squared is None else float(np.sqrt(error_squared.sum())),
        pressure_error=None if pressure_squared is None else float(np.sqrt(pressure_squared)),
        is_exact=not equation.obstacle
        and bool(in_units_of_u <= _ROUNDING * size_of_u * np.sqrt(mesh.n_edges)),
    )
