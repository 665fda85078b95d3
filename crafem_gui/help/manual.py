"""A window that shows the pages of the manual, and the table of commands."""

import re
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

from PySide6.QtCore import QByteArray, Qt, QUrl
from PySide6.QtGui import QImage, QKeySequence, QTextDocument
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QWidget

from crafem_gui.commands import Commands
from crafem_gui.help.typesetting import typeset
from crafem_gui.menus import MENUS, SUBMENUS
from crafem_gui.widgets.boxes import column, row
from crafem_gui.widgets.roles import described

FIRST_PAGE, COMMANDS_PAGE = "start.md", "commands.md"
_IMAGE_WIDTH = 700
_MARKUP, _ESCAPED = r"[|*_<`\[\\]", r"\\\g<0>"


class Manual(QDialog):
    """Its pages are the first one and those that it links to, in that order."""

    def __init__(self, parent: QWidget, commands: Commands) -> None:
        super().__init__(parent)
        self.setWindowTitle("CRAFEM manual")
        links = re.findall(r"\[([^]]+)]\(([\w-]+\.md)\)", _file(FIRST_PAGE).read_text("utf-8"))
        titles = {FIRST_PAGE: "First steps"} | {page: title for title, page in links}
        self._pages = list(titles)
        self._list = described(QListWidget(), "Pages", "The pages of the manual")
        self._list.addItems(list(titles.values()))
        self._list.setSpacing(2)
        self._list.setFixedWidth(self._list.sizeHintForColumn(0) * 3 // 2)
        self._list.currentRowChanged.connect(self._on_row)
        self._browser = _Browser(commands)
        self._browser.sourceChanged.connect(self._on_page)
        self._search = described(QLineEdit(), "Find", "Enter finds the next place in the manual")
        self._search.setPlaceholderText("Find")
        self._search.setMaximumWidth(self._list.width())
        self._search.returnPressed.connect(self._find)
        self.setLayout(row(column(self._search, self._list), self._browser, margin=8))
        self.resize(1000, 640)

    def show_page(self, page: str) -> None:
        self._browser.setSource(QUrl(page))
        self.show()
        self.raise_()
        self.activateWindow()

    def _on_row(self, index: int) -> None:
        if self._browser.source().fileName() != self._pages[index]:
            self._browser.setSource(QUrl(self._pages[index]))

    def _on_page(self, url: QUrl) -> None:
        typeset(self._browser.document(), self.palette())
        if url.fileName() in self._pages:
            self._list.setCurrentRow(self._pages.index(url.fileName()))

    def _find(self) -> None:
        wanted, start = self._search.text(), self._list.currentRow() + 1
        if wanted and not self._browser.find(wanted):
            for page in self._pages[start:] + self._pages[:start]:
                if wanted.lower() in self._browser.markdown(page).lower():
                    self._browser.setSource(QUrl(page))
                    self._browser.moveCursor(self._browser.textCursor().MoveOperation.Start)
                    self._browser.find(wanted)
                    return


class _Browser(QTextBrowser):
    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self._commands = commands
        self.setAccessibleName("Page")
        self.setOpenExternalLinks(True)

    def markdown(self, page: str) -> str:
        if page == COMMANDS_PAGE:
            return _commands_page(self._commands)
        source = _file(page)
        return source.read_text("utf-8") if source.is_file() else "This is no page of the manual."

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        file_name = QUrl(name).fileName()
        if kind != QTextDocument.ResourceType.ImageResource:
            return QByteArray(self.markdown(file_name).encode())
        image, ratio = (
            QImage.fromData(_file(f"images/{file_name}").read_bytes()),
            self.devicePixelRatio(),
        )
        width = round(min(image.width(), _IMAGE_WIDTH) * ratio)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image


def _file(name: str) -> Traversable:
    if name == FIRST_PAGE:
        return files("crafem_resources") / "help" / name
    return files("crafem_resources.manual").joinpath(*name.split("/"))


def _commands_page(commands: Commands) -> str:
    lines = ["# Commands and keys"]
    for title, entries in MENUS.items():
        lines += [f"\n## {title.replace('&', '')}\n", "| command | keys | |", "| --- | --- | --- |"]
        groups = [group for entry in entries for group in SUBMENUS.get(entry, (entry,))]
        for group in groups:
            for key, command in commands.by_key.items():
                if command.group == group and group != "recent" and not key.startswith("example."):
                    action = commands.action(key)
                    native = QKeySequence.SequenceFormat.NativeText
                    keys = ", ".join(item.toString(native) for item in action.shortcuts())
                    cells = action.text().replace("&", "").rstrip("…"), keys, command.tip
                    lines.append(f"| {' | '.join(re.sub(_MARKUP, _ESCAPED, c) for c in cells)} |")
    return "\n".join(lines)
