"""The meshes of two runs beside each other, at like sizes."""

import math
from collections.abc import Sequence
from functools import cache

from PySide6.QtWidgets import QWidget

from crafem_gui.figures.convergence import compared
from crafem_gui.figures.scene import Scene, Scenes
from crafem_gui.figures.sentences import number_text
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Mode, Workbench, connect
from solver_core.runs.comparison import common_column, comparable_levels
from solver_core.runs.project import KeptRun

MESHES = "compare.meshes"
_FIRST_DOFS = 2_000
"""Enough to show the grading, and few enough to tell the triangles apart"""


class SideBySide(QWidget):
    """The bar of the mode."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self.hide()
        self._bench = bench
        self._runs: list[KeptRun] = []
        self._pairs: list[tuple[int, int]] = []
        self._dofs = _FIRST_DOFS
        first = ui.Choice("First run", "The run whose mesh comes first", room=6)
        second = ui.Choice("Second run", "The run whose mesh comes second", room=6)
        connect(self._pair, first.chosen, second.chosen)
        name, tip = "Size of the meshes", "Coarser or finer meshes (PageUp, PageDown)"
        self._choices, self._size = (first, second), ui.Slider(name, tip, self._on_size)
        size = ui.row(ui.label(name), self._size)
        self.setLayout(ui.column(ui.row(first, second), size, spacing=3))
        for signal in (bench.document.kept_changed, bench.runner.changed, bench.appearance.changed):
            signal.connect(self._follow)

    def open(self, preferred: Sequence[KeptRun]) -> None:
        """Show two runs' meshes side by side, with the `preferred` runs.

        The first and the last long run make up for missing ones.
        """
        self._bench.runner.pause()
        mode = Mode(MESHES, "Two meshes", bar=self, on_step=self._step, is_headed=False)
        self._bench.canvas.enter(mode)
        self._dofs = _FIRST_DOFS
        self._list(preferred)

    def _follow(self) -> None:
        if self._bench.canvas.is_in(MESHES):
            self._list(self._chosen())

    def _list(self, preferred: Sequence[KeptRun]) -> None:
        runs = compared(self._bench.runner.run, self._bench.document.kept)
        if len(runs) < 2:
            self._bench.canvas.leave()
            return
        # A run that a sweep has taken further keeps its name; one that was renamed, its history.
        wanted = [
            index
            for old in preferred
            for index, new in enumerate(runs)
            if new.run is old.run or new.name == old.name
        ]
        long = [i for i, item in enumerate(runs) if item.run.rows[-1].dofs >= _FIRST_DOFS]
        spare = (*long[:1], *long[-1:], 0, len(runs) - 1)
        self._runs, places = runs, dict.fromkeys([*wanted, *spare])
        for choice, index in zip(self._choices, places, strict=False):
            choice.set_titles({str(i): item.name for i, item in enumerate(runs)}, str(index))
        self._pair()

    def _chosen(self) -> list[KeptRun]:
        return [self._runs[int(choice.key)] for choice in self._choices]

    def _pair(self) -> None:
        first, second = (item.run for item in self._chosen())
        self._pairs = comparable_levels(first, second)
        size = math.log1p(self._dofs)
        gaps = [abs(math.log1p(first.rows[i].dofs) - size) for i, _ in self._pairs]
        self._size.show_value(gaps.index(min(gaps)), 0, len(gaps) - 1)
        self._show()

    def _step(self, direction: int) -> bool:
        self._size.setValue(self._size.value() + direction)
        return True

    def _on_size(self, position: int) -> None:
        self._dofs = self._chosen()[0].run.rows[self._pairs[position][0]].dofs
        self._show()

    def _show(self) -> None:
        sides = list(zip(self._chosen(), self._pairs[self._size.value()], strict=True))
        # Large type leaves room for the name alone.
        title = "{}" if self._bench.appearance.is_large else "{}: {:,} DOFs"

        @cache
        def scenes() -> Scenes:
            return tuple(
                Scene(item.run.mesh_at(i), title=title.format(_name(item), item.run.rows[i].dofs))
                for item, i in sides
            )

        self._bench.stage.set_override(scenes)
        measure = common_column(item.run for item, _ in sides)
        halves = (
            f"{number_text(getattr(row, measure))} with {row.dofs:,} DOFs (level {row.level})"
            for row in (item.run.rows[index] for item, index in sides)
        )
        self._bench.canvas.set_sentence(MESHES, f"The {measure} is {' and '.join(halves)}.")


def _name(item: KeptRun) -> str:
    return item.name.removeprefix("Now: ")
