"""A drop-down list of things that are known by keys."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QStyledItemDelegate

from crafem_gui.shell.controls.roles import described


class Choice(QComboBox):
    chosen = Signal(str)
    """The user has picked this key. The program's own changes are silent."""

    def __init__(self, name: str, tip: str, titles: Mapping[str, str] | None = None) -> None:
        super().__init__()
        self._titles: list[tuple[str, str]] = []
        described(self, name, tip)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setMaxVisibleItems(24)
        self.setItemDelegate(QStyledItemDelegate(self))  # The usual one ignores the style sheet.
        self.set_titles(titles or {})
        self.activated.connect(self._on_activated)

    @property
    def key(self) -> str:
        return str(self.currentData())

    def set_key(self, key: str) -> None:
        self.setCurrentIndex(max(0, self.findData(key)))

    def set_room(self, characters: int) -> None:
        """Ask for this width, however long the titles are."""
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)

    def set_titles(self, titles: Mapping[str, str]) -> None:
        if list(titles.items()) != self._titles:
            key, self._titles = self.key, list(titles.items())
            self.clear()
            for item, title in self._titles:
                self.addItem(title, item)
            self.set_key(key)

    def showPopup(self) -> None:
        """The list has room for its titles, even where the box has not."""
        view = self.view()
        view.setMinimumWidth(min(view.sizeHintForColumn(0) + 16, self.screen().size().width() // 2))
        super().showPopup()

    def _on_activated(self) -> None:
        self.chosen.emit(self.key)
