import numpy as np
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
    qtbot.mouseClick(view, Qt.MouseButton.LeftButton, pos=view.position_of(0, 2).toPoint())
    assert view.hover_lines == ["error", "value: 0.025", "DOFs: 1,204"]
    assert (rgb_of(view.grab().toImage()) != before).any()
    qtbot.mouseClick(view, Qt.MouseButton.LeftButton, pos=QPoint(5, 235))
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
