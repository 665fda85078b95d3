"""Levels and runs on a user's own matplotlib axes."""

from typing import Literal

import matplotlib as mpl
from matplotlib.axes import Axes

from crafem_gui.figures.chart import Chart
from crafem_gui.figures.convergence import convergence_chart
from crafem_gui.figures.displays import named_display
from crafem_gui.figures.naming import as_chosen
from crafem_gui.figures.theme import Style
from crafem_gui.printing.artists import size_of
from crafem_gui.printing.charts import draw_chart
from crafem_gui.printing.page import Page
from crafem_gui.printing.scenes import add_legend, draw_content, furnish
from solver_core import InputError, Run, SolverError
from solver_core.level import Level
from solver_core.results.solved_level import require_level
from solver_core.runs.figure_settings import FigureChoices
from solver_core.runs.project import KeptRun
from solver_core.values.records import conformed

_Against = Literal["dofs", "cumulative-dofs", "time"]
_ABSCISSAS = {"dofs": "dofs", "cumulative-dofs": "cumulative", "time": "seconds"}
_RESOLUTION = 3.0
"""of what is too fine for vectors"""


def plot_level(level: Level, show: str = "mesh", ax: Axes | None = None) -> Axes:
    """Draw what `show` names, such as "solution" or "speed+streamlines", in the plane's x and y."""
    require_level(level)
    display = named_display(conformed(str, show, "show"), level.equation)
    if level.phase < display.needs:
        raise SolverError(f"Level {level.index} has not been through {display.needs.name} yet.")
    (scene,), ax, style = display.scenes(level), _axes(ax), _style()
    room = size_of(ax)[0]
    furnish(ax, scene, style)
    add_legend(ax, scene, style, "auto", room)
    draw_content(ax, scene, style, "vectors", _RESOLUTION)
    return ax


def plot_convergence(*runs: Run, ax: Axes | None = None, against: str = "dofs") -> Axes:
    """Plot the error and the estimator of one run, or one curve for each of several runs.

    They are drawn `against` "dofs", "cumulative-dofs" or "time".
    """
    if not runs or not all(isinstance(run, Run) for run in runs):
        raise InputError("Give one Run or several, as in plot_convergence(first, second, ax=ax).")
    named = [KeptRun(run.label, colour, run) for colour, run in enumerate(runs)]
    abscissa = _ABSCISSAS[conformed(_Against, against, "against")]
    chart = as_chosen(convergence_chart(runs[0], named, abscissa), FigureChoices(""))
    assert isinstance(chart, Chart)
    draw_chart(axes := _axes(ax), chart, _style(), may_grow=ax is None)
    return axes


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise InputError(f"“ax” must be one matplotlib Axes, not a {type(ax).__name__}.")
    return ax


def _style() -> Style:
    return Page((640, 480), mpl.rcParams["font.size"]).style
