"""The sorted chart of the indicators, with the threshold."""

import numpy as np

from crafem_gui.features.marking.moments import Line, Moment
from crafem_gui.figures.chains import ADDS
from crafem_gui.figures.chart import Axis, Chart, Series, Threshold
from crafem_gui.figures.scene import Shape
from crafem_gui.figures.sentences import number_text
from crafem_gui.figures.theme import Colour
from solver_core.arrays import Floats, Ints
from solver_core.level import Level, Phase
from solver_core.mark.ranking import Ranking
from solver_core.mark.strategies import Strategy

LEAST_MU = 0.01
_MOST_POINTS = 300
_MOST_DOTS = 80
_MOST_ON_LINEAR_AXIS = 60
"""Of more edges, those above the threshold would be a sliver."""
_BARS = 16
_X_LABEL = "edges, largest first"

EMPTY = Chart((), Axis(_X_LABEL), hint="The sorted indicators appear after ESTIMATE.")


def ranked_values(level: Level, strategy: Strategy) -> Floats:
    """(E,) what `strategy` judges an edge by."""
    estimate = level.estimate
    return estimate.accumulated_squared if _accumulates(strategy) else estimate.indicator_squared


def level_chart(level: Level, strategy: Strategy, ranking: Ranking, pinned: int | None) -> Chart:
    """The values of `ranked_values`, with the marked edges on their curve."""
    values, is_accumulated = ranking.value_of_edge, _accumulates(strategy)
    series = [_curve(ranking)]
    if level.phase >= Phase.MARK:
        marked = level.marks.marked
        series.append(_dots(ranking, marked, values[marked], "marked", "marked", "circle"))
    if pinned is not None:
        edge = np.array([pinned])
        series.append(_dots(ranking, edge, values[edge], "S", ADDS, "diamond"))
    largest = float(values[ranking.edge_of_rank[0]])
    name = {"modified-maximum": "μĒ²", "maximum": "μ max η²"}.get(strategy.name)
    return Chart(
        tuple(series),
        _x_axis(ranking),
        Axis("η² with forced edges" if is_accumulated else "η²"),
        thresholds=(_threshold(name, strategy.mu * largest, largest),) if name else (),
        highlights=() if pinned is None else ((len(series) - 1, 0),),
    )


def walk_chart(moment: Moment) -> Chart:
    """A bar for each candidate near the present one: what it adds, in front of its whole sum."""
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
        Axis("sum of η²", limits=(0, 1.08 * largest)),
        thresholds=(_threshold("μĒ²", trace.threshold, largest),),
        highlights=((3, moment.index - first),) if moment.is_in_pass else (),
    )


def _bars(passes: Ints, heights: Floats, name: str, colour: Colour, width: float) -> Series:
    x, y = passes[:, None] + (0.68, 0.68, 1.32, 1.32), heights[:, None] * (0, 1, 1, 0)
    return Series(x.ravel(), y.ravel(), name, colour=colour, width=width, filled=True)


def _threshold(name: str, value: float, largest: float) -> Threshold:
    movable = (LEAST_MU * largest, largest) if largest > 0 else None
    return Threshold(value, f"{name} = {number_text(value)}", movable=movable)


def _accumulates(strategy: Strategy) -> bool:
    return strategy.name not in ("maximum", "doerfler")


def _x_axis(ranking: Ranking) -> Axis:
    return Axis(_X_LABEL, log=len(ranking.edge_of_rank) > _MOST_ON_LINEAR_AXIS, integer=True)


def _curve(ranking: Ranking) -> Series:
    count = len(ranking.edge_of_rank)
    ranks = np.arange(count) if count <= _MOST_POINTS else _sample(count, _MOST_POINTS)
    values = ranking.value_of_edge[ranking.edge_of_rank[ranks]]
    return Series(ranks + 1.0, values, colour="accent", width=1.6, filled=True)


def _dots(
    ranking: Ranking, edges: Ints, values: Floats, name: str, colour: Colour, shape: Shape
) -> Series:
    if len(edges) > _MOST_DOTS:
        shown = _sample(len(edges), _MOST_DOTS // 2)
        edges, values, name = edges[shown], values[shown], f"{name} (sample)"
    ranks = ranking.rank_of_edge[edges] + 1.0
    return Series(ranks, values, name, colour=colour, line=None, marker=shape)


def _sample(count: int, most: int) -> Ints:
    """Indices from the first to the last, evenly spaced on a logarithmic axis."""
    indices: Ints = np.unique(np.rint(np.geomspace(1, count, most))).astype(int) - 1
    return indices
