"""The rows, columns and type size of a chart's legend."""

import math
from dataclasses import dataclass

from crafem_gui.figures.canvas import Box, Canvas
from crafem_gui.figures.chart import Series
from crafem_gui.figures.chart_curves import FILL_OPACITY, series_pen
from crafem_gui.figures.symbols import LegendEntry
from crafem_gui.figures.theme import Style

SMALL = 0.92
"""the size of tick labels and legends, relative to the font"""
_SIZES = (SMALL, 0.82, 0.72)
_SMALLEST_PIXELS = 9.3
# In multiples of the legend's type size:
_ROW = 1.35
_NARROWEST_COLUMN = 12.0


@dataclass(frozen=True)
class Legend:
    """Entries stand row by row."""

    entries: tuple[LegendEntry, ...]
    size: float
    """relative to the font"""
    widths: tuple[float, ...]
    """of the columns"""
    height: float

    @property
    def width(self) -> float:
        return sum(self.widths)

    def paint(self, canvas: Canvas, box: Box) -> None:
        em = self.size * canvas.style.em
        for index, entry in enumerate(self.entries):
            row, column = divmod(index, len(self.widths))
            x, y = box.left + sum(self.widths[:column]), box.top + em * _ROW * (row + 0.5)
            entry.paint(canvas, (x + em / 2, y + em / 4), self.widths[column] - em, self.size)


def legend_entry(series: Series, style: Style) -> LegendEntry:
    tint = FILL_OPACITY if series.filled else 0.0
    pen = series_pen(series, style)
    return LegendEntry(series.label, series.colour, pen, marker=series.marker, tint=tint)


def legend_inside(entries: tuple[LegendEntry, ...], em: float, plot: Box) -> Legend:
    """One column, in smaller type if it would span most of the plot."""
    choices = [_table(entries, 1, size, em) for size in _sizes(em)[:2]]
    return next((choice for choice in choices if choice.width <= 0.65 * plot.width), choices[-1])


def legend_below(entries: tuple[LegendEntry, ...], em: float, page: Box) -> Legend:
    """To leave the plot its room, type shrinks first, then labels, and at last the list."""
    room, tallest = page.width - em / 2, 0.4 * page.height
    whole = []
    for size in _sizes(em):
        tables = (_table(entries, n, size, em) for n in range(1, min(len(entries), 8) + 1))
        fitting = [table for table in tables if table.width <= room]
        whole += [min(fitting, key=lambda table: table.height)] if fitting else []
    for limit in (tallest / 2, tallest):
        for table in whole:
            if table.height <= limit:
                return table
    size = _sizes(em)[-1]
    rows = max(1, int((tallest / (size * em) - 0.5) / _ROW))
    columns = max(
        1, min(math.ceil(len(entries) / rows), int(room / (_NARROWEST_COLUMN * size * em)))
    )
    if len(entries) > rows * columns:
        shown = rows * columns - 1
        entries = (*entries[:shown], LegendEntry(f"{len(entries) - shown} more", "muted"))
    table = _table(entries, columns, size, em)
    widths = tuple(min(width, room / columns) for width in table.widths)
    return Legend(entries, size, widths, table.height)


def _sizes(em: float) -> list[float]:
    return [size for size in _SIZES if size == SMALL or size * em >= _SMALLEST_PIXELS]


def _table(entries: tuple[LegendEntry, ...], columns: int, size: float, em: float) -> Legend:
    em *= size
    widths = tuple(
        max((entry.width(em) + em for entry in entries[column::columns]), default=0.0)
        for column in range(columns)
    )
    return Legend(entries, size, widths, (math.ceil(len(entries) / columns) * _ROW + 0.5) * em)
