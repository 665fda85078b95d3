"""The flux through each boundary part and the force on it, as the rows of a table."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from solver_core.arrays import Floats
from solver_core.fields import flux_of_part, force_of_part
from solver_core.level import Level

_HEADERS = ("Side", "Flux out", "Force x", "Force y")
_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


@dataclass(frozen=True, eq=False)
class Totals:
    parts: tuple[str, ...]
    values: Floats
    """(parts, 1) the flux, or (parts, 3) with the force"""

    def text(self, value: float, column: int) -> str:
        """What is rounding error beside the largest of its kind reads as 0."""
        kind = self.values[:, 1:] if column else self.values[:, :1]
        is_noise = abs(value) <= 1e-10 * np.abs(kind).max()
        digits = ".6g" if 0.01 <= abs(value) < 1e6 else ".3e"
        return "0" if is_noise else format(value, digits).replace("-", "−")


def totals_of(level: Level) -> Totals:
    mesh, forces = level.mesh, force_of_part(level)
    values = np.column_stack([flux_of_part(level), *([] if forces is None else [forces])])
    present = np.unique(mesh.part_of_edge[mesh.boundary_edges])
    return Totals(tuple(mesh.part_names[i] for i in present), values[present])


NO_TOTALS = Totals((), np.empty((0, 1)))


class TotalsModel(QAbstractTableModel):
    totals = NO_TOTALS

    def show(self, totals: Totals) -> None:
        """The selection stays as long as the rows do."""
        old = self.totals
        rows, columns = totals.values.shape
        if rows and totals.parts == old.parts and (rows, columns) == old.values.shape:
            self.totals = totals
            self.dataChanged.emit(self.index(0, 0), self.index(rows - 1, columns))
        else:
            self.beginResetModel()
            self.totals = totals
            self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.totals.parts)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else 1 + self.totals.values.shape[1]

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        row, column, totals = index.row(), index.column() - 1, self.totals
        if role == Qt.ItemDataRole.DisplayRole:
            return (
                totals.text(totals.values[row, column], column)
                if column >= 0
                else totals.parts[row]
            )
        return _alignment(index.column()) if role == Qt.ItemDataRole.TextAlignmentRole else None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> object:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.DisplayRole:
            return _HEADERS[section]
        return _alignment(section) if role == Qt.ItemDataRole.TextAlignmentRole else None


def _alignment(column: int) -> Qt.AlignmentFlag:
    flag = Qt.AlignmentFlag
    return (flag.AlignRight if column else flag.AlignLeft) | flag.AlignVCenter
