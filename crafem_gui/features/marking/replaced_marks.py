"""The way back when a strategy takes the place of marks that were made by hand."""

from functools import partial

from PySide6.QtCore import QObject

from crafem_gui.figures.sentences import counted
from crafem_gui.shell.workbench import Notice, Workbench
from solver_core import Level, Phase

_TOPIC = "marking.replaced"


class ReplacedMarks(QObject):
    """The offer stands for as long as that mesh is on show, marked by a strategy."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench = bench
        self._own: Level | None = None
        """The level on show, as the user last marked it"""
        self._is_offered = False
        bench.runner.changed.connect(self._on_level)

    def forget(self) -> None:
        self._own, self._is_offered = None, False
        self._bench.notices.dismiss(_TOPIC)

    def _on_level(self) -> None:
        level, own = self._bench.runner.level, self._own
        if level and level.phase == Phase.MARK and level.marks.strategy is None:
            self.forget()
            self._own = level
        elif not (level and own and level.mesh is own.mesh and level.equation is own.equation):
            self.forget()
        elif level.phase != Phase.MARK:
            self._is_offered = False
            self._bench.notices.dismiss(_TOPIC)
        elif not self._is_offered:
            self._is_offered, edges = True, own.marks.marked
            text = f"The strategy’s marks have replaced your {counted(len(edges), 'mark')}."
            action = "Bring back", partial(self._bench.runner.mark_by_hand, edges)
            self._bench.notices.post(_TOPIC, Notice(text, action=action))
