"""The table of the run's levels."""

from typing import Any

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from crafem_gui.figures.sentences import bound_explanation, per_cent_text, rounded_up
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import Row
from solver_core.results.titles import norm_title

_COLUMNS = {
    "level": ("Level", "The number of the mesh, from 0", ",d"),
    "dofs": ("DOFs", "The number of unknowns", ",d"),
    "estimator": ("η", "The error estimator", "#.4g"),
    "error": ("Error", "The true error in the broken energy norm", "#.4g"),
    "guaranteed_bound": ("Error ≤", "The guaranteed bound of the error", "#.4g"),
    "bound": ("in %", "The guaranteed bound in per cent of the solution’s norm, if below 100", ""),
    "efficiency_index": ("η/error", "The efficiency index: the estimator over the error", "#.3g"),
    "marked": ("Marked", "The edges in M", ",d"),
    "bisected": ("Bisected", "The marked edges and those that they force", ",d"),
    "pressure_error": ("p error", "The true error of the pressure in L²", "#.4g"),
    "oscillation": ("Oscillation", "The oscillation of f", "#.4g"),
    "gradient_norm_squared": ("", "The squared broken energy norm of the solution", "#.8g"),
    "energy": ("Energy", "The generalised energy G", "#.8g"),
    "triangles": ("Triangles", "The size of the mesh", ",d"),
    "seconds": ("Seconds", "The time of the four phases", ".3f"),
}
_NAMES = tuple(_COLUMNS)
_ALWAYS_SHOWN = ("level", "dofs", "estimator", "guaranteed_bound", "bound", "marked", "bisected")
_GAP = 12
_FEWEST_ROWS = 3


class _Rows(ui.TableModel):
    n_columns = len(_NAMES)
    rows: tuple[Row, ...] = ()
    norm = ""

    def title(self, column: int) -> str:
        return _COLUMNS[_NAMES[column]][0] or self.norm

    def set_rows(self, rows: tuple[Row, ...]) -> None:
        with self.changing(len(rows)):
            self.rows = rows

    def text(self, row: int, column: int) -> str:
        name = _NAMES[column]
        value = getattr(self.rows[row], name)
        if value is None:
            return "none" if name == "guaranteed_bound" and self.rows[row].bound else ""
        if name == "bound":
            return per_cent_text(value).removesuffix(" %")
        shown = rounded_up(value, 4) if name == "guaranteed_bound" else value
        return format(shown, _COLUMNS[name][2])

    def data(self, index: ui.Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return self.text(index.row(), index.column())
        if role == Qt.ItemDataRole.ToolTipRole and _NAMES[index.column()].endswith("bound"):
            bound = self.rows[index.row()].bound
            return bound and bound_explanation(bound)
        if role == Qt.ItemDataRole.ToolTipRole:
            texts = ((self.title(k), self.text(index.row(), k)) for k in range(len(_NAMES)))
            return ui.plain_tip("\n".join(f"{title}: {text}" for title, text in texts if text))
        return ui.RIGHT if role == Qt.ItemDataRole.TextAlignmentRole else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return ui.RIGHT
        if role == Qt.ItemDataRole.ToolTipRole:
            return _COLUMNS[_NAMES[section]][1]
        return self.title(section) if role == Qt.ItemDataRole.DisplayRole else None


class LevelsTable(QTableView):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._rows, self._is_updating = bench, _Rows(self), False
        ui.set_up_rows(self, "Levels", "Click a level to see it")
        self.setModel(self._rows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAlternatingRowColors(True)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.selectionModel().currentRowChanged.connect(self._on_current)
        bench.runner.changed.connect(self._update)
        bench.runner.bounds_changed.connect(self._show_bounds)

    def showEvent(self, event: QShowEvent) -> None:
        self._update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()
        self.scrollTo(self.currentIndex())

    def _on_current(self, current: QModelIndex) -> None:
        if not self._is_updating and current.isValid():
            self._bench.show_level(current.row())

    def _update(self) -> None:
        if not self.isVisible():
            return
        run, level = self._bench.runner.run, self._bench.runner.level
        self._is_updating = True
        self._rows.norm = norm_title(run.equation) if run else ""
        self.horizontalHeader().viewport().update()
        self._rows.set_rows(run.rows if run else ())
        if self._rows.rows and level:
            self.setCurrentIndex(self._rows.index(min(level.index, len(self._rows.rows) - 1), 0))
            if level.index >= len(self._rows.rows):
                self.clearSelection()
        self._is_updating = False
        self._fit_columns()
        self._bench.workspace.fit_tabs()

    def needed_height(self, most: int) -> int:
        """Return the height that the heading and all rows need.

        If that exceeds `most` pixels, count only as many whole rows as fit.
        """
        heading = self.horizontalHeader().sizeHint().height()
        row = self.verticalHeader().defaultSectionSize()
        return heading + row * max(_FEWEST_ROWS, min(self._rows.n_rows, (most - heading) // row))

    def _show_bounds(self) -> None:
        """Refresh the rows to show new bounds. The table stays where the user has scrolled to."""
        if self.isVisible():
            run = self._bench.runner.run
            self._rows.set_rows(run.rows if run else ())
            self._fit_columns()

    def _fit_columns(self) -> None:
        """Size the columns by the last rows, which have the longest numbers.

        Measuring all would slow a run. The columns that do not fit are left out, and a row's
        tooltip has them.
        """
        metrics, rows = self.fontMetrics(), self._rows.rows
        self.verticalHeader().setDefaultSectionSize(metrics.height() + 6)
        # The scroll bar's room is always kept, so that no column goes when it comes.
        room = self.maximumViewportSize().width() - self.verticalScrollBar().sizeHint().width()
        widths: dict[int, int] = {}
        # With no error to watch, the norm shows the convergence, so it takes that place.
        header, norm = self.horizontalHeader(), _NAMES.index("gradient_norm_squared")
        place = _NAMES.index("error") if rows and rows[-1].error is None else norm
        header.moveSection(header.visualIndex(norm), place)
        for column in map(header.logicalIndex, range(len(_NAMES))):
            name = _NAMES[column]
            texts = [self._rows.text(row, column) for row in range(len(rows))[-2:]]
            widest = max(map(metrics.horizontalAdvance, (self._rows.title(column), *texts)))
            if name.endswith("bound"):  # These arrive late, and must move no column then.
                usual = "0.00" if name == "bound" else "0.00000"
                widest = max(widest, metrics.horizontalAdvance(usual))
            is_void = not any(getattr(row, name) for row in (*rows[:1], *rows[-2:]))
            if name in _ALWAYS_SHOWN or not is_void:
                if widths and sum(widths.values()) + widest + _GAP > room:
                    break
                widths[column] = widest + _GAP
        spare = min(_GAP, max(0, room - sum(widths.values())) // len(widths))
        for column in range(len(_NAMES)):
            self.setColumnHidden(column, column not in widths)
            if column in widths:
                self.setColumnWidth(column, widths[column] + spare)
