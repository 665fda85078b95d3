"""The plot of one quantity over the levels, with its band. It measures the levels that lack it."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject

from crafem_gui.features.reading.table import Entry
from crafem_gui.figures.chart import Chart
from crafem_gui.figures.readings import quantity_chart, with_band
from crafem_gui.shell.workbench import Plot, Report, Workbench, connect
from solver_core import InputError
from solver_core.results.quantities import discrete_series
from solver_core.runs.history import supply_quantities

_KEY = "quantity"


class QuantityPlot(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench = bench
        self._entry: Entry | None = None
        self._index = 0
        """Of the level that gave the entry its result"""
        self._task: object = None
        connect(self._measure, bench.runner.changed, bench.runner.activity_changed)

    @property
    def is_on_show(self) -> bool:
        return self._entry is not None and self._bench.plots.chosen.key == _KEY

    def show(self, entry: Entry, index: int) -> None:
        """Plot an entry of the level `index`. A new quantity brings the plot to the front."""
        old, plots = self._entry, self._bench.plots
        if (entry, index) == (old, self._index):
            return
        self._entry, self._index = entry, index
        if old is None or old.name != entry.name:
            plots.add(Plot(_KEY, f"{entry.title} against DOFs", self._chart, self._on_click))
            plots.set_zoom(_KEY, None)
            plots.set_in_front(_KEY, True)
        self._measure()

    def bring_up(self) -> None:
        self._bench.plots.set_in_front(_KEY, self._entry is not None)

    def drop_band(self) -> None:
        if self._entry:
            self.show(replace(self._entry, result=None), self._index)

    def clear(self) -> None:
        if self._entry:
            self._entry = None
            self._bench.plots.remove(_KEY)
            self._bench.plots.set_in_front(_KEY, False)
            self._measure()

    def _measure(self) -> None:
        runner, jobs, probes = self._bench.runner, self._bench.jobs, self._bench.document.probes
        run, quantity = runner.run, self._entry.quantity if self._entry else None
        needs = {
            "with_l2": quantity is None,
            "with_summary": quantity is not None and quantity.kind not in ("total", "point"),
        }
        task = (run, probes, needs) if self._entry and not runner.is_busy else None
        if task != self._task:
            self._task = task
            jobs.cancel(_KEY)
            if task and run and not all(own.has(probes, **needs) for own in run.quantities):

                def work(report: Report) -> None:
                    for _ in supply_quantities(run, probes, **needs):
                        report(None)

                jobs.start(_KEY, work, self._redraw, on_progress=self._redraw)
        self._redraw()

    def _redraw(self, _: None = None) -> None:
        self._bench.plots.refresh(_KEY)

    def _on_click(self, series: int, index: int) -> None:
        if series == 0:
            self._bench.show_level(index)

    def _chart(self) -> Chart:
        runner, entry = self._bench.runner, self._entry
        run, level = runner.run, runner.level
        if run is None or level is None or entry is None:
            return Chart()
        dofs = np.array([row.dofs for row in run.rows], dtype=float)
        shown = None if runner.is_running else level.index
        if entry.quantity is None:
            errors = np.array([own.l2_error for own in run.quantities], dtype=float)
            return quantity_chart(dofs, errors, str(entry.title), shown, is_error=True)
        try:
            values = discrete_series(entry.name, run.equation, run.initial_mesh, run.quantities)
        except InputError:  # An edit has taken its side away.
            return Chart()
        chart = quantity_chart(dofs, values, str(entry.title), shown)
        source = "" if self._index == level.index else f" on level {self._index}"
        return with_band(chart, entry.result, source) if entry.result else chart
