"""Bars that stay out of a lecture until the lecturer reaches for the mouse."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QCursor, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QWidget

_STEPPING_KEYS = {
    *(Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Up, Qt.Key.Key_Down),
    *(Qt.Key.Key_PageUp, Qt.Key.Key_PageDown, Qt.Key.Key_Space),
}
_NUDGE = 12
"""A mouse that moves by fewer pixels has only been jolted."""


class ShyBars(QObject):
    """A move of the mouse or the Tab key shows them, and a key that steps hides them again.

    No timer hides them, since the mesh would then shift under a cursor that points at an edge.
    """

    def __init__(self, window: QWidget, bars: Sequence[QWidget]) -> None:
        super().__init__(window)
        self._window, self._bars = window, bars
        self._resting_at = QCursor.pos()
        self._set_shown(False)
        # Unlike a widget, the native window gets every move, whatever lies under the cursor.
        window.windowHandle().installEventFilter(self)

    def end(self) -> None:
        self._window.windowHandle().removeEventFilter(self)
        self._set_shown(True)
        self.deleteLater()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseMove:
            place = event.globalPosition().toPoint()
            if (place - self._resting_at).manhattanLength() > _NUDGE:
                self._resting_at = place
                self._set_shown(True)
        elif isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Tab:
            self._set_shown(True)
        elif isinstance(event, QKeyEvent) and event.key() in _STEPPING_KEYS:
            focus = self._window.focusWidget()
            if not (focus and any(bar.isAncestorOf(focus) for bar in self._bars)):
                self._set_shown(False)
        return False

    def _set_shown(self, are_shown: bool) -> None:
        for bar in self._bars:
            bar.setVisible(are_shown)
