"""The tab with the flux through each boundary part, and the force on it."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QTableView, QWidget

from crafem_gui.data.data_layers import edges_of_parts
from crafem_gui.figures.picking import nearest_edge
from crafem_gui.figures.scene import Edges, Scene
from crafem_gui.views.tool import Pointer
from crafem_gui.widgets.boxes import column
from crafem_gui.widgets.roles import described, label
from crafem_gui.workbench import Workbench
from solver_core.arrays import Floats
from solver_core.fields import flux_of_part, force_of_part
from solver_core.level import Level, Phase

KEY = "totals"
_REACH = 12
_HEADERS = ("side", "flux out", "force x", "force y")
_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


@dataclass(frozen=True, eq=False)
class _Totals:
    parts: tuple[str, ...]
    values: Floats
    """(parts, 1) the flux, or (parts, 3) with the force"""

    def text(self, value: float, column: int) -> str:
        """What is rounding error beside the largest of its kind reads as 0."""
        kind = self.values[:, 1:] if column else self.values[:, :1]
        is_noise = abs(value) <= 1e-10 * np.abs(kind).max()
        digits = ".6g" if 0.01 <= abs(value) < 1e6 else ".3e"
        return "0" if is_noise else format(value, digits).replace("-", "−")


def _totals(level: Level) -> _Totals:
    mesh, forces = level.mesh, force_of_part(level)
    values = np.column_stack([flux_of_part(level), *([] if forces is None else [forces])])
    present = np.unique(mesh.part_of_edge[mesh.boundary_edges])
    return _Totals(tuple(mesh.part_names[i] for i in present), values[present])


_NOTHING = _Totals((), np.empty((0, 1)))


class _Model(QAbstractTableModel):
    totals = _NOTHING

    def show(self, totals: _Totals) -> None:
        """The selection stays as long as the rows do."""
        old = self.totals
        if totals.parts == old.parts and totals.values.shape == old.values.shape:
            self.totals = totals
            self.dataChanged.emit(
                self.index(0, 0), self.index(*np.subtract(totals.values.shape, (1, 0)))
            )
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


class TotalsTab(QWidget):
    """It follows the level on show, and computes only while it can be seen."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._model = bench, _Model(self)
        tip = (
            "The flux is ∫A∇u·n, or ∫u·n for Stokes, with the outer normal n. The force is that of "
            "a fluid of viscosity 1. Select sides to see them on the mesh and to add them up."
        )
        self._table = table = described(QTableView(), "Flux and force", tip)
        table.setModel(self._model)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setTabKeyNavigation(False)
        table.setShowGrid(False)
        table.verticalHeader().hide()
        table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        table.horizontalHeader().setHighlightSections(False)
        table.selectionModel().selectionChanged.connect(self._on_selected)
        self._sum = label(role="muted", wrap=True)
        self._sum.setMargin(6)
        self._sum.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setLayout(column(table, self._sum, spacing=0))
        bench.runner.changed.connect(self._compute)
        bench.canvas.clicked.connect(self._pick)

    def showEvent(self, event: QShowEvent) -> None:
        self._table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self._compute()
        self._on_selected()

    def hideEvent(self, event: QHideEvent) -> None:
        self._bench.stage.set_decorator(KEY, None)

    def _compute(self) -> None:
        level, jobs = self._bench.runner.level, self._bench.jobs
        if not self.isVisible():
            return
        if level is not None and level.phase >= Phase.SOLVE:
            jobs.start(KEY, lambda _: _totals(level), self._show, interrupt=False)
        else:
            jobs.cancel(KEY)
            self._show(_NOTHING)

    def _show(self, totals: _Totals) -> None:
        rows = self._rows()
        self._model.show(totals)
        self._show_sum() if rows == self._rows() else self._on_selected()

    def _rows(self) -> list[int]:
        return sorted(index.row() for index in self._table.selectionModel().selectedRows())

    def _on_selected(self) -> None:
        names = [self._model.totals.parts[row] for row in self._rows()]
        is_shown = bool(names) and self.isVisible()
        self._bench.stage.set_decorator(KEY, partial(_with_parts, names) if is_shown else None)
        self._show_sum()

    def _show_sum(self) -> None:
        totals, rows = self._model.totals, self._rows()
        if not rows:
            hint = "Click a side, here or on the mesh." if totals.parts else "Step to SOLVE first."
            self._sum.setText(hint)
            return
        flux, *force = (totals.text(v, k) for k, v in enumerate(totals.values[rows].sum(axis=0)))
        name = totals.parts[rows[0]] if len(rows) == 1 else f"{len(rows):,} sides"
        self._sum.setText(f"{name}: flux {flux}" + f", force ({', '.join(force)})" * bool(force))

    def _pick(self, pointer: Pointer) -> None:
        mesh, parts = self._bench.canvas.view.scene.mesh, self._model.totals.parts
        if mesh is None or not self.isVisible() or self._bench.canvas.mode:
            return
        edge = nearest_edge(mesh, pointer.point, _REACH * pointer.pixel, mesh.boundary_edges)
        name = None if edge is None else mesh.part_names[mesh.part_of_edge[edge]]
        flag, selection = QItemSelectionModel.SelectionFlag, QItemSelection()
        if name in parts:
            index = self._model.index(parts.index(name), 0)
            selection.select(index, index)
            self._table.scrollTo(index)
        adds = pointer.modifiers & Qt.KeyboardModifier.ShiftModifier
        how = flag.Toggle if adds else flag.ClearAndSelect
        self._table.selectionModel().select(selection, how | flag.Rows)


def _with_parts(names: list[str], _: Level, scene: Scene) -> Scene:
    if scene.mesh is None:
        return scene
    layer = Edges(edges_of_parts(scene.mesh, names), colour="highlight", width=4)
    return replace(scene, layers=(*scene.layers, layer))
