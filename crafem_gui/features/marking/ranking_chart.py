"""The sorted chart of the indicators, with the threshold."""

import numpy as np

from crafem_gui.features.marking.moments import Line, Moment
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
_MOST_ON_LINEAR_AXIS = 700
"""Of more edges, those above the threshold would be a sliver."""
_X_LABEL = "edges, largest first"

EMPTY = Chart((), Axis(_X_LABEL), hint="The sorted indicators appear after ESTIMATE.")


def ranked_values(level: Level, strategy: Strategy) -> Floats:
    """(E,) what `strategy` judges an edge by."""
    estimate = level.estimate
    return estimate.accumulated_squared if _accumulates(strategy) else estimate.indicator_squared


def level_chart(level: Level, strategy: Strategy, ranking: Ranking, pinned: int | None) -> Chart:
    """The values of `ranked_values`, with the marked edges on their curve."""
    values, is_accumulated = ranking.value_of_edge, _accumulates(strategy)
    series = [_curve(ranking, "")]
    if level.phase >= Phase.MARK:
        marked = level.marks.marked
        series.append(_dots(ranking, marked, values[marked], "marked", "marked", "circle"))
    if pinned is not None:
        edge = np.array([pinned])
        series.append(_dots(ranking, edge, values[edge], "S", "highlight", "diamond"))
    largest = float(values[ranking.edge_of_rank[0]])
    name = {"modified-maximum": "μĒ²", "maximum": "μ max η²"}.get(strategy.name)
    return Chart(
        tuple(series),
        _x_axis(ranking),
        Axis("η²(ref’d(S))" if is_accumulated else "η²(S)"),
        thresholds=(_threshold(name, strategy.mu * largest, largest),) if name else (),
        highlights=() if pinned is None else ((len(series) - 1, 0),),
    )


def walk_chart(moment: Moment, ranking: Ranking) -> Chart:
    """Below the curve of the whole sums, what each candidate so far had left to add."""
    trace, tested = moment.passes.trace, moment.index + (Line.TEST <= moment.line < Line.END)
    series = [_curve(ranking, "whole sum")]
    looks: tuple[tuple[bool, str, Colour, Shape], ...] = (
        (False, "rejected", "muted", "cross"),
        (True, "accepted", "marked", "circle"),
    )
    for verdict, name, colour, shape in looks:
        shown = np.flatnonzero(trace.accepted[:tested] == verdict)
        adds = trace.remaining_squared[shown]
        series.append(_dots(ranking, trace.candidates[shown], adds, name, colour, shape))
    if moment.is_in_pass:
        edge = trace.candidates[[moment.index] * 2]
        whole = ranking.value_of_edge[edge[0]]
        adds = np.array([whole, trace.remaining_squared[moment.index]])
        x = ranking.rank_of_edge[edge] + 1.0
        count = 1 if moment.line == Line.SELECT else 2
        series.append(Series(x[:count], adds[:count], colour="highlight", line="dotted"))
    return Chart(
        tuple(series),
        _x_axis(ranking),
        Axis("η² that S adds"),
        thresholds=(
            _threshold("μĒ²", trace.threshold, moment.passes.estimate.largest_accumulated_squared),
        ),
        highlights=((3, len(series[3].x) - 1),) if moment.is_in_pass else (),
    )


def _threshold(name: str, value: float, largest: float) -> Threshold:
    movable = (LEAST_MU * largest, largest) if largest > 0 else None
    return Threshold(value, f"{name} = {number_text(value)}", movable=movable)


def _accumulates(strategy: Strategy) -> bool:
    return strategy.name not in ("maximum", "doerfler")


def _x_axis(ranking: Ranking) -> Axis:
    return Axis(_X_LABEL, log=len(ranking.edge_of_rank) > _MOST_ON_LINEAR_AXIS, integer=True)


def _curve(ranking: Ranking, name: str) -> Series:
    count = len(ranking.edge_of_rank)
    ranks = np.arange(count) if count <= _MOST_ON_LINEAR_AXIS else _sample(count, _MOST_POINTS)
    values = ranking.value_of_edge[ranking.edge_of_rank[ranks]]
    return Series(ranks + 1.0, values, name, colour="accent", width=1.6, filled=True)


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
