import math

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from crafem_gui.figures.scene import Edges, Markers, Texts
from solver_core import Circle, Rectangle
from solver_core.mesh.summary import summarise
from tests.user import LEFT, PLAIN

SQUARE = ((-0.8, -0.8), (0.8, -0.8), (0.8, 0.8), (-0.8, 0.8))


@pytest.fixture
def drawer(user):
    """On a blank canvas, with the polygon tool."""
    return user.press("Ctrl+N")


def ring(user, corners):
    for corner in (*corners, corners[0]):
        user.click_at(corner)


def shapes(user):
    return user.bench.document.domain.shapes


def layers(user, kind, colour):
    (scene,) = user.bench.canvas.shown_scenes()
    return [item for item in scene.layers if isinstance(item, kind) and item.colour == colour]


def pixel(user, point):
    return user.bench.canvas.view.to_screen(point).toPoint()


def test_from_a_blank_canvas_to_a_reopened_run(drawer, launch, tmp_path):
    user, document = drawer, drawer.bench.document
    spot = pixel(user, (0.8, 0.8))
    ring(user, SQUARE)
    user.click("draw.rectangle").click("draw.cut").drag((0.2, 0.2), (0.6, 0.6))
    user.click("draw.slit").click_at((-0.79, -0.41)).click_at((0, -0.4)).press("Return")
    assert pixel(user, (0.8, 0.8)) == spot
    assert [shape.corners for shape in shapes(user)] == [
        SQUARE,
        ((0.2, 0.2), (0.6, 0.2), (0.6, 0.6), (0.2, 0.6)),
        ((-0.8, -0.4), (0, -0.4)),
    ]
    drawn, summary = document.domain, summarise(document.mesh)
    assert (summary.area, summary.holes) == (pytest.approx(2.4), 1)
    assert summary.boundary_length == pytest.approx(6.4 + 1.6 + 2 * 0.8)
    assert "area 2.4 · 1 hole" in user.texts().replace("\N{NO-BREAK SPACE}", " ")
    assert layers(user, Texts, "warning")[0].texts == ("360°", *["270°"] * 4)

    user.press("Ctrl+Z", "Ctrl+Z")
    assert summarise(document.mesh).area == pytest.approx(2.56)
    user.press("Ctrl+Z")
    assert (shapes(user), document.mesh) == ((), None)
    user.press("Ctrl+Y", "Ctrl+Y", "Ctrl+Y")
    assert document.domain == drawn
    assert pixel(user, (0.8, 0.8)) == spot

    user.click("run.level").click("run.level").click("run.level")
    assert (user.bench.canvas.mode, user.level.index) == (None, 2)
    user.press("Ctrl+S").give_path(tmp_path / "drawn.crafem")
    again = launch(tmp_path / "drawn.crafem")
    assert again.bench.document.domain == drawn
    np.testing.assert_array_equal(again.level.mesh.points, user.level.mesh.points)
    np.testing.assert_array_equal(again.level.marks.marked, user.level.marks.marked)


def test_a_draft_is_measured_taken_back_and_cancelled(drawer):
    user, canvas = drawer, drawer.bench.canvas
    user.click_at((0, 0)).hover((0.31, 0.39))
    assert "x = 0.3, y = 0.4  ·  length 0.5, angle 53.1°" in canvas.readout
    user.hover((0.7, 0.38), modifiers=Qt.KeyboardModifier.ShiftModifier)
    assert "length 0.8, angle 30°" in canvas.readout
    user.click_at((0.5, 0)).press("Return")
    assert "at least 3 corners" in canvas.sentence
    user.click_at((0.5, 0.5)).hover((0.2, -0.5))
    assert layers(user, Texts, "danger")[0].texts == ("The outline would cross itself.",)
    user.press("Esc")
    assert canvas.is_in("draw")
    for corner in ((0, 0), (1, 0), (0.7, 0.7), (0.5, 0.5)):
        user.click_at(corner)
    user.press("Backspace", "Ctrl+Z").click_at((0, 1)).click("Done")
    assert [shape.corners for shape in shapes(user)] == [((0, 0), (1, 0), (0, 1))]


def test_a_crossing_is_red_at_its_spot_and_one_undo_takes_the_drag_back(drawer):
    user, document = drawer, drawer.bench.document
    ring(user, SQUARE)
    user.press("V").drag((0.8, 0.8), (-1, 0))
    assert document.mesh is None
    assert layers(user, Texts, "danger")[0].texts == ("The outline crosses or runs along itself.",)
    spot = layers(user, Markers, "danger")[0].points
    np.testing.assert_allclose(spot, [(-0.8, -0.8 / 9)])
    user.press("Esc")
    np.testing.assert_array_equal(layers(user, Markers, "danger")[0].points, spot)
    user.press("Ctrl+Z")
    assert shapes(user)[0].corners == SQUARE
    assert user.bench.canvas.view.scene.mesh is document.mesh
    assert not layers(user, Markers, "danger")


def test_the_mesh_follows_a_drag_that_escape_cancels(user):
    view, document = user.press("Ctrl+D", "Ctrl+0").bench.canvas.view, user.bench.document
    before, spot = document.domain, pixel(user, (0, 0))
    QTest.mousePress(view.surface, LEFT, PLAIN, pixel(user, (1, 1)))
    user.hover((1.2, 1.2), buttons=LEFT)
    assert view.scene.mesh.areas.sum() == pytest.approx(3.3)
    assert pixel(user, (0, 0)) == spot
    user.press("Esc")
    QTest.mouseRelease(view.surface, LEFT, PLAIN, pixel(user, (1.2, 1.2)))
    assert user.settle().bench.canvas.is_in("draw")
    assert (document.domain, document.undo_text) == (before, None)
    assert view.scene.mesh is document.mesh
    user.press("E")
    (edges,) = layers(user, Edges, "highlight")
    assert set(edges.indices) == set(document.mesh.edges_of_triangle[:, 0])


def test_conditions_follow_their_sides(drawer):
    user, document = drawer, drawer.bench.document
    ring(user, SQUARE)
    document.set_problem(document.problem.with_condition(["side 2"], "flux", "x"))
    user.settle().press("V").drag((0.8, 0), (1, 0))
    QTest.mouseDClick(user.bench.canvas.view.surface, LEFT, PLAIN, pixel(user, (0.41, 0.79)))
    assert shapes(user.settle())[0].corners[2:5] == ((1, 0), (0.8, 0.8), (0.4, 0.8))
    conditions = [(item.part, item.value) for item in document.problem.conditions]
    assert conditions == [("side 2", "x"), ("side 5", "x")]
    user.click_at((1, 0)).press("Del", "S").drag((0, 0), (0.3, 0))
    assert shapes(user)[1].sides == ("side 5",)
    assert [item.part for item in document.problem.conditions] == ["side 2"]


def test_circles_regions_and_lines_are_made_moved_and_deleted(drawer):
    user, document = drawer, drawer.bench.document
    user.press("R").click_at(SQUARE[0]).click_at((0.8, -0.8))
    assert "no area" in user.bench.canvas.sentence
    user.click_at(SQUARE[2]).press("C", "N").type("Sides", "20")
    user.drag((0, 0), (0.3, 0)).press("L").drag((-0.8, 0.6), (0.8, 0.6))
    mesh = document.mesh
    in_region = mesh.region_of_triangle == mesh.region_names.index("region 1")
    assert mesh.areas[in_region].sum() == pytest.approx(10 * 0.09 * math.sin(math.pi / 10))
    on_line = np.flatnonzero((mesh.points[mesh.edges][:, :, 1] == 0.6).all(axis=1))
    assert np.abs(mesh.edge_vectors(on_line)).sum() == pytest.approx(1.6)

    user.press("V").drag((0.4, 0.6), (0.4, 0.5))
    assert shapes(user)[2].corners == ((-0.8, 0.5), (0.8, 0.5))
    document.set_problem(document.problem.with_diffusion(["region 1"], "10"))
    user.settle().click_at((0.1, 0)).type("Name of the region", "steel")
    assert [(m.region, m.diffusion) for m in document.problem.materials] == [("steel", "10")]
    user.press("Del")
    assert [shape.role for shape in shapes(user)] == ["add", "line"]
    assert document.problem.materials == ()


def test_circles_and_rectangles_are_changed_by_their_numbers_and_handles(drawer):
    user = drawer.press("R").drag((-0.8, -0.8), (0.8, 0.8))
    assert user.find("Size").text() == "1.6, 1.6"
    user.press("C", "X").click_at((0.1, 0)).type("Radius", "0,3")
    assert shapes(user)[1].circle == Circle((0.1, 0), 0.3)
    user.press("V").drag((0.4, 0), (0.3, 0)).drag((0.1, 0), (-0.2, 0.1)).type("Sides", "12")
    assert shapes(user)[1].circle == Circle((-0.2, 0.1), 0.2, 12)
    assert "must be positive" in user.type("Radius", "0").texts()
    assert "not two numbers" in user.type("Centre", "1").texts()

    user.drag((0.8, 0.8), (0.6, 0.5))
    assert shapes(user)[0].rectangle == Rectangle((-0.8, -0.8), (1.4, 1.3))
    assert user.bench.document.mesh.areas.sum() == pytest.approx(1.4 * 1.3 - 3 * 0.2**2)
    user.click("Edit as a polygon").drag((0.6, 0.5), (0.8, 0.8))
    assert shapes(user)[0].corners == ((-0.8, -0.8), (0.6, -0.8), (0.8, 0.8), (-0.8, 0.5))
