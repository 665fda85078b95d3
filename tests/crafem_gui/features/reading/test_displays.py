import numpy as np
import pytest
from PySide6.QtWidgets import QAbstractButton, QLabel

from crafem_gui.figures.scene import Contours, Vectors
from solver_core.files.examples import list_examples
from solver_core.runs.view import View


def scene(user):
    return user.bench.canvas.view.scene


def test_the_displays_of_poisson(user):
    user.type("Exact u", "3x - 4y").press("Ctrl+L").choose("Show", "Gradient size")
    assert scene(user).field.values == pytest.approx(5)
    (lines,) = user.menu("layers.contours").bench.canvas.view.scene.layers
    assert isinstance(lines, Contours)
    assert -7 < lines.levels[0] < -6
    user.hover((-0.5, 0.5))
    assert "|∇u| = 5" in user.bench.canvas.readout
    assert user.bench.canvas.readout.startswith("(−0.")
    assert "u =" not in user.hover((0.5, -0.5)).bench.canvas.readout

    user.press("Ctrl+Z", "Ctrl+L").choose("Show", "True error")
    assert np.linalg.norm(scene(user).field.values) == pytest.approx(user.level.estimate.error)
    before = scene(user.choose("Show", "Surface in 3D")).camera
    assert (
        user.drag((0, 0), (0.5, 0)).bench.canvas.view.shown_scene().camera.azimuth != before.azimuth
    )


def test_the_displays_of_stokes_and_their_colours(user):
    user.menu("example.moffatt-wedge").press("Space").menu("layers.arrows")
    assert isinstance(scene(user).layers[-1], Vectors)
    assert "p = " in user.hover((0, 0.8)).bench.canvas.readout
    lines = scene(user.menu("layers.arrows")).layers[-1]
    assert np.abs(lines.levels).min() < 1e-9
    user.press("Ctrl+Shift+L").menu("colours.blues")
    assert (scene(user).field.colour_map, scene(user).show_edges) == ("blues", False)
    assert scene(user).field.is_under_lines


def test_the_gallery_shows_every_example_and_opens_one_by_keyboard(user):
    user.press("Ctrl+G")
    for example in list_examples():
        assert example.description in user.texts()
        image = user.find(example.title, QAbstractButton).findChild(QLabel).pixmap().toImage()
        assert len({image.pixel(x, y) for x in range(15, 70) for y in range(20, 60)}) > 20
    user.press("Right", "Right", "Down", "Return")
    assert user.dialog is None
    assert user.bench.document.name == "stokes-slit"


def test_an_engineers_example_explains_itself_and_takes_its_view_along(user):
    user.menu("example.dam")
    assert "u is the head" in user.texts()
    assert user.find("Show").key == "solution"
    user.menu("example.square")
    assert "u is the head" not in user.texts()
    assert user.bench.document.view == View()
