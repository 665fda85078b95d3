"""The results of one level as a table: a row for each quantity, under the heading of its group."""

import math
from dataclasses import dataclass
from itertools import groupby

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont

from crafem_gui.features.reading.supplier import Sheet
from crafem_gui.figures.numerals import result_text
from crafem_gui.figures.sentences import status_line
from crafem_gui.figures.theme import LIGHT, Theme
from crafem_gui.shell import controls as ui
from solver_core import Level
from solver_core.results.names import Quantity, sum_name, total_names
from solver_core.results.quantities import L2_ERROR
from solver_core.results.result import Result
from solver_core.results.titles import (
    WHOLE_DOMAIN,
    Title,
    certainty_of,
    place_text,
    title_of,
    word_for_value,
)

_ON_OPEN_SIDES = (
    "The force includes ν∇uᵀn, which this side’s condition leaves out. So even a free outflow can "
    "feel one."
)
_GUARANTEED = "The true value lies in this interval."
_OF_L2_ERROR = "This is ‖u − u_T‖, by quadrature."
_WAITING, _UNASKED = "…", "click for ±"
_SIGNS = {"guaranteed": "✓", "estimate": "≈", "no ±": "", _UNASKED: "?"}
"""They stand for the words in a narrow table."""


@dataclass(frozen=True)
class Entry:
    """A row. Until its result has come, it shows the value of the discrete solution."""

    name: str
    title: Title
    quantity: Quantity | None
    """None for the L² error"""
    result: Result | None = None
    value: str = ""
    certainty: str = ""
    note: str = ""
    """What a reader of the value must know"""

    @property
    def description(self) -> str:
        certainty = (
            f", {self.certainty}" if self.result and self.result.plus_minus is not None else ""
        )
        return f"{self.title}: {self.value}{certainty}. {self.note}".strip()

    @property
    def copied(self) -> str:
        """A line with tabs between its cells, and numbers that other programs read."""
        has_number = self.result and not self.value[0].isalpha()
        value = str(self.result) if has_number else self.value
        return "\t".join((" ".join(str(self.title).split()), value, self.certainty))


def rows_of(sheet: Sheet) -> list[Entry | str]:
    """List the entries, each group after its heading."""
    level, rows = sheet.level, list[Entry | str]()
    open_parts = _open_parts(level)
    for group, names in groupby(sheet.titles, lambda name: sheet.titles[name].group):
        rows.append(group)
        rows += (
            _entry(sheet, it, sheet.titles[it], sheet.quantities[it], open_parts) for it in names
        )
        if group == WHOLE_DOMAIN and level.equation.exact_fields:
            error, title = sheet.discrete.get(L2_ERROR, math.nan), Title(group, "L² error")
            result = None if math.isnan(error) else Result(error, None, False)
            value = result_text(result) if result else _WAITING
            rows.append(Entry(L2_ERROR, title, None, result, value, note=_OF_L2_ERROR))
    return rows


def sum_of(sheet: Sheet, entries: list[Entry]) -> Entry | None:
    """Return the entry for the sum of several fluxes, drags or lifts, if that is what they are."""
    totals = [it.quantity for it in entries if it.quantity and it.quantity.kind == "total"]
    if len(entries) < 2 or len(totals) < len(entries) or len({it.component for it in totals}) > 1:
        return None
    equation, mesh, component = sheet.level.equation, sheet.level.mesh, totals[0].component
    parts = tuple(sorted({part for it in totals for part in it.members}))
    quantity = Quantity("total", component, parts)
    name = sum_name(total_names(equation)[component], [mesh.part_names[part] for part in parts])
    title = title_of(quantity, equation, mesh)
    title = Title(title.group, title.what, f"{len(parts):,} sides")
    return _entry(sheet, name, title, quantity, _open_parts(sheet.level))


def _open_parts(level: Level) -> set[int]:
    edges = level.mesh.boundary_edges[level.solution.boundary.is_neumann]
    return set(level.mesh.part_of_edge[edges].tolist())


def _entry(
    sheet: Sheet, name: str, title: Title, quantity: Quantity, open_parts: set[int]
) -> Entry:
    result, mesh = sheet.results.get(name), sheet.level.mesh
    if result is None:
        discrete = sheet.discrete.get(name, math.nan)
        value = _WAITING if math.isnan(discrete) else result_text(Result(discrete, None, False))
        certainty = _WAITING if name in sheet.due else _UNASKED
        return Entry(name, title, quantity, None, value, certainty, "Its ± is not computed yet.")
    word = word_for_value(quantity, result)
    notes = [f"It is at {place_text(result.place, mesh)}."] if result.place and not word else []
    notes.append(_GUARANTEED if result.guaranteed else result.note)
    is_force = quantity.kind == "total" and quantity.component > 0
    notes += [_ON_OPEN_SIDES] * (is_force and not open_parts.isdisjoint(quantity.members))
    value, certainty = word or result_text(result), "" if word else certainty_of(result)
    return Entry(name, title, quantity, result, value, certainty, " ".join(notes))


class EntriesModel(ui.TableModel):
    """A guaranteed value is upright and dark. Any other is in italics, and grey without a ±."""

    n_columns = 3
    rows: tuple[Entry | str, ...] = ()
    theme: Theme = LIGHT
    is_narrow = False
    _heading = ""

    def show(self, sheet: Sheet | None) -> None:
        """Show the rows of `sheet`. The selection stays as long as the rows do."""
        rows = tuple(rows_of(sheet)) if sheet else ()
        self._heading = status_line(sheet.level) if sheet else ""
        if rows and _names(rows) == _names(self.rows):
            with self.changing(len(rows)):
                self.rows = rows
        else:
            self.beginResetModel()
            self.rows, self.n_rows = rows, len(rows)
            self.endResetModel()
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self.n_columns - 1)

    @property
    def entries(self) -> dict[int, Entry]:
        """The entries, by their rows."""
        return {line: row for line, row in enumerate(self.rows) if isinstance(row, Entry)}

    def flags(self, index: ui.Index) -> Qt.ItemFlag:
        is_heading = index.isValid() and isinstance(self.rows[index.row()], str)
        return Qt.ItemFlag.NoItemFlags if is_heading else super().flags(index)

    def data(self, index: ui.Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        row, column, roles = self.rows[index.row()], index.column(), Qt.ItemDataRole
        if role == roles.TextAlignmentRole:
            return ui.RIGHT if column == 1 else ui.LEFT
        if role == roles.FontRole:
            font = QFont()
            font.setBold(isinstance(row, str))
            font.setItalic(column > 0 and isinstance(row, Entry) and _colour(row, 2) != "accent")
            return font
        if role == roles.ForegroundRole:
            colour = "muted" if isinstance(row, str) else _colour(row, column)
            return QColor(self.theme.resolve(colour))
        if isinstance(row, str):
            return row if role == roles.DisplayRole and column == 0 else None
        if role == roles.DisplayRole:
            sign = _SIGNS.get(row.certainty, row.certainty) if self.is_narrow else row.certainty
            return (f"  {row.title.where or row.title.what}", row.value, sign)[column]
        if role == roles.AccessibleTextRole and column == 0:
            return row.description
        return ui.plain_tip(row.description) if role == roles.ToolTipRole else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> object:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return ui.LEFT
        return self._heading if role == Qt.ItemDataRole.DisplayRole and section == 0 else None


def _names(rows: tuple[Entry | str, ...]) -> list[str]:
    return [row.name if isinstance(row, Entry) else row for row in rows]


def _colour(entry: Entry, column: int) -> str:
    result = entry.result
    if column == 0 or (column == 1 and result and entry.quantity is None):
        return "text"
    if result is None or result.plus_minus is None:
        return "muted"
    if result.guaranteed:
        return "text" if column == 1 else "accent"
    return "warning"
