"""What the views of a scene and of a chart share: a plot item that zooms and pans."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QNativeGestureEvent
from PySide6.QtWidgets import QApplication, QGraphicsView, QSizePolicy, QVBoxLayout, QWidget

from crafem_gui.figures.clipping import Box
from crafem_gui.figures.primitives import Sight
from crafem_gui.figures.theme import Colour, Style
from crafem_gui.views import pyqtgraph_insides as insides
from crafem_gui.views.axes import NumberAxis
from crafem_gui.views.legend import Legend
from crafem_gui.views.pens import fitted, markup, show_text
from solver_core.values.arrays import Point

_ZOOM_PER_KEY = 1.3
_COMMAND_KEYS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
_ARROW_KEYS: dict[int, Point] = {
    Qt.Key.Key_Left: (60, 0),
    Qt.Key.Key_Right: (-60, 0),
    Qt.Key.Key_Up: (0, 60),
    Qt.Key.Key_Down: (0, -60),
}


class FigureView(QWidget):
    """Keys: + and − zoom, the arrows pan, 0 fits. Mouse events go to `surface`."""

    menu_requested = Signal(QPoint)
    """with a place on the screen"""

    def __init__(self) -> None:
        super().__init__()
        self._style = Style()
        self._pressed: QPointF | None = None
        self._has_moved = False
        self.box = _ViewBox(self)
        self.axes = NumberAxis("bottom"), NumberAxis("left")
        axes = {axis.orientation: axis for axis in self.axes}
        self.plot = pg.PlotItem(viewBox=self.box, axisItems=axes, enableMenu=False)
        self.plot.hideButtons()
        insides.fill_geometry(self.plot)
        self.box.disableAutoRange()
        self.legend, self._message = Legend(), pg.TextItem(anchor=(0.5, 0.5))
        self.graphics = pg.GraphicsView()
        for item in (self.plot, self.legend, self._message):
            self.graphics.addItem(item)
        self.graphics.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.graphics.setAcceptDrops(False)
        self.graphics.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)
        self.graphics.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.graphics.scene().setItemIndexMethod(pg.GraphicsScene.ItemIndexMethod.NoIndex)
        self.graphics.scene().setClickRadius(6)
        self.surface: QWidget = self.graphics.viewport()
        self.surface.installEventFilter(self)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.graphics)
        self.box.sigRangeChangedManually.connect(self._on_moved)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(160, 120)
        self.setAccessibleDescription("The wheel, + and − zoom; a drag or the arrows pan; 0 fits.")

    def fit(self) -> None:
        raise NotImplementedError

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        """Magnify by `factor`, keeping a position in the widget fixed: by default the middle."""
        centre = None if about is None else QPointF(*self.to_world(about))
        self.box.setRange(self.box.viewRect(), padding=0)
        self.box.scaleBy((1 / factor, 1 / factor), centre)
        self._on_moved()

    def pan(self, right: float, down: float) -> None:
        """Move the picture by so many pixels to the right and down."""
        shown = self._shown_box
        self.box.setRange(self.box.viewRect(), padding=0)
        across, up = shown.width / self.box.width(), shown.height / self.box.height()
        self.box.translateBy((-right * across, down * up))
        self._on_moved()

    def to_world(self, position: QPointF) -> Point:
        point = self.box.mapSceneToView(position)
        return point.x(), point.y()

    def to_screen(self, point: Point) -> QPointF:
        return QPointF(self.box.mapViewToScene(QPointF(*point)))

    def allowed_scale(self, scale: float, centre: QPointF) -> float:
        """Limit `scale`, the factor by which a zoom would multiply the range, and return it."""
        raise NotImplementedError

    def take_drag(self, shift: QPointF) -> bool:
        """Offer a drag of the view box for a use other than panning; tell whether it was taken."""
        return False

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent):
            if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
                self.zoom(1 + event.value(), event.position())
            return True
        if not isinstance(event, QMouseEvent):
            return False
        if event.type() == QEvent.Type.MouseButtonPress:
            self._pressed, self._has_moved = event.position(), False
        elif self._pressed is not None:
            distance = (event.position() - self._pressed).manhattanLength()
            self._has_moved |= distance >= QApplication.startDragDistance() / 2
        is_click = event.type() == QEvent.Type.MouseButtonRelease and self._pressed is not None
        is_click &= not self._has_moved
        if not event.buttons():
            self._pressed = None
        is_taken = self._on_mouse(event, is_click)
        if is_click and event.button() == Qt.MouseButton.RightButton and not is_taken:
            self.menu_requested.emit(event.globalPosition().toPoint())
        return is_taken or Qt.MouseButton.RightButton in (event.button(), event.buttons())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if event.reason() == QContextMenuEvent.Reason.Keyboard:
            self.menu_requested.emit(self.mapToGlobal(self.rect().center()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = None if event.modifiers() & _COMMAND_KEYS else event.key()
        if key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal):
            self.zoom(_ZOOM_PER_KEY)
        elif key == Qt.Key.Key_Minus:
            self.zoom(1 / _ZOOM_PER_KEY)
        elif key == Qt.Key.Key_0:
            self.fit()
        elif key in _ARROW_KEYS:
            self.pan(*_ARROW_KEYS[key])
        else:
            super().keyPressEvent(event)

    @property
    def _shown_box(self) -> Box:
        (left, right), (bottom, top) = self.box.viewRange()
        return Box(left, bottom, right, top)

    @property
    def _sight(self) -> Sight:
        pixel = self._shown_box.width / max(1.0, self.box.width())
        return Sight(self._shown_box, pixel, self._style, "screen", self.devicePixelRatioF())

    def _place_plot(self, area: QRectF, title: str, *, has_axes: bool, least: float = 0) -> None:
        """Place the plot in `area`, with its title and axes.

        The numbers at the left get at least the width `least`.
        """
        style = self._style
        self.graphics.setBackground(style.theme.background)
        self.box.setBorder(style.theme.muted if has_axes else None)
        for axis in self.axes:
            if axis.isVisible() != has_axes:
                self.plot.showAxis(axis.orientation, has_axes)
        self.axes[1].fit_width(area.height() - 3 * style.em, least)
        # A title that is too long would widen the plot beyond the view.
        room = area.width() - style.em - self.axes[1].maximumWidth() * has_axes
        title, size = fitted(title, style, room) if title else ("", 1.0)
        self.plot.setTitle(markup(title, style, size=size) if title else None)
        insides.place_plot(self.plot, area)
        for axis, length in zip(self.axes, (self.box.width(), self.box.height()), strict=True):
            axis.fit_label(length + style.em)

    def _say(self, text: str, colour: Colour) -> None:
        """Show `text` in the middle of the plot."""
        if not (text or self._message.toPlainText()):
            return
        self._message.setTextWidth(-1)
        show_text(self._message, text, self._style, colour, 1.0, plate=False)
        width = min(self._message.boundingRect().width() + 1, self.box.width() - self._style.em)
        self._message.setTextWidth(width)
        self._message.setPos(self.box.sceneBoundingRect().center())

    def _on_mouse(self, event: QMouseEvent, is_click: bool) -> bool:
        """Handle a mouse event, and tell whether to keep it from pyqtgraph."""
        raise NotImplementedError

    def _on_moved(self) -> None:
        """React to a zoom or a pan by the user."""
        raise NotImplementedError


class _ViewBox(pg.ViewBox):
    def __init__(self, view: FigureView) -> None:
        super().__init__(enableMenu=False, defaultPadding=0.0)
        self._view = view

    def scaleBy(self, s: Any = None, center: Any = None, x: Any = None, y: Any = None) -> None:
        centre = self.viewRect().center() if center is None else center
        allowed = self._view.allowed_scale(s[0] or s[1], centre)
        super().scaleBy([None if factor is None else allowed for factor in s], center)

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if self._view.take_drag(event.pos() - event.lastPos()):
            event.accept()
        else:
            super().mouseDragEvent(event, axis)
