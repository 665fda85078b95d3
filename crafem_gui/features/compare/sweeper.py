"""A sweep: its values, and its runs, which grow in the background among the kept ones."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from crafem_gui.features.compare.rates import LETTERS
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Notice, Report, Workbench
from solver_core import InputError, Run
from solver_core.mark.strategies import STRATEGIES, Strategy
from solver_core.runs.sweep import MOST_LEVELS, SweepState, starting_point, sweep, sweep_stop

_LANE = _TOPIC = "sweep"
_SHOW_MS = 150
_DEFAULTS = {"modified-maximum": "0.1, 0.5, 0.9", "doerfler": "0.3, 0.7, 0.95"}
"""With uniform refinement, which is θ = 1, and the present run, each has a colour of its own."""
_MOST_VALUES = 12


def parse_values(text: str) -> list[float]:
    """Return the distinct numbers in `text`, in rising order.

    It reads "0.1, 0.5" or, with decimal commas, "0,1 0,5" or "0,1; 0,5".
    """
    separator = r"[\s;,]+" if "." in text else r",?(?:[\s;]+|$)"
    values = {ui.parse_number(word) for word in re.split(separator, text)}
    result = sorted(value for value in values if value is not None)
    if len(result) > _MOST_VALUES:
        raise InputError(f"These are {len(result)} values; the limit is {_MOST_VALUES}.")
    return result


class SweepForm(ui.Fold):
    def __init__(self) -> None:
        content = QWidget()
        super().__init__("Values", "The values that Sweep runs", content)
        self._fields: dict[str, ui.Field] = {}
        self._boxes: dict[str, QCheckBox] = {}
        self._mistake = ui.Message()
        rows: list[tuple[QWidget, QWidget]] = []
        for name, kind in STRATEGIES.items():
            title = f"Sweep {kind.title}"
            if kind.parameter is None:
                tip = f"Add a run with {kind.title.lower()} refinement"
                box = self._boxes[name] = ui.check_box(kind.title, tip, is_checked=True, name=title)
                limits = f"Up to “Stop at”, or {MOST_LEVELS} levels"
                rows.append((box, ui.label(limits, "muted", wrap=True)))
            else:
                letter = LETTERS[kind.parameter]
                tip = f"The values of {letter} to run, above 0 and at most 1"
                field = self._fields[name] = ui.Field(title, tip, "none")
                field.setText(_DEFAULTS.get(name, ""))
                field.entered.connect(lambda _: self.strategies(Strategy()))
                rows.append((ui.label(f"{kind.title}, {letter}"), field))
        table = ui.grid(*rows)
        table.setHorizontalSpacing(6)
        content.setLayout(ui.column(table, self._mistake, spacing=3, margin=(2, 0, 2, 0)))

    def strategies(self, base: Strategy) -> list[Strategy]:
        """Return the strategies to run, with the order of `base`.

        If there is a mistake, show it and return none.
        """
        result, mistakes = [], []
        for name, field in self._fields.items():
            kind = STRATEGIES[name]
            try:
                for value in parse_values(field.text()):
                    parameter: dict[str, Any] = {str(kind.parameter): value}
                    result.append(replace(base, name=name, **parameter))
                field.set_invalid(False)
            except InputError as error:
                field.set_invalid(True)
                mistakes.append(f"{kind.title}: {error}")
        result += [Strategy(name) for name, box in self._boxes.items() if box.isChecked()]
        if not (result or mistakes):
            mistakes.append("There is nothing to sweep: enter a value.")
        self._mistake.say("\n".join(mistakes))
        return [] if mistakes else result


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
        self._timer = QTimer(self, interval=_SHOW_MS)
        self._timer.timeout.connect(self._show)
        bench.document.loaded.connect(self._on_loaded)
        bench.document.edited.connect(self.stop)
        bench.document.prepared.connect(self._begin)
        bench.jobs.changed.connect(self._on_jobs)

    @property
    def is_active(self) -> bool:
        return bool(self._waiting or self._latest)

    def start(self, strategies: Sequence[Strategy]) -> None:
        """Begin the sweep now, or once data that were just typed are ready."""
        if self._bench.runner.may_compute():
            self._bench.notices.dismiss(_TOPIC)
            self._waiting = strategies
            self._begin()

    def stop(self) -> None:
        """Stop the sweep. What has been computed stays, and the next sweep goes on from there."""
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

        self._bench.jobs.start(_LANE, work, self._finish, title="Sweep")
        self._latest, self._shown = latest, starts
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
