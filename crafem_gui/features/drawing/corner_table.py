"""The corners of the selected shape as a table, with the keys of a spreadsheet."""

from PySide6.QtCore import QEvent, QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QHeaderView, QTableView, QWidget

from crafem_gui.features.drawing.sketch import Sketch
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Jobs
from solver_core import CrafemError, InputError
from solver_core.domain.arcs import arc_radii
from solver_core.domain.shapes import RING_ROLES
from solver_core.values.arrays import Point
from solver_core.values.limits import MAX_COORDINATE

_Hint = QAbstractItemDelegate.EndEditHint
_Standard = QKeySequence.StandardKey
_HEADINGS = {
    "x": "",
    "y": "",
    "Fillet": "The radius that this corner is rounded with",
    "Arc": (
        "The radius of the side that starts here. A positive one bulges out of a ring, "
        "or to the right of a slit or line, and a negative one the other way."
    ),
    "Side": "The name of the side that starts here",
}
_FILLET, _ARC, _NAME = 2, 3, 4
_USABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable
_CELL_CHARACTERS, _RADIUS_CHARACTERS = 12, 6


class CornerModel(ui.TableModel):
    """The last row takes a new corner."""

    typed = Signal()

    def __init__(self, sketch: Sketch) -> None:
        super().__init__(sketch)
        self._sketch, self._shape = sketch, sketch.shape
        self._radii = arc_radii(self._shape)
        self.n_rows, self.n_columns = len(self._shape.corners) + 1, len(_HEADINGS)
        self._begun: dict[int, float] = {}
        """The coordinate that the last row has so far"""
        self._is_clicked = False
        """Whether the mouse has had a hand in the draft"""
        self._is_typing = False
        sketch.changed.connect(self._follow)

    def flags(self, index: ui.Index) -> Qt.ItemFlag:
        shape, row, column = self._shape, index.row(), index.column()
        has_side = self._sketch.selected is not None and row < shape.n_sides
        has_two_sides = has_side and (row > 0 or shape.role in RING_ROLES)
        is_usable = (True, True, has_two_sides, has_side, False)[column]
        return _USABLE if is_usable else Qt.ItemFlag.NoItemFlags

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> object:
        if orientation == Qt.Orientation.Horizontal:
            heading, tip = list(_HEADINGS.items())[section]
            texts = {Qt.ItemDataRole.DisplayRole: heading, Qt.ItemDataRole.ToolTipRole: tip}
            return texts.get(Qt.ItemDataRole(role)) or None
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        return str(section + 1) if section < len(self._shape.corners) else "new"

    def data(self, index: ui.Index, role: int = 0) -> object:
        row, column, shape = index.row(), index.column(), self._shape
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return None
        if column == _NAME:
            return shape.sides[row] if row < len(shape.sides) else ""
        if (value := self._number(row, column)) is None:
            return "spline" if column == _ARC and any(shape.splines[row : row + 1]) else ""
        if role == Qt.ItemDataRole.EditRole:
            return f"{value:.14g}" if column == _ARC else str(value + 0.0).removesuffix(".0")
        # Digits go rather than the end of the text, which may be an exponent.
        room = _CELL_CHARACTERS if column < _FILLET else _RADIUS_CHARACTERS
        texts = [f"{value + 0.0:.{digits}g}" for digits in range(room, 0, -1)]
        return next((text for text in texts if len(text) <= room), texts[-1])

    def setData(self, index: ui.Index, value: object, role: int = 0) -> bool:
        sketch, corners, row = self._sketch, self._shape.corners, index.row()
        try:
            if index.column() >= _FILLET:
                if str(value) != self.data(index, Qt.ItemDataRole.EditRole):
                    self._set_radius(row, index.column(), ui.parse_number(str(value)))
                return True
            number = ui.parse_number(str(value))
            if number is not None and abs(number) > MAX_COORDINATE:
                raise InputError(f"A coordinate can be at most {MAX_COORDINATE:g} in size.")
        except InputError as error:
            sketch.complain(error)
            return False
        if number is None:
            return False
        sketch.select(sketch.selected, sketch.corner)
        pair = dict(enumerate(corners[row])) if row < len(corners) else self._begun
        pair[index.column()] = number
        if len(pair) == 2:
            self._put(row, (pair[0], pair[1]))
        self.dataChanged.emit(index, index)
        return True

    def set_corners(self, corners: tuple[Point, ...], action: str) -> None:
        """Set the corners of the selected shape or of the draft.

        A draft that was typed throughout joins the domain as soon as it has enough corners.
        """
        self._is_typing = True
        self._sketch.set_corners(corners, action)
        if self._sketch.can_finish and not self._is_clicked:
            self._sketch.finish()
        self._is_typing = False
        self.typed.emit()

    def _number(self, row: int, column: int) -> float | None:
        shape = self._shape
        if column == _FILLET:
            return (shape.fillets[row] or None) if row < len(shape.fillets) else None
        if column == _ARC:
            return self._radii.get(row)
        return shape.corners[row][column] if row < len(shape.corners) else self._begun.get(column)

    def _set_radius(self, row: int, column: int, radius: float | None) -> None:
        sketch = self._sketch
        sketch.select(sketch.selected, sketch.corner)
        if column == _FILLET:
            sketch.set_fillets({row: radius or 0.0})
        else:
            sketch.set_arc(row, radius)

    def _put(self, row: int, point: Point) -> None:
        sketch, shape = self._sketch, self._shape
        corners, is_new = shape.corners, row == len(shape.corners)
        self._begun = {}
        if is_new and sketch.selected is not None and shape.role in RING_ROLES:
            if point != corners[0]:
                sketch.insert(sketch.selected, row - 1, point)
            self.typed.emit()
        else:
            action = "new corner" if is_new else "move of a corner"
            self.set_corners((*corners[:row], point, *corners[row + 1 :]), action)

    def _follow(self) -> None:
        shape, old = self._sketch.shape, self._shape
        if shape == old:
            return
        self._is_clicked = bool(self._sketch.draft) and (self._is_clicked or not self._is_typing)
        before, after = len(old.corners), len(shape.corners)
        with self.changing(after + 1):
            self._shape, self._begun, self._radii = shape, {}, arc_radii(shape)
        self.headerDataChanged.emit(Qt.Orientation.Vertical, min(before, after), after)


class CornerTable(QTableView):
    def __init__(self, sketch: Sketch, jobs: Jobs) -> None:
        super().__init__()
        self._sketch, self._jobs = sketch, jobs
        self.corners = CornerModel(sketch)
        self.setModel(self.corners)
        tip = (
            "Type x and y, each followed by Enter. Ctrl+V pastes two columns, Ctrl+C copies, "
            "Insert splits a side, and Delete removes corners, or a radius."
        )
        ui.described(self, "Table of corners", tip)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for column in (_FILLET, _ARC):
            self.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Fixed)
            width = self.fontMetrics().horizontalAdvance("0" * _RADIUS_CHARACTERS)
            self.setColumnWidth(column, width + 8)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.selectionModel().currentChanged.connect(self._on_current)
        sketch.changed.connect(self._follow)

    def start_typing(self) -> None:
        """Go to the selected corner, or else to the row for a new one."""
        sketch = self._sketch
        row = len(sketch.shape.corners) if sketch.corner is None else sketch.corner
        self.setFocus()
        self._go(self.corners.index(row, 0))

    def event(self, event: QEvent) -> bool:
        is_asked = event.type() == QEvent.Type.ShortcutOverride
        deleting = Qt.Key.Key_Delete, Qt.Key.Key_Backspace
        if is_asked and isinstance(event, QKeyEvent) and event.key() in deleting:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        sketch, key = self._sketch, event.key()
        if event.matches(_Standard.Paste):
            self._paste()
        elif event.matches(_Standard.Copy):
            corners = [sketch.shape.corners[row] for row in self._rows()]
            QGuiApplication.clipboard().setText("".join(f"{x}\t{y}\n" for x, y in corners))
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._delete()
        elif key == Qt.Key.Key_Insert:
            self._split()
        elif key == Qt.Key.Key_Escape and sketch.draft:
            sketch.set_draft(())
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            # An Enter that ends the typing of a cell comes here too.
            if self.state() != self.State.EditingState:
                sketch.finish() if sketch.can_finish else self.edit(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: _Hint) -> None:
        """Close the cell's editor.

        Enter and Tab go on to the next coordinate or radius, unless this one was refused.
        """
        goes_on = hint in (_Hint.SubmitModelCache, _Hint.EditNextItem)
        super().closeEditor(editor, _Hint.NoHint if goes_on else hint)
        if goes_on and self._sketch.complaint is None:
            row, column = self.currentIndex().row(), self.currentIndex().column()
            if column < _FILLET:
                row = min(row + column, self.corners.rowCount() - 1)
                self._go(self.corners.index(row, 1 - column))
            else:
                self._go(self.corners.index(min(row + 1, self._sketch.shape.n_sides - 1), column))

    def _go(self, index: QModelIndex) -> None:
        flag = QItemSelectionModel.SelectionFlag.ClearAndSelect
        self.selectionModel().setCurrentIndex(index, flag)

    def _rows(self) -> list[int]:
        """Return the selected rows that have a corner."""
        ranges = self.selectionModel().selection()
        spans = (ranges.at(k) for k in range(ranges.count()))
        rows = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        return sorted(rows - {len(self._sketch.shape.corners)})

    def _on_current(self, index: QModelIndex) -> None:
        sketch = self._sketch
        corner = index.row() if 0 <= index.row() < len(sketch.shape.corners) else None
        if self.hasFocus() and sketch.selected is not None and corner != sketch.corner:
            sketch.select(sketch.selected, corner)

    def _follow(self) -> None:
        corner = self._sketch.corner
        if corner is not None and corner != self.currentIndex().row():
            self._go(self.corners.index(corner, 0))

    def _delete(self) -> None:
        cells = self.selectionModel().selectedIndexes() if len(self._rows()) < 1_000 else []
        if cells and all(cell.column() >= _FILLET for cell in cells):
            for cell in cells:
                self.corners.setData(cell, "")
        elif gone := set(self._rows()):
            corners = enumerate(self._sketch.shape.corners)
            kept = tuple(corner for row, corner in corners if row not in gone)
            self._sketch.set_corners(kept, "deletion of corners")
            self._go(self.corners.index(min(*gone, len(kept)), 0))

    def _split(self) -> None:
        sketch, row = self._sketch, self.currentIndex().row()
        if sketch.selected is not None and 0 <= row < sketch.shape.n_sides:
            x, y = sketch.frame.along(sketch.frame.sides_of(sketch.selected), 0.5)[row].tolist()
            sketch.insert(sketch.selected, row, (x, y))

    def _paste(self) -> None:
        """Paste corners over the rows from the current one on, or in place of several selected."""
        sketch, rows, text = self._sketch, self._rows(), QGuiApplication.clipboard().text()
        shape, start = sketch.shape, max(0, self.currentIndex().row())

        def finish(pasted: tuple[Point, ...]) -> None:
            first, end = (rows[0], rows[-1] + 1) if len(rows) > 1 else (start, start + len(pasted))
            if sketch.shape == shape and self.isVisible():
                sketch.select(sketch.selected)
                corners = (*shape.corners[:first], *pasted, *shape.corners[end:])
                self.corners.set_corners(corners, "pasting of corners")

        def fail(error: CrafemError) -> None:
            sketch.complain(InputError(f"Nothing was pasted. {error}"))

        def read(_: object) -> tuple[Point, ...]:
            from solver_core.files.read.pasting import corners_in

            return corners_in(text)

        self._jobs.start("paste", read, finish, on_error=fail, title="Reading the corners")
