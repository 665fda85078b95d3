"""The widget for the table of results: its columns, its keys and its selection."""

from collections.abc import Collection

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from crafem_gui.features.reading.supplier import Sheet
from crafem_gui.features.reading.table import EntriesModel, Entry
from crafem_gui.figures.theme import Theme
from crafem_gui.shell import controls as ui

_TIP = "Click a row to plot it against DOFs, and select several sides to add them up."
_GAP, _WIDE_DIGITS = 12, 42
_Flag = QItemSelectionModel.SelectionFlag


class ResultsTable(QTableView):
    """Rows that come back, as after a reset or an edit, are selected again."""

    chosen = Signal()
    """The user has changed the selection."""
    copy_pressed = Signal()
    delete_pressed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._model, self._is_updating = EntriesModel(self), False
        self._names: list[str] = []
        ui.set_up_rows(self, "Results", _TIP)
        self.setModel(self._model)
        self.setItemDelegateForColumn(0, _NameAndValue(self))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        for header in (self.verticalHeader(), self.horizontalHeader()):
            header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
            header.setMinimumSectionSize(1)
        self.selectionModel().selectionChanged.connect(self._on_selected)

    @property
    def entries(self) -> list[Entry]:
        return list(self._model.entries.values())

    @property
    def selected(self) -> list[Entry]:
        names = set(self._names)
        return [entry for entry in self.entries if entry.name in names]

    def show_sheet(self, sheet: Sheet | None) -> None:
        self._is_updating, old = True, self._model.n_rows
        self._model.show(sheet)
        self._is_updating = False
        if self._model.n_rows != old or not self.selectionModel().hasSelection():
            self.clearSpans()
            for line in set(range(self._model.n_rows)) - set(self._model.entries):
                self.setSpan(line, 0, 1, self._model.n_columns)
            self._highlight()
        self._fit_columns()

    def set_theme(self, theme: Theme) -> None:
        self._model.theme = theme
        self.viewport().update()

    def select(self, names: Collection[str]) -> None:
        """Select these results, even if their rows have yet to come."""
        self._names = list(names)
        self._highlight()
        self.chosen.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()
        if self._names:
            self.scrollTo(self.currentIndex())

    def event(self, event: QEvent) -> bool:
        """Take Del and Ctrl+C. As shortcuts they would clash with those of the drawing."""
        if isinstance(event, QKeyEvent):
            is_copy = event.matches(QKeySequence.StandardKey.Copy)
            if is_copy or event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
                event.accept()
                if event.type() == QEvent.Type.KeyPress:
                    (self.copy_pressed if is_copy else self.delete_pressed).emit()
                return True
        return super().event(event)

    def _on_selected(self) -> None:
        if not self._is_updating:
            entries, rows = self._model.entries, self.selectionModel().selectedRows()
            self._names = [entries[it.row()].name for it in rows if it.row() in entries]
            self.chosen.emit()

    def _highlight(self) -> None:
        self._is_updating, selection, names = True, QItemSelection(), set(self._names)
        for line, entry in self._model.entries.items():
            if entry.name in names:
                selection.select(index := self._model.index(line, 0), index)
                if entry.name == self._names[-1]:
                    self.selectionModel().setCurrentIndex(index, _Flag.NoUpdate)
                    self.scrollTo(index)
        self.selectionModel().select(selection, _Flag.ClearAndSelect | _Flag.Rows)
        self._is_updating = False

    def _fit_columns(self) -> None:
        """Fit the columns to the width of the table.

        Where room is short, signs replace the words beside the values.
        """
        metrics, room = self.fontMetrics(), self.viewport().width()
        self.verticalHeader().setDefaultSectionSize(metrics.height() + 6)
        self._model.is_narrow = room < metrics.horizontalAdvance("0" * _WIDE_DIGITS)
        last = metrics.horizontalAdvance("✓" if self._model.is_narrow else "guaranteed") + _GAP
        self.setColumnHidden(1, True)
        self.setColumnWidth(0, room - last)
        self.setColumnWidth(2, last)


class _NameAndValue(QStyledItemDelegate):
    """They share a cell, so no number is cut off, and a long one shortens only its own name."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: ui.Index) -> None:
        value = index.sibling(index.row(), 1)
        if not (text := value.data()):
            super().paint(painter, option, index)
            return
        of_name, of_value = QStyleOptionViewItem(option), QStyleOptionViewItem(option)
        self.initStyleOption(of_value, value)
        of_value.textElideMode = Qt.TextElideMode.ElideNone
        width = of_value.fontMetrics.horizontalAdvance(text) + _GAP
        of_name.rect = option.rect.adjusted(0, 0, -width, 0)
        of_value.rect = option.rect.adjusted(option.rect.width() - width, 0, 0, 0)
        super().paint(painter, of_name, index)
        super().paint(painter, of_value, value)
