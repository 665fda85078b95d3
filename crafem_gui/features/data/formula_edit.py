"""Editors for formulas. They point at a mistake, and explain it in a label."""

from PySide6.QtCore import QPointF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QFocusEvent, QKeyEvent, QPainter, QPaintEvent, QPen, QTextCursor
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QTextEdit

from crafem_gui.model.appearance import Appearance
from crafem_gui.shell import controls as ui

_SHOWN_LINES = 5


class FormulaLine(QLineEdit):
    typed = Signal()
    finished = Signal()
    """Enter was pressed, or the focus left."""
    cancelled = Signal()

    def __init__(self, name: str, tip: str, appearance: Appearance) -> None:
        super().__init__()
        ui.described(self, name, tip)
        self._appearance = appearance
        self.mistake_position: int | None = None
        self.textEdited.connect(self.typed)
        self.editingFinished.connect(self.finished)

    def show_text(self, text: str) -> None:
        if text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def mark(self, is_invalid: bool, position: int | None) -> None:
        self.mistake_position = position
        ui.restyle(self, "invalid", is_invalid)
        self.update()

    def reveal_mistake(self) -> None:
        if self.mistake_position is not None:
            self.setCursorPosition(self.mistake_position)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and (self.isModified() or self.property("invalid")):
            self.cancelled.emit()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        position, text, width = self.mistake_position, self.text(), self.fontMetrics()
        if position is None:
            return
        # The cursor is the only place whose scrolled position Qt tells.
        cursor = self.cursorRect()
        left = cursor.center().x() + 1 - width.horizontalAdvance(text[: self.cursorPosition()])
        left += width.horizontalAdvance(text[:position])
        right = left + max(7, width.horizontalAdvance(text[position : position + 1]))
        with QPainter(self) as painter:
            painter.setPen(QPen(QColor(self._appearance.style.theme.danger), 2))
            y = cursor.bottom() - 1
            painter.drawLine(QPointF(left, y), QPointF(right, y))


class FormulaLines(QPlainTextEdit):
    """Like `FormulaLine`, but Enter begins a new line."""

    typed = Signal()
    finished = Signal()
    cancelled = Signal()

    def __init__(self, name: str, tip: str, appearance: Appearance) -> None:
        super().__init__(tabChangesFocus=True)
        ui.described(self, name, tip)
        self._appearance = appearance
        self.textChanged.connect(self.typed)

    def text(self) -> str:
        return self.toPlainText()

    def show_text(self, text: str) -> None:
        self.setFixedHeight(_SHOWN_LINES * self.fontMetrics().lineSpacing() + 12)
        if text != self.text():
            with QSignalBlocker(self):
                self.setPlainText(text)

    def mark(self, is_invalid: bool, position: int | None) -> None:
        ui.restyle(self, "invalid", is_invalid)
        selections = []
        if position is not None:
            text, cursor = self.text(), QTextCursor(self.document())
            is_at_end = text[position : position + 1] in ("", "\n")
            cursor.setPosition(max(0, min(position, len(text)) - is_at_end))
            cursor.movePosition(cursor.MoveOperation.NextCharacter, cursor.MoveMode.KeepAnchor)
            theme, look = self._appearance.style.theme, cursor.charFormat()
            look.setBackground(QColor(theme.danger))
            look.setForeground(QColor(theme.background))
            selection = QTextEdit.ExtraSelection()
            selection.cursor, selection.format = cursor, look
            selections.append(selection)
        self.setExtraSelections(selections)

    def reveal_mistake(self) -> None:
        if selections := self.extraSelections():
            cursor = QTextCursor(self.document())
            cursor.setPosition(selections[0].cursor.selectionStart())
            self.setTextCursor(cursor)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.cancelled.emit()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self.finished.emit()
