"""The plots of a solution along a line, and of a quantity over the levels."""

from dataclasses import replace

import numpy as np

from crafem_gui.figures.chart import DOFS_AXIS, Axis, Chart, Series, Slope
from crafem_gui.figures.numerals import result_text
from crafem_gui.figures.scene import Dash
from crafem_gui.figures.sentences import SHORT_RUN, rate_text
from solver_core import Level, fitted_rate
from solver_core.problem.statement import Pde
from solver_core.results.cut import Cut, cut
from solver_core.results.exact import exact_offsets, exact_values
from solver_core.results.result import Result
from solver_core.results.titles import certainty_of
from solver_core.runs.rates import is_too_short
from solver_core.runs.view import CutQuantity
from solver_core.values.arrays import Floats, Line

_EXACT_POINTS = 600
_COLUMNS = {"solution": (0, 1, 2), "velocity": (0, 1), "pressure": (2,)}
"""Of u_x, u_y and p"""
_DASHES: tuple[Dash, ...] = ("solid", "dashed", "dotted")


def cut_quantities(pde: Pde) -> dict[CutQuantity, str]:
    """Return the title of each quantity that can be plotted along a line."""
    own: dict[CutQuantity, str] = {"solution": "u"}
    if pde == "stokes":
        own = {"solution": "u and p", "velocity": "velocity", "pressure": "pressure"}
    own["gradient"], own["flux"] = "|∇u|", "flux across"
    return own


def profile_chart(
    level: Level, line: Line, quantity: CutQuantity = "solution", offsets: Floats | None = None
) -> Chart:
    """Plot a quantity of the solution along `line`.

    Each curve's name ends in its integral. The level's `exact_offsets` may be given.
    """
    along, is_stokes = cut(level, line), level.equation.is_stokes
    names = ("velocity x", "velocity y", "pressure p") if is_stokes else ("u",)
    if quantity == "gradient":
        title, curves = "|∇u|", {0: ("|∇u|", along.gradient_size)}
    elif quantity == "flux":
        name = "u·n" if is_stokes else "−A∇u·n"
        title, curves = "flux to the right of the line", {0: (name, along.flux)}
    else:
        shown = _COLUMNS[quantity] if is_stokes else (0,)
        title = {1: names[shown[0]], 2: "velocity"}.get(len(shown), "velocity and pressure")
        curves = {k: (names[k], along.values[:, k]) for k in shown}
    series = [
        Series(along.s, y, _with_integral(name, along, y), colour=k, line=_DASHES[k], gaps=True)
        for k, (name, y) in curves.items()
    ]
    if quantity in _COLUMNS and level.equation.exact_fields and len(along.s):
        s, exact = _exact(level, along, exact_offsets(level) if offsets is None else offsets)
        series += [
            Series(
                s, exact[:, k], "exact" * (k == min(curves)), colour="text", width=1.0, gaps=True
            )
            for k in curves
            if k < exact.shape[1]
        ]
    start, end = (f"({x:z.4g}, {y:z.4g})".replace("-", "−") for x, y in line)
    return Chart(
        tuple(series),
        Axis(f"s from {start} to {end}", limits=(0.0, along.length)),
        Axis(title),
        hint="The line misses the domain.",
    )


def _with_integral(name: str, along: Cut, values: Floats) -> str:
    integral = along.integral(values)
    is_rounding = abs(integral) <= 1e-10 * along.integral(np.abs(values))
    return f"{name}, integral {0 if is_rounding else integral:.6g}".replace("-", "−")


def _exact(level: Level, along: Cut, offsets: Floats) -> tuple[Floats, Floats]:
    """Sample the exact solution along the cut, and return the arc lengths and the values.

    The samples are evenly spaced, and in every piece, so that they are as fine as the mesh. Gaps
    stay gaps.
    """
    middles = (along.s[1:] + along.s[:-1])[np.diff(along.s) > 0] / 2
    s = np.union1d(np.linspace(along.s[0], along.s[-1], _EXACT_POINTS), middles)
    after = np.searchsorted(along.s, s, side="right").clip(1, len(along.s) - 1)
    values = exact_values(level, along.points_at(s), along.triangles[after], offsets)
    values[np.isnan(along.values[after, 0] + along.values[after - 1, 0])] = np.nan
    return s, values


def quantity_chart(
    dofs: Floats, values: Floats, label: str, shown_level: int | None, *, is_error: bool = False
) -> Chart:
    rate = fitted_rate(dofs.tolist(), values.tolist()) if is_error else None
    is_short = is_error and is_too_short(dofs.tolist(), values.tolist())
    name = "" if rate is None else f"{label}, slope {rate_text(rate)}{'*' * is_short}"
    return Chart(
        (Series(dofs, values, name, marker="circle"),),
        DOFS_AXIS,
        Axis(label, log=is_error),
        slopes=(Slope(-1.0),) * is_error,
        note=SHORT_RUN * is_short,
        highlights=() if shown_level is None else ((0, shown_level),),
        hint="There is no value yet. A probe has none outside the domain.",
    )


def with_band(chart: Chart, result: Result, remark: str = "") -> Chart:
    """Add the interval of a result to its `quantity_chart`. An estimate has dashed borders."""
    (discrete,) = chart.series
    dofs = discrete.x[discrete.x > 0]
    if result.plus_minus is None or not len(dofs):
        return chart
    x = np.array([dofs.min() / 1.2, dofs.max() * 1.2])
    low, high = (np.full(2, result.value + side * result.plus_minus) for side in (-1, 1))
    lower = Series(x, low, colour=1, line="solid" if result.guaranteed else "dashed", width=1.3)
    label = f"{result_text(result)}, {certainty_of(result)}{remark}"
    upper = replace(lower, y=high, label=label, filled=True, base=float(low[0]))
    return replace(chart, series=(replace(discrete, label="discrete solution"), upper, lower))
