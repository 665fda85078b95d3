"""The results of the level on show, computed behind the loop."""

import time
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

from PySide6.QtCore import QObject, Signal

from crafem_gui.shell.workbench import Report, Workbench, connect, timer
from solver_core import CrafemError, InputError, Level, Phase, Run
from solver_core.level import solved
from solver_core.results.names import Quantity, quantities_of
from solver_core.results.quantities import L2_ERROR, Quantities, quantity_columns
from solver_core.results.result import Result
from solver_core.results.table import Results
from solver_core.results.titles import Title, titles_of
from solver_core.values.arrays import Point

MOST_TRIANGLES = 150_000
"""A finer level, or for Stokes one of half as many, gets its own results only when asked."""
_LANE = "results"
_REST = 2
"""While the loop runs, each level's results are followed by a rest this many times as long."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """What is known so far of the results of one level. Each mapping is by name."""

    level: Level
    quantities: Mapping[str, Quantity]
    titles: Mapping[str, Title]
    discrete: Mapping[str, float]
    """The values of the discrete solution, with its L² error once that is known"""
    due: frozenset[str]
    """Those that are computed without being asked for"""
    results: Mapping[str, Result]


class _Source:
    """A level and the factors that its results share. Only the lane's thread computes with it."""

    def __init__(self, run: Run, shown: Level, index: int) -> None:
        self._run, self._index = run, index
        self._level = shown if index == shown.index else None
        self._measured = (*run.quantities[index : index + 1], Quantities())[0]
        self.identity = shown.solution if self._level else self._measured
        """It is the same for all phases of a level."""

    @cached_property
    def _table(self) -> tuple[Level, Results]:
        run, index = self._run, self._index
        self._level = self._level or solved(Level(run.equation, run.mesh_at(index), index))
        return self._level, Results(self._level)

    def without_factors(self) -> "_Source":
        """Return a copy that keeps only the level, and so its finished results."""
        lighter = copy(self)
        vars(lighter).pop("_table", None)
        return lighter

    def fill(self, probes: tuple[Point, ...], asked: str, with_l2: bool, report: Report) -> Sheet:
        """Report the sheet as it fills, with the result that is `asked` for first."""
        (level, table), measured = self._table, self._measured
        equation, mesh = level.equation, level.mesh
        measured.measure(level, probes)
        columns = quantity_columns(equation, mesh, [measured], probes)
        discrete = {name: float(it[0]) for name, it in columns.items()} | (measured.summary or {})
        quantities = quantities_of(equation, mesh, probes)
        titles = titles_of(quantities, equation, mesh)
        due = frozenset(name for name, is_due in table.rows(probes).items() if is_due)
        sheet = Sheet(level, quantities, titles, discrete, due, dict(level.known_results))
        for name in (asked, *(name for name in titles if name in due)):
            if name and name not in sheet.results:
                report(sheet)
                sheet = replace(sheet, results={**sheet.results, name: _result(table, name)})
        if with_l2 and equation.exact_fields:
            report(sheet)
            measured.measure(level, with_l2=True)
            sheet = replace(sheet, discrete=discrete | {L2_ERROR: measured.l2_error or 0.0})
        return sheet


def _result(table: Results, name: str) -> Result:
    try:
        return table[name]
    except InputError:  # The name of a sum can be read in several ways.
        return Result(float("nan"), None, False, "Sides with “ + ” in their names have no sum.")


@dataclass(frozen=True)
class _Task:
    source: _Source
    probes: tuple[Point, ...]
    asked: str
    is_beside_run: bool


class ResultSupplier(QObject):
    """It computes only while its results are wanted, and lags behind a loop that is running."""

    changed = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._document, self._runner, self._jobs = bench.document, bench.runner, bench.jobs
        self.sheet: Sheet | None = None
        self.is_stopped = False
        """Whether the user, or a failure, has cut the work on this level short"""
        self.is_too_fine = False
        """Whether an earlier level stands in for the one on show"""
        self._is_wanted, self._asked = False, ""
        self._task: _Task | None = None
        """The latest one, which may have ended"""
        self._source: _Source | None = None
        """The latest one. It outlasts a look at another tab."""
        self._is_working = False
        self._insisted_on: Run | None = None
        self._started = 0.0
        self._rest = timer(self, self._update)
        connect(self._update, bench.runner.changed, bench.runner.activity_changed)
        bench.document.view_changed.connect(self._update)
        bench.jobs.changed.connect(self._notice_stop)

    def want(self, is_wanted: bool, asked: str) -> None:
        """Set whether the results are wanted.

        `asked` names a result that comes first, and is computed even if it is not due.
        """
        self._is_wanted, self._asked = is_wanted, asked
        self._update()

    def insist(self) -> None:
        """Go on after a stop, or else take the level on show however fine it is."""
        if self.is_stopped and self._task:
            self._start(self._task)
        else:
            self._insisted_on = self._runner.run
            self._update()

    def _update(self) -> None:
        run, level, is_running = self._runner.run, self._runner.level, self._runner.is_running
        if run is None or level is None or level.phase < Phase.SOLVE:
            self._source = self._insisted_on = None
            self._drop()
            return
        if not self._is_wanted:
            self._source = self._source and self._source.without_factors()
            self._drop()
            return
        if is_running and (self._is_working or self._rest.isActive()):
            return
        index, old = self._index_to_use(run, level), self._task
        source = _Source(run, level, index)
        if self._source and self._source.identity is source.identity:
            source = self._source
        self._source = source
        was_too_fine, self.is_too_fine = self.is_too_fine, index != level.index
        task = _Task(source, self._document.probes, self._asked, is_running)
        is_answered = not task.asked or bool(self.sheet and task.asked in self.sheet.results)
        if old is None or task != (replace(old, asked=task.asked) if is_answered else old):
            self._start(task)
        elif was_too_fine != self.is_too_fine:
            self.changed.emit()

    def _index_to_use(self, run: Run, level: Level) -> int:
        most = MOST_TRIANGLES // run.equation.components
        if level.mesh.n_triangles <= most or run is self._insisted_on:
            return level.index
        coarser = (row.level for row in reversed(run.rows) if row.triangles <= most)
        return next(coarser, level.index)

    def _start(self, task: _Task) -> None:
        def work(report: Report) -> Sheet:
            return task.source.fill(task.probes, task.asked, not task.is_beside_run, report)

        self._task, self._is_working, self.is_stopped = task, False, False
        self._started = time.perf_counter()
        self._jobs.start(
            _LANE,
            work,
            self._finish,
            on_progress=self._show_part,
            on_error=self._fail,
            title="" if task.is_beside_run else "Computing the results",
        )
        self._is_working = True
        self.changed.emit()

    def _show_part(self, sheet: Sheet) -> None:
        """Show a sheet that is still being filled.

        Beside a run, the last whole sheet stays until the next is whole.
        """
        if self.sheet is None or not self._runner.is_running:
            self.sheet = sheet
            self.changed.emit()

    def _finish(self, sheet: Sheet) -> None:
        self.sheet, self._is_working = sheet, False
        if self._runner.is_running:
            self._rest.start(round(1000 * _REST * (time.perf_counter() - self._started)))
        self.changed.emit()

    def _fail(self, error: CrafemError) -> None:
        self._notice_stop()
        self._jobs.failed.emit(error)

    def _notice_stop(self) -> None:
        if self._is_working and not self._jobs.is_busy(_LANE):
            self._is_working, self.is_stopped = False, True
            self.changed.emit()

    def _drop(self) -> None:
        """Forget the sheet. Finished results stay with their level."""
        if self._task or self.sheet:
            self._task = self.sheet = None
            self._is_working = self.is_stopped = self.is_too_fine = False
            self._jobs.cancel(_LANE)
            self.changed.emit()
