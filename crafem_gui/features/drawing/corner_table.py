"""The table of corners, with the keys of a spreadsheet."""

from PySide6.QtCore import QEvent, QItemSelectionModel, QModelIndex, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QHeaderView, QTableView, QWidget

from crafem_gui.features.drawing.corner_model import CornerModel
from crafem_gui.features.drawing.sketch import Sketch
from crafem_gui.model.jobs import Jobs
from crafem_gui.shell.controls.roles import described
from solver_core.arrays import Point
from solver_core.errors import CrafemError, InputError

_Hint = QAbstractItemDelegate.EndEditHint
_Standard = QKeySequence.StandardKey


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
        described(self, "Table of corners", tip)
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
            from solver_core.domain.pasting import corners_in

            return corners_in(text)

        self._jobs.start("paste", read, finish, on_error=fail, title="Reading the corners")
