"""The quantities of one level as a table: a row for each side, then one for each probe."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt

from crafem_gui.shell import controls as ui
from solver_core import Level
from solver_core.results.names import probe_column, total_names
from solver_core.results.probe import value_names
from solver_core.results.quantities import L2_ERROR, Quantities
from solver_core.values.arrays import Point

_OF_SIDES = ("Side", "Flux out", "Drag (x)", "Lift (y)")
_TITLES = {"flux": "Flux out of", "force_x": "Drag on", "force_y": "Lift on"}
_ON_OPEN_SIDES = (
    "The force includes ν∇uᵀn, which this side’s condition leaves out. So even a free outflow can "
    "feel one."
)


@dataclass(frozen=True)
class Entry:
    name: str
    values: tuple[float | str, ...]
    """Texts in a heading"""
    columns: tuple[tuple[str, str], ...] = ()
    """For each value, its name in `quantity_columns` and its label in a plot"""
    part: str | None = None
    probe: Point | None = None
    note: str = ""
    """What a reader of the values must know"""


def entries_of(level: Level, measured: Quantities, probes: tuple[Point, ...]) -> list[Entry]:
    mesh, entries, totals = level.mesh, [], measured.totals
    assert totals is not None
    sizes = np.abs(totals).max(axis=0)
    sizes[1:] = sizes[1:].max(initial=0)
    totals = np.where(np.abs(totals) <= 1e-10 * sizes, 0.0, totals)  # Rounding error reads as 0.
    open_parts = set(mesh.part_of_edge[mesh.boundary_edges[level.solution.boundary.is_neumann]])
    for part in np.unique(mesh.part_of_edge[mesh.boundary_edges]):
        name = mesh.part_names[part]
        columns = [(f"{k} {name}", f"{_TITLES[k]} {name}") for k in total_names(level.equation)]
        note = _ON_OPEN_SIDES * (level.equation.is_stokes and part in open_parts)
        entries.append(Entry(name, tuple(totals[part].tolist()), tuple(columns), name, note=note))
    names = value_names(level.equation)
    if probes:
        entries.append(Entry("Probe", tuple(name.replace("_", " ") for name in names)))
    for point in probes:
        place = f"({ui.pair_text(point)})"
        columns = [(probe_column(k, point), f"{k.replace('_', ' ')} at {place}") for k in names]
        entries.append(Entry(place, measured.at_probe[point], tuple(columns), probe=point))
    if level.equation.exact_fields:
        error = "…" if measured.l2_error is None else measured.l2_error
        entries.append(Entry("L² error", (error,), ((L2_ERROR, "L² error"),)))
    return entries


def value_text(value: float | str) -> str:
    if isinstance(value, str) or math.isnan(value):
        return value if isinstance(value, str) else "outside"
    digits = ".6g" if 0.01 <= abs(value) < 1e6 or value == 0 else ".3e"
    return format(value, "z" + digits).replace("-", "−")


class EntriesModel(ui.TableModel):
    entries: tuple[Entry, ...] = ()

    def show(self, entries: list[Entry]) -> None:
        """The selection stays as long as the rows do."""
        if entries and [e.columns for e in entries] == [e.columns for e in self.entries]:
            with self.changing(len(entries)):
                self.entries = tuple(entries)
        else:
            self.beginResetModel()
            self.entries, self.n_rows = tuple(entries), len(entries)
            self.n_columns = 1 + len(entries[0].values) if entries else 0
            self.endResetModel()

    def flags(self, index: ui.Index) -> Qt.ItemFlag:
        is_heading = index.isValid() and not self.entries[index.row()].columns
        return Qt.ItemFlag.NoItemFlags if is_heading else super().flags(index)

    def data(self, index: ui.Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        entry, roles = self.entries[index.row()], Qt.ItemDataRole
        if role in (roles.DisplayRole, roles.ToolTipRole):
            value = (entry.name, *entry.values, "", "")[index.column()]
            tip = f"{value}\n{entry.note if index.column() > 1 else ''}"
            return ui.plain_tip(tip) if role == roles.ToolTipRole else value_text(value)
        return self.headerData(index.column(), Qt.Orientation.Horizontal, role)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> object:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return ui.RIGHT if section else ui.LEFT
        return _OF_SIDES[section] if role == Qt.ItemDataRole.DisplayRole else None
