"""Adds the tab with the flux through each boundary part, and the force on it."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import (
    QItemSelection,
    QItemSelectionModel,
    Qt,
)
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QTableView, QWidget

from crafem_gui.features.data.data_layers import edges_of_parts
from crafem_gui.features.data.totals_model import NO_TOTALS, Totals, TotalsModel, totals_of
from crafem_gui.figures.picking import nearest_edge
from crafem_gui.figures.scene import Edges, Scene
from crafem_gui.shell.commands import Command
from crafem_gui.shell.controls.boxes import column
from crafem_gui.shell.controls.roles import described, label
from crafem_gui.shell.workbench import Workbench
from crafem_gui.views.tool import Pointer
from solver_core.level import Level, Phase

_KEY = "totals"
_REACH = 12


def install(bench: Workbench) -> None:
    def show() -> None:
        bench.workspace.set_shown("results", True)
        bench.workspace.show_tab(_KEY)

    tip = "The flux through each side of the boundary, and the force on it"
    bench.workspace.add_tab(_KEY, "Flux", tip, _Tab(bench))
    bench.commands.add(Command("data.totals", "Flu&x and force", tip, show, "show"))


class _Tab(QWidget):
    """It follows the level on show, and computes only while it can be seen."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._model = bench, TotalsModel(self)
        tip = (
            "What leaves counts as positive: −∫A∇u·n, or ∫u·n for Stokes, with the outer normal n. "
            "The force is that of the fluid on the side. Select sides to see them on the mesh "
            "and to add them up."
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
        self._bench.stage.set_decorator(_KEY, None)

    def _compute(self) -> None:
        level, jobs = self._bench.runner.level, self._bench.jobs
        if not self.isVisible():
            return
        if level is not None and level.phase >= Phase.SOLVE:
            jobs.start(_KEY, lambda _: totals_of(level), self._show, interrupt=False)
        else:
            jobs.cancel(_KEY)
            self._show(NO_TOTALS)

    def _show(self, totals: Totals) -> None:
        rows = self._rows()
        self._model.show(totals)
        self._show_sum() if rows == self._rows() else self._on_selected()

    def _rows(self) -> list[int]:
        return sorted(index.row() for index in self._table.selectionModel().selectedRows())

    def _on_selected(self) -> None:
        names = [self._model.totals.parts[row] for row in self._rows()]
        is_shown = bool(names) and self.isVisible()
        self._bench.stage.set_decorator(_KEY, partial(_with_parts, names) if is_shown else None)
        self._show_sum()

    def _show_sum(self) -> None:
        totals, rows = self._model.totals, self._rows()
        if not rows:
            hint = "Click a side, here or on the mesh." if totals.parts else "Step to SOLVE first."
            self._sum.setText(hint)
            return
        flux, *force = (totals.text(v, k) for k, v in enumerate(totals.values[rows].sum(axis=0)))
        name = totals.parts[rows[0]] if len(rows) == 1 else f"{len(rows):,} sides"
        self._sum.setText(
            f"{name}: flux out {flux}" + f", force ({', '.join(force)})" * bool(force)
        )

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
