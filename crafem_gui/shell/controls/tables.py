"""What the tables of the window share."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QTableView

from crafem_gui.shell.controls.roles import described

Index = QModelIndex | QPersistentModelIndex
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_ROOT = QModelIndex()


def set_up_rows(table: QTableView, name: str, tip: str) -> None:
    """Make `table` a plain list of rows, which are selected as a whole."""
    described(table, name, tip)
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)
    table.verticalHeader().hide()
    table.horizontalHeader().setHighlightSections(False)


class TableModel(QAbstractTableModel):
    """A subclass gives the cells and the headings."""

    n_rows = n_columns = 0

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.n_rows

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.n_columns

    @contextmanager
    def changing(self, n_rows: int) -> Iterator[None]:
        """Tell the views of a change after which the table has `n_rows` rows.

        Rows come and go at the end, where a reset would lose the current cell.
        """
        old = self.n_rows
        if n_rows > old:
            self.beginInsertRows(_ROOT, old, n_rows - 1)
        elif n_rows < old:
            self.beginRemoveRows(_ROOT, n_rows, old - 1)
        self.n_rows = n_rows
        yield
        if n_rows != old:
            self.endInsertRows() if n_rows > old else self.endRemoveRows()
        if n_rows:
            self.dataChanged.emit(self.index(0, 0), self.index(n_rows - 1, self.n_columns - 1))
