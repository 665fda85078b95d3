"""The plot of the walk: a bar for each candidate, against the threshold."""

import numpy as np

from crafem_gui.features.marking.moments import LARGEST_SUM, Line, Moment
from crafem_gui.figures.chains import ADDS
from crafem_gui.figures.chart import Axis, Chart, Series, Threshold
from crafem_gui.figures.sentences import number_text
from crafem_gui.figures.theme import Colour
from solver_core.values.arrays import Floats, Ints

LEAST_MU = 0.01
_BARS = 16


def walk_chart(moment: Moment) -> Chart:
    """Plot a bar for each candidate near the present one.

    It shows what the candidate adds, in front of its whole sum.
    """
    passes, trace = moment.passes, moment.passes.trace
    tested = moment.index + (Line.TEST <= moment.line < Line.END)
    first = 0 if moment.line == Line.END else moment.index // _BARS * _BARS
    shown = np.arange(first, min(passes.count, first + _BARS))
    wholes = passes.estimate.accumulated_squared[trace.candidates[shown]]
    adds = np.where(shown < tested, trace.remaining_squared[shown], np.nan)
    dots = np.where(trace.accepted[shown], adds, np.nan)
    largest = passes.estimate.largest_accumulated_squared
    return Chart(
        (
            _bars(shown, wholes, "whole sum", "muted", 0.8),
            _bars(shown[shown < tested], adds[shown < tested], "adds", ADDS, 2.0),
            Series(shown + 1.0, dots, "marked", colour="marked", line=None, marker="circle"),
            Series(shown + 1.0, adds, line=None, colour=ADDS),
        ),
        Axis("candidates, in their turn", limits=(first + 0.3, shown[-1] + 1.7), integer=True),
        Axis(f"sum, scaled to {LARGEST_SUM:g}", limits=(0, 1.08 * largest)),
        thresholds=(threshold_line("μĒ²", trace.threshold, largest),),
        highlights=((3, moment.index - first),) if moment.is_in_pass else (),
    )


def _bars(passes: Ints, heights: Floats, name: str, colour: Colour, width: float) -> Series:
    x, y = passes[:, None] + (0.68, 0.68, 1.32, 1.32), heights[:, None] * (0, 1, 1, 0)
    return Series(x.ravel(), y.ravel(), name, colour=colour, width=width, filled=True)


def threshold_line(name: str, value: float, largest: float) -> Threshold:
    movable = (LEAST_MU * largest, largest) if largest > 0 else None
    return Threshold(value, f"{name} = {number_text(value)}", movable=movable)
