"""The guaranteed bounds of the run, computed behind the loop."""

import time

from PySide6.QtCore import QObject

from crafem_gui.shell.workbench import Report, Workbench, connect, timer
from solver_core import CrafemError, Level
from solver_core.runs.history import Run, supply_bounds

_LANE = "bound"
_REST = 8
"""While the loop runs, each bound is followed by a rest this many times as long."""
_SHOW_EVERY_SECONDS = 0.12


class BoundSupplier(QObject):
    """The level on show comes first. The others follow whenever the loop stands still."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.runner)
        self._document, self._runner, self._jobs = bench.document, bench.runner, bench.jobs
        self._task: tuple[Run, Level | None] | None = None
        """What the lane is working on: one level of the run, or with None all that lack a bound"""
        self._failed: Run | None = None
        self._rest = timer(self, self._update)
        connect(self._update, bench.runner.changed, bench.runner.activity_changed)

    def _update(self) -> None:
        run, level, is_busy = self._runner.run, self._runner.level, self._runner.is_busy
        shown = run.rows[level.index] if run and level and level.index < len(run.rows) else None
        is_wanted = bool(shown and shown.bound is None and level and level.phase)
        if self._task:
            old, single = self._task
            is_alike = run is not None and run.equation is old.equation and bool(run.rows)
            if is_alike if single else run is old and not (is_busy or is_wanted):
                return
            self._task = None
            self._jobs.cancel(_LANE)
        if run is None or run is self._failed or (is_busy and self._rest.isActive()):
            return
        if self._runner.is_running and self._document.stop.needs_bound:
            return  # The loop computes them itself.
        if is_wanted:
            self._start(run, level)
        elif not is_busy and any(row.bound is None for row in run.rows):
            self._start(run, None)

    def _start(self, run: Run, level: Level | None) -> None:
        def work(report: Report) -> float:
            start = shown = time.perf_counter()
            if level:
                run.slots[level.index].receive(level.bound)
                return time.perf_counter() - start
            for _ in supply_bounds(run):
                if time.perf_counter() > shown + _SHOW_EVERY_SECONDS:
                    report(None)
                    shown = time.perf_counter()
            return 0.0

        self._task = run, level
        self._jobs.start(_LANE, work, self._finish, on_progress=self._show, on_error=self._fail)

    def _show(self, _: None = None) -> None:
        self._runner.bounds_changed.emit()

    def _finish(self, seconds: float) -> None:
        self._task = None
        self._rest.start(round(1000 * _REST * seconds))
        self._show()
        self._update()

    def _fail(self, error: CrafemError) -> None:
        self._failed, self._task = self._task[0] if self._task else None, None
        self._jobs.failed.emit(error)
