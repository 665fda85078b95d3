"""Why a problem has no bound."""

from solver_core.problem.equation import Equation
from solver_core.quadrature.data import Law

_COVERED_LAWS = {Law.DIRICHLET, Law.NEUMANN, Law.ROBIN, Law.FLOATING, Law.SLIP}


class NoBound(Exception):
    """No bound can be guaranteed. The message says why, in one sentence."""


def why_no_bound(equation: Equation) -> str | None:
    """Say why no level of `equation` has a bound, or return None if it can have one."""
    if not equation.method.is_the_papers:
        return "The bound is for the paper’s method only."
    return uncovered_law(equation) or equation.obstacle


def uncovered_law(equation: Equation) -> str | None:
    if others := {data.law for data in equation.boundary} - _COVERED_LAWS:
        return f"The bound does not cover {min(others).name.title()} conditions."
    return None
