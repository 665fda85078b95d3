import threading
from dataclasses import replace

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence, QShortcut, QWheelEvent
from PySide6.QtWidgets import QApplication

from crafem_gui.figures.picking import triangle_at
from crafem_gui.figures.scene import Camera, ColourField, Edges, Scene, Triangles
from crafem_gui.figures.theme import DARK, LIGHT, Style
from crafem_gui.views import renderer
from crafem_gui.views.mesh_view import MeshView
from crafem_gui.views.tool import Tool
from solver_core.runtime.cancel import checkpoint
from tests.meshes import l_shape, rectangle
from tests.pixels import has_colour, rgb_of

LEFT, NO_MODIFIER = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class Recorder(Tool):
    def __init__(self, takes_drags=False, keys=()):
        self.takes_drags, self.keys, self.events = takes_drags, keys, []

    def press(self, pointer):
        return self.takes_drags

    def release(self, pointer):
        self.events.append(("release", pointer.point))

    def click(self, pointer):
        self.events.append(("click", pointer.point))

    def key(self, event):
        if event.key() in self.keys:
            self.events.append(("key", event.key()))
        return event.key() in self.keys


@pytest.fixture
def view(qtbot):
    view = MeshView()
    qtbot.addWidget(view)
    view.resize(400, 300)
    view.set_scene(Scene(l_shape()))
    with qtbot.waitActive(view):
        view.show()
        view.activateWindow()
    view.setFocus()
    qtbot.waitUntil(lambda: view.is_up_to_date)
    return view


@pytest.fixture
def held(view, monkeypatch):
    """The render thread starts each picture, and ends it only once `go` is set."""

    class Gate:
        def __init__(self):
            self.go, self.started, self.is_cancellable = threading.Event(), [], True

    def render(scene, sight):
        gate.started.append(scene.mesh)
        while not gate.go.wait(0.002):
            if gate.is_cancellable:
                checkpoint()
        return real(scene, sight)

    gate, real = Gate(), renderer.flatten
    monkeypatch.setattr(renderer, "flatten", render)
    yield gate
    gate.go.set()
    view._renderer._thread.join()


def pixel_at(view, point):
    at = view.to_screen(point).toPoint()
    return rgb_of(view.grab().toImage())[at.y(), at.x()]


def drag(qtbot, view, start, end):
    qtbot.mousePress(view.surface, LEFT, pos=start)
    qtbot.mouseMove(view.surface, end)
    qtbot.mouseRelease(view.surface, LEFT, pos=end)


def test_it_shows_the_mesh_in_the_theme(view, qtbot):
    assert has_colour(pixel_at(view, (0.7, 0.3)), LIGHT.domain, 0)
    assert has_colour(pixel_at(view, (0.7, -0.3)), LIGHT.background, 0)
    view.set_style(Style(DARK))
    qtbot.waitUntil(lambda: view.is_up_to_date)
    assert has_colour(pixel_at(view, (0.7, 0.3)), DARK.domain, 0)


def test_the_wheel_zooms_twenty_decades_about_the_cursor(view, qtbot):
    pixel = view.pixel
    for _ in range(160):
        at = QPointF(view.to_screen((0.0, 0.0)).toPoint())
        turn = QPoint(), QPoint(0, 120), Qt.MouseButton.NoButton, NO_MODIFIER
        QApplication.sendEvent(
            view.surface,
            QWheelEvent(
                at, view.surface.mapToGlobal(at), *turn, Qt.ScrollPhase.NoScrollPhase, False
            ),
        )
    assert pixel / view.pixel > 1e20
    assert (view.to_screen((0.0, 0.0)) - at).manhattanLength() < 1.5
    qtbot.waitUntil(lambda: view.is_up_to_date)
    assert has_colour(pixel_at(view, (60 * view.pixel, 20 * view.pixel)), LIGHT.domain, 0)
    assert has_colour(pixel_at(view, (60 * view.pixel, -20 * view.pixel)), LIGHT.background, 0)
    qtbot.keyClick(view, Qt.Key.Key_0)
    assert view.pixel == pixel


def test_a_drag_moves_the_old_picture_before_the_new_one_comes(view, held, qtbot):
    grabbed = view.to_world(QPointF(200, 100))
    drag(qtbot, view, QPoint(200, 100), QPoint(260, 200))
    assert view.to_world(QPointF(260, 200)) == pytest.approx(grabbed)
    assert has_colour(pixel_at(view, (0.7, 0.3)), LIGHT.domain, 0)
    assert not view.is_up_to_date


def test_the_keys_zoom_and_pan(view, qtbot):
    pixel = view.pixel
    qtbot.keyClick(view, Qt.Key.Key_Plus)
    qtbot.keyClick(view, Qt.Key.Key_Right)
    qtbot.keyClick(view, Qt.Key.Key_Up, Qt.KeyboardModifier.AltModifier)
    assert view.pixel < pixel
    assert view.viewport.centre == pytest.approx((60 * view.pixel, 0))


def test_a_drag_turns_a_surface_and_the_next_keeps_the_turn(view, qtbot):
    surface = Scene(l_shape(), ColourField(np.arange(6.0)), camera=Camera())
    view.set_scene(surface)
    drag(qtbot, view, QPoint(200, 100), QPoint(150, 125))
    view.set_scene(surface)
    assert view.shown_scene().camera == Camera(50, 42)
    qtbot.waitUntil(lambda: view.is_up_to_date, timeout=60_000)


def test_a_tool_gets_clicks_and_the_drags_that_it_takes(view, qtbot):
    home, start, end = view.viewport, QPoint(100, 100), QPoint(150, 120)
    view.set_tool(tool := Recorder(takes_drags=True))
    drag(qtbot, view, start, end)
    assert tool.events == [("release", view.to_world(QPointF(end)))]
    assert view.viewport == home
    view.set_tool(tool := Recorder())
    drag(qtbot, view, start, end)
    qtbot.mouseClick(view.surface, LEFT, pos=start)
    assert tool.events == [("click", view.to_world(QPointF(start)))]
    assert view.viewport != home


@pytest.mark.parametrize("name", ["Space", "PageUp", "PageDown", "Escape"])
def test_a_key_fires_its_shortcut_unless_the_tool_uses_it(view, qtbot, name):
    key, fired = Qt.Key[f"Key_{name}"], []
    QShortcut(QKeySequence(key), view).activated.connect(lambda: fired.append(key))
    qtbot.keyClick(view, key)
    assert fired == [key]
    view.set_tool(tool := Recorder(keys=[key]))
    qtbot.keyClick(view, key)
    qtbot.keyClick(view, key)
    assert fired == [key]
    assert tool.events == [("key", key)] * 2


def test_an_overlay_shows_at_once_and_ends_with_its_mesh(view):
    triangle = triangle_at(view.scene.mesh, (0.7, 0.3))
    view.set_overlay([Triangles(np.array([triangle]), colour="marked", opacity=1.0)])
    assert has_colour(pixel_at(view, (0.7, 0.3)), LIGHT.marked, 0)
    assert view.is_up_to_date and len(view.shown_scene().layers) == 1
    view.set_scene(Scene(rectangle()))
    assert view.shown_scene().layers == ()


def test_scenes_that_come_too_fast_are_skipped_but_not_all(view, held, qtbot):
    scenes = [Scene(rectangle(1.0 + k)) for k in range(5)]
    for count, scene in enumerate(scenes, 1):
        view.set_scene(scene)
        qtbot.waitUntil(lambda count=count: len(held.started) == min(count, 2))
    qtbot.wait(80)
    held.go.set()
    qtbot.waitUntil(lambda: view.is_up_to_date)
    assert held.started == [scenes[k].mesh for k in (0, 1, 4)]


def test_closing_does_not_wait_for_a_compiler(view, held, qtbot):
    held.is_cancellable = False
    view.zoom(2)
    qtbot.waitUntil(lambda: bool(held.started))
    view.close()
    assert view._renderer._thread.is_alive()


def test_a_failure_is_shown_and_the_next_scene_draws(view, qtbot):
    view.set_scene(Scene(l_shape(), ColourField(np.ones(7))))
    qtbot.waitUntil(lambda: view.is_up_to_date)
    assert has_colour(rgb_of(view.grab().toImage()), LIGHT.danger, 30).any()
    view.set_scene(Scene(l_shape()))
    qtbot.waitUntil(lambda: view.is_up_to_date)
    assert has_colour(pixel_at(view, (0.7, 0.3)), LIGHT.domain, 0)


def test_mesh_and_marks_are_curve_items_in_the_planes_coordinates(view, qtbot):
    mesh = view.scene.mesh
    view.set_scene(Scene(mesh, layers=(Edges(np.arange(mesh.n_edges)[::2], colour="marked"),)))
    qtbot.waitUntil(lambda: view.is_up_to_date)

    def segments(colour):
        curves = [item for item in view.items.shown if isinstance(item, pg.PlotCurveItem)]
        chosen = [item for item in curves if item.opts["pen"].color().name() == colour]
        ends = np.concatenate([np.column_stack(item.getData()) for item in chosen])
        return sorted(ends.reshape(-1, 4).tolist())

    assert segments(LIGHT.mesh_line) == sorted(mesh.points[mesh.edges].reshape(-1, 4).tolist())
    assert segments(LIGHT.marked) == sorted(mesh.points[mesh.edges[::2]].reshape(-1, 4).tolist())


def test_the_legend_keeps_off_the_mesh_however_long_it_is(view, qtbot):
    layers = tuple(Edges(np.array([k]), label=f"<i>a long name</i> {k}") for k in range(5))
    view.set_scene(Scene(l_shape(), layers=layers))
    qtbot.waitUntil(lambda: view.is_up_to_date)
    assert view.legend.sceneBoundingRect().top() > view.to_screen((0, -1)).y()
    assert view.rect().toRectF().adjusted(0, 0, 2, 2).contains(view.legend.sceneBoundingRect())
    assert view.legend.items[0][1].item.toPlainText() == "<i>a long name</i> 0"


def test_dragging_an_end_of_the_colour_bar_sets_the_range_for_this_mesh(view, qtbot):
    scene = Scene(l_shape(), ColourField(np.arange(6.0), "u"))
    view.set_scene(scene)
    qtbot.waitUntil(lambda: view.is_up_to_date)
    (bar,) = (item for item in view.graphics.items() if isinstance(item, pg.ColorBarItem))
    strip = bar.vb.sceneBoundingRect()
    top = QPointF(strip.center().x(), strip.top() + 2)
    drag(qtbot, view, top.toPoint(), (top + QPointF(0, 0.4 * strip.height())).toPoint())
    qtbot.waitUntil(lambda: view.is_up_to_date)
    assert view.shown_scene().field.limits == pytest.approx((0, 3), abs=0.05)
    assert bar.levels() == view.shown_scene().field.limits and view.is_fitted
    view.set_scene(replace(scene, mesh=l_shape()))
    assert view.shown_scene().field.limits is None


def test_the_colour_bar_comes_back_with_room_for_its_numbers(view, qtbot):
    coloured, lefts = Scene(l_shape(), ColourField(np.arange(6.0), "u")), []
    for scene in (coloured, Scene(l_shape()), coloured):
        view.set_scene(scene)
        qtbot.waitUntil(lambda: view.is_up_to_date)
        (bar,) = (item for item in view.graphics.items() if isinstance(item, pg.ColorBarItem))
        lefts.append(bar.geometry().left())
    assert lefts[2] == lefts[0]


def test_a_right_click_asks_for_the_menu_and_is_no_click_of_the_tool(view, qtbot):
    view.set_tool(tool := Recorder())
    with qtbot.waitSignal(view.menu_requested):
        qtbot.mouseClick(view.surface, Qt.MouseButton.RightButton, pos=QPoint(100, 100))
    assert tool.events == []


def test_a_grid_comes_to_rest_at_every_width(view, qtbot):
    """Where the grid's step changes, so do the numbers, their room and with it the scale."""
    view.set_scene(Scene(l_shape(), show_grid=True))
    steps = set()
    for width in range(300, 900, 8):
        view.resize(width, 900)
        qtbot.waitUntil(lambda: view.is_up_to_date)
        steps.add(view.grid_step)
    assert len(steps) > 1
