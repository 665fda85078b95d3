"""The Scenes tab, and the dialog that asks for a new scene's line of text."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QModelIndex, QSignalBlocker, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from crafem_gui.features.lecture.bookmarks import TAB, Bookmarks
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench, connect
from solver_core import InputError
from solver_core.runs.bookmarks import MAX_TEXT

_INDEX = Qt.ItemDataRole.UserRole
_FIELD_CHARACTERS = 60


class TextDialog(ui.Dialog):
    def __init__(self, parent: QWidget, title: str, text: str, then: Callable[[str], None]) -> None:
        super().__init__(parent, title)
        field = QLineEdit(text, maxLength=MAX_TEXT)
        ui.described(field, "Text of the scene", "It stands above the mesh")
        field.setMinimumWidth(field.fontMetrics().averageCharWidth() * _FIELD_CHARACTERS)
        field.selectAll()
        keep = ui.push_button("Keep", "Keep the scene with this text (Enter)", self.accept)
        ui.set_role(keep, "primary").setDefault(True)
        buttons = ui.row(None, ui.push_button("Cancel", "Change nothing (Esc)", self.reject), keep)
        prompt = ui.label("A line of text, to stand above the mesh:")
        self.setLayout(ui.column(prompt, field, buttons, spacing=10, margin=14))
        self.accepted.connect(lambda: then(" ".join(field.text().split())))


def keep_present_view(bench: Workbench, bookmarks: Bookmarks) -> None:
    def keep(text: str) -> None:
        try:
            bookmarks.append(replace(bookmark, text=text))
        except InputError as error:
            bench.notices.report(error)

    bench.runner.pause()
    try:
        bookmark = bookmarks.of_present_view()
    except InputError as error:
        bench.notices.report(error)
        return
    TextDialog(bench.window, f"Keep as scene {len(bookmarks.all) + 1}", bookmark.text, keep).open()


class BookmarkTab(QWidget):
    """It is offered while there are scenes, but not to an audience."""

    def __init__(self, bench: Workbench, bookmarks: Bookmarks) -> None:
        super().__init__()
        self._bench, self._bookmarks = bench, bookmarks
        tip = "Click a scene to see it, and drag it to another place. F2 edits its text"
        self._list = ui.described(QListWidget(), "List of scenes", tip)
        self._list.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.setAlternatingRowColors(True)
        self._list.currentRowChanged.connect(self._show)
        self._list.clicked.connect(self._on_click)
        self._list.doubleClicked.connect(self._edit)
        self._list.model().rowsMoved.connect(self._on_dragged, Qt.ConnectionType.QueuedConnection)
        self._buttons = []
        for text, tip, keys, act in (
            ("Up", "Move the scene up", ["Alt+Up"], lambda: self._move(-1)),
            ("Down", "Move the scene down", ["Alt+Down"], lambda: self._move(+1)),
            ("Text…", "Edit the scene’s line of text", ["F2"], self._edit),
            ("Retake", "Put the present view in place of the scene’s", [], self._retake),
            ("Remove", "Remove the scene", ["Del", "Backspace"], self._remove),
        ):
            self._buttons.append(ui.push_button(text, tip + f" ({keys[0]})" if keys else tip, act))
            self._buttons[-1].setMinimumWidth(40)
            shortcut = QShortcut(self._list)
            shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)
            shortcut.setKeys([QKeySequence(key) for key in keys])
            shortcut.activated.connect(self._buttons[-1].click)
        self.setLayout(ui.column(self._list, ui.row(*self._buttons, spacing=4), margin=6))
        bench.workspace.add_tab(TAB, "Scenes", "The scenes of your lecture", self)
        connect(self._fill, bench.document.bookmarks_changed, bench.appearance.changed)
        bookmarks.moved.connect(self._select)
        self._fill()

    def _fill(self) -> None:
        bench, row = self._bench, self._list.currentRow()
        with QSignalBlocker(self._list):
            self._list.clear()
            for index, bookmark in enumerate(self._bookmarks.all):
                item = QListWidgetItem(f"{index + 1}  {bookmark.text}", self._list)
                item.setData(_INDEX, index)
                item.setToolTip(ui.plain_tip(bookmark.text))
            self._list.setCurrentRow(row)
        is_offered = bool(self._bookmarks.all) and not bench.appearance.is_large
        if bench.workspace.tab == TAB and not is_offered:
            bench.workspace.show_tab("levels")
        bench.workspace.set_tab_offered(TAB, is_offered)
        self._select()

    def _select(self) -> None:
        index, count = self._bookmarks.index, self._list.count()
        if index != self._list.currentRow():
            with QSignalBlocker(self._list):
                self._list.setCurrentRow(index)
        up, down, *others = self._buttons
        up.setEnabled(index > 0)
        down.setEnabled(0 <= index < count - 1)
        for button in others:
            button.setEnabled(index >= 0)

    def _show(self, row: int) -> None:
        if row >= 0:
            has_focus = self._list.hasFocus()
            self._bookmarks.show(self._list.item(row).data(_INDEX))
            if has_focus:
                self._bench.places.arrived.connect(
                    self._list.setFocus, Qt.ConnectionType.SingleShotConnection
                )

    def _on_click(self, index: QModelIndex) -> None:
        if not (self._bookmarks.is_on_show or self._bench.runner.is_busy):
            self._show(index.row())

    def _on_dragged(self) -> None:
        rows = range(self._list.count())
        self._bookmarks.reorder([self._list.item(row).data(_INDEX) for row in rows])

    def _move(self, direction: int) -> None:
        order, index = list(range(len(self._bookmarks.all))), self._bookmarks.index
        order.insert(index + direction, order.pop(index))
        self._bookmarks.reorder(order)

    def _edit(self) -> None:
        bookmarks, index = self._bookmarks, self._bookmarks.index
        title, text = f"Scene {index + 1}", bookmarks.all[index].text
        TextDialog(self._bench.window, title, text, lambda new: bookmarks.rename(index, new)).open()

    def _retake(self) -> None:
        try:
            self._bookmarks.retake(self._bookmarks.index)
        except InputError as error:
            self._bench.notices.report(error)

    def _remove(self) -> None:
        self._bookmarks.remove(self._bookmarks.index)
