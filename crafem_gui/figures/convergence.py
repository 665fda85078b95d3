"""The plot of error and estimator against the cost of a run."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crafem_gui.figures.chart import DOFS_AXIS, Axis, Chart, Series, Slope
from crafem_gui.figures.scene import Dash, Shape
from crafem_gui.figures.sentences import SHORT_RUN, rate_text
from solver_core import Run, fitted_rate
from solver_core.mark.strategies import STRATEGIES
from solver_core.runs import comparison
from solver_core.runs.comparison import OPTIMAL_RATE, OTHER_METHOD, difference, has_same_curve
from solver_core.runs.project import KeptRun
from solver_core.values.arrays import Floats

ABSCISSAS = {"dofs": "DOFs", "cumulative": "cumulative DOFs", "seconds": "time in seconds"}
LINES: dict[str, Dash] = {"doerfler": "dashed", "uniform": "dotted"}
"""Of the strategies whose curves are not solid"""

_MOST_FULL_NAMES = 3
_QUANTITIES: dict[str, tuple[str, int, Dash, Shape]] = {
    "estimator": ("estimator η", 1, "dashed", "square"),
    "guaranteed_bound": ("guaranteed bound", 6, "dotted", "diamond"),
    "error": ("error", 0, "solid", "circle"),
    "pressure_error": ("pressure error", 3, "dotted", "triangle"),
}


def convergence_chart(
    run: Run | None,
    kept: Sequence[KeptRun] = (),
    abscissa: str = "dofs",
    shown_level: int | None = None,
) -> Chart:
    """Plot the convergence of one run or of several.

    One run shows all that it has. Several show their errors if all have one, and else their η.
    """
    current = [run] if run and run.rows else []
    if _has_others(run, kept):
        series, y_label = compared_series(run, kept, abscissa)
    else:
        series = [
            _series(item, column, abscissa, _curve_name(item, column), *_QUANTITIES[column][1:])
            for item in current
            for column in _columns(item)
        ]
        y_label = {0: "", 1: _QUANTITIES["estimator"][0]}.get(len(series), "error and estimator")
    is_shown = shown_level is not None and bool(current) and shown_level < len(current[0].rows)
    x_axis = Axis(ABSCISSAS[abscissa], log=True, integer=abscissa != "seconds")
    ringed = tuple((i, shown_level or 0) for i in range(current_series(run, kept) * is_shown))
    chart = Chart(tuple(series), x_axis, Axis(y_label, log=True), slopes=(Slope(OPTIMAL_RATE),))
    hint = "The first point appears after ESTIMATE."
    return replace(chart, highlights=ringed, note=note_of(series), hint=hint)


def efficiency_chart(run: Run | None, kept: Sequence[KeptRun] = ()) -> Chart:
    """Plot the estimator over the error for each `compared` run that has an exact solution."""
    series, _ = compared_series(run, kept, "dofs", "efficiency_index")
    values = np.concatenate([[1.0], *(item.y for item in series)])
    y_axis = Axis("efficiency index η / error", limits=(0.0, 1.1 * float(np.nanmax(values))))
    hint = "The efficiency index needs an exact solution, and an error that is not 0."
    return Chart(tuple(series), DOFS_AXIS, y_axis, hint=hint)


def note_of(series: Sequence[Series]) -> str:
    """Return the note that explains the star after a slope, if there is one."""
    return SHORT_RUN * any(re.search(r"slope \S+\*$", item.label) for item in series)


def _curve_name(run: Run, column: str) -> str:
    return f"{run.name}: " * bool(run.name) + _QUANTITIES[column][0]


def current_series(run: Run | None, kept: Sequence[KeptRun]) -> int:
    """Count how many of the chart's first series belong to `run`."""
    if not (run and run.rows):
        return 0
    return 1 if _has_others(run, kept) else len(_columns(run))


def _columns(run: Run) -> list[str]:
    return [name for name in _QUANTITIES if any(getattr(row, name) is not None for row in run.rows)]


def compared(run: Run | None, kept: Sequence[KeptRun]) -> list[KeptRun]:
    """Return the runs that have a curve: first the present one, as it was kept if it was."""
    items = [item for item in kept if item.run.rows and not _is_present(item, run)]
    if run and run.rows:
        now = KeptRun(f"Now: {run.label}", 0, run)
        items.insert(0, replace(next((k for k in kept if _is_present(k, run)), now), run=run))
    if len({item.run.equation.problem.method for item in items}) < 2:
        return items
    is_alike = len({item.run.strategy_label for item in items}) == 1
    return [replace(item, name=_with_method(item, is_alike)) for item in items]


def compared_series(
    run: Run | None, kept: Sequence[KeptRun], abscissa: str, column: str = ""
) -> tuple[list[Series], str]:
    """Return a curve for each of the `compared` runs, and the name of what they have in common.

    The curves show that, unless another `column` is given.
    """
    items = compared(run, kept)
    common = comparison.common_column(item.run for item in items)
    series = []
    for item, name in zip(items, _legend_names(items), strict=True):
        note = difference(item.run, run) if run else ""
        name += f" ({note})" if note not in ("", OTHER_METHOD) else ""
        look = item.colour, line_of(item.run), shape_of(item.colour)
        series.append(_series(item.run, column or common, abscissa, name, *look, len(items) > 1))
    return series, _QUANTITIES[common][0]


def shape_of(colour: int) -> Shape:
    shapes: tuple[Shape, ...] = ("circle", "square", "triangle", "diamond", "cross")
    return shapes[colour % len(shapes)]


def line_of(run: Run) -> Dash:
    strategy = comparison.strategy_of(run)
    return LINES.get(strategy.name if strategy else "", "solid")


def _has_others(run: Run | None, kept: Sequence[KeptRun]) -> bool:
    return any(item.run.rows and not _is_present(item, run) for item in kept)


def _is_present(item: KeptRun, run: Run | None) -> bool:
    return run is not None and has_same_curve(item.run, run)


def _legend_names(items: Sequence[KeptRun]) -> list[str]:
    """Return the runs' names for the legend.

    Among many curves, the letter μ stands for the paper's strategy. Others keep their names.
    """
    names = [item.name for item in items]
    if len(items) > _MOST_FULL_NAMES:
        names = [text.replace(f"{STRATEGIES['modified-maximum'].title}, ", "") for text in names]
    return names


def _with_method(item: KeptRun, has_common_strategy: bool) -> str:
    run, title = item.run, item.run.equation.method.title
    if run.name or run.label not in item.name:
        return item.name if title in item.name else f"{item.name} ({title})"
    label = title if has_common_strategy else f"{title}, {run.strategy_label}"
    return item.name.replace(run.label, label)


def _series(
    run: Run,
    column: str,
    abscissa: str,
    name: str,
    colour: int,
    line: Dash,
    marker: Shape,
    is_compared: bool = False,
) -> Series:
    x = _costs(run, abscissa)
    values = [getattr(row, column) for row in run.rows]
    label = name
    if column in _QUANTITIES and (rate := fitted_rate(x.tolist(), values)) is not None:
        star = "*" * comparison.is_short(run, column, is_compared=is_compared)
        label += f", slope {rate_text(rate)}{star}"
    return Series(x, np.array(values, dtype=float), label, colour=colour, line=line, marker=marker)


def _costs(run: Run, abscissa: str) -> Floats:
    costs = np.array([r.seconds if abscissa == "seconds" else r.dofs for r in run.rows], float)
    return costs if abscissa == "dofs" else np.cumsum(costs)
