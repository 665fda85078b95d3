"""The widget that shows a scene, with zoom, pan, picking and tools."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QEvent, QPointF, QSize, Qt, Signal
from PySide6.QtGui import (
    QCloseEvent,
    QColor,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QSizePolicy, QWidget

from crafem_gui.figures import picking
from crafem_gui.figures.lettering import elided
from crafem_gui.figures.mesh_painter import paint_layers
from crafem_gui.figures.qt_canvas import QtCanvas
from crafem_gui.figures.scene import Layer, Scene
from crafem_gui.figures.scene_painter import paint_grid, paint_key
from crafem_gui.figures.theme import Style
from crafem_gui.views.renderer import Picture, Renderer, Request
from crafem_gui.views.tool import Pointer, Tool
from crafem_gui.views.viewfinder import Viewfinder
from solver_core.arrays import Ints, Point

_ZOOM_PER_NOTCH = 1.3
_OVERLAY_VECTOR_LIMIT = 10_000
_COMMAND_KEYS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
_ARROW_KEYS: dict[int, Point] = {
    Qt.Key.Key_Left: (60, 0),
    Qt.Key.Key_Right: (-60, 0),
    Qt.Key.Key_Up: (0, 60),
    Qt.Key.Key_Down: (0, -60),
}


@dataclass
class _Drag:
    button: Qt.MouseButton
    start: QPointF
    last: QPointF
    is_for_tool: bool
    has_moved: bool = False


class MeshView(Viewfinder):
    """Until it is zoomed or panned, it fits each scene. A drag turns a surface in space.

    Keys: + and − zoom, the arrows pan, 0 fits.
    """

    rendered = Signal()
    """a new picture has arrived; see `is_up_to_date`"""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._overlay: tuple[Layer, ...] = ()
        self._tool = Tool()
        self._drag: _Drag | None = None
        self._claimed_key: int | None = None
        self._submitted: Request | None = None
        self._picture: Picture | None = None
        self._renderer = Renderer()
        self._renderer.finished.connect(self._take_picture, Qt.ConnectionType.QueuedConnection)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(160, 120)
        self.setAccessibleName("Mesh view")
        self.setAccessibleDescription("Plus and minus zoom, the arrow keys pan, and 0 fits.")

    @property
    def scene(self) -> Scene:
        return self._scene

    def set_scene(self, scene: Scene) -> None:
        """Show `scene`, keeping zoom and rotation. Another mesh clears the overlay."""
        before = self.viewport
        if scene.mesh is not self._scene.mesh:
            self._overlay = ()
        turned = scene.camera is not None and self._camera is not None
        self._scene = replace(scene, camera=self._camera) if turned else scene
        self._changed(before)

    def shown_scene(self) -> Scene:
        """The scene with the present viewport, rotation and overlay, for export."""
        layers = (*self._scene.layers, *self._overlay)
        return replace(self._scene, layers=layers, viewport=self.viewport)

    def set_overlay(self, layers: Sequence[Layer]) -> None:
        """A few layers over the scene's, which show at once."""
        self._overlay = tuple(layers)
        self.update()

    def set_style(self, style: Style) -> None:
        self._style = style
        self.update()

    def set_tool(self, tool: Tool | None) -> None:
        self._tool.leave()
        self._tool, self._drag = tool or Tool(), None
        self._show_cursor()

    def triangle_at(self, point: Point) -> int | None:
        mesh = self._scene.mesh
        return None if mesh is None else picking.triangle_at(mesh, point)

    def edge_near(self, point: Point, reach: float = 14.0, among: Ints | None = None) -> int | None:
        """The nearest edge, of all or of those `among`, if it is within `reach` pixels."""
        mesh = self._scene.mesh
        return (
            None if mesh is None else picking.nearest_edge(mesh, point, reach * self.pixel, among)
        )

    @property
    def is_up_to_date(self) -> bool:
        """Whether the picture is the sharp one of the present scene, viewport and size."""
        return self._picture is not None and self._picture.request == self._request

    def shutdown(self) -> None:
        """End the rendering thread for good. The window calls this as it closes."""
        self._renderer.shutdown()

    def sizeHint(self) -> QSize:
        return QSize(640, 520)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.shutdown()

    def paintEvent(self, event: QPaintEvent) -> None:
        request = self._request
        if request != self._submitted:
            self._submitted = request
            self._renderer.submit(request)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self._style.theme.background))
            picture = self._picture
            if picture is not None:
                picture.place(painter, request)
            canvas = QtCanvas(
                painter, self._style, request.resolution, vector_limit=_OVERLAY_VECTOR_LIMIT
            )
            if not self._scene.is_surface:
                if self._scene.show_grid:
                    paint_grid(canvas, request.projection, request.page)
                paint_layers(
                    canvas, self._scene.mesh, self._overlay, request.projection, request.page
                )
            if picture is not None and picture.failure:
                text = elided(picture.failure, self._style.em, request.page.width)
                canvas.text(request.page.centre, text, "danger")
            elif picture is not None:
                # The key explains the picture that is there, which may lag behind the scene.
                place = request.page, request.frame, request.projection
                paint_key(canvas, picture.request.scene, self._overlay, *place)

    def event(self, event: QEvent) -> bool:
        pinch = Qt.NativeGestureType.ZoomNativeGesture
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == pinch:
            self.zoom(1 + event.value(), event.position())
            return True
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            # Qt asks before it fires a shortcut. The press of a key that is claimed here follows.
            if self._claimed_key != event.key() and self._active_tool.key(event):
                self._claimed_key = event.key()
            event.setAccepted(self._claimed_key == event.key())
            return event.isAccepted()
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._drag is None or not event.buttons() & self._drag.button:
            is_middle = event.button() == Qt.MouseButton.MiddleButton
            is_taken = not is_middle and self._active_tool.press(self._pointer(event))
            self._drag = _Drag(event.button(), event.position(), event.position(), is_taken)
            self._show_cursor()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag is not None and not event.buttons() & self._drag.button:
            self._drag = None  # A menu or a dialog swallowed the release.
        drag, position = self._drag, event.position()
        if drag is not None:
            distance = (position - drag.start).manhattanLength()
            drag.has_moved |= distance >= QApplication.startDragDistance() / 2
        if drag is None or (drag.is_for_tool and drag.has_moved):
            self._active_tool.move(self._pointer(event))
        elif drag.has_moved:
            self._pan(position.x() - drag.last.x(), position.y() - drag.last.y())
            drag.last = position
        self._show_cursor()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, tool = self._drag, self._active_tool
        if drag is not None and event.button() == drag.button:
            self._drag = None
            if drag.is_for_tool:
                tool.release(self._pointer(event))
            if not drag.has_moved and drag.button != Qt.MouseButton.MiddleButton:
                tool.click(self._pointer(event))
            self._show_cursor()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._drag = None
        self._active_tool.double_click(self._pointer(event))
        self._show_cursor()

    def leaveEvent(self, event: QEvent) -> None:
        self._tool.leave()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, claimed, self._claimed_key = event.key(), self._claimed_key, None
        if key == claimed or self._active_tool.key(event):
            self._show_cursor()
        elif event.modifiers() & _COMMAND_KEYS:
            super().keyPressEvent(event)
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal):
            self.zoom(_ZOOM_PER_NOTCH)
        elif key == Qt.Key.Key_Minus:
            self.zoom(1 / _ZOOM_PER_NOTCH)
        elif key == Qt.Key.Key_0:
            self.fit()
        elif key in _ARROW_KEYS:
            self._pan(*_ARROW_KEYS[key])
        else:
            super().keyPressEvent(event)

    @property
    def _request(self) -> Request:
        resolution = self.devicePixelRatioF()
        return Request(
            self._scene, self._style, self._projection, self._frame, self._page, resolution
        )

    @property
    def _active_tool(self) -> Tool:
        return Tool() if self._scene.is_surface else self._tool

    def _pointer(self, event: QMouseEvent) -> Pointer:
        button = event.button() if self._drag is None else self._drag.button
        return Pointer(self.to_world(event.position()), self.pixel, button, event.modifiers())

    def _show_cursor(self) -> None:
        if self._drag is not None and self._drag.has_moved and not self._drag.is_for_tool:
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
        else:
            is_surface = self._scene.is_surface
            self.setCursor(Qt.CursorShape.OpenHandCursor if is_surface else self._tool.cursor)

    def _take_picture(self) -> None:
        self._picture = self._renderer.picture
        self.update()
        self.rendered.emit()
