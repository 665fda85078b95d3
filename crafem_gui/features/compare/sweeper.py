"""A sweep in the background. Its runs grow among the kept ones."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from crafem_gui.model.jobs import Report
from crafem_gui.model.notices import Notice
from crafem_gui.model.signals import timer
from crafem_gui.shell.workbench import Workbench
from solver_core.history import Run
from solver_core.mark.strategies import Strategy
from solver_core.sweep import SweepState, starting_point, sweep, sweep_stop

_LANE = _TOPIC = "sweep"
_SHOW_MS = 150


class Sweeper(QObject):
    changed = Signal()
    """`is_active`"""
    completed = Signal()
    """A sweep has reached its end."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench = bench
        self._waiting: Sequence[Strategy] = ()
        self._latest: list[SweepState] = []
        """While a sweep runs, its worker puts each state here; reports carry only the fraction."""
        self._shown: list[Run] = []
        """For each strategy, its run as the document last got it"""
        self._timer = timer(self, self._show, _SHOW_MS)
        bench.document.loaded.connect(self._on_loaded)
        bench.document.edited.connect(self.stop)
        bench.document.prepared.connect(self._begin)
        bench.jobs.changed.connect(self._on_jobs)

    @property
    def is_active(self) -> bool:
        return bool(self._waiting or self._latest)

    def start(self, strategies: Sequence[Strategy]) -> None:
        """Begin now, or once data that were just typed are ready."""
        self.stop()
        if not self._bench.runner.may_compute():
            return
        self._bench.notices.dismiss(_TOPIC)
        self._waiting = strategies
        self._begin()

    def stop(self) -> None:
        """What has been computed stays, and the next sweep goes on from there."""
        if self.is_active:
            self._show()
            self._end()

    def _begin(self) -> None:
        document, present = self._bench.document, self._bench.runner.run
        if self._waiting and document.setup.is_prepared:
            strategies, self._waiting = self._waiting, ()
            if present is not None:
                self._launch(present, strategies)
        self.changed.emit()

    def _launch(self, present: Run, strategies: Sequence[Strategy]) -> None:
        document = self._bench.document
        blank, kept = Run(present.equation, present.initial_mesh), [k.run for k in document.kept]
        starts = [starting_point(blank, strategy, kept) for strategy in strategies]
        plan = [
            (starting_point(blank, strategy, [present]) if start is blank else start, strategy)
            for start, strategy in zip(starts, strategies, strict=True)
        ]
        stop, latest = sweep_stop(document.stop), [SweepState()]

        def work(report: Report) -> None:
            for state in sweep(plan, stop):
                latest[0] = state
                report(state.fraction)

        self._bench.jobs.start(_LANE, work, self._finish, on_progress=self._schedule, title="Sweep")
        self._latest, self._shown = latest, starts

    def _schedule(self, _: float) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _show(self) -> None:
        """Bring the kept runs up to date. One that the user has removed stays away."""
        document = self._bench.document
        for index, run in enumerate(self._latest[0].runs if self._latest else ()):
            old = self._shown[index]
            if run is old or not run.rows:
                continue
            self._shown[index] = run
            document.replace_kept(old, run) if old.rows else document.keep(run)

    def _finish(self, _: None) -> None:
        if failures := self._latest[0].failures:
            self._bench.notices.post(_TOPIC, Notice(" ".join(failures), "warning"))
        self.stop()
        self.completed.emit()

    def _on_jobs(self) -> None:
        # The status bar's Stop, and an error, end the job without a word to us.
        if self._latest and not self._bench.jobs.is_busy(_LANE):
            self.stop()

    def _on_loaded(self) -> None:
        self._bench.notices.dismiss(_TOPIC)
        self._end()

    def _end(self) -> None:
        self._waiting, self._latest, self._shown = (), [], []
        self._timer.stop()
        self._bench.jobs.cancel(_LANE)
        self.changed.emit()
