"""The tab with the flux through each side, the force on it, and the values at probes."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QItemSelectionModel, QObject, QSignalBlocker, Qt
from PySide6.QtGui import QHideEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QTableView, QWidget

from crafem_gui.features.reading.quantity_plot import QuantityPlot
from crafem_gui.features.reading.table import EntriesModel, Entry, entries_of, value_text
from crafem_gui.figures.picking import edges_of_parts, part_near, triangle_at
from crafem_gui.figures.scene import Edges, Layer, Markers, Scene
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Notice, Pointer, Workbench, connect
from solver_core import InputError, Level, Phase
from solver_core.results.probe import locate
from solver_core.results.quantities import Quantities
from solver_core.values.arrays import Point

_KEY = "totals"
_REACH = 9
_TIP = (
    "What leaves counts as positive: −∫A∇u·n, or ∫u·n for Stokes, with the outer normal n. Drag "
    "and lift are the force of the fluid on the side, −∫(ν∇u + ν∇uᵀ − pI)n. Click "
    "a number to plot it against DOFs, and select several sides to add them up."
)
_Flag = QItemSelectionModel.SelectionFlag


class QuantitiesTab(QWidget):
    """It follows the level on show, and computes only while it can be seen."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._model, self._plot = bench, EntriesModel(self), QuantityPlot(bench)
        self._pinned: Point | None = None
        """A new probe, to be selected once it has its row"""
        self._chosen: set[object] = set()
        self._place_chosen = 0
        self._asked: object = None
        self._drawn: object = None
        self._table = table = QTableView()
        ui.set_up_rows(table, "Quantities", _TIP)
        table.setModel(self._model)
        table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        table.selectionModel().selectionChanged.connect(self._on_selected)
        table.selectionModel().currentColumnChanged.connect(self._on_selected)
        table.installEventFilter(self)
        self._sum, self._mistake = ui.selectable(ui.label(role="muted", wrap=True)), ui.Message()
        self._place = ui.Field("Probe at", "Pin a point, whose value each level records", "x, y")
        self._place.check(lambda text: self._pin(ui.parse_pair(text)), self._mistake)
        self._remove = ui.push_button("Remove", "Remove the selected probes (Del)", self._unpin)
        pinning = ui.row(ui.label("Probe at"), self._place, self._remove)
        foot = ui.boxed(ui.column(self._sum, pinning, self._mistake, spacing=3, margin=6))
        self.setLayout(ui.column(table, foot, spacing=0))

        tip = "Flux and force on each side, and the values at probes"
        bench.workspace.add_tab(_KEY, "Flux", tip, self)
        bring_up = partial(bench.workspace.bring_up, _KEY)
        bench.commands.add("show", "data.totals", "Flu&x, drag and probes", tip, bring_up)
        connect(self._compute, bench.runner.changed, bench.runner.activity_changed)
        bench.document.view_changed.connect(self._compute)
        bench.document.edited.connect(self._retitle)
        bench.document.loaded.connect(table.clearSelection)
        bench.canvas.clicked.connect(self._pick)

    def showEvent(self, event: QShowEvent) -> None:
        self._table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self._compute()

    def hideEvent(self, event: QHideEvent) -> None:
        self._draw()

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        """Del unpins. A shortcut would clash with the drawing's, which deletes a shape."""
        keys = Qt.Key.Key_Delete, Qt.Key.Key_Backspace
        if not (isinstance(event, QKeyEvent) and event.key() in keys):
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self._unpin()
        return True

    def _retitle(self) -> None:
        is_flow = self._bench.document.problem.pde == "stokes"
        self._bench.workspace.set_tab_title(_KEY, "Drag" if is_flow else "Flux")

    def _compute(self) -> None:
        runner, jobs, probes = self._bench.runner, self._bench.jobs, self._bench.document.probes
        run, level, with_l2 = runner.run, runner.level, not runner.is_running
        self._draw()
        if not self.isVisible() or self._asked == (asked := (level, probes, with_l2)):
            return
        self._asked = asked
        if run is None or level is None or level.phase < Phase.SOLVE:
            jobs.cancel(_KEY)
            self._show([])
            return
        measured = (*run.quantities[level.index : level.index + 1], Quantities())[0]

        def work(_: object) -> list[Entry]:
            measured.measure(level, probes, with_l2=with_l2)
            return entries_of(level, measured, probes)

        jobs.queue(_KEY, work, self._show)

    def _show(self, entries: list[Entry]) -> None:
        """Rows that come back, as after a reset or an edit, are selected again."""
        self._model.show(entries)
        if entries and self._chosen and not self._selected():
            chosen, place = self._chosen, self._place_chosen
            for line in (i for i, entry in enumerate(entries) if entry.columns in chosen):
                with QSignalBlocker(self._table.selectionModel()):
                    self._select(line, place, _Flag.Select)
            if not self._selected():
                self._on_selected()
        if new := [i for i, it in enumerate(entries) if it.probe and it.probe == self._pinned]:
            self._pinned = None
            self._select(new[0], 1, _Flag.ClearAndSelect)
        self._describe()

    def _selected(self) -> list[Entry]:
        rows = sorted(index.row() for index in self._table.selectionModel().selectedRows())
        return [self._model.entries[i] for i in rows]

    def _select(self, line: int, place: int, how: _Flag) -> None:
        index = self._model.index(line, place)
        self._table.selectionModel().setCurrentIndex(index, how | _Flag.Rows)
        self._table.scrollTo(index)

    def _on_selected(self) -> None:
        """The number under the table's cursor is plotted; for a side's name, its drag or flux."""
        entries, place = self._selected(), self._table.currentIndex().column() - 1
        sides = [entry for entry in entries if entry.part is not None]
        chosen = sides or entries[-1:]
        self._chosen, self._place_chosen = {entry.columns for entry in chosen}, place + 1
        if chosen:
            place = min(bool(sides) if place < 0 else place, len(chosen[0].columns) - 1)
            text = chosen[0].columns[place][1]
            if len(sides) > 1:
                text = f"{text.removesuffix(sides[0].name)}{len(sides):,} sides"
            self._plot.show([entry.columns[place][0] for entry in chosen], text)
        else:
            self._plot.show([], "")
        self._describe()

    def _describe(self) -> None:
        entries = self._selected()
        self._remove.setEnabled(any(entry.probe for entry in entries))
        text = "Click a side, or inside the mesh to pin a probe."
        if sides := [entry for entry in entries if entry.part is not None]:
            values = np.array([entry.values for entry in sides], dtype=float)
            sums = values.sum(axis=0)
            sums[np.abs(sums) <= 1e-10 * np.abs(values).max(axis=0)] = 0
            named = zip(("flux out", "drag", "lift"), map(value_text, sums), strict=False)
            name = sides[0].name if len(sides) == 1 else f"{len(sides):,} sides"
            text = f"{name}: {', '.join(map(' '.join, named))}"
            text += "".join(dict.fromkeys(f". {entry.note}" for entry in sides if entry.note))
        self._sum.setText(text if self._model.entries else "Step to SOLVE first.")
        self._draw()

    def _draw(self) -> None:
        entries, probes = self._selected() * self.isVisible(), self._bench.document.probes
        parts = {entry.part for entry in entries if entry.part is not None}
        drawn = parts, probes, [entry.probe for entry in entries if entry.probe]
        if drawn != self._drawn:
            self._drawn = drawn
            self._bench.stage.set_decorator(_KEY, partial(_with_places, *drawn))

    def _pin(self, point: Point) -> None:
        document = self._bench.document
        if document.mesh and not len(locate(document.mesh, np.array([point]))[0]):
            raise InputError("This point lies outside the domain.")
        if point not in document.probes:
            document.set_probes((*document.probes, point))
            self._pinned = point
        self._place.show_text("")
        self._mistake.hide()

    def _unpin(self) -> None:
        gone, document = {entry.probe for entry in self._selected()}, self._bench.document
        self._table.clearSelection()
        document.set_probes(tuple(point for point in document.probes if point not in gone))

    def _pick(self, pointer: Pointer) -> None:
        mesh, reach = self._bench.canvas.view.scene.mesh, _REACH * pointer.pixel
        if mesh is None or not self.isVisible() or self._bench.canvas.mode:
            return
        part = part_near(mesh, pointer.point, reach)
        lines = [
            line
            for line, entry in enumerate(self._model.entries)
            if (part is not None and entry.part == part)
            or (entry.probe and math.dist(entry.probe, pointer.point) <= reach)
        ]
        if lines:
            adds = pointer.modifiers & Qt.KeyboardModifier.ShiftModifier
            self._select(lines[-1], 0, _Flag.Toggle if adds else _Flag.ClearAndSelect)
        elif part is None and triangle_at(mesh, pointer.point) is not None:
            x, y = (round(at, -math.floor(math.log10(pointer.pixel))) for at in pointer.point)
            try:
                self._pin((x, y))
            except InputError as error:
                self._bench.notices.post(_KEY, Notice(str(error), is_passing=True))
        else:
            self._table.clearSelection()


def _with_places(
    parts: set[str], probes: tuple[Point, ...], chosen: list[Point], _: Level, scene: Scene
) -> Scene:
    layers: list[Layer] = []
    if parts and (mesh := scene.mesh):
        layers.append(Edges(edges_of_parts(mesh, parts), colour="highlight", width=4))
    if probes:
        layers.append(Markers(np.array(probes), size=11, colour="background"))
        layers.append(Markers(np.array(probes), size=7, colour="highlight"))
    if chosen:
        layers.append(Markers(np.array(chosen), "ring", 18, colour="highlight"))
    return scene.under(*layers)
