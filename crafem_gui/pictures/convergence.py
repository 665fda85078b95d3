"""The plot of error and estimator against the cost of a run."""

from collections.abc import Sequence

import numpy as np

from crafem_gui.figures.chart import Axis, Chart, Series, Slope
from crafem_gui.figures.scene import Dash, Shape
from crafem_gui.pictures.sentences import rate_text
from solver_core.arrays import Floats
from solver_core.history import Run, fitted_rate
from solver_core.project import KeptRun

ABSCISSAS = {"dofs": "DOFs", "cumulative": "cumulative DOFs", "seconds": "time in seconds"}

_QUANTITIES: dict[str, tuple[str, int, Dash, Shape]] = {
    "estimator": ("estimator η", 1, "dashed", "square"),
    "guaranteed_bound": ("guaranteed bound", 2, "dotted", "diamond"),
    "error": ("error", 0, "solid", "circle"),
    "pressure_error": ("pressure error", 3, "dotted", "triangle"),
}


def convergence_chart(
    run: Run | None,
    kept: Sequence[KeptRun] = (),
    abscissa: str = "dofs",
    shown_level: int | None = None,
) -> Chart:
    """One run with all that it has; or several, each with its error if all have one, else its η."""
    current = [run] if run and run.rows else []
    others = [item for item in kept if item.run.rows and item.run is not run]
    if others:
        runs = [KeptRun(f"Now: {item.label}", 0, item) for item in current] + others
        has_error = all(item.run.rows[0].error is not None for item in runs)
        column = "error" if has_error else "estimator"
        series = [
            _series(
                item.run, column, abscissa, item.name, item.colour, "solid", _shape(item.colour)
            )
            for item in runs
        ]
        y_label = _QUANTITIES[column][0]
    else:
        series = [
            _series(item, column, abscissa, *look)
            for item in current
            for column, look in _QUANTITIES.items()
            if getattr(item.rows[0], column) is not None
        ]
        y_label = ""
    is_shown = shown_level is not None and bool(current) and shown_level < len(current[0].rows)
    return Chart(
        tuple(series),
        Axis(ABSCISSAS[abscissa], log=True),
        Axis(y_label, log=True),
        slopes=(Slope(-0.5, "1/2"),),
        highlights=tuple(
            (i, shown_level or 0) for i in range(current_series(run, kept) * is_shown)
        ),
        hint="The first point appears after ESTIMATE.",
    )


def current_series(run: Run | None, kept: Sequence[KeptRun]) -> int:
    """How many of the chart's first series belong to `run`."""
    if not (run and run.rows):
        return 0
    if any(item.run.rows and item.run is not run for item in kept):
        return 1
    return sum(getattr(run.rows[0], column) is not None for column in _QUANTITIES)


def _shape(colour: int) -> Shape:
    shapes: tuple[Shape, ...] = ("circle", "square", "triangle", "diamond", "cross")
    return shapes[colour % len(shapes)]


def _series(
    run: Run, column: str, abscissa: str, name: str, colour: int, line: Dash, marker: Shape
) -> Series:
    x = _costs(run, abscissa)
    values = [getattr(row, column) for row in run.rows]
    rate = fitted_rate(x.tolist(), values)
    label = name if rate is None else f"{name}: {rate_text(rate)}"
    return Series(x, np.array(values, dtype=float), label, colour=colour, line=line, marker=marker)


def _costs(run: Run, abscissa: str) -> Floats:
    costs = np.array(
        [row.seconds if abscissa == "seconds" else row.dofs for row in run.rows], float
    )
    return costs if abscissa == "dofs" else np.cumsum(costs)
