"""All that we take from pyqtgraph beyond its documented interface.

A new release may change any of it. Each name here has a test that then fails and says so.
"""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QRectF
from PySide6.QtGui import QBrush, QPainter, QPen

COLOUR_BAR_LENGTH = 256
"""A colour bar's own coordinates run from 0 to this."""


def fill_geometry(item: pg.PlotItem | pg.LegendItem) -> None:
    """Let the cells of `item` reach its edges."""
    item.layout.setContentsMargins(0, 0, 0, 0)


def place_plot(plot: pg.PlotItem, area: QRectF) -> None:
    """Fill `area`, and give the view box its size at once."""
    plot.setGeometry(area)
    plot.layout.activate()


def replace_colour_bar_axis(bar: pg.ColorBarItem, axis: pg.AxisItem) -> None:
    """Make `axis` the one that shows the levels of `bar`."""
    bar.setAxisItems({axis.orientation: axis})
    axis.unlinkFromView()
    bar.axis = axis


def set_colour_bar_thickness(bar: pg.ColorBarItem, pixels: float, *, is_upright: bool) -> None:
    """Set the thickness of the strip of colours, which is the cell in row 2 and column 1."""
    if is_upright:
        bar.layout.setColumnFixedWidth(1, pixels)
    else:
        bar.layout.setRowFixedHeight(2, pixels)


def set_legend_cells(
    legend: pg.LegendItem, samples: Sequence[pg.ItemSample], columns: int, gap: float
) -> list[pg.LabelItem]:
    """Fill `legend` row by row with `samples`, each before an empty label, and return those."""
    legend.clear()
    for column in range(2 * columns):
        legend.layout.setColumnSpacing(column, (1 + column % 2) * gap)
    labels = [pg.LabelItem(justify="left") for _ in samples]
    for index, cells in enumerate(zip(samples, labels, strict=True)):
        cells[1].item.document().setDocumentMargin(0)
        legend.items.append(cells)
        for side, cell in enumerate(cells):
            legend.layout.addItem(cell, index // columns, 2 * (index % columns) + side)
    return labels


def shrink_legend(legend: pg.LegendItem) -> None:
    """Give `legend` the size of its cells at once."""
    legend.layout.invalidate()
    legend.resize(legend.layout.minimumSize())
    legend.layout.activate()


def draw_symbol(painter: QPainter, options: dict[str, Any]) -> None:
    """Draw one point of a scatter plot at the origin, from its symbol, size, pen and brush."""
    drawSymbol(painter, **options)


def set_plate(item: pg.TextItem, fill: QBrush, margin: float) -> None:
    """Paint `fill` behind the text, and `margin` pixels around it."""
    item.textItem.document().setDocumentMargin(margin)
    item.fill = fill


def set_border(item: pg.TextItem, pen: QPen) -> None:
    item.border = pen


def log_mode(curve: pg.PlotDataItem) -> list[bool]:
    """Tell whether x and y are drawn by their logarithms."""
    return list(curve.opts["logMode"])


def style_handles(roi: pg.ROI, pen: QPen, hover_pen: QPen, radius: float) -> None:
    """Set the pens of `roi` and of its handles, and how far from a handle it can be grabbed."""
    roi.setPen(pen)
    roi.hoverPen = hover_pen
    for handle in roi.getHandles():
        handle.pen = handle.currentPen = pen
        handle.hoverPen, handle.radius = hover_pen, radius
        handle.buildPath()
        handle.viewTransformChanged()  # It forgets the shape of its old path.


def is_dragged(item: Any) -> bool:
    """Tell whether the mouse holds this infinite line, region of interest or handle."""
    return bool(item.moving if isinstance(item, pg.InfiniteLine) else item.isMoving)
