"""The list of kept runs."""

from functools import cache, partial

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QContextMenuEvent, QCursor, QIcon, QKeyEvent, QPainter, QPixmap
from PySide6.QtWidgets import QMenu, QSizePolicy, QTableWidget, QTableWidgetItem

from crafem_gui.features.compare.keeper import Keeper
from crafem_gui.figures.convergence import compared, line_of, shape_of
from crafem_gui.figures.legends import Entry
from crafem_gui.figures.primitives import Pen
from crafem_gui.figures.scene import Dash
from crafem_gui.figures.sentences import rate_text
from crafem_gui.figures.theme import Style
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from crafem_gui.views.legend import paint_sample
from solver_core import InputError
from solver_core.runs.comparison import common_column, difference, is_short, rate_of

_COLUMNS = {
    "": "The curve’s colour; click it to change it",
    "Run": "Double-click a name to change it",
    "Belongs to": "Runs that are not on the present problem",
    "Rate": "The slope against DOFs, fitted over the last decade; * if the run is short",
    "Levels": "The number of levels",
    "DOFs": "The size of the last level",
}
_SWATCH, _NAME, _NOTE, _RATE = range(4)
_COLOURS = ("Blue", "Orange", "Green", "Pink", "Yellow", "Light blue", "Violet", "Grey")
_SWATCH_SIZE = (24, 14)


class RunList(QTableWidget):
    def __init__(self, bench: Workbench, keeper: Keeper) -> None:
        super().__init__(0, len(_COLUMNS))
        self._bench, self._keeper = bench, keeper
        self.mistake = ui.Message()
        """Why a name was refused"""
        tip = "F2 renames a run, Delete removes it; a right click has more"
        ui.set_up_rows(self, "Kept runs", tip)
        for column, (title, tip) in enumerate(_COLUMNS.items()):
            heading = _cell(column, title)
            heading.setToolTip(ui.plain_tip(tip))
            self.setHorizontalHeaderItem(column, heading)
        self.setEditTriggers(self.EditTrigger.DoubleClicked)
        self.setAlternatingRowColors(True)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setIconSize(QSize(*_SWATCH_SIZE))
        # It takes the room that is left, so that the tab as a whole need not scroll.
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.setMinimumHeight(70)
        self.verticalHeader().setMinimumSectionSize(1)
        header = self.horizontalHeader()
        header.setSectionResizeMode(header.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(_NAME, header.ResizeMode.Stretch)
        header.setSectionsClickable(False)
        self.menu, self._colours = QMenu(self), QMenu("&Colour", self)
        self._rename = self.menu.addAction("Re&name", self._edit_name)
        self.menu.addMenu(self._colours)
        self._remove = self.menu.addAction("&Remove", lambda: keeper.remove(self.chosen))
        self.menu.addSeparator()
        self.menu.addAction("Remove &all", partial(bench.commands.run, "compare.clear"))
        self.menu.aboutToShow.connect(self._offer)
        self._colours.aboutToShow.connect(self._offer_colours)
        self.itemChanged.connect(self._on_edited)
        self.cellClicked.connect(self._on_clicked)

    @property
    def chosen(self) -> list[int]:
        """The selected runs, as indices into the kept ones."""
        return sorted(index.row() for index in self.selectionModel().selectedRows())

    def refresh(self) -> None:
        """Bring the list up to date with the kept runs.

        Cells change in place, so that a sweep disturbs neither selection nor typing.
        """
        present, kept = self._bench.runner.run, self._bench.document.kept
        plotted = [
            item.run for item in compared(present, self._bench.document.kept_beside(present))
        ]
        notes = [difference(item.run, present) if present else "" for item in kept]
        style = self._bench.appearance.style
        if len(kept) < self.rowCount():
            self.setRowCount(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.setRowCount(len(kept))
        self.blockSignals(True)
        for row, (item, note) in enumerate(zip(kept, notes, strict=True)):
            column = common_column([*plotted, item.run])
            rate, rows = rate_of(item.run, column), item.run.rows
            numbers = f"{len(rows):,}\N{FIGURE SPACE}", f"{rows[-1].dofs:,}" if rows else "–"
            star = "*" if is_short(item.run, column) else "\N{FIGURE SPACE}"
            texts = "", item.name, note, "–" if rate is None else rate_text(rate) + star, *numbers
            cells = [self._cell_at(row, index) for index in range(len(texts))]
            for cell, text in zip(cells, texts, strict=True):
                cell.setText(text)
            cells[_NAME].setToolTip(ui.plain_tip(item.name))
            cells[_RATE].setToolTip(ui.plain_tip(f"Of the {column} against DOFs"))
            cells[_SWATCH].setIcon(_swatch(item.colour, line_of(item.run), style))
        self.blockSignals(False)
        self.setColumnHidden(_NOTE, not any(notes))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._keeper.remove(self.chosen)
        elif event.key() == Qt.Key.Key_F2:
            self._edit_name()
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu.popup(event.globalPos())

    def _cell_at(self, row: int, column: int) -> QTableWidgetItem:
        cell = self.item(row, column)
        if cell is None:
            self.setItem(row, column, cell := _cell(column))
        return cell

    def _offer(self) -> None:
        for action in (self._rename, self._colours.menuAction(), self._remove):
            action.setEnabled(bool(self.chosen))

    def _offer_colours(self) -> None:
        self._colours.clear()
        for colour, name in enumerate(_COLOURS):
            swatch = _swatch(colour, "solid", self._bench.appearance.style)
            recolour = partial(self._keeper.recolour, self.chosen, colour)
            self._colours.addAction(swatch, name, recolour)

    def _edit_name(self) -> None:
        if self.chosen:
            self.setFocus()
            self.editItem(self._cell_at(self.chosen[0], _NAME))

    def _on_clicked(self, row: int, column: int) -> None:
        if column == _SWATCH and self.chosen == [row]:
            self._colours.popup(QCursor.pos())

    def _on_edited(self, cell: QTableWidgetItem) -> None:
        try:
            self._keeper.rename(cell.row(), cell.text())
            self.mistake.say("")
        except InputError as error:
            self.mistake.say(str(error))
        self.refresh()


def _cell(column: int, text: str = "") -> QTableWidgetItem:
    cell = QTableWidgetItem(text)
    cell.setTextAlignment(ui.RIGHT if column >= _RATE else ui.LEFT)
    if column != _NAME:
        cell.setFlags(cell.flags() & ~Qt.ItemFlag.ItemIsEditable)
    return cell


@cache
def _swatch(colour: int, line: Dash, style: Style) -> QIcon:
    """Draw a piece of the curve, as the legend shows it."""
    resolution = 2
    pixmap = QPixmap(QSize(*_SWATCH_SIZE) * resolution)
    pixmap.setDevicePixelRatio(resolution)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        entry = Entry("", colour, Pen(colour, 2.0, line), shape_of(colour))
        paint_sample(painter, QRectF(0, 0, *_SWATCH_SIZE), entry, Style(style.theme))
    result = QIcon(pixmap)
    result.addPixmap(pixmap, QIcon.Mode.Selected)
    return result
