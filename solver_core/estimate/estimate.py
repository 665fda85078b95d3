"""ESTIMATE on one mesh."""

from dataclasses import dataclass

import numpy as np

from solver_core.errors import SolverError
from solver_core.estimate.accumulation import accumulate
from solver_core.estimate.geometry import lune_indicators
from solver_core.estimate.indicators import Indicators, jump_weights
from solver_core.estimate.true_error import (
    energy_density,
    local_error_squared,
    pressure_error_squared,
)
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.quadrature.data import Law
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
    is_rounding: bool
    """Whether the estimator is zero up to rounding, so that there is nothing to mark."""


def estimate_from(
    equation: Equation, mesh: Mesh, solution: Solution, indicators: Indicators
) -> Estimate:
    """Complete a method's `indicators` by their sums, the energy and the true error."""
    indicator_squared = indicators.squared
    if mesh.follows_curves:
        lunes = lune_indicators(equation.coefficients, mesh, solution.gradient)
        indicator_squared[mesh.curved_edges] += lunes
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
        is_rounding=not equation.obstacle
        and _is_rounding(equation, mesh, solution, indicators, size_of_u, gradient_norm_squared),
    )


def is_negligible(estimator: float, gradient_norm_squared: float) -> bool:
    """Tell whether an estimator of the size of rounding errors is small beside the solution too."""
    return estimator**2 <= 1e-14 * gradient_norm_squared


def _is_rounding(
    equation: Equation,
    mesh: Mesh,
    solution: Solution,
    indicators: Indicators,
    size_of_u: float,
    gradient_norm_squared: float,
) -> bool:
    """Tell whether the indicators are only rounding errors, of the solve or of the data."""
    squared, weights = indicators.squared, indicators.weights
    if (squared / weights).sum() > (_ROUNDING * size_of_u) ** 2 * mesh.n_edges:
        return False
    if not equation.method.is_pressure_robust and indicators.volume_squared.any():
        return False  # The term of the load is no difference, so it has no rounding error.
    if equation.is_stokes or is_negligible(np.sqrt(squared.sum()), gradient_norm_squared):
        return True
    # The Poisson solve keeps more digits of ∇u than u has, but boundary values that vary do not.
    noise = np.full(len(mesh.boundary_edges), _ROUNDING * size_of_u)
    for data, rows in equation.on_boundary(mesh):
        if data.law in (Law.DIRICHLET, Law.ROBIN) and not data.is_constant:
            noise[rows] += np.abs(solution.boundary.mean[rows, 0])
    return bool(squared.sum() <= weights[mesh.boundary_edges] @ (_ROUNDING * noise) ** 2)
