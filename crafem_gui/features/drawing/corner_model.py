"""The corners of the selected shape as a table, whose last row takes a new one."""

from PySide6.QtCore import Qt, Signal

from crafem_gui.features.drawing.sketch import Sketch
from crafem_gui.shell.controls.numbers import parse_number
from crafem_gui.shell.controls.tables import Index, TableModel
from solver_core.arrays import Point
from solver_core.domain.shapes import RING_ROLES
from solver_core.errors import InputError
from solver_core.limits import MAX_COORDINATE

_HEADINGS = ("x", "y", "Next side")
_USABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable
_CELL_CHARACTERS = 12


class CornerModel(TableModel):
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

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _USABLE if index.column() < 2 else Qt.ItemFlag.NoItemFlags

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> object:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        if orientation == Qt.Orientation.Horizontal:
            return _HEADINGS[section]
        return str(section + 1) if section < len(self._shape.corners) else "new"

    def data(self, index: Index, role: int = 0) -> object:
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

    def setData(self, index: Index, value: object, role: int = 0) -> bool:
        sketch, corners, row = self._sketch, self._shape.corners, index.row()
        try:
            number = parse_number(str(value))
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
