"""The plot of the sorted indicators. It is on show while the Marking tab is in front."""

import numpy as np
from PySide6.QtCore import QObject

from crafem_gui.features.marking.by_hand import ByHand
from crafem_gui.features.marking.inspector import Inspector
from crafem_gui.features.marking.moments import Focus, Inspected, Moment
from crafem_gui.features.marking.task import TAB
from crafem_gui.features.marking.walk_chart import LEAST_MU, threshold_line, walk_chart
from crafem_gui.figures.chains import ADDS
from crafem_gui.figures.chart import Axis, Chart, Series
from crafem_gui.figures.scene import Shape
from crafem_gui.figures.theme import Colour
from crafem_gui.shell.workbench import Plot, Workbench, connect
from solver_core import Level, Phase, Strategy
from solver_core.mark.ranking import Ranking, ranking_of
from solver_core.values.arrays import Floats, Ints

_KEY = "sorted-indicators"
_MOST_POINTS = 300
_MOST_DOTS = 80
_MOST_ON_LINEAR_AXIS = 60
"""Of more edges, those above the threshold would be a sliver."""
_X_LABEL = "edges, largest first"

EMPTY = Chart((), Axis(_X_LABEL), hint="The sorted indicators appear after ESTIMATE.")


class RankingPlot(QObject):
    """The edges are sorted once for a level, on a worker; after that a chart costs little."""

    def __init__(self, bench: Workbench, focus: Focus, inspector: Inspector) -> None:
        super().__init__(bench.window)
        self._bench, self._focus, self._inspector = bench, focus, inspector
        self._ranking: Ranking | None = None
        self._chart = EMPTY
        self._shown: Moment | int | None = None
        self._was_wanted = False
        plot = Plot(_KEY, "Sorted indicators", self._present_chart, self._on_click, self._on_drag)
        bench.plots.add(plot)
        connect(self._refresh, bench.runner.changed, bench.document.settings_changed)
        focus.changed.connect(self._on_focus)
        connect(self._bring_up, bench.workspace.tab_changed, bench.canvas.mode_changed)

    def _bring_up(self) -> None:
        """Keep the plot in front while the Marking tab is, except when marking by hand.

        That is about the error that comes of it, so there the usual plot stays.
        """
        bench = self._bench
        is_wanted = bench.workspace.tab == TAB and not bench.canvas.is_in(ByHand.key)
        if is_wanted != self._was_wanted:
            self._was_wanted = is_wanted
            bench.plots.set_in_front(_KEY, is_wanted)

    def _on_focus(self) -> None:
        """Redraw the chart if the walk's moment or the pinned edge has changed.

        An edge that is only hovered over does not show: the chart is too slow for that.
        """
        subject = self._focus.subject
        if isinstance(subject, Inspected):
            shown: Moment | int | None = subject.chain.edge if subject.is_pinned else None
        else:
            shown = subject
        if shown != self._shown:
            self._shown = shown
            self._refresh()

    def _refresh(self) -> None:
        self._bench.plots.refresh(_KEY)

    def _present_chart(self) -> Chart:
        """Return the chart of the walk or of the level.

        The last one stays while the edges are being sorted.
        """
        bench, level, shown = self._bench, self._bench.runner.level, self._shown
        if level is None or level.phase < Phase.ESTIMATE:
            self._ranking, self._chart = None, EMPTY
        elif isinstance(shown, Moment):
            self._chart = walk_chart(shown)
        else:
            own = level.marks.strategy if level.phase >= Phase.MARK else None
            strategy = own or bench.document.strategy
            values = ranked_values(level, strategy)
            if self._ranking and self._ranking.value_of_edge is values:
                pinned = shown if bench.stage.picture.scenes[0].mesh is level.mesh else None
                self._chart = level_chart(level, strategy, self._ranking, pinned)
            elif not bench.jobs.is_busy(_KEY):  # Each result leads here again.
                bench.jobs.start(_KEY, lambda _: ranking_of(values), self._take)
        return self._chart

    def _take(self, ranking: Ranking) -> None:
        self._ranking = ranking
        self._refresh()

    def _on_drag(self, index: int, value: float) -> None:
        """Set μ from the dragged threshold line, which lies at μ times the largest value."""
        if ends := next((line.movable for line in self._chart.thresholds[index:]), None):
            mu = min(1.0, max(LEAST_MU, round(value / ends[1], 2)))
            self._bench.document.change_strategy(mu=mu)

    def _on_click(self, series: int, index: int) -> None:
        if isinstance(self._shown, Moment):
            return
        if self._ranking and not self._bench.jobs.is_busy(_KEY) and self._bench.stage.is_up_to_date:
            rank = round(float(self._chart.series[series].x[index])) - 1
            self._inspector.pin(int(self._ranking.edge_of_rank[rank]))


def ranked_values(level: Level, strategy: Strategy) -> Floats:
    """Return the value by which `strategy` judges each edge, as (E,)."""
    estimate = level.estimate
    return estimate.accumulated_squared if _accumulates(strategy) else estimate.indicator_squared


def level_chart(level: Level, strategy: Strategy, ranking: Ranking, pinned: int | None) -> Chart:
    """Plot the values of `ranked_values`, with the marked edges on their curve."""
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
    x_axis = Axis(_X_LABEL, log=len(values) > _MOST_ON_LINEAR_AXIS, integer=True)
    y_axis = Axis("η² with forced edges" if is_accumulated else "η²")
    lines = (threshold_line(name, strategy.mu * largest, largest),) if name else ()
    ringed = () if pinned is None else ((len(series) - 1, 0),)
    return Chart(tuple(series), x_axis, y_axis, thresholds=lines, highlights=ringed)


def _accumulates(strategy: Strategy) -> bool:
    return strategy.name not in ("maximum", "doerfler")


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
    """Return indices from the first to the last, evenly spaced on a logarithmic axis."""
    indices: Ints = np.unique(np.rint(np.geomspace(1, count, most))).astype(int) - 1
    return indices
