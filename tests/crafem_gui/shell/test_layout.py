"""The mesh and the plot get the room, and nothing is cut off or shown out of turn."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QSlider, QSplitter, QTableView, QToolButton

from crafem_gui.figures.theme import LINE_ON_COLOURS
from crafem_gui.views.colour_bar import ColourBar
from tests.pixels import rgb_of
from tests.user import LEFT


def is_on_show(user, kind, name):
    return any(w.isVisible() and w.accessibleName() == name for w in user.window.findChildren(kind))


def test_the_first_run_shows_a_graded_mesh_over_the_solution_and_its_curve(launch):
    user = launch(example=None).click("run.toggle")
    view, mesh = user.bench.canvas.view, user.level.mesh
    assert view.scene.field.label == "u" and "Proved optimal" in user.texts()
    at_corner = (mesh.points[mesh.triangles] == 0).all(axis=2).any(axis=1)
    assert mesh.areas.max() > 1_000 * mesh.areas[at_corner].max()
    picture, ink = rgb_of(view.grab().toImage()), list(bytes.fromhex(LINE_ON_COLOURS[1:]))

    def share_of_lines(x, y):
        at = view.to_screen((x, y)).toPoint()
        patch = picture[at.y() - 12 : at.y() + 12, at.x() - 12 : at.x() + 12].sum(axis=2) - sum(ink)
        return np.mean(patch < 0.85 * patch.max())

    assert share_of_lines(-0.08, 0.08) > 2 * share_of_lines(-0.75, 0.75) > 0
    assert user.bench.workspace.plot.view.box.height() > 280
    assert "error, slope −0.5" in user.bench.plots.chosen.chart().series[-1].label


def test_the_plot_gets_the_height_that_the_table_leaves_until_the_user_decides(launch):
    user = launch()
    plot, table = user.bench.workspace.plot, user.find("Levels", QTableView)
    empty = plot.height()
    user.press(*["Ctrl+L"] * 5)
    assert plot.height() == empty - 2 * table.rowHeight(0) > 2 * table.height()
    assert table.verticalScrollBar().maximum() == 0
    handle = next(s for s in user.bench.workspace.findChildren(QSplitter)).handle(1)
    QTest.mousePress(handle, LEFT, pos=QPoint(50, 0))
    QTest.mouseMove(handle, QPoint(50, -200))
    QTest.mouseRelease(handle, LEFT, pos=QPoint(50, 0))
    chosen = plot.height()
    assert chosen < empty - 200 and user.press("Ctrl+L").open_tab("Marking").bench
    assert plot.height() == chosen
    user.window.close()
    assert launch().bench.workspace.plot.height() == chosen


@pytest.mark.parametrize("is_large", [False, True])
def test_the_least_window_leaves_each_plot_its_height_and_its_labels(user, is_large):
    user.bench.appearance.set_large(is_large)
    user.press(*["Ctrl+L"] * 3).window.resize(1, 1)
    view = user.bench.workspace.plot.view
    for tab in ("Levels", "Marking", "Compare"):
        assert user.open_tab(tab) and view.box.height() > 90
        for axis in view.axes:
            assert (
                view.rect()
                .toRectF()
                .adjusted(-9, -9, 9, 9)
                .contains(axis.label.sceneBoundingRect())
            )


def test_a_notice_moves_no_control_of_a_mode(user):
    user.menu("example.square").type("Load f", "").press("Ctrl+B")
    done = user.find("canvas.done")
    before = done.mapToGlobal(QPoint())
    assert "f is now 0" in user.type("Boundary values", "x").texts()
    assert done.isVisible() and done.mapToGlobal(QPoint()) == before


@pytest.mark.parametrize("key", ["Ctrl+D", "Ctrl+B", "Ctrl+Shift+B"])
def test_the_controls_of_the_level_go_while_the_canvas_shows_something_else(user, key):
    def controls():
        level = is_on_show(user, QSlider, "Level"), is_on_show(user, QToolButton, "MARK")
        return (*level, "Level 1" in user.find("status").text())

    assert user.press("Ctrl+L", "Ctrl+L").press(key) and controls() == (False, False, False)
    assert user.press("Escape").press("Ctrl+M") and controls() == (True, True, True)


def test_the_domain_menu_has_the_tools_only_while_drawing(user):
    (menu,) = (item.menu() for item in user.window.menuBar().actions() if item.text() == "&Domain")

    def entries():
        user.bench.commands.refresh()
        return [item for item in menu.actions() if item.isVisible() and not item.isSeparator()]

    assert all(item.isEnabled() for item in entries()) and "&Polygon" not in [
        e.text() for e in entries()
    ]
    assert user.press("Ctrl+D") and "&Polygon" in [item.text() for item in entries()]


@pytest.mark.parametrize("size", [(1280, 720), (1100, 1000), (1900, 650)])
def test_both_panes_of_a_flow_have_one_scale(user, size):
    user.window.resize(*size)
    user.menu("example.cavity").type("Viscosity", "123456").press("Space")
    first, second = user.bench.canvas.views
    assert first.pixel == pytest.approx(second.pixel, rel=1e-9)
    first.zoom(3)
    assert user.settle() and first.pixel == pytest.approx(second.pixel, rel=1e-9)


def test_a_colour_bar_is_pointed_where_the_values_go_beyond_it(user):
    view = user.press("Space").bench.canvas.view
    (bar,) = (
        item for item in view.graphics.items() if isinstance(item, ColourBar) and item.isVisible()
    )
    assert [tip.isVisible() for tip in bar.tips] == [False, False]
    user.menu("view.colour-range").type("Lower end", "-5", enter=False).type("Upper end", "0.01")
    assert [tip.isVisible() for tip in bar.tips] == [False, True]
    assert bar.tips[1].sceneBoundingRect().bottom() < bar.sceneBoundingRect().top() + 2
    assert f"u (max {view.scene.field.values.max():.4g})" in user.menu("view.colour-range").texts()


def test_the_caption_speaks_of_no_marks_that_are_not_drawn_without_saying_so(user):
    user.choose("Show", "Gradient size").press("Ctrl+L")
    assert user.find("sentence").text().endswith("This view shows no marks.")
    user.type("Most DOFs", "50").click("run.toggle")
    assert "Marked" not in user.find("sentence").text()
    assert user.choose("Show", "Marked edges").find("sentence").text().endswith("bisected.")
