"""Hovering over an edge lights up its ref'd set, and a click or a key pins it."""

from PySide6.QtCore import QObject

from crafem_gui.features.marking.moments import Focus, Inspected
from crafem_gui.features.marking.sight import Follower, em_in_plane
from crafem_gui.features.marking.walk import walked_strategy
from crafem_gui.features.marking.wording import edge_sentence
from crafem_gui.figures.chains import edge_layers
from crafem_gui.shell.workbench import Pointer, Workbench, connect
from solver_core import Level, Phase
from solver_core.estimate.estimate import Estimate
from solver_core.mark.bisections import bisections_of
from solver_core.mark.passes import chain_of

_KEY = "marking.edge"
EDGE_NAME = "S and what it forces"
_RESULTS = "results"
"""The tab in which a click on the mesh picks a side or pins a probe"""


class Inspector(QObject):
    """A pinned edge stays until another click, Escape, a mode or another mesh."""

    def __init__(self, bench: Workbench, focus: Focus) -> None:
        super().__init__(bench.window)
        self._bench, self._focus = bench, focus
        self._estimate: Estimate | None = None
        """The one that `_edge` belongs to"""
        self._edge: int | None = None
        self._is_pinned = False
        self._awaited: int | None = None
        """The edge to pin once the picture is there"""
        canvas = bench.canvas
        self._follower = Follower(canvas.view)
        canvas.hovered.connect(self._hover)
        canvas.clicked.connect(self._click)
        canvas.escaped.connect(self.release)
        connect(self._on_picture, canvas.mode_changed, bench.stage.changed)
        bench.stage.changed.connect(self._pin_awaited)
        connect(self._redraw, canvas.view.viewport_changed, bench.document.settings_changed)

    @property
    def level(self) -> Level | None:
        """The level of the picture, while its edges can be inspected."""
        bench, level = self._bench, self._bench.stage.picture.level
        scene = bench.stage.picture.scenes[0]
        is_free = not (bench.canvas.mode or bench.runner.is_running or scene.is_surface)
        is_free &= not (bench.stage.shows_answer or bench.workspace.tab == _RESULTS)
        is_ready = level and level.phase >= Phase.ESTIMATE and scene.mesh is level.mesh
        return level if is_free and is_ready else None

    @property
    def pinned(self) -> int | None:
        return self._edge if self._is_pinned else None

    def pin_in_next_picture(self, edge: int | None) -> None:
        self._follower.stay()
        self.release()
        self._awaited = edge

    def pin(self, edge: int) -> None:
        self._show(edge, is_pinned=True)

    def pin_next(self, direction: int) -> None:
        if level := self.level:
            self.pin(self._follower.follow_next(level, self._edge, direction))

    def release(self) -> None:
        if self._edge is not None:
            self._estimate, self._edge, self._is_pinned = None, None, False
            self._follower.give_back()
            self._bench.canvas.set_overlay(_KEY, ())
            self._bench.canvas.set_sentence(_KEY, "")
            if isinstance(self._focus.subject, Inspected):
                self._focus.set(None)

    def _on_picture(self) -> None:
        # A cursor that rests on the mesh must not hide the sentence of each new phase.
        if self._is_pinned:
            self._redraw()
        else:
            self.release()

    def _pin_awaited(self) -> None:
        if self._awaited is not None and self._bench.stage.picture.is_latest:
            edge, self._awaited = self._awaited, None
            if self.level and edge < self.level.mesh.n_edges:
                self.pin(edge)

    def _edge_at(self, pointer: Pointer | None) -> int | None:
        view = self._bench.canvas.view
        return view.edge_near(pointer.point) if pointer and self.level else None

    def _hover(self, pointer: Pointer | None) -> None:
        if not self._is_pinned and (edge := self._edge_at(pointer)) != self._edge:
            self._show(edge, is_pinned=False)

    def _click(self, pointer: Pointer) -> None:
        edge = self._edge_at(pointer)
        self._follower.stay()
        self._show(edge, is_pinned=not (self._is_pinned and edge == self._edge))

    def _redraw(self) -> None:
        is_same = self.level and self.level.estimate is self._estimate
        self._show(self._edge if is_same else None, is_pinned=self._is_pinned)

    def _show(self, edge: int | None, *, is_pinned: bool) -> None:
        bench, level = self._bench, self.level
        if edge is None or level is None:
            self.release()
            return
        self._estimate, self._edge, self._is_pinned = level.estimate, edge, is_pinned
        chain = chain_of(level.mesh, level.estimate, edge)
        cuts, em = bisections_of(level.mesh, chain.edges), em_in_plane(bench)
        has_colours = bench.canvas.view.scene.field is not None
        layers = edge_layers(level.mesh, chain, cuts, em, EDGE_NAME, veiled=has_colours)
        bench.canvas.set_overlay(_KEY, layers)
        pinned = " Pinned: Esc lets go." if is_pinned and not bench.appearance.is_large else ""
        bench.canvas.set_sentence(_KEY, edge_sentence(chain, cuts.count) + pinned)
        mu = walked_strategy(level, bench.document.strategy).mu
        largest = level.estimate.largest_accumulated_squared
        self._focus.set(Inspected(level.mesh, chain, mu, largest, is_pinned))
