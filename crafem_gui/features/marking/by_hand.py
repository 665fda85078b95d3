"""Marking edges with the mouse or the keys, level after level."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from crafem_gui.features.marking.moments import Focus, Inspected
from crafem_gui.features.marking.replaced_marks import ReplacedMarks
from crafem_gui.features.marking.rival import Rival
from crafem_gui.features.marking.sight import Follower, em_in_plane
from crafem_gui.features.marking.task import Task
from crafem_gui.features.marking.wording import hand_edge_sentence, hand_sentence
from crafem_gui.figures.chains import cursor_layers, edge_layers, letter_layers
from crafem_gui.figures.displays import marks_scene
from crafem_gui.figures.scene import Edges, Layer, Scene
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Pointer, Tool, Workbench
from solver_core import Level, Phase
from solver_core.mark.bisections import bisections_of
from solver_core.mark.passes import chain_of
from solver_core.values.arrays import Ints

_NO_EDGES = np.empty(0, dtype=np.int32)
_SHARES = (0.125, 0.25, 0.5)
"""of the largest indicator, from which on an edge is drawn bolder"""
_FEW_EDGES = 1_000


class ByHand(Task):
    """The marks are a trial until they are refined: Done and Escape bring the run's own back."""

    key, title = "marking.by-hand", "Click edges to mark"
    phases = (Phase.ESTIMATE, Phase.MARK)

    def __init__(self, bench: Workbench, focus: Focus) -> None:
        super().__init__(bench)
        self._focus, self._rival, self._replaced = focus, Rival(bench), ReplacedMarks(bench)
        self._marked: Ints = _NO_EDGES
        """Ahead of the level's marks while those are being computed"""
        self._edge: int | None = None
        self._follower = Follower(bench.canvas.view)
        self.tool = _Picker(self)
        tip = "Bisect the marked edges, solve and estimate, and mark again"
        self._refine = ui.set_role(ui.push_button("Refine and solve", tip, self._go_on), "primary")
        self._clear = ui.push_button("Clear", "Take all marks away", lambda: self._mark(_NO_EDGES))
        tip = "Start from the marks of the chosen strategy"
        suggest = ui.push_button("Suggest", tip, bench.runner.mark_by_strategy)
        self.bar = bench.canvas.new_bar(ui.row(None, suggest, self._clear, self._refine))

    def point_at(self, pointer: Pointer | None) -> None:
        edge = self._bench.canvas.view.edge_near(pointer.point) if pointer and self._shown else None
        if edge != self._edge:
            self._edge = edge
            self._draw()

    def point_on(self, direction: int) -> None:
        if level := self._shown:
            self._edge = self._follower.follow_next(level, self._edge, direction)
            self._draw()

    def toggle_edge(self) -> None:
        if self._shown and self._edge is not None:
            others = self._marked[self._marked != self._edge]
            is_new = len(others) == len(self._marked)
            self._mark(np.append(others, self._edge) if is_new else others)

    @property
    def _shown(self) -> Level | None:
        """The level, once the view shows its mesh."""
        level = self._level
        return level if level and level.mesh is self._bench.canvas.view.scene.mesh else None

    def _approach(self, level: Level | None) -> None:
        runner = self._bench.runner
        if level and level.phase == Phase.REFINE:
            runner.step()
        if not (level and level.phase == Phase.MARK and level.marks.strategy is None):
            runner.go_to_phase(Phase.ESTIMATE)

    def _begin(self, level: Level) -> None:
        if not self._bench.runner.is_busy:
            self._marked = level.marks.marked if level.phase == Phase.MARK else _NO_EDGES
        self._bench.stage.set_override(lambda: _scene(level))
        self._draw()

    def _mark(self, edges: Ints) -> None:
        if self._level is None:
            return
        self._marked = edges
        self._rival.challenge()
        if len(edges):
            self._bench.runner.mark_by_hand(edges)
        else:
            self._replaced.forget()
            self._bench.runner.go_to_phase(Phase.ESTIMATE)

    def _go_on(self) -> None:
        self._level, self._edge, self._marked = None, None, _NO_EDGES
        self._follower.give_back()
        for _ in (Phase.REFINE, Phase.SOLVE, Phase.ESTIMATE):
            self._bench.runner.step()
        self._draw()

    def _draw(self) -> None:
        bench, level, edge = self._bench, self._shown, self._edge
        for button in (self._refine, self._clear):
            button.setEnabled(len(self._marked) > 0)
        if level is None or edge is None:
            bench.canvas.set_overlay(self.key, ())
            self._say(hand_sentence(level) if level else "")
            self._focus.set(None)
            return
        covered = level.marks.bisected if level.phase == Phase.MARK else None
        chain = chain_of(level.mesh, level.estimate, edge, covered)
        is_marked, em = edge in self._marked, em_in_plane(bench)
        if is_marked or chain.is_covered[0]:  # It adds nothing, and its mark must stay in sight.
            layers = letter_layers(level.mesh, chain, em) + cursor_layers(level.mesh, edge)
        else:
            cuts = bisections_of(level.mesh, chain.edges)
            layers = edge_layers(level.mesh, chain, cuts, em, "S adds", veiled=False)
        bench.canvas.set_overlay(self.key, layers)
        self._say(hand_edge_sentence(chain, is_marked=is_marked))
        largest = level.estimate.largest_accumulated_squared
        self._focus.set(Inspected(level.mesh, chain, bench.document.strategy.mu, largest))

    def _close(self) -> None:
        self._bench.runner.drop_trial()

    def _leave(self) -> None:
        super()._leave()
        self._edge, self._marked = None, _NO_EDGES
        self._follower.give_back()
        self._focus.set(None)


def _scene(level: Level) -> Scene:
    """Draw the marks over the indicators, which have no colours so that the marks stand out."""
    values = level.estimate.indicator_squared
    classes = np.digitize(values, values.max() * np.array(_SHARES))
    if level.phase == Phase.MARK:
        classes[level.marks.bisected] = 0
    unit = 0.8 if level.mesh.n_edges <= _FEW_EDGES else 0.5
    layers: list[Layer] = [
        Edges(np.flatnonzero(classes == k), colour="muted", width=unit * (k + 0.3))
        for k in range(1, len(_SHARES) + 1)
    ]
    if level.phase == Phase.MARK:
        layers += marks_scene(level).layers
    return Scene(level.mesh, layers=tuple(layers))


class _Picker(Tool):
    cursor = Qt.CursorShape.PointingHandCursor

    def __init__(self, task: ByHand) -> None:
        self._task = task

    def move(self, pointer: Pointer) -> None:
        self._task.point_at(pointer)

    def click(self, pointer: Pointer) -> None:
        self._task.point_at(pointer)
        self._task.toggle_edge()

    def double_click(self, pointer: Pointer) -> None:
        self.click(pointer)

    def key(self, event: QKeyEvent) -> bool:
        is_plain = not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        is_enter = is_plain and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter:
            self._task.toggle_edge()
        return is_enter

    def leave(self) -> None:
        self._task.point_at(None)
