"""What must be legible in a scene, on screen and in files alike."""

from dataclasses import replace

import numpy as np
import pytest

from crafem_gui.figures.colour_maps import (
    COLOUR_MAPS,
    bar_label,
    colour_scale,
    colour_table,
    map_of,
)
from crafem_gui.figures.displays import answer_scenes, gradient_scene, marks_scene, solution_scene
from crafem_gui.figures.flattening import flatten
from crafem_gui.figures.layers import panes_with_layers, with_layers
from crafem_gui.figures.primitives import Fill, Lines, Sight, box_of
from crafem_gui.figures.scene import ColourField, Scene
from crafem_gui.figures.theme import DARK, LIGHT, LINE_ON_COLOURS, Style
from solver_core import Problem, Stop, adaptive_loop, load_example


def last_level(name, dofs, problem=None):
    example = load_example(name)
    *_, level = adaptive_loop(example.mesh, problem or example.problem, stop=Stop(max_dofs=dofs))
    return level


def drawn(scene, kind, colour):
    box = box_of(scene.home, 500, 500)
    primitives = flatten(scene, Sight(box, box.width / 500, Style(), "vectors"))
    found = [item for item in primitives if isinstance(item, kind)]
    return [item for item in found if (item.pen if kind is Lines else item).colour == colour]


def luminance(rgb):
    """As the Web Content Accessibility Guidelines define it."""
    share = np.asarray(rgb) / 255
    linear = np.where(share <= 0.04045, share / 12.92, ((share + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


@pytest.mark.parametrize("name", COLOUR_MAPS)
def test_mesh_lines_have_contrast_to_every_colour_of_every_map(name):
    level = last_level("l-shape", 100)
    plain = solution_scene(level)
    scene = with_layers(
        level, replace(plain, field=replace(plain.field, colour_map=name)), ["mesh"]
    )
    (lines,) = drawn(scene, Lines, LINE_ON_COLOURS)
    for theme in (LIGHT, DARK):
        colours = colour_table(map_of(scene.field, theme)).astype(float)
        inked = colours + lines.pen.opacity * (list(bytes.fromhex(LINE_ON_COLOURS[1:])) - colours)
        assert ((luminance(colours) + 0.05) / (luminance(inked) + 0.05)).min() >= 3


def test_a_map_without_lines_over_it_is_the_original():
    level = last_level("l-shape", 100)
    scene = Scene(level.mesh, replace(solution_scene(level).field, colour_map="viridis"))
    table = colour_table(map_of(with_layers(level, scene, []).field, LIGHT))
    assert table[0].tobytes().hex() == "440154"


@pytest.mark.parametrize("name", ["l-shape", "l-shape-corner", "kellogg"])
@pytest.mark.parametrize("dofs", [20, 250, 3_000])
def test_the_thinnest_mark_is_wider_than_any_other_line_inside(name, dofs):
    level = last_level(name, dofs)
    scene = with_layers(level, marks_scene(level), ["mesh"])
    others = [
        line for role in ("closure", "mesh_line", "boundary") for line in drawn(scene, Lines, role)
    ]
    thinnest = min(line.pen.width for line in drawn(scene, Lines, "marked"))
    assert thinnest > max(line.pen.width for line in others)


def test_the_line_between_materials_has_one_width_on_a_graded_mesh():
    level = last_level("kellogg", 1_000)
    (line,) = drawn(with_layers(level, solution_scene(level), []), Lines, LINE_ON_COLOURS)
    ends = line.points.reshape(-1, 2, 2)
    assert np.hypot(*(ends[:, 1] - ends[:, 0]).T).sum() == pytest.approx(4, rel=0.02)


@pytest.mark.parametrize("sign", [1, -1])
def test_arrowheads_on_streamlines_point_with_the_flow(sign):
    level = last_level("l-shape", 1, Problem(pde="stokes", dirichlet=f"({3 * sign}, {4 * sign})"))
    speed, pressure = panes_with_layers(level, answer_scenes(level), ["mesh", "streamlines"])
    heads = np.array([ring for fill in drawn(speed, Fill, LINE_ON_COLOURS) for ring in fill.rings])
    along = heads[:, 0] - heads[:, 2]
    assert len(heads) > 5 and not pressure.layers
    assert along / np.hypot(*along.T)[:, None] == pytest.approx(
        np.tile([0.6, 0.8], (len(heads), 1)) * sign
    )


@pytest.mark.parametrize(
    ("limits", "label"),
    [
        (None, "u"),
        ((-2, 14.13), "u"),
        ((-3, 12), "u (max 14.13)"),
        ((0, 1), "u (min −2, max 14.13)"),
    ],
)
def test_a_colour_bar_says_how_far_the_values_go_beyond_it(limits, label):
    assert bar_label(ColourField(np.array([-2, np.nan, 14.13]), "u", limits=limits)) == label


def test_a_bar_stops_short_of_the_peak_only_at_a_singularity():
    smooth, singular = (gradient_scene(last_level(n, 1_000)).field for n in ("square", "kellogg"))
    assert colour_scale(smooth).high == smooth.values.max()
    assert colour_scale(singular).above == singular.values.max() > 2 * colour_scale(singular).high


def test_a_fluid_at_rest_has_no_negative_speed_on_its_bar():
    speed, _ = answer_scenes(last_level("square", 1, Problem(pde="stokes", f="(0, 0)")))
    assert not speed.field.values.any() and colour_scale(speed.field).low == 0


def test_no_arrowhead_reaches_over_a_wall():
    level = last_level("cavity", 10_000)
    scene = with_layers(level, solution_scene(level), ["streamlines"])
    heads = np.array([ring for fill in drawn(scene, Fill, LINE_ON_COLOURS) for ring in fill.rings])
    assert len(heads) > 20 and heads.min() > 0 and heads.max() < 1
