"""A window that shows the pages of the manual."""

import re
from typing import Any

from PySide6.QtCore import QByteArray, QSignalBlocker, QSize, Qt, QUrl
from PySide6.QtGui import QImage, QKeySequence, QShortcut, QTextDocument
from PySide6.QtWidgets import QDialog, QFrame, QLineEdit, QListWidget, QTextBrowser, QWidget

from crafem_gui.features.help.pages import image_data, page_text, page_titles
from crafem_gui.features.help.typesetting import MARGIN, typeset
from crafem_gui.model.appearance import Appearance
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Commands


class Manual(QDialog):
    def __init__(self, parent: QWidget, commands: Commands, appearance: Appearance) -> None:
        super().__init__(parent)
        self.setWindowTitle("CRAFEM manual")
        self._commands, self._appearance = commands, appearance
        titles = page_titles()
        self._pages = list(titles)
        self._list = ui.described(QListWidget(), "Pages", "The pages of the manual")
        self._list.addItems(list(titles.values()))
        self._list.currentRowChanged.connect(self._on_row)
        self._browser = _Browser(commands)
        self._browser.sourceChanged.connect(self._on_page)
        tip = "Enter finds the next place in the manual (Ctrl+F)"
        self._search = ui.described(QLineEdit(placeholderText="Find"), "Find", tip)
        self._search.returnPressed.connect(self._find)
        self._search.textEdited.connect(lambda: ui.restyle(self._search, "invalid", False))
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self._begin_search)
        layout = ui.row(ui.column(self._search, self._list, margin=8), self._browser, spacing=0)
        self.setLayout(layout)
        self.resize(QSize(1000, 640).boundedTo(self.screen().availableSize() * 0.9))
        appearance.changed.connect(self._restyle)
        self._restyle()

    def show_page(self, page: str) -> None:
        self.show()
        self._browser.setSource(QUrl(page))
        self.raise_()
        self.activateWindow()
        self._browser.setFocus()

    def _restyle(self) -> None:
        self._list.ensurePolished()
        width = self._list.sizeHintForColumn(0) + round(1.5 * self._appearance.style.em)
        for widget in (self._search, self._list):
            widget.setFixedWidth(width)
        self._browser.reload()

    def _on_row(self, index: int) -> None:
        self._browser.setSource(QUrl(self._pages[index]))

    def _on_page(self, url: QUrl) -> None:
        typeset(self._browser.document(), self._appearance.style.theme)
        if url.hasFragment():
            self._browser.scroll_to_heading(url.fragment())
        if url.fileName() in self._pages:
            with QSignalBlocker(self._list):
                self._list.setCurrentRow(self._pages.index(url.fileName()))

    def _begin_search(self) -> None:
        self._search.setFocus()
        self._search.selectAll()

    def _find(self) -> None:
        wanted, browser, start = self._search.text(), self._browser, self._list.currentRow() + 1
        if not wanted or browser.find(wanted):
            return
        for page in self._pages[start:] + self._pages[:start]:
            shown = QTextDocument()
            shown.setMarkdown(page_text(page, self._commands))
            if not shown.find(wanted).isNull():
                browser.setSource(QUrl(page))
                browser.moveCursor(browser.textCursor().MoveOperation.Start)
                browser.find(wanted)
                return
        ui.restyle(self._search, "invalid", True)


class _Browser(QTextBrowser):
    def __init__(self, commands: Commands) -> None:
        super().__init__(openExternalLinks=True)
        self._commands = commands
        self.setAccessibleName("Page")
        self.setFrameShape(QFrame.Shape.NoFrame)

    def scroll_to_heading(self, anchor: str) -> None:
        """Scroll to the heading that `anchor` names. Qt's Markdown has no anchors."""
        layout, block = self.document().documentLayout(), self.document().begin()
        while block.isValid():
            name = re.sub(r"[^\w -]", "", block.text()).lower().replace(" ", "-")
            if block.blockFormat().headingLevel() and name == anchor:
                self.verticalScrollBar().setValue(round(layout.blockBoundingRect(block).top()))
            block = block.next()

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        file_name, ratio = QUrl(name).fileName(), self.devicePixelRatio()
        if kind != QTextDocument.ResourceType.ImageResource:
            return QByteArray(page_text(file_name, self._commands).encode())
        image = QImage.fromData(image_data(file_name))
        room = self.width() - self.verticalScrollBar().sizeHint().width() - 2 * MARGIN - 2
        width = round(min(image.width(), room) * ratio)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image
