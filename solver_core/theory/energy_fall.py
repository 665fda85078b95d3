"""What the theory says of two nested meshes T ≤ T*: how far the energy falls between them."""

from dataclasses import dataclass, replace

from solver_core.estimate.indicators import volume_terms
from solver_core.estimate.true_error import energy_density
from solver_core.level import Level, estimated, solved
from solver_core.mesh.refine import Refinement
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.runtime.cancel import checkpoint
from solver_core.theory.lattice import is_bisected, is_refined, nesting


@dataclass(frozen=True)
class Fall:
    """The fall of the energy from T to T*, and what it is equivalent to."""

    energy: float
    """G(T) − G(T*)"""
    lower_bound: float
    """¼ `difference_squared` + (γ/2 − Λ²) `data_squared`"""
    upper_bound: float
    """¾ `difference_squared` + (γ + Λ²) `data_squared`"""
    difference_squared: float
    """‖A^½ ∇_NC (u_T* − u_T)‖²"""
    pressure_difference_squared: float
    """‖p_T* − p_T‖² / ν; 0 for Poisson"""
    data_squared: float
    """‖a^−½ h_T f‖² on Ω(T \\ T*)"""
    indicators_squared: float
    """η²(S(T) \\ S(T*))"""

    @property
    def ratio(self) -> float | None:
        """The fall over the indicators, which Corollaries 3.6 and 4.4 bound from both sides."""
        return self.energy / self.indicators_squared if self.indicators_squared > 0 else None


def estimated_on(equation: Equation, mesh: Mesh, index: int = 0) -> Level:
    """Run SOLVE and ESTIMATE on `mesh`, without the cost of the true error."""
    checkpoint()
    return estimated(solved(Level(replace(equation, exact_fields=()), mesh, index)))


def energy_fall(coarse: Level, fine: Level, refinement: Refinement | None = None) -> Fall:
    """Compare two estimated levels, given their `refinement` if it is known already.

    The bounds are those in the proof of Lemmas 3.4 and 4.2. With a diffusion A,
    `Equation.weighted_constant_squared` takes the place of Λ².
    """
    equation = coarse.equation
    refinement = refinement or nesting(coarse.mesh, fine.mesh)
    parents = refinement.parent_of_triangle
    change = fine.solution.gradient - coarse.solution.gradient[parents]
    difference = float(energy_density(equation, fine.mesh, change).sum())
    pressure_difference = 0.0
    if coarse.solution.pressure is not None and fine.solution.pressure is not None:
        pressure_change = fine.solution.pressure - coarse.solution.pressure[parents]
        pressure_difference = float((fine.mesh.areas * pressure_change**2).sum())
        pressure_difference /= equation.problem.viscosity
    volume_squared, _ = volume_terms(equation, coarse.mesh, coarse.solution)
    data = float(volume_squared[is_refined(refinement)].sum())
    constant_squared = equation.weighted_constant_squared
    indicators = coarse.estimate.indicator_squared[is_bisected(coarse.mesh, refinement)]
    return Fall(
        energy=coarse.estimate.energy - fine.estimate.energy,
        lower_bound=difference / 4 + (equation.gamma / 2 - constant_squared) * data,
        upper_bound=3 * difference / 4 + (equation.gamma + constant_squared) * data,
        difference_squared=difference,
        pressure_difference_squared=pressure_difference,
        data_squared=data,
        indicators_squared=float(indicators.sum()),
    )
