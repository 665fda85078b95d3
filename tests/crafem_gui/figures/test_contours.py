"""Typed values of contour lines, and their labels."""

import numpy as np
import pytest

from crafem_gui.figures.clipping import Box
from crafem_gui.figures.contour_labels import level_texts
from crafem_gui.figures.contour_values import parse_values, values_text
from crafem_gui.figures.displays import named_display
from crafem_gui.figures.flattening import flatten
from crafem_gui.figures.primitives import Sight
from crafem_gui.figures.scene import Texts
from crafem_gui.figures.theme import Style
from solver_core import InputError, Problem, adaptive_loop
from tests.meshes import rectangle


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("", ()),
        ("5,0,−2.5", (-2.5, 0, 5)),
        ("[1e-3 2]", (0.001, 2)),
        ("0,5; 1,5", (0.5, 1.5)),
        ("0.1, 0.2, ..., 0.55, 1", (0.1, 0.2, 0.3, 0.4, 0.5, 1)),
        ("0.3, 0.2, …, -0.1", (-0.1, 0, 0.1, 0.2, 0.3)),
    ],
)
def test_values_are_read_and_written(text, values):
    assert parse_values(text) == values == parse_values(values_text(values))


@pytest.mark.parametrize(
    "text", ["a", "nan", "1, ..., 5", "1, 2, ...", "1, 2, ..., 0", "0, 1e-9, ..., 1", "0,5 1,5"]
)
def test_doubtful_values_are_refused(text):
    with pytest.raises(InputError):
        parse_values(text)


def test_labels_tell_close_levels_apart():
    assert level_texts(293.15 + np.arange(2) / 300, are_typed=False) == ("293.1500", "293.1533")


@pytest.mark.parametrize("box", [Box(0, 0, 1, 1), Box(0.4, 0.1, 0.6, 0.3)])
def test_each_label_in_sight_stands_on_its_line(box):
    level = next(adaptive_loop(rectangle(), Problem(exact="3x + y")))
    (scene,) = named_display("labels+contours-at=0.5,1.7,3e+0", level.equation).scenes(level)
    labels = flatten(scene, Sight(box, box.width / 500, Style()))[-1]
    assert isinstance(labels, Texts)
    assert set(labels.texts) == ({"0.5", "1.7", "3"} if box.width == 1 else {"1.7"})
    assert labels.points @ (3, 1) == pytest.approx([float(text) for text in labels.texts])
