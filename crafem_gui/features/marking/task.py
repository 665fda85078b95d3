"""What the modes of the marking have in common: each works on one level, in certain phases."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from crafem_gui.features.marking.wording import EXACT
from crafem_gui.model.jobs import Then, Work
from crafem_gui.shell.workbench import Mode, Notice, Tool, Workbench, connect
from solver_core import Level, Phase

TAB = "marking"
_Result = TypeVar("_Result")


class Task(QObject):
    """A canvas mode that follows the level on show, and ends when that leaves its `phases`."""

    key: str
    """Of the mode and of its command"""
    title: str
    phases: tuple[Phase, ...] = (Phase.MARK,)
    bar: QWidget
    page: QWidget
    """Of a task that has its own in the Marking tab"""
    tool: Tool | None = None
    status: Callable[[], str] | None = None

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench = bench
        self._level: Level | None = None
        """None until the run has come to a level to work on"""
        connect(self._follow_run, bench.runner.changed, bench.runner.activity_changed)
        canvas = bench.canvas
        for signal in (bench.stage.changed, canvas.view.viewport_changed, bench.appearance.changed):
            signal.connect(self._follow_view)

    @property
    def is_active(self) -> bool:
        return self._bench.canvas.is_in(self.key)

    def toggle(self) -> None:
        runner, was_active = self._bench.runner, self.is_active
        if was_active:
            self._bench.canvas.escape()
        else:
            self._bench.canvas.leave()
            if runner.is_running:
                runner.pause()
            self._approach(runner.level)
            self.enter()

    def enter(self) -> None:
        self._bench.workspace.show_tab(TAB)
        mode = Mode(self.key, self.title, self.tool, self.bar, self._leave, self._step, self.status)
        self._bench.canvas.enter(replace(mode, shows_level=True, on_close=self._close))
        self._follow_run()

    def _enter_afresh(self) -> None:
        """Work on the level on show, whatever has been asked for before."""
        if not self.is_active:
            self.enter()
        if self.is_active and (level := self._bench.runner.level):
            self._bench.jobs.cancel(self.key)
            self._level = level
            self._begin(level)

    def _approach(self, level: Level | None) -> None:
        """Send the run to where the task can start."""
        if level is None or level.phase not in self.phases:
            self._bench.runner.step_level()

    def _begin(self, level: Level) -> None:
        """Show `level`, which may be the last one with other marks."""
        raise NotImplementedError

    def _draw(self) -> None:
        """Redraw what depends on the zoom."""

    def _step(self, direction: int) -> bool:
        return False

    def _compute(self, work: Work[_Result], then: Then[_Result]) -> None:
        self._bench.jobs.queue(self.key, work, then)

    def _say(self, text: str) -> None:
        self._bench.canvas.set_sentence(self.key, text)

    def _close(self) -> None:
        """React when the user has closed the task, rather than gone on from it."""

    def _leave(self) -> None:
        self._bench.jobs.cancel(self.key)
        self._level = None

    def _follow_run(self) -> None:
        runner, level = self._bench.runner, self._bench.runner.level
        if not self.is_active:
            return
        if level is None or level.phase not in self.phases:
            if not runner.is_busy:
                self._bench.canvas.leave()
        elif level.estimate.is_rounding:
            self._bench.canvas.leave()
            self._bench.notices.post("marking", Notice(EXACT))
        elif level is not self._level and not (runner.is_busy and self._level is None):
            self._level = level
            self._begin(level)

    def _follow_view(self) -> None:
        if self.is_active:
            self._draw()
