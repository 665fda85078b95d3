"""Someone at the window, who clicks, types and reads."""

import time

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QFileDialog,
    QLabel,
    QLineEdit,
    QMenu,
    QTabBar,
    QWidget,
)

LEFT, NO_BUTTON, PLAIN = (
    Qt.MouseButton.LeftButton,
    Qt.MouseButton.NoButton,
    Qt.KeyboardModifier.NoModifier,
)


class User:
    def __init__(self, window):
        self.window, self.bench = window, window.bench

    @property
    def level(self):
        return self.bench.runner.level

    @property
    def dialog(self):
        """The modal dialog in front, or None."""
        return QApplication.activeModalWidget()

    def wait_until(self, condition, seconds=180):
        """Unlike Qt's own waiting, this lets the workers have Python's lock."""
        deadline = time.monotonic() + seconds
        QApplication.processEvents()
        while not condition():
            assert time.monotonic() < deadline, "The window hangs"
            time.sleep(0.002)
            QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        return self

    def settle(self):
        """Wait until all work is done and on screen."""
        for _ in range(2):
            self.wait_until(lambda: not self.window.isVisible() or self.window.is_settled)
        return self

    def find(self, name, kind=QWidget):
        """The visible control with this object name or accessible name, in the dialog if any."""
        widgets = (self.dialog or self.window).findChildren(kind)
        found = [w for w in widgets if w.isVisible() and name in _names(w)]
        assert found, f"No {name!r} is on show"
        return found[0]

    def texts(self):
        """All that the labels of the window, or of the dialog in front, say."""
        labels = (self.dialog or self.window).findChildren(QLabel)
        return "\n".join(item.text() for item in labels if item.isVisible())

    def click(self, name, *, wait=True):
        button = self.find(name, QAbstractButton)
        assert button.isEnabled(), f"{name!r} is greyed out"
        QTest.mouseClick(button, LEFT, pos=QPoint(8, button.height() // 2))
        return self.settle() if wait else self

    def press(self, *keys, wait=True):
        """Keys such as "Space" or "Ctrl+Z"."""
        for key in keys:
            combination = QKeySequence(key)[0]
            QTest.keyClick(self._focus(), combination.key(), combination.keyboardModifiers())
        return self.settle() if wait else self

    def type(self, name, text, *, enter=True):
        """Replace the text of a field."""
        self._focus()
        field = self.find(name)
        field.setFocus()
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Delete)
        for character in text:
            # QTest would send only the first byte of a character with PySide6 6.8.
            for kind in (QEvent.Type.KeyPress, QEvent.Type.KeyRelease):
                QApplication.sendEvent(field, QKeyEvent(kind, Qt.Key.Key_A, PLAIN, character))
        return self.press("Return") if enter else self.settle()

    def choose(self, name, title):
        """Pick from a drop-down list."""
        box = self.find(name, QComboBox)
        index = box.findText(title)
        assert index >= 0, f"{title!r} is not among {[box.itemText(i) for i in range(box.count())]}"
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(index, 0))
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        return self.settle()

    def menu(self, key, *, wait=True):
        """Click the entry of a command in its menu."""
        self.bench.commands.refresh()
        action = self.bench.commands.action(key)
        menu = next(item for item in action.associatedObjects() if isinstance(item, QMenu))
        assert action.isEnabled(), f"{key} is greyed out"
        menu.popup(QPoint(0, 0))
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
        return self.settle() if wait else self

    def open_tab(self, title):
        bar = self.find("Tabs", QTabBar)
        index = [bar.tabText(i) for i in range(bar.count())].index(title)
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())
        return self.settle()

    def give_path(self, path, *, wait=True):
        """Answer the file dialog that is open."""
        assert isinstance(self.dialog, QFileDialog)
        field = self.dialog.findChild(QLineEdit, "fileNameEdit")
        field.setText(str(path))
        QTest.keyClick(field, Qt.Key.Key_Return)
        return self.settle() if wait else self

    def hover(self, point, *, buttons=NO_BUTTON, modifiers=PLAIN):
        """Move the cursor to a point of the plane."""
        view = self.bench.canvas.view.surface
        position = QPointF(self._pixel(point))
        move = QEvent.Type.MouseMove
        event = QMouseEvent(
            move, position, view.mapToGlobal(position), NO_BUTTON, buttons, modifiers
        )
        QApplication.sendEvent(view, event)
        return self.settle()

    def click_at(self, point, *, button=LEFT, modifiers=PLAIN):
        self.hover(point, modifiers=modifiers)
        QTest.mouseClick(self.bench.canvas.view.surface, button, modifiers, self._pixel(point))
        return self.settle()

    def drag(self, start, end):
        view = self.hover(start).bench.canvas.view.surface
        QTest.mousePress(view, LEFT, PLAIN, self._pixel(start))
        self.hover(end, buttons=LEFT)
        QTest.mouseRelease(view, LEFT, PLAIN, self._pixel(end))
        return self.settle()

    def _pixel(self, point):
        return self.bench.canvas.view.to_screen(tuple(point)).toPoint()

    def _focus(self):
        """With no window manager, the front must be asked for until it has the keyboard."""

        def front():
            return self.dialog or self.window

        def has_keyboard():
            front().activateWindow()
            return front().isActiveWindow()

        if not front().isActiveWindow():
            self.wait_until(has_keyboard, 10)
        return front().focusWidget() or front()


def _names(widget):
    text = widget.text().replace("&", "") if isinstance(widget, QAbstractButton) else None
    return widget.objectName(), widget.accessibleName(), text
