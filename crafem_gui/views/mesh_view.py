"""A view of a scene in which one can point, pick and draw."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent

from crafem_gui.figures.picking import nearest_edge
from crafem_gui.views.scene_view import SceneView
from crafem_gui.views.tool import Pointer, Tool
from solver_core.values.arrays import Point


class MeshView(SceneView):
    """Its tool gets the mouse and the keys first. What the tool leaves zooms and pans."""

    def __init__(self) -> None:
        super().__init__()
        self._tool = Tool()
        self._dragging_with: Qt.MouseButton | None = None
        """The button of a press that the tool took"""
        self._claimed_key: int | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Mesh view")

    def set_tool(self, tool: Tool | None) -> None:
        self._tool.leave()
        self._tool, self._dragging_with = tool or Tool(), None
        self._show_cursor()

    def edge_near(self, point: Point, reach: float = 14.0) -> int | None:
        """Return the edge nearest to `point`, if it is within `reach` pixels."""
        mesh = self.scene.mesh
        return None if mesh is None else nearest_edge(mesh, point, reach * self.pixel)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            # Qt asks before it fires a shortcut. The press of a key that is claimed here follows.
            if self._claimed_key != event.key() and self._active_tool.key(event):
                self._claimed_key = event.key()
            event.setAccepted(self._claimed_key == event.key())
            return event.isAccepted()
        return super().event(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._tool.leave()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        claimed, self._claimed_key = self._claimed_key, None
        if event.key() == claimed or self._active_tool.key(event):
            self._show_cursor()
        else:
            super().keyPressEvent(event)

    @property
    def _active_tool(self) -> Tool:
        return Tool() if self.scene.is_surface else self._tool

    def _on_mouse(self, event: QMouseEvent, is_click: bool) -> bool:
        kind, tool, held = event.type(), self._active_tool, self._dragging_with
        button = held or event.button()
        is_inside = self.box.sceneBoundingRect().contains(event.position())
        pointer = Pointer(self.to_world(event.position()), self.pixel, button, event.modifiers())
        is_left = button == Qt.MouseButton.LeftButton
        is_right = button == Qt.MouseButton.RightButton
        is_for_tool = is_inside and (is_left or (is_right and tool.uses_right_click))
        is_taken = held is not None
        if kind == QEvent.Type.MouseMove:
            if held and not event.buttons() & held:
                self._dragging_with = None  # A menu or a dialog swallowed the release.
            if (held and self._has_moved) or (is_inside and not event.buttons()):
                tool.move(pointer)
            elif not event.buttons():
                tool.leave()
        elif kind == QEvent.Type.MouseButtonPress and not held and is_for_tool:
            is_taken = tool.press(pointer)
            self._dragging_with = button if is_taken else None
        elif kind == QEvent.Type.MouseButtonDblClick and is_for_tool:
            self._dragging_with, is_taken = None, True
            tool.double_click(pointer)
        elif kind == QEvent.Type.MouseButtonRelease and event.button() == button:
            self._dragging_with = None
            if held:
                tool.release(pointer)
            if is_click and is_for_tool:
                tool.click(pointer)
        self._show_cursor(is_panning=bool(event.buttons()) and self._has_moved and not held)
        return is_taken or (is_right and is_for_tool)

    def _show_cursor(self, *, is_panning: bool = False) -> None:
        resting = Qt.CursorShape.OpenHandCursor if self.scene.is_surface else self._tool.cursor
        shape = Qt.CursorShape.ClosedHandCursor if is_panning else resting
        if self.box.cursor().shape() != shape:
            self.box.setCursor(shape)
