"""The plot along a line. While it is on show, the line lies on the mesh and can be dragged."""

import math
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Qt

from crafem_gui.figures.chart import Chart
from crafem_gui.figures.readings import cut_quantities, profile_chart
from crafem_gui.figures.scene import Layer, Markers, Polyline, Texts
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Plot, Workbench, connect
from crafem_gui.views.line_handles import LineHandles
from solver_core import Level, Mesh, Phase
from solver_core.results.exact import exact_offsets
from solver_core.values.arrays import Line

_KEY = "cut-line"
_UNSOLVED = Chart(hint="The profile appears after SOLVE.")


class CutLine(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench, self._chart, self._is_shown = bench, _UNSOLVED, False
        self._asked: object = None
        self._opened = bench.document.opened
        self._offsets = lru_cache(maxsize=1)(exact_offsets)
        self._handles = [LineHandles(view) for view in bench.canvas.views]
        for handles in self._handles:
            handles.dragged.connect(self._set)
            handles.dropped.connect(self._draw, Qt.ConnectionType.QueuedConnection)
        self._mistake = ui.Message()
        tip = "x, y of this end of the line. You can also drag the line or its ends on the mesh."
        self._fields = [ui.Field(f"{end} of the line", tip) for end in ("Start", "End")]
        for index, field in enumerate(self._fields):
            field.check(partial(self._enter, index), self._mistake)
        tip = "What is plotted. The legend gives its integral along the line."
        self._which = ui.Choice("Profile of", tip)
        self._which.chosen.connect(self._choose)
        start, end = self._fields
        line = ui.label("From", "muted"), start, ui.label("to", "muted"), end
        ends = ui.row(*line, self._which, spacing=4)
        self._bar = ui.boxed(ui.column(ends, self._mistake, spacing=2, margin=(8, 4, 6, 0)))
        self._bar.hide()
        bench.workspace.plot.add_bar(self._bar)
        bench.plots.add(Plot(_KEY, "Profile along a cut line", lambda: self._chart, is_live=True))
        tip = "Plot the solution along a line that you drag or type"
        cut = bench.commands.add("show", "view.cut-line", "&Cut line", tip, self._toggle, "Ctrl+U")
        cut.checked = lambda: self._is_shown
        bench.plots.changed.connect(self._follow_plots)
        connect(self._update, bench.runner.changed, bench.document.view_changed)
        bench.document.loaded.connect(self._on_loaded)
        for signal in (bench.stage.changed, bench.canvas.mode_changed, bench.appearance.changed):
            signal.connect(self._draw)

    def _toggle(self) -> None:
        self._bench.workspace.set_shown("results", True)
        self._bench.plots.choose("" if self._is_shown else _KEY)

    def _on_loaded(self) -> None:
        self._opened = self._bench.document.opened
        if self._is_shown != bool(self._bench.document.view.cut_line):
            self._bench.plots.choose("" if self._is_shown else _KEY)

    def _follow_plots(self) -> None:
        if self._is_shown != (self._bench.plots.chosen.key == _KEY):
            self._is_shown = not self._is_shown
            self._bar.setVisible(self._is_shown)
            self._bench.workspace.rearranged.emit()
            self._update()

    def _set(self, line: Line) -> None:
        self._bench.document.set_view(replace(self._bench.document.view, cut_line=line))

    def _choose(self, key: Any) -> None:
        self._bench.document.set_view(replace(self._bench.document.view, cut_quantity=key))

    def _enter(self, end: int, text: str) -> None:
        if line := self._bench.document.view.cut_line:
            point = ui.parse_pair(text)
            self._set((line[0], point) if end else (point, line[1]))
            self._update()

    def _update(self) -> None:
        document, level = self._bench.document, self._bench.runner.level
        line = document.view.cut_line
        # The run of a new project may be announced first, while the old one's plot is on show.
        if line is None and self._is_shown and level and self._opened is document.opened:
            self._set(_across(level.mesh))
            return
        if self._is_shown:
            self._mistake.hide()
            titles = cut_quantities(document.problem.pde).items()
            self._which.set_titles(
                {str(key): text for key, text in titles}, document.view.cut_quantity
            )
            for index, field in enumerate(self._fields):
                field.show_text(ui.pair_text(line[index]) if line else "")
        self._ask(line, level)  # First, so that the worker cuts while the line is drawn.
        self._draw()

    def _ask(self, line: Line | None, level: Level | None) -> None:
        jobs = self._bench.jobs
        if line is None or level is None or level.phase < Phase.SOLVE:
            jobs.cancel(_KEY)
            self._asked = None
            self._offsets.cache_clear()
            self._show(_UNSOLVED)
            return
        quantity, offsets_of = self._bench.document.view.cut_quantity, self._offsets

        def work(_: object) -> Chart:
            offsets = offsets_of(level) if level.equation.exact_fields else None
            return profile_chart(level, line, quantity, offsets)

        if self._asked != (asked := (level.solution, line, quantity)):
            self._asked = asked
            jobs.queue(_KEY, work, self._show)

    def _show(self, chart: Chart) -> None:
        if chart is not self._chart:
            self._chart = chart
            self._bench.plots.refresh(_KEY)

    def _draw(self) -> None:
        canvas = self._bench.canvas
        is_shown = self._is_shown and canvas.mode is None and not canvas.view.scene.is_surface
        line = self._bench.document.view.cut_line if is_shown else None
        for handles in self._handles:
            handles.show_line(line, self._bench.appearance.style)
        layers = _layers(line) if line else ()
        canvas.set_overlay(_KEY, layers)
        canvas.views[1].set_overlay(layers if len(self._bench.stage.picture.scenes) > 1 else ())


def _layers(line: Line) -> tuple[Layer, ...]:
    """Draw the cut line with a casing, so that it shows on any colour.

    Exports take these layers, and not the handles.
    """
    ends = np.array(line)
    x, y = (ends[1] - ends[0]) / math.dist(*line)
    return (
        Polyline(ends, colour="background", width=5),
        Polyline(ends, colour="text", width=2),
        Markers(ends, size=14, colour="background"),
        Markers(ends, size=9, colour="text"),
        Texts(ends[:1], ("s = 0",), (2.2 * (x - y), 1.1 * (x + y)), colour="text"),
    )


def _across(mesh: Mesh) -> Line:
    """Return a default cut line across the domain.

    It is vertical through a long channel. Otherwise it is horizontal, and a little off the middle,
    where slits lie.
    """
    x_min, y_min, x_max, y_max = mesh.bounds
    digits = 2 - int(np.floor(np.log10(min(x_max - x_min, y_max - y_min))))
    if x_max - x_min > 1.5 * (y_max - y_min):
        x = round((x_min + x_max) / 2, digits)
        return (x, y_min), (x, y_max)
    y = round(0.4 * y_min + 0.6 * y_max, digits)
    return (x_min, y), (x_max, y)
