"""If one of these fails after an upgrade, pyqtgraph has changed what `pyqtgraph_insides` uses."""

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPen

from crafem_gui.figures.colour_maps import colour_table
from crafem_gui.views import pyqtgraph_insides as insides
from tests.pixels import has_colour, rgb_of
from tests.user import LEFT

RED = QColor("#ff0000")


@pytest.fixture
def canvas(qtbot):
    view = pg.GraphicsView(background="#ffffff")
    qtbot.addWidget(view)
    view.resize(300, 300)
    view.show()
    return view


def count_red(canvas):
    return has_colour(rgb_of(canvas.grab().toImage()), RED.name(), 40).sum()


def test_a_plot_fills_its_area_at_once(canvas):
    canvas.addItem(plot := pg.PlotItem())
    plot.hideAxis("left")
    insides.fill_geometry(plot)
    insides.place_plot(plot, QRectF(10, 10, 200, 150))
    box = plot.getViewBox()
    assert (box.scenePos().x(), box.size().width()) == (10, 200)


@pytest.mark.parametrize("is_upright", [True, False])
def test_a_colour_bar_takes_our_axis_and_thickness(canvas, is_upright):
    orientation, side = ("vertical", "right") if is_upright else ("horizontal", "bottom")
    canvas.addItem(bar := pg.ColorBarItem(interactive=False, orientation=orientation))
    insides.replace_colour_bar_axis(bar, axis := pg.AxisItem(side))
    insides.set_colour_bar_thickness(bar, 7, is_upright=is_upright)
    bar.setLevels((2, 5))
    insides.place_plot(bar, QRectF(0, 0, 250, 250))
    strip = bar.getViewBox()
    assert list(axis.range) == [2, 5] and bar.getAxis(side) is axis
    assert (strip.size().width() if is_upright else strip.size().height()) in (7, 8)  # as it rounds
    assert strip.viewRange()[is_upright] == pytest.approx([0, insides.COLOUR_BAR_LENGTH], abs=1)


def test_a_legend_takes_cells_row_by_row_and_gives_them_up_again(canvas):
    canvas.addItem(legend := pg.LegendItem(size=(1, 1)))
    insides.fill_geometry(legend)
    for count in (5, 3):
        samples = [pg.ItemSample(pg.PlotDataItem()) for _ in range(count)]
        first, second, third, *_ = insides.set_legend_cells(legend, samples, 2, 4.0)
        for label in (first, second, third):
            label.setText("name")
        insides.shrink_legend(legend)
    assert first.y() == second.y() < third.y() and first.x() == third.x() < second.x()
    assert first.x() == samples[0].width() + 4
    assert legend.geometry().height() == pytest.approx(third.geometry().bottom(), abs=1)
    assert sum(isinstance(item, pg.ItemSample) for item in canvas.items()) == 3


def test_a_symbol_is_drawn_at_the_origin(qapp):
    image = QImage(20, 20, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    with QPainter(image) as painter:
        look = {"symbol": "s", "size": 10, "pen": QPen(Qt.PenStyle.NoPen), "brush": QBrush(RED)}
        insides.draw_symbol(painter, look)
    assert has_colour(rgb_of(image), RED.name()).sum() == 25


def test_a_text_gets_a_plate_and_a_border(canvas):
    canvas.addItem(text := pg.TextItem("a"))
    text.setPos(50, 50)
    insides.set_border(text, QPen(RED, 2))
    assert 0 < count_red(canvas) < 400
    insides.set_plate(text, QBrush(RED), 30)
    assert count_red(canvas) > 60 * 60


def test_a_curve_tells_which_axes_are_logarithmic(qapp):
    curve = pg.PlotDataItem()
    curve.setLogMode(True, False)
    assert insides.log_mode(curve) == [True, False]


def test_handles_take_their_pens_and_their_reach(canvas):
    canvas.addItem(roi := pg.LineSegmentROI([(50, 50), (200, 50)]))
    insides.style_handles(roi, QPen(Qt.PenStyle.NoPen), QPen(RED, 3), radius=20)
    assert has_colour(rgb_of(canvas.grab().toImage()), "#ffffff", 0).all()
    assert roi.getHandles()[0].shape().contains(QPointF(12, 0))
    roi.setMouseHover(True)
    assert count_red(canvas) > 200


@pytest.mark.parametrize("kind", ["line", "region", "handle"])
def test_an_item_tells_while_it_is_dragged(canvas, qtbot, kind):
    canvas.addItem(box := pg.ViewBox(invertY=True))
    box.setGeometry(0, 0, 300, 300)
    box.setRange(QRectF(0, 0, 300, 300), padding=0)
    roi = pg.LineSegmentROI([(50, 50), (200, 50)])
    box.addItem(item := pg.InfiniteLine(50, angle=0, movable=True) if kind == "line" else roi)
    item, start = (roi.getHandles()[0], 50) if kind == "handle" else (item, 120)
    canvas.grab()
    qtbot.mousePress(canvas.viewport(), LEFT, pos=QPoint(start, 50))
    assert not insides.is_dragged(item)
    qtbot.mouseMove(canvas.viewport(), QPoint(start, 90))
    assert insides.is_dragged(item)
    qtbot.mouseRelease(canvas.viewport(), LEFT, pos=QPoint(start, 90))
    assert not insides.is_dragged(item)


@pytest.mark.parametrize(("ours", "theirs"), [("viridis", "viridis"), ("blue-red", "CET-D1")])
def test_the_files_of_the_colour_maps_hold_what_pyqtgraph_shows(ours, theirs):
    expected = pg.colormap.get(theirs).getLookupTable(nPts=256, alpha=False)
    assert np.abs(colour_table(ours).astype(int) - expected).max() <= 1
