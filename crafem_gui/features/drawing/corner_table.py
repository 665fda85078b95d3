"""The corners of the selected shape as a table, with the keys of a spreadsheet."""

from PySide6.QtCore import QEvent, QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QHeaderView, QTableView, QWidget

from crafem_gui.features.drawing.sketch import Sketch
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Jobs
from solver_core import CrafemError, InputError
from solver_core.domain.shapes import RING_ROLES
from solver_core.values.arrays import Point
from solver_core.values.limits import MAX_COORDINATE

_Hint = QAbstractItemDelegate.EndEditHint
_Standard = QKeySequence.StandardKey
_HEADINGS = ("x", "y", "Next side")
_USABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable
_CELL_CHARACTERS = 12


class CornerModel(ui.TableModel):
    """The last row takes a new corner."""

    typed = Signal()

    def __init__(self, sketch: Sketch) -> None:
        super().__init__(sketch)
        self._sketch, self._shape = sketch, sketch.shape
        self.n_rows, self.n_columns = len(self._shape.corners) + 1, len(_HEADINGS)
        self._begun: dict[int, float] = {}
        """The coordinate that the last row has so far"""
        self._is_clicked = False
        """Whether the mouse has had a hand in the draft"""
        self._is_typing = False
        sketch.changed.connect(self._follow)

    def flags(self, index: ui.Index) -> Qt.ItemFlag:
        return _USABLE if index.column() < 2 else Qt.ItemFlag.NoItemFlags

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> object:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        if orientation == Qt.Orientation.Horizontal:
            return _HEADINGS[section]
        return str(section + 1) if section < len(self._shape.corners) else "new"

    def data(self, index: ui.Index, role: int = 0) -> object:
        row, column, shape = index.row(), index.column(), self._shape
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return None
        if column == 2:
            return shape.sides[row] if row < len(shape.sides) else ""
        value = shape.corners[row][column] if row < len(shape.corners) else self._begun.get(column)
        if value is None:
            return ""
        if role == Qt.ItemDataRole.EditRole:
            return str(value + 0.0).removesuffix(".0")
        # Digits go rather than the end of the text, which may be an exponent.
        texts = (f"{value + 0.0:.{digits}g}" for digits in range(_CELL_CHARACTERS, 0, -1))
        return next(text for text in texts if len(text) <= _CELL_CHARACTERS)

    def setData(self, index: ui.Index, value: object, role: int = 0) -> bool:
        sketch, corners, row = self._sketch, self._shape.corners, index.row()
        try:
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
        """A draft that was typed throughout joins the domain as soon as it has enough corners."""
        self._is_typing = True
        self._sketch.set_corners(corners, action)
        if self._sketch.can_finish and not self._is_clicked:
            self._sketch.finish()
        self._is_typing = False
        self.typed.emit()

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
        if (shape.corners, shape.sides) == (old.corners, old.sides):
            return
        self._is_clicked = bool(self._sketch.draft) and (self._is_clicked or not self._is_typing)
        before, after = len(old.corners), len(shape.corners)
        with self.changing(after + 1):
            self._shape, self._begun = shape, {}
        self.headerDataChanged.emit(Qt.Orientation.Vertical, min(before, after), after)


class CornerTable(QTableView):
    def __init__(self, sketch: Sketch, jobs: Jobs) -> None:
        super().__init__()
        self._sketch, self._jobs = sketch, jobs
        self.corners = CornerModel(sketch)
        self.setModel(self.corners)
        tip = (
            "Type x and y, each followed by Enter. Ctrl+V pastes two columns, Ctrl+C copies, "
            "Insert splits a side, and Delete removes corners."
        )
        ui.described(self, "Table of corners", tip)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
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
        """Enter and Tab go on to the next number, unless this one was refused."""
        goes_on = hint in (_Hint.SubmitModelCache, _Hint.EditNextItem)
        super().closeEditor(editor, _Hint.NoHint if goes_on else hint)
        if goes_on and self._sketch.complaint is None:
            row, column = self.currentIndex().row(), self.currentIndex().column()
            row = min(row + column, self.corners.rowCount() - 1)
            self._go(self.corners.index(row, 1 - column))

    def _go(self, index: QModelIndex) -> None:
        flag = QItemSelectionModel.SelectionFlag.ClearAndSelect
        self.selectionModel().setCurrentIndex(index, flag)

    def _rows(self) -> list[int]:
        """The selected ones that have a corner."""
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
        if gone := set(self._rows()):
            corners = enumerate(self._sketch.shape.corners)
            kept = tuple(corner for row, corner in corners if row not in gone)
            self._sketch.set_corners(kept, "deletion of corners")
            self._go(self.corners.index(min(*gone, len(kept)), 0))

    def _split(self) -> None:
        sketch, row = self._sketch, self.currentIndex().row()
        if sketch.selected is not None and 0 <= row < sketch.shape.n_sides:
            x, y = sketch.frame.sides_of(sketch.selected)[row].mean(axis=0).tolist()
            sketch.insert(sketch.selected, row, (x, y))

    def _paste(self) -> None:
        """Over the rows from the current one on, or in place of several selected rows."""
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
