"""Keeps the sorted chart up to date, and on show while the Marking tab is in front."""

from PySide6.QtCore import QObject

from crafem_gui.features.marking import ranking_chart as charts
from crafem_gui.features.marking.by_hand import ByHand
from crafem_gui.features.marking.focus import Focus, Inspected
from crafem_gui.features.marking.inspector import Inspector
from crafem_gui.features.marking.moments import Moment
from crafem_gui.features.marking.task import TAB
from crafem_gui.figures.chart import Chart
from crafem_gui.model.plots import Plot
from crafem_gui.model.signals import connect
from crafem_gui.shell.workbench import Workbench
from solver_core.arrays import Floats
from solver_core.level import Level, Phase
from solver_core.mark.ranking import Ranking, ranking_of
from solver_core.mark.strategies import Strategy

_KEY = "sorted-indicators"


class RankingPlot(QObject):
    """The edges are sorted once for a level, on a worker; after that a chart costs little."""

    def __init__(self, bench: Workbench, focus: Focus, inspector: Inspector) -> None:
        super().__init__(bench.window)
        self._bench, self._focus, self._inspector = bench, focus, inspector
        self._ranking: Ranking | None = None
        self._sorting: Floats | None = None
        self._chart = charts.EMPTY
        self._shown: Moment | int | None = None
        self._was_wanted = False
        plot = Plot(_KEY, "Sorted indicators", self._present_chart, self._on_click, self._on_drag)
        bench.plots.add(plot)
        connect(self._refresh, bench.runner.changed, bench.document.settings_changed)
        focus.changed.connect(self._on_focus)
        connect(self._bring_up, bench.workspace.tab_changed, bench.canvas.mode_changed)

    def _bring_up(self) -> None:
        """Marking by hand is about the error that comes of it, so there the usual plot stays."""
        bench = self._bench
        is_wanted = bench.workspace.tab == TAB and not bench.canvas.is_in(ByHand.key)
        if is_wanted != self._was_wanted:
            self._was_wanted = is_wanted
            bench.plots.set_in_front(_KEY, is_wanted)

    def _on_focus(self) -> None:
        """An edge that is only hovered over does not show: the chart is too slow for that."""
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
        level, shown = self._bench.runner.level, self._shown
        if level is None or level.phase < Phase.ESTIMATE:
            self._ranking, self._sorting, self._chart = None, None, charts.EMPTY
        elif isinstance(shown, Moment):
            self._chart = charts.walk_chart(shown)
        else:
            strategy = self._strategy(level)
            if ranking := self._sorted(charts.ranked_values(level, strategy)):
                pinned = shown if self._bench.stage.picture.scenes[0].mesh is level.mesh else None
                self._chart = charts.level_chart(level, strategy, ranking, pinned)
        return self._chart

    def _strategy(self, level: Level) -> Strategy:
        own = level.marks.strategy if level.phase >= Phase.MARK else None
        return own or self._bench.document.strategy

    def _sorted(self, values: Floats) -> Ranking | None:
        """None while they are being sorted."""
        if self._ranking and self._ranking.value_of_edge is values:
            return self._ranking
        jobs = self._bench.jobs
        if self._sorting is not values or not jobs.is_busy(_KEY):
            self._sorting = values
            jobs.queue(_KEY, lambda _: ranking_of(values), self._take)
        return None

    def _take(self, ranking: Ranking) -> None:
        self._ranking = ranking
        self._refresh()

    def _on_drag(self, index: int, value: float) -> None:
        """The line lies at μ times the largest value."""
        if ends := next((line.movable for line in self._chart.thresholds[index:]), None):
            mu = min(1.0, max(charts.LEAST_MU, round(value / ends[1], 2)))
            self._bench.document.change_strategy(mu=mu)

    def _on_click(self, series: int, index: int) -> None:
        if isinstance(self._shown, Moment):
            return
        if self._ranking and not self._bench.jobs.is_busy(_KEY) and self._bench.stage.is_up_to_date:
            rank = round(float(self._chart.series[series].x[index])) - 1
            self._inspector.pin(int(self._ranking.edge_of_rank[rank]))
