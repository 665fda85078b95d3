"""What happened in a phase, in words and with its numbers."""

from decimal import ROUND_CEILING, Context, Decimal

import numpy as np

from solver_core import Level, Phase
from solver_core.results.bound.bound import Bound

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
INDICATOR = "its share of the estimated squared error"
"""What the number on an edge is, whatever the method"""
SHORT_RUN = "* fitted on a short run"
_MOST_DIGITS = 12


def number_text(value: float, digits: int = 3) -> str:
    """Format a number, as in 0.0123 or 1.23·10⁻⁵."""
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    power = f"·10{str(int(exponent)).translate(SUPERSCRIPTS)}" if exponent else ""
    return mantissa.replace("-", "−") + power


def indicator_text(value: float, beside: float) -> str:
    """Format an indicator. What is mere rounding `beside` a larger one reads as 0."""
    return number_text(value if value > 1e-20 * beside else 0.0)


def compared(value: float, threshold: float) -> tuple[str, str]:
    """Format both numbers, with enough digits that one which is less never reads as equal."""
    digits = 3
    while (
        value < threshold * (1 - 10.0**-_MOST_DIGITS)
        and digits < _MOST_DIGITS
        and number_text(value, digits) == number_text(threshold, digits)
    ):
        digits += 1
    return number_text(value, digits), number_text(threshold, digits)


def rounded_up(value: float, digits: int) -> float:
    """Round `value` up to `digits` significant digits, so that a bound is still one as shown."""
    return float(Context(digits, ROUND_CEILING).plus(Decimal(repr(value))))


def bound_text(bound: Bound) -> str:
    """Format a bound in per cent, as in 1.8 %.

    Where it is too large for a per cent, give the plain bound. If there is none, say why.
    """
    if bound.value is None:
        return bound.reason or ""
    if bound.relative is None:
        return number_text(rounded_up(bound.value, 3))
    per_cent = rounded_up(100 * bound.relative, 2)
    if not 1e-3 <= per_cent < 1e6:
        return f"{number_text(per_cent, 2)} %"
    return f"{per_cent:,.0f} %" if per_cent >= 10 else f"{per_cent:#.2g} %"


def per_cent_text(bound: Bound) -> str:
    """Format a bound in per cent, as in 1.8 %, or return nothing from 100 % on.

    There the per cent says more of its divisor than of the bound.
    """
    return bound_text(bound) if bound.relative is not None and bound.relative < 1 else ""


def geometry_text(bound: Bound) -> str:
    """Format the estimate for the curves, in per cent if the bound is."""
    share = bound.relative_geometry if per_cent_text(bound) else None
    return bound_text(Bound(bound.geometry, share))


def bound_sentence(bound: Bound) -> str:
    if bound.value is None:
        return f"no error bound: {bound_text(bound)}"
    size = per_cent_text(bound) or number_text(rounded_up(bound.value, 3))
    text = f"error at most {size} in the energy norm"
    if bound.geometry is None:
        return text
    return f"{text} on this polygon, which adds about {geometry_text(bound)}"


def polygon_caveat(bound: Bound) -> str:
    """Say what the bound leaves out if the mesh follows curves, as sentences to append."""
    if bound.geometry is None:
        return ""
    return (
        " That holds for this level’s polygon. Its distance from the curves adds about "
        f"{geometry_text(bound)}, which is an estimate."
    )


def bound_explanation(bound: Bound) -> str:
    if bound.value is None:
        return f"There is no guaranteed bound. {bound.reason}"
    text = f"The error in the energy norm is at most {number_text(rounded_up(bound.value, 3))}"
    if bound.relative is None:
        text += ". That is above the norm of this solution, so it gives no per cent."
    else:
        text += f", which is at most {bound_text(bound)} of the true solution’s energy norm."
    return text + polygon_caveat(bound)


def rate_text(rate: float) -> str:
    return f"{rate:+.2f}".replace("-", "−")


def with_whole_equations(text: str) -> str:
    """Return `text` with no-break spaces around its equals signs, so that no line breaks there."""
    return text.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def phase_sentence(level: Level) -> str:
    mesh = level.mesh
    match level.phase:
        case Phase.START:
            return f"The mesh has {counted(mesh.n_triangles, 'triangle')}. Press Space to solve."
        case Phase.SOLVE:
            unknowns = "velocity and pressure" if level.equation.is_stokes else "u"
            return f"Solved for {unknowns} on {counted(mesh.n_triangles, 'triangle')}."
        case Phase.ESTIMATE:
            estimate = level.estimate
            error = "" if estimate.error is None else f" (true error {number_text(estimate.error)})"
            return (
                f"The error is estimated as η = {number_text(estimate.estimator)}{error}. "
                "Each edge has a share of η², its indicator."
            )
        case Phase.MARK:
            return _mark_sentence(level)
    refined = level.refinement.mesh
    return (
        f"Bisected {counted(refined.n_points - mesh.n_points, 'edge')}: "
        f"the mesh grows from {mesh.n_triangles:,} to {refined.n_triangles:,} triangles."
    )


def _mark_sentence(level: Level) -> str:
    marks, strategy = level.marks, level.marks.strategy
    count = len(marks.marked)
    if count == 0:
        return f"Nothing is marked{': η is zero up to rounding' * level.estimate.is_rounding}."
    how = f"({strategy.label})" if strategy else "by hand"
    if strategy and strategy.name == "modified-maximum":
        how = "where the estimated error is large"
    forced = int(np.count_nonzero(marks.bisected)) - count
    more = f"{forced:,} more to be bisected" if forced else "no others"
    they = "It forces" if count == 1 else "They force"
    return f"Marked {counted(count, 'edge')} {how}. {they} {more}."


def status_line(level: Level) -> str:
    return f"Level {level.index} · {counted(level.dofs, 'DOF')}"
