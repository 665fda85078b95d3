"""The draw mode of the canvas: it keeps tool, picture and sentence in step with the sketch."""

from textwrap import shorten

from PySide6.QtCore import QObject

from crafem_gui.features.drawing import scenes
from crafem_gui.features.drawing.outlines import Outlines
from crafem_gui.features.drawing.pen import Pen
from crafem_gui.features.drawing.selector import Selector
from crafem_gui.features.drawing.sketch import Sketch
from crafem_gui.figures.scene import Layer, Scene
from crafem_gui.shell.workbench import Mode, Workbench, connect
from solver_core import CrafemError, Domain
from solver_core.domain.wireframe import Wireframe

KEY = "draw"
TAB = "corners"
_LIVE_TRIANGLES = 4_000
_LIVE_CORNERS = 1_000
"""Up to these sizes, the mesh follows a drag."""
_LONGEST_SENTENCE = 140
"""A third line would shrink the view under the user's hand."""


class DrawMode(QObject):
    def __init__(self, bench: Workbench, outlines: Outlines, sketch: Sketch) -> None:
        super().__init__(bench.window)
        self._bench, self._outlines, self._sketch = bench, outlines, sketch
        self._canvas, self._document, self._view = bench.canvas, bench.document, bench.canvas.view
        self.bar = bench.canvas.new_bar()
        self._pen = Pen(sketch, self._view, self._redraw)
        self._selector = Selector(sketch, self._view, self._redraw)
        self._tool: Pen | Selector = self._pen
        self._opened = self._document.opened
        self._tab_before = ""
        self._pictured: object = None
        self._shows_fault = False
        sketch.changed.connect(self._on_sketch)
        self._document.edited.connect(self._on_edited)
        connect(self._on_prepared, self._document.prepared, self._canvas.mode_changed)
        connect(self._redraw, bench.stage.changed, self._view.viewport_changed)

    @property
    def is_on(self) -> bool:
        return self._canvas.is_in(KEY)

    @property
    def _is_large(self) -> bool:
        """Whether the selection belongs in the picture, which a move of the cursor leaves alone."""
        return len(self._sketch.frame.points) > _LIVE_CORNERS

    def enter(self) -> None:
        self._outlines.trace(self._begin)

    def reveal(self) -> None:
        """Fit the view if typed corners have left it, or are lost in it."""
        sketch, view = self._sketch, self._view
        frame = Wireframe.of(Domain((sketch.shape,)))
        if not len(frame.points):
            return
        whole = scenes.home_of(Wireframe.of(Domain((*sketch.domain.shapes, sketch.shape))))
        corner = sketch.shape.corners[-1 if sketch.corner is None else sketch.corner]
        is_lost = max(whole.width, whole.height) < 40 * view.pixel
        left, bottom, right, top = frame.bounds
        wanted = [corner] if sketch.corner is not None else [(left, bottom), (right, top)]
        if is_lost or not all(view.rect().toRectF().contains(view.to_screen(p)) for p in wanted):
            self._view.set_viewport(whole)

    def _begin(self, domain: Domain) -> None:
        bench, sketch = self._bench, self._sketch
        self._canvas.leave()
        bench.runner.pause()
        self._opened, self._tab_before = self._document.opened, bench.workspace.tab
        was_fitted = self._view.is_fitted
        sketch.follow(domain)
        sketch.choose("select" if domain.shapes else "polygon", "add")
        sketch.select(0 if len(domain.shapes) == 1 else None)
        self._tool, self._pictured = self._wanted_tool(), None
        self._canvas.enter(Mode(KEY, "Draw", tool=self._tool, bar=self.bar, on_leave=self._end))
        if was_fitted:
            self._view.set_viewport(scenes.home_of(sketch.frame))
        bench.workspace.show_tab(TAB)
        self._redraw()

    def _end(self) -> None:
        sketch, workspace = self._sketch, self._bench.workspace
        if sketch.can_finish and self._document.opened is self._opened:
            sketch.finish()
        sketch.set_draft(())
        self._selector.forget()
        if workspace.tab == TAB:
            workspace.show_tab(self._tab_before)
        workspace.set_tab_offered(TAB, False)
        self._canvas.fit()

    def _wanted_tool(self) -> Pen | Selector:
        return self._selector if self._sketch.tool == "select" else self._pen

    def _on_sketch(self) -> None:
        if self.is_on and self._wanted_tool() is not self._tool:
            self._tool = self._wanted_tool()
            self._selector.forget()
            self._view.set_tool(self._tool)
        self._bench.commands.refresh()
        self._redraw()

    def _on_edited(self) -> None:
        if self.is_on:
            self._selector.forget()
            self._outlines.trace(self._sketch.follow)

    def _on_prepared(self) -> None:
        """Redraw once the document has prepared an edit.

        Outside the mode too, shapes without a mesh show with their fault.
        """
        domain, fault = self._document.domain, self._fault()
        if self.is_on:
            self._shows_fault = False
            self._redraw()
        elif domain and fault and self._canvas.mode is None:
            self._shows_fault = True
            self._bench.stage.set_override(lambda: scenes.sketch_scene(domain, None, fault, False))
        elif self._shows_fault:
            self._shows_fault = False
            self._bench.stage.set_override(None)

    def _fault(self) -> CrafemError | None:
        """Return the fault of the geometry, if any, but not one of the data."""
        return self._document.fault if self._document.mesh is None else None

    def _redraw(self) -> None:
        if not self.is_on:
            return
        sketch, tool, fault = self._sketch, self._tool, self._fault()
        is_dragging = self._selector.is_dragging
        layers: list[Layer] = []
        if sketch.selected is not None and not is_dragging:
            # Faulty sides are left to show their red.
            if not fault and not (self._is_large and self._document.setup.is_prepared):
                layers.append(scenes.selected_sides(sketch.frame, sketch.selected))
            corners = sketch.frame.corners_of(sketch.selected)
            layers += scenes.handle_layers(sketch.shape, corners, sketch.corner)
        layers += tool.layers() + scenes.error_layers(sketch.complaint)
        self._canvas.set_overlay(KEY, layers)
        self._canvas.set_readout(KEY, tool.readout())
        trouble = sketch.complaint or (None if sketch.draft or is_dragging else fault)
        sentence = shorten(str(trouble), _LONGEST_SENTENCE, placeholder="…") if trouble else ""
        self._canvas.set_sentence(KEY, sentence or tool.hint())
        self._picture()

    def _picture(self) -> None:
        """Hand the picture of the sketch to the stage.

        The last picture stays until the document has meshed an edit.
        """
        document, sketch, fault = self._document, self._sketch, self._fault()
        domain, mesh, with_edges = sketch.domain, document.mesh, sketch.shows_refinement_edges
        is_live = not self._is_large and (mesh is None or mesh.n_triangles <= _LIVE_TRIANGLES)
        preview = self._selector.preview() if is_live else None
        frame, selected = sketch.frame, sketch.selected if self._is_large and mesh else None
        subject = preview, document.setup, frame, selected, with_edges
        if subject == self._pictured or not document.setup.is_prepared:
            return
        self._pictured = subject
        self._view.set_viewport(self._view.viewport)  # It must not move under the user's hand.

        def build() -> Scene:
            if preview:
                return scenes.preview_scene(preview, with_edges)
            scene = scenes.sketch_scene(domain, mesh, fault, with_edges)
            selection = [] if selected is None else [scenes.selected_sides(frame, selected)]
            return scene.under(*selection)

        self._bench.stage.set_override(build)
