"""The plot of one quantity over the levels. It measures the levels that lack it."""

import numpy as np
from PySide6.QtCore import QObject

from crafem_gui.figures.chart import Chart
from crafem_gui.figures.readings import quantity_chart
from crafem_gui.shell.workbench import Plot, Report, Workbench, connect
from solver_core.results.quantities import L2_ERROR, quantity_columns
from solver_core.runs.history import supply_quantities

_KEY = "quantity"


class QuantityPlot(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench, self._label = bench, ""
        self._columns: list[str] = []
        """Their sum is plotted."""
        self._task: object = None
        connect(self.refresh, bench.runner.changed, bench.runner.activity_changed)
        bench.document.loaded.connect(lambda: self.show([], ""))

    def show(self, columns: list[str], label: str) -> None:
        """With no columns, the plot goes."""
        plots, self._columns, self._label = self._bench.plots, columns, label
        if columns:
            plots.add(Plot(_KEY, f"{label} against DOFs", self._chart, self._on_click))
            plots.set_zoom(_KEY, None)
        else:
            plots.remove(_KEY)
        plots.set_in_front(_KEY, bool(columns))
        self.refresh()

    def refresh(self) -> None:
        runner, jobs, probes = self._bench.runner, self._bench.jobs, self._bench.document.probes
        run, with_l2 = runner.run, L2_ERROR in self._columns
        task = (run, probes, with_l2) if self._columns and not runner.is_busy else None
        if task != self._task:
            self._task = task
            jobs.cancel(_KEY)
            if task and run and not all(own.has(probes, with_l2=with_l2) for own in run.quantities):

                def work(report: Report) -> None:
                    for _ in supply_quantities(run, probes, with_l2=with_l2):
                        report(None)

                jobs.start(_KEY, work, self._redraw, on_progress=self._redraw)
        self._redraw()

    def _redraw(self, _: None = None) -> None:
        self._bench.plots.refresh(_KEY)

    def _on_click(self, _: int, index: int) -> None:
        self._bench.show_level(index)

    def _chart(self) -> Chart:
        runner, probes = self._bench.runner, self._bench.document.probes
        run, level = runner.run, runner.level
        if run is None or level is None:
            return Chart()
        known = quantity_columns(run.equation, run.initial_mesh, run.quantities, probes)
        dofs = np.array([row.dofs for row in run.rows], dtype=float)
        values = np.sum([known.get(name, np.nan * dofs) for name in self._columns], axis=0)
        shown = None if runner.is_running else level.index
        return quantity_chart(dofs, values, self._label, shown, is_error=L2_ERROR in self._columns)
