"""A drop-down list of things that are known by keys."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import (
    QComboBox,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionComboBox,
    QStylePainter,
)

from crafem_gui.shell.controls.roles import described, tab_only


class Choice(QComboBox):
    chosen = Signal(str)
    """The user has picked this key. The program's own changes are silent."""

    def __init__(
        self, name: str, tip: str, titles: Mapping[str, str] | None = None, *, room: int = 0
    ) -> None:
        """Build the list.

        With `room`, it asks for the width of so many characters, however long the titles are.
        """
        super().__init__()
        self._titles: list[tuple[str, str]] = []
        tab_only(described(self, name, tip))
        self.setMaxVisibleItems(24)
        self.setItemDelegate(QStyledItemDelegate(self))  # The usual one ignores the style sheet.
        self.set_titles(titles or {})
        self.activated.connect(lambda: self.chosen.emit(self.key))
        if room:
            self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            self.setMinimumContentsLength(room)

    @property
    def key(self) -> str:
        return str(self.currentData())

    def set_key(self, key: str) -> None:
        self.setCurrentIndex(max(0, self.findData(key)))

    def set_titles(self, titles: Mapping[str, str], key: str | None = None) -> None:
        """Set the items from their `titles` by key.

        The choice stays, unless another `key` is given.
        """
        key = self.key if key is None else key
        if list(titles.items()) != self._titles:
            self._titles = list(titles.items())
            self.clear()
            for item, title in self._titles:
                self.addItem(title, item)
        self.set_key(key)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint the box, with a long title shortened in the middle.

        Cut off, μ = 0.15 would read as μ = 0.1.
        """
        option, box = QStyleOptionComboBox(), QStyle.ComplexControl.CC_ComboBox
        self.initStyleOption(option)
        field = QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(box, option, field, self).width() + 2  # of rounding
        shown = self.fontMetrics().elidedText(
            self.currentText(), Qt.TextElideMode.ElideMiddle, room
        )
        option.currentText = shown
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(box, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def showPopup(self) -> None:
        """Open the list with room for its titles, even where the box has none."""
        view = self.view()
        view.setMinimumWidth(min(view.sizeHintForColumn(0) + 16, self.screen().size().width() // 2))
        super().showPopup()
