"""In a lecture, the keys that step lead through the marking loop, where it is short."""

from PySide6.QtCore import QObject

from crafem_gui.features.marking.task import TAB
from crafem_gui.features.marking.walk import Walk, walked_strategy
from crafem_gui.shell.workbench import Workbench
from solver_core.level import Phase
from solver_core.mark.passes import passes_of

_MOST_PASSES = 25
_MOST_EDGES = 200
"""A larger mesh has too many passes in any order, so they need not be counted."""


class Clicker(QObject):
    """Coming to MARK from ESTIMATE starts the walk, and coming back from REFINE shows its end."""

    def __init__(self, bench: Workbench, walk: Walk) -> None:
        super().__init__(bench.window)
        self._bench, self._walk = bench, walk
        self._position = (0, Phase.START)
        self._earlier_tab: str | None = None
        bench.runner.changed.connect(self._on_level)
        bench.canvas.mode_changed.connect(self._on_mode)

    def _on_level(self) -> None:
        bench, runner, level = self._bench, self._bench.runner, self._bench.runner.level
        if level is None:
            return
        (index, phase), self._position = self._position, (level.index, level.phase)
        is_step = self._position == (index, Phase.MARK) and phase in (Phase.ESTIMATE, Phase.REFINE)
        is_free = not (bench.canvas.mode or runner.is_running or runner.is_busy or runner.ending)
        if bench.appearance.is_large and is_step and is_free and level.mesh.n_edges <= _MOST_EDGES:
            strategy = walked_strategy(level, bench.document.strategy)
            passes = passes_of(level.mesh, level.estimate, strategy)
            if passes.strategy == level.marks.strategy and 0 < passes.count <= _MOST_PASSES:
                tab = bench.workspace.tab
                self._walk.enter_with(passes, at_end=phase == Phase.REFINE)
                self._earlier_tab = tab

    def _on_mode(self) -> None:
        tab, self._earlier_tab = self._earlier_tab, None
        if tab and self._bench.workspace.tab == TAB:
            self._bench.workspace.show_tab(tab)
