"""Who gets Space and Enter: the control that has the focus, or the run."""

from PySide6 import QtWidgets
from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit, QPlainTextEdit, QWidget

_TEXT_FIELDS = (QLineEdit, QPlainTextEdit, QAbstractSpinBox)
_BUTTONS = (QtWidgets.QAbstractButton, QtWidgets.QComboBox)


class Keyboard(QObject):
    """Space steps, unless it is text or the user has tabbed to a button. Enter ends typing."""

    def __init__(self, window: QWidget, home: QWidget) -> None:
        super().__init__(window)
        self._window, self._home = window, home
        self._has_tabbed = False
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._on_focus)

    def finish_typing(self) -> None:
        """Take the focus from a text field, which makes the field take effect."""
        if isinstance(self._window.focusWidget(), _TEXT_FIELDS):
            self._home.setFocus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.ShortcutOverride and event.key() == Qt.Key.Key_Space:
            if self._has_tabbed and isinstance(watched, _BUTTONS):
                event.accept()
                return True
            return isinstance(watched, QAbstractSpinBox)
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and event.type() == QEvent.Type.KeyPress and _is_single_field(watched):
            QTimer.singleShot(0, self, self._leave_valid_field)
        return False

    def _on_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        if new is not None and new.window() is self._window:
            new.installEventFilter(self)
            self._has_tabbed = not (QApplication.mouseButtons() or new.underMouse())

    def _leave_valid_field(self) -> None:
        field = self._window.focusWidget()
        if field is not None and not field.property("invalid"):
            self.finish_typing()


def _is_single_field(widget: QObject) -> bool:
    """Tell whether `widget` is a one-line field.

    A cell of a table is none: there, Enter goes back to the table.
    """
    parent = widget.parent()
    is_cell = parent is not None and isinstance(parent.parent(), QtWidgets.QAbstractItemView)
    return isinstance(widget, QLineEdit | QAbstractSpinBox) and not is_cell
