"""The Results tab: each quantity with its ±, what the selected one is worth, and the probes."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from crafem_gui.features.reading.quantity_plot import QuantityPlot
from crafem_gui.features.reading.supplier import ResultSupplier
from crafem_gui.features.reading.table import Entry, sum_of
from crafem_gui.features.reading.table_view import ResultsTable
from crafem_gui.figures.picking import edges_of_parts, part_near, triangle_at, triangles_of_regions
from crafem_gui.figures.scene import Edges, Layer, Markers, Scene, Triangles
from crafem_gui.figures.sentences import counted
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Notice, Pointer, Workbench, connect
from solver_core import InputError, Level, Phase
from solver_core.results.names import as_named, probe_column, sum_name, total_names
from solver_core.results.probe import locate, value_names
from solver_core.values.arrays import Point

_KEY = "results"
_REACH, _MARGIN = 9, 6
_MOST_SHARE_OF_NOTE = 0.23
_HINT = "Click a row to plot it and to read what its ± is worth. A click in the mesh pins a probe."


class ResultsTab(QWidget):
    """It follows the level on show, and computes only while it or its plot can be seen."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._table = bench, ResultsTable()
        self._supplier, self._plot = ResultSupplier(bench), QuantityPlot(bench)
        self._drawn: object = None
        self._remark = ui.label(role="warning", wrap=True, key="results-remark")
        tip = "Compute all results of the level on show"
        insist = ui.push_button("Compute", tip, self._supplier.insist)
        self._bar = ui.boxed(ui.row(self._remark, insist, margin=6, grows=self._remark))
        self._about = ui.selectable(ui.label(role="muted", wrap=True, key="about-result"))
        self._about.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._about_area, self._mistake = ui.scrolled(self._about), ui.Message()
        self._place = ui.Field("Probe at", "Pin a point, whose value each level records", "x, y")
        self._place.check(lambda text: self._pin(ui.parse_pair(text)), self._mistake)
        self._remove = ui.push_button("Remove", "Remove the selected probes (Del)", self._unpin)
        tip = "Copy the selected rows, or all if none is selected (Ctrl+C)"
        self._copy_button = ui.push_button("Copy", tip, self._copy)
        pinning = ui.row(ui.label("Probe at"), self._place, self._remove, self._copy_button)
        foot = ui.boxed(
            ui.column(self._about_area, self._mistake, pinning, spacing=3, margin=_MARGIN)
        )
        whole = ui.column(self._bar, self._table, foot, spacing=0)
        whole.setStretchFactor(self._table, 1)
        self.setLayout(whole)

        tip = "Flux, force, integrals, extremes and probes, each with the digits that are right"
        bench.workspace.add_tab(_KEY, "Results", tip, self)
        bring_up = partial(bench.workspace.bring_up, _KEY)
        bench.commands.add("show", "data.totals", "Results: flu&x, drag, probes", tip, bring_up)
        self._table.chosen.connect(self._follow_selection)
        self._table.copy_pressed.connect(self._copy)
        self._table.delete_pressed.connect(self._unpin)
        self._supplier.changed.connect(self._show)
        connect(self._describe, bench.document.view_changed, bench.runner.changed)
        bench.plots.changed.connect(self._ask)
        bench.appearance.changed.connect(self._restyle)
        bench.document.loaded.connect(lambda: self._table.select([]))
        bench.canvas.clicked.connect(self._pick)
        self._restyle()
        self._describe()

    def showEvent(self, event: QShowEvent) -> None:
        self._ask()
        self._describe()

    def hideEvent(self, event: QHideEvent) -> None:
        self._ask()
        self._describe()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_note()

    def _fit_note(self) -> None:
        """Fit the height of the note to its text.

        In a low tab a long note scrolls, so that it leaves room for the table.
        """
        line = self.fontMetrics().lineSpacing()
        most = line * max(2, round(_MOST_SHARE_OF_NOTE * self.height() / line))
        needed = max(2 * line, self._about.heightForWidth(self.width() - 2 * _MARGIN))
        self._about_area.setFixedHeight(min(needed, most) + 2)

    def _restyle(self) -> None:
        self._table.set_theme(self._bench.appearance.style.theme)

    def _subject(self) -> Entry | None:
        """Return the sum of the selected rows if they have one, and else the last of them."""
        sheet, entries = self._supplier.sheet, self._table.selected
        return (sum_of(sheet, entries) or entries[-1]) if sheet and entries else None

    def _ask(self) -> None:
        subject = self._subject()
        asked = subject.name if subject and subject.quantity else ""
        self._supplier.want(self.isVisible() or self._plot.is_on_show, asked)

    def _follow_selection(self) -> None:
        self._show_subject()
        if self._table.selected:
            self._plot.bring_up()
        else:
            self._plot.clear()

    def _show(self) -> None:
        self._table.show_sheet(self._supplier.sheet)
        self._show_subject()

    def _show_subject(self) -> None:
        sheet, subject = self._supplier.sheet, self._subject()
        if sheet and subject:
            self._plot.show(subject, sheet.level.index)
        elif sheet:
            self._plot.clear()
        else:
            self._plot.drop_band()
        self._describe()
        self._ask()

    def _describe(self) -> None:
        sheet, subject, level = self._supplier.sheet, self._subject(), self._bench.runner.level
        entries = self._table.selected
        self._remove.setEnabled(any(it.quantity and it.quantity.point for it in entries))
        self._copy_button.setEnabled(sheet is not None)
        is_solved = level is not None and level.phase >= Phase.SOLVE
        hint = _HINT if is_solved else "Step to SOLVE first."
        self._about.setText(subject.description if subject else hint)
        self._fit_note()
        remark = "The computation of the results was stopped." * self._supplier.is_stopped
        if sheet and level and self._supplier.is_too_fine and not self._bench.runner.is_running:
            remark = remark or (
                f"Level {level.index} is very fine, so these results are from level "
                f"{sheet.level.index}, with {counted(sheet.level.dofs, 'DOF')}."
            )
        self._remark.setText(remark)
        self._bar.setVisible(bool(remark))
        self._draw(entries * self.isVisible())

    def _draw(self, entries: list[Entry]) -> None:
        mesh = self._supplier.sheet.level.mesh if self._supplier.sheet else None
        parts, regions, places = set[str](), set[str](), list[Point]()
        for entry in entries:
            if mesh and (quantity := entry.quantity):
                if quantity.kind in ("total", "mean on"):
                    parts |= {mesh.part_names[part] for part in quantity.members}
                if quantity.kind == "mean in":
                    regions |= {mesh.region_names[region] for region in quantity.members}
                if place := quantity.point or (entry.result and entry.result.place):
                    places.append(place)
        drawn = parts, regions, self._bench.document.probes, places
        if drawn != self._drawn:
            self._drawn = drawn
            self._bench.stage.set_decorator(_KEY, partial(_with_places, *drawn))

    def _copy(self) -> None:
        sheet, selected = self._supplier.sheet, self._table.selected
        if sheet is None:
            return
        total = sum_of(sheet, selected)
        entries = [*selected, total] if total else selected or self._table.entries
        QGuiApplication.clipboard().setText("\n".join(entry.copied for entry in entries))
        text = f"Copied {counted(len(entries), 'result')} of level {sheet.level.index}."
        self._bench.notices.post(_KEY, Notice(text, is_passing=True))

    def _pin(self, point: Point) -> None:
        document = self._bench.document
        if document.mesh and not len(locate(document.mesh, np.array([point]))[0]):
            raise InputError("This point lies outside the domain.")
        if point not in document.probes:
            document.set_probes((*document.probes, point))
        self._select_probe(point)
        self._place.show_text("")
        self._mistake.hide()

    def _select_probe(self, point: Point) -> None:
        if equation := self._bench.document.equation:
            self._table.select([probe_column(value_names(equation)[0], point)])

    def _unpin(self) -> None:
        gone = {it.quantity.point for it in self._table.selected if it.quantity}
        document = self._bench.document
        self._table.select([])
        document.set_probes(tuple(it for it in document.probes if as_named(it) not in gone))

    def _pick(self, pointer: Pointer) -> None:
        mesh, reach = self._bench.canvas.view.scene.mesh, _REACH * pointer.pixel
        if mesh is None or not self.isVisible() or self._bench.canvas.mode:
            return
        near = [it for it in self._bench.document.probes if math.dist(it, pointer.point) <= reach]
        if near:
            self._select_probe(near[-1])
        elif (part := part_near(mesh, pointer.point, reach)) is not None:
            self._select_side(part, bool(pointer.modifiers & Qt.KeyboardModifier.ShiftModifier))
        elif triangle_at(mesh, pointer.point) is not None:
            x, y = (round(at, -math.floor(math.log10(pointer.pixel))) for at in pointer.point)
            try:
                self._pin((x, y))
            except InputError as error:
                self._bench.notices.post(_KEY, Notice(str(error), is_passing=True))
        else:
            self._table.select([])

    def _select_side(self, part: str, toggles: bool) -> None:
        """Select the result for the side `part`.

        It is taken from the group of the side that was selected before, or else from the first.
        """
        if (equation := self._bench.document.equation) is None:
            return
        totals = {
            it.name: it.quantity.component
            for it in self._table.selected
            if it.quantity and it.quantity.kind == "total"
        }
        component = next(iter(totals.values()), int(equation.is_stokes))
        name = sum_name(total_names(equation)[component], [part])
        others = [it for it in totals if toggles and it != name]
        self._table.select(others if toggles and name in totals else [*others, name])


def _with_places(
    parts: set[str],
    regions: set[str],
    probes: tuple[Point, ...],
    chosen: list[Point],
    _: Level,
    scene: Scene,
) -> Scene:
    layers: list[Layer] = []
    if regions and (mesh := scene.mesh) and len(mesh.region_names) > 1:
        layers.append(Triangles(triangles_of_regions(mesh, regions), colour="highlight"))
    if parts and (mesh := scene.mesh):
        layers.append(Edges(edges_of_parts(mesh, parts), colour="highlight", width=4))
    if dots := list(dict.fromkeys([*probes, *chosen])):
        layers.append(Markers(np.array(dots), size=11, colour="background"))
        layers.append(Markers(np.array(dots), size=7, colour="highlight"))
    if chosen:
        layers.append(Markers(np.array(chosen), "ring", 18, colour="highlight"))
    return scene.under(*layers)
