"""The status bar: the level's numbers, the cursor's values, and the work that is going on."""

import math
from textwrap import shorten

from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from crafem_gui.figures.sentences import bound_explanation, bound_sentence, status_line
from crafem_gui.model.signals import connect, timer
from crafem_gui.model.warming import COMPILING
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import Level, Run

_STEPS = 1000
_LONGEST_BOUND = 90
_PATIENCE_MS = 200
"""Work that ends sooner does not show, so that steps do not flicker."""


class StatusBar(QStatusBar):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(sizeGripEnabled=False)
        runner, jobs, canvas = bench.runner, bench.jobs, bench.canvas
        self._document, self._runner, self._jobs = bench.document, runner, jobs
        self._canvas = canvas
        self._numbers, self._readout = ui.label(key="status"), ui.label(role="muted")
        self._activity = ui.label()
        self._readout.setAlignment(ui.RIGHT)
        self._readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._bar = ui.described(QProgressBar(textVisible=False), "Progress", "How far the work is")
        self._bar.setFixedSize(120, 6)
        self._stop = ui.push_button("Stop", "Stop what is being computed", self._stop_work)
        self._stop.setStyleSheet("padding: 0 9px")
        self.setContentsMargins(6, 0, 6, 0)
        self.addWidget(self._numbers)
        self.addWidget(self._readout, 1)
        for widget in (self._activity, self._bar, self._stop):
            self.addPermanentWidget(widget)
            widget.hide()
        self._patience = timer(self, self._reveal, _PATIENCE_MS)
        connect(self._update, runner.changed, runner.activity_changed, runner.bounds_changed)
        connect(self._update, jobs.changed, canvas.texts_changed, canvas.mode_changed)

    def _work(self) -> tuple[str, float | None] | None:
        """Return the title and the progress of what Stop would stop."""
        if titled := self._jobs.titled():
            return titled[-1][1:]
        level, goal = self._runner.level, self._document.stop.max_dofs
        if self._runner.is_busy and self._jobs.is_busy(COMPILING):
            return "Compiling the solver, at the first launch only", None
        if self._runner.is_running:
            return "Running", math.sqrt(min(1, level.dofs / goal)) if level and goal else None
        return ("Computing", None) if self._runner.is_busy else None

    def _stop_work(self) -> None:
        if titled := self._jobs.titled():
            self._jobs.cancel(titled[-1][0])
        else:
            self._runner.pause()

    def _update(self) -> None:
        level, work = self._runner.level, self._work()
        self._show_numbers(self._runner.run, level)
        self._readout.setText(self._canvas.readout)
        if work is None:
            self._patience.stop()
            self._reveal()
            return
        self._activity.setText(work[0])
        self._bar.setRange(0, 0 if work[1] is None else _STEPS)
        self._bar.setValue(round(_STEPS * (work[1] or 0)))
        if self._stop.isHidden() and not self._patience.isActive():
            self._patience.start()

    def _show_numbers(self, run: Run | None, level: Level | None) -> None:
        text, tip = status_line(level) if level else "", ""
        if (mode := self._canvas.mode) and mode.status:
            text = mode.status()
        elif not self._canvas.shows_level:
            text = ""
        elif run and level and level.phase:
            # The bounds lag behind a run, so the latest one stands in.
            rows = run.rows[0 if self._runner.is_running else level.index : level.index + 1]
            row = next((row for row in reversed(rows) if row.bound), None)
            if row and (bound := row.bound):
                text += f" · {shorten(bound_sentence(bound), _LONGEST_BOUND, placeholder='…')}"
                text += f" on level {row.level}" * bool(bound.value and row.level < level.index)
                tip = bound_explanation(bound)
        self._numbers.setText(text)
        self._numbers.setToolTip(tip)

    def _reveal(self) -> None:
        is_working = self._work() is not None
        for widget in (self._activity, self._bar, self._stop):
            widget.setVisible(is_working)
