"""Why a problem has no bound."""

from solver_core.problem.equation import Equation


class NoBound(Exception):
    """No bound can be guaranteed. The message says why, in one sentence."""


def why_no_bound(equation: Equation) -> str | None:
    """Why no level of `equation` has a bound, if that is so."""
    if method := equation.other_method:
        return f"The bound holds for the paper’s method only, not for {method}."
    return equation.obstacle
