"""Why a problem has no bound."""

from solver_core.problem.equation import Equation


class NoBound(Exception):
    """No bound can be guaranteed. The message says why, in one sentence."""


def why_no_bound(equation: Equation) -> str | None:
    """Why no level of `equation` has a bound, if that is so."""
    if equation.other_method:
        return "The bound is for the paper’s method only."
    return equation.obstacle
