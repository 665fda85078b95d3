"""Zooming the plot, the views' menus, colour ranges, and what the Show box says."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox

from crafem_gui.features.export.actions import _stills
from crafem_gui.figures.displays import pressure_scene
from solver_core import Phase, Stop, adaptive_loop, load_example
from tests.user import LEFT, PLAIN


def test_a_zoom_of_the_plot_outlasts_new_levels_and_is_exported(user):
    view = user.press(*["Ctrl+L"] * 5).bench.workspace.plot.view
    view.zoom(3)
    shown = np.array(view.box.viewRange())
    assert np.array(user.press("Ctrl+L") and view.box.viewRange()) == pytest.approx(shown)
    chart = _stills(user.bench)["convergence"].figure
    assert np.log10([chart.x_axis.limits, chart.y_axis.limits]) == pytest.approx(shown)
    user.click("view.fit-plot")
    assert view.position_of(0, 0) is not None and view.position_of(0, 5) is not None


def test_dragging_the_threshold_sets_mu(user):
    view = user.press(*["Ctrl+L"] * 4).open_tab("Marking").bench.workspace.plot.view
    largest, count = user.level.estimate.largest_accumulated_squared, len(user.level.marks.marked)
    x = view.box.viewRect().center().x()
    start, end = (view.to_screen((x, mu * largest)).toPoint() for mu in (0.5, 0.2))
    QTest.mousePress(view.surface, LEFT, PLAIN, start)
    QTest.mouseMove(view.surface, end)
    QTest.mouseRelease(view.surface, LEFT, PLAIN, end)
    assert user.settle().bench.document.strategy.mu == pytest.approx(0.2, abs=0.011)
    assert len(user.level.marks.marked) > count and view.zoomed_to is None


def test_a_typed_colour_range_is_checked_and_can_be_held(user):
    view = user.choose("Show", "Solution u").press("Ctrl+L").bench.canvas.view
    user.menu("view.colour-range").type("Lower end", "2")
    assert "above the lower" in user.texts()
    user.type("Lower end", "0", enter=False).click("Hold across levels").type("Upper end", "0,5")
    assert user.press("Ctrl+L", "Ctrl+L") and view.shown_scene().field.limits == (0, 0.5)
    user.menu("view.colour-range").click("Automatic")
    assert view.shown_scene().field.limits is None


def test_a_right_click_offers_the_axes(user):
    view = user.bench.canvas.view
    QTest.mouseClick(view.surface, Qt.MouseButton.RightButton, PLAIN, QPoint(50, 50))
    menu, axes = QApplication.activePopupWidget(), user.bench.commands.action("view.axes")
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(axes).center())
    user.settle()
    assert all(axis.isVisible() for axis in view.axes) and view.shown_scene().show_axes


def test_the_plot_trades_places_with_the_mesh_until_a_mode_needs_it(user):
    plot, mesh = user.bench.workspace.plot.view, user.bench.canvas.view
    sizes = plot.size(), mesh.size()
    user.press("F8")
    assert plot.width() > 1.4 * sizes[0].width() and mesh.isVisible()
    assert mesh.width() < 0.7 * sizes[1].width()
    user.press("Ctrl+M", "Escape")
    assert (plot.width(), mesh.size()) == (sizes[0].width(), sizes[1])


def test_the_show_box_names_what_is_on_show(user):
    box = user.press("Space").choose("Show", "Marked edges").find("Show", QComboBox)
    assert box.currentText() == "Solution, until MARK"
    assert user.press("Space", "Space") and box.currentText() == "Marked edges"
    assert user.press("Ctrl+M") and box.currentText() == user.bench.canvas.mode.title
    assert user.press("Escape") and box.currentText() == "Marked edges"
    user.bench.commands.run("help.lesson")
    assert user.settle() and box.currentText() == "Lesson"


@pytest.mark.parametrize(("name", "is_centred"), [("backward-step", False), ("cylinder", True)])
def test_pressure_is_centred_on_zero_only_if_it_has_both_signs(name, is_centred):
    example = load_example(name)
    levels = adaptive_loop(example.mesh, example.problem, stop=Stop(max_dofs=3_000))
    level = [level for level in levels if level.phase == Phase.SOLVE][-1]
    low, high = pressure_scene(level).field.limits
    assert (low == -high) == is_centred
    assert high - low > 0.5 * np.ptp(level.solution.pressure) or not is_centred
