"""What must be known of a method before it runs. `methods/interface.py` adds its functions."""

from dataclasses import dataclass

from solver_core.problem.statement import Pde
from solver_core.quadrature.data import Law


@dataclass(frozen=True, kw_only=True)
class MethodTraits:
    """The defaults claim nothing: such a method lies outside the theorem and has no bound."""

    title: str
    pdes: tuple[Pde, ...]
    """The equations that it solves"""
    laws: frozenset[Law]
    """The boundary conditions that it implements. Any other is refused."""
    is_the_papers: bool = False
    """Whether it is Kreuzer and Schedensack's, which the theorem and the bound are about"""
    outside_theorem: str = ""
    """A sentence in place of the plain statement that it is not the paper's"""
    is_conforming: bool = False
    """Whether u is continuous, with its unknowns on the vertices and not on the edges"""
    is_pressure_robust: bool = False
    """Whether its estimator is about the velocity alone, and needs curl f and the jumps of f"""
    energy_sign: float = 1.0
    """The sign of ∫ f·u − ½ ‖A^½∇u‖² in an energy that falls under refinement"""
