from dataclasses import replace

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import QPoint, Qt

from crafem_gui.figures.chart import Axis, Chart, Series
from crafem_gui.figures.theme import DARK, LIGHT, Style
from crafem_gui.views.chart_view import ChartView
from tests.pixels import has_colour, rgb_of

X = np.array([10.0, 100.0, 1204.0])
CHART = Chart(
    (Series(X, np.array([1.0, 0.0, 0.025]), "error"),), Axis("DOFs", log=True), Axis(log=True)
)


@pytest.fixture
def view(qtbot):
    view = ChartView()
    qtbot.addWidget(view)
    view.resize(380, 240)
    view.set_chart(CHART)
    view.show()
    return view


def test_a_click_names_the_point_and_shows_its_values(view, qtbot):
    clicks = []
    view.point_clicked.connect(lambda *point: clicks.append(point))
    before = rgb_of(view.grab().toImage())
    qtbot.mouseClick(view.surface, Qt.MouseButton.LeftButton, pos=view.position_of(0, 2).toPoint())
    assert view.hover_lines == ["error", "value: 0.025", "DOFs: 1,204"]
    assert (rgb_of(view.grab().toImage()) != before).any()
    qtbot.mouseClick(view.surface, Qt.MouseButton.LeftButton, pos=QPoint(5, 235))
    assert clicks == [(0, 2)]
    assert view.hover_lines == []


def test_a_zero_has_no_place_on_a_log_axis(view):
    assert view.position_of(0, 1) is None


def test_it_follows_the_theme(view):
    view.set_style(Style(DARK))
    pixels = rgb_of(view.grab().toImage())
    assert has_colour(pixels[0, 0], DARK.background) and has_colour(pixels, DARK.series[0]).any()


def test_presentation_type_leaves_a_small_panel_its_plot(view):
    view.set_style(Style(LIGHT, 24, 2.0))
    assert view.position_of(0, 2).y() - view.position_of(0, 0).y() > 0.5 * view.height()


def test_a_drag_from_a_point_pans_and_is_no_click(view, qtbot):
    clicks, start = [], view.position_of(0, 0).toPoint()
    view.point_clicked.connect(lambda *point: clicks.append(point))
    qtbot.mousePress(view.surface, Qt.MouseButton.LeftButton, pos=start)
    qtbot.mouseMove(view.surface, start + QPoint(40, 30))
    qtbot.mouseRelease(view.surface, Qt.MouseButton.LeftButton, pos=start + QPoint(40, 30))
    assert clicks == []
    assert (view.position_of(0, 0).toPoint() - start).y() == pytest.approx(30, abs=1)
    view.fit()
    assert view.position_of(0, 0).toPoint() == start and view.zoomed_to is None


def test_every_point_has_its_marker_however_many_there_are(view):
    x = np.geomspace(10, 1e4, 400)
    view.set_chart(replace(CHART, series=(Series(x, x**-0.5, marker="circle"),)))
    (curve,) = (item for item in view.graphics.items() if isinstance(item, pg.PlotDataItem))
    assert curve.scatter.getData()[0] == pytest.approx(np.log10(x))


@pytest.mark.parametrize("count", [1, 3, 8, 40])
def test_the_legend_hides_no_point_and_stays_in_the_view(view, count):
    x = np.geomspace(10, 1e4, 20)
    series = tuple(Series(x, (1 + k) * x**-0.5, f"μ = 0.{k}, slope −0.50") for k in range(count))
    view.set_chart(replace(CHART, series=series))
    legend = view.legend.sceneBoundingRect()
    assert view.rect().toRectF().contains(legend) and view.box.height() > 0.4 * view.height()
    assert not any(legend.contains(view.position_of(k, i)) for k in range(count) for i in range(20))
    shown = [label.item.toPlainText() for _, label in view.legend.items]
    assert shown[-1] == (series[-1].label if count <= 8 else f"{41 - len(shown)} more")


def test_a_long_line_is_drawn_with_few_points_but_keeps_its_spike_jump_and_gap(view):
    x = np.linspace(0, 1, 5001)
    y = np.where(x < 0.8, x, 0.0)
    y[1000], y[2000:2500] = 0.9, np.nan
    view.set_chart(Chart((Series(x, y, gaps=True),), Axis(), Axis()))
    (curve,) = (item for item in view.graphics.items() if isinstance(item, pg.PlotDataItem))
    kept = [0, 999, 1000, 1001, 1999, 2500, 3999, 4000, 5000]
    drawn = np.column_stack(curve.getData())
    assert drawn[~np.isnan(drawn[:, 1])] == pytest.approx(np.column_stack([x, y])[kept])
    assert np.isnan(drawn[5, 1])


@pytest.mark.parametrize("gaps", [False, True])
def test_numbers_without_a_logarithm_raise_no_warning_as_the_axis_changes(view, gaps):
    negative = Series(X, -X, marker="circle", gaps=gaps)
    view.set_chart(Chart((negative,), Axis(), Axis()))
    view.grab()
    view.set_chart(replace(CHART, series=(negative,)))
    view.grab()
    assert view.position_of(0, 0) is None
