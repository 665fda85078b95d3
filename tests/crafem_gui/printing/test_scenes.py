"""What scenes look like, pixel by pixel: in files, and alike on screen."""

from dataclasses import replace
from itertools import count, pairwise

import numpy as np
import pytest
from PySide6.QtCore import QRect, QSize

from crafem_gui.figures import inking, raster
from crafem_gui.figures import scene as layers
from crafem_gui.figures.colour_maps import COLOUR_MAPS, colour_scale, colour_table, hex_colours
from crafem_gui.figures.scene import Camera, ColourField, Scene, Viewport
from crafem_gui.figures.theme import DARK, LIGHT, Style
from crafem_gui.printing.output import render_bare, render_image
from crafem_gui.printing.page import Page
from crafem_gui.views.scene_view import SceneView
from solver_core import refine
from solver_core.runtime.cancel import Cancelled, cancellable
from tests.meshes import graded, l_shape
from tests.pixels import has_colour, rgb_of

THEMES = pytest.mark.parametrize("theme", [LIGHT, DARK], ids=["light", "dark"])


def uniform(rounds):
    mesh = l_shape()
    for _ in range(rounds):
        mesh = refine(mesh, np.arange(mesh.n_edges)).mesh
    return mesh


@pytest.fixture(params=["file", "file-bitmap", "screen", "screen-bitmap"])
def draw(request, monkeypatch, qtbot):
    """By default, the point (x, y) is in row 110 − 100 y and column 110 + 100 x."""
    if request.param.endswith("bitmap"):
        monkeypatch.setattr(inking, "_MOST_LINES", {"image": 0, "screen": 0})
        monkeypatch.setattr(raster, "_MOST_WITHOUT_COMPILER", 0)

    def in_file(scene, theme):
        return rgb_of(render_bare(scene, Page((220, 220)), Style(theme)))

    def on_screen(scene, theme):
        qtbot.addWidget(view := SceneView())
        view.set_style(Style(theme))
        view.set_scene(scene)
        view.resize(400, 400)
        view.show()
        view.resize(view.size() - view.box.size().toSize() + QSize(220, 220))
        size, side = np.array(view.box.size().toTuple()), scene.viewport.width / 220
        corner = view.box.scenePos()
        shift = size - 220 + 2 * np.array((corner - corner.toPoint()).toTuple())
        centre = scene.viewport.centre + side * shift * (0.5, -0.5)
        view.set_viewport(Viewport(tuple(centre), *(side * size)))
        qtbot.waitUntil(lambda: view.is_up_to_date, timeout=60_000)
        return rgb_of(view.grab(QRect(corner.toPoint(), QSize(220, 220))).toImage())

    def draw(scene, theme=LIGHT, centre=(0.0, 0.0), scale=100.0):
        scene = replace(scene, viewport=Viewport(centre, 220 / scale, 220 / scale))
        return (in_file if request.param.startswith("file") else on_screen)(scene, theme)

    return draw


def ramp(mesh, **options):
    return Scene(
        mesh, ColourField(mesh.points[mesh.triangles, 0], "x", colour_map="viridis"), **options
    )


def test_a_linear_field_has_the_colours_of_its_values(draw):
    pixels = draw(ramp(uniform(1), show_edges=False))
    columns = np.arange(14, 206)
    expected = colour_table("viridis")[np.rint(255 * (columns + 0.5 - 10) / 200).astype(int)]
    assert np.abs(pixels[14:106, columns] - expected).max() <= 6
    assert has_colour(pixels[115:, 115:], LIGHT.background, 0).all()


def test_nan_is_left_uncoloured(draw):
    values = np.array([np.nan, 1, 2, 3, 4, 5])
    pixels = draw(Scene(l_shape(), ColourField(values)))
    assert has_colour(pixels[90, 180], LIGHT.background)
    assert has_colour(pixels[40, 130], hex_colours("blue-yellow", np.zeros(1))[0])


MESH = uniform(1)
MIDPOINTS = MESH.points[MESH.edges].mean(axis=1)
RING = np.array([(-0.8, 0.1), (0.7, 0.2), (-0.3, 0.9)])
LAYERS = [
    layers.Edges(np.arange(5)),
    layers.Edges(np.arange(5), dash="dashed"),
    layers.Triangles(np.arange(3), opacity=1.0),
    layers.Segments(RING[[[0, 1], [1, 2]]]),
    layers.Polyline(RING, closed=True),
    layers.Area((RING,), opacity=1.0),
    layers.Arrows(RING[:2], RING[1:]),
    layers.Markers(RING),
    layers.Markers(RING, shape="square"),
    layers.Texts(RING, ("MM", "HH", "NN")),
    layers.Contours(MESH.points[MESH.triangles, 0], np.array([0.305]), width=2),
    layers.Vectors(MIDPOINTS),
]


@THEMES
@pytest.mark.parametrize("layer", LAYERS, ids=lambda layer: type(layer).__name__)
def test_every_layer_shows_in_its_colour(layer, theme, draw):
    scene = Scene(MESH, layers=(replace(layer, colour="highlight"),))
    assert has_colour(draw(scene, theme), theme.highlight, 40).sum() >= 20
    assert not has_colour(draw(Scene(MESH), theme), theme.highlight, 40).any()


def test_a_dashed_side_of_short_edges_has_gaps(draw):
    mesh = uniform(5)
    on_top = np.flatnonzero((mesh.points[mesh.edges, 1] == 1).all(axis=1))
    scene = Scene(mesh, layers=(layers.Edges(on_top, colour="marked", dash="dashed", width=4),))
    assert 0.5 < has_colour(draw(scene)[10, 10:210], LIGHT.marked, 40).mean() < 0.7


def test_drawing_can_be_cancelled():
    calls = count()
    with pytest.raises(Cancelled), cancellable(lambda: next(calls) > 3):
        render_image(Scene(MESH, layers=tuple(LAYERS)), Page((200, 200)))


@THEMES
@pytest.mark.parametrize("rounds", [0, 2, 4])
def test_the_finer_a_part_of_a_mesh_the_more_it_stands_out(theme, rounds, draw):
    mesh = uniform(1 + rounds)
    for start in (-0.5, 0.0, 0.5):
        mesh = refine(mesh, np.flatnonzero((mesh.points[mesh.edges, 0] >= start).all(axis=1))).mesh
    contrast = np.abs(draw(Scene(mesh), theme) - list(bytes.fromhex(theme.domain[1:])))
    strips = [contrast[23:98, left + 4 : left + 46].mean() for left in (10, 60, 110, 160)]
    assert all(finer > 1.1 * coarser for coarser, finer in pairwise(strips))


@pytest.mark.parametrize("rounds", [3, 5, 7])
def test_marking_every_edge_gives_no_solid_area(rounds, draw):
    mesh = uniform(rounds)
    marks = layers.Edges(np.arange(mesh.n_edges), colour="marked", width=3.5)
    red, _, blue = draw(Scene(mesh, layers=(marks,)))[20:100, 20:200].mean(axis=(0, 1))
    assert 0.1 < (red - blue) / (0xD9 - 0x0F) < 0.5


def test_a_mesh_too_fine_to_see_leaves_the_colours_clean(draw):
    mesh = graded(uniform(5), 3)
    assert (draw(ramp(mesh)) == draw(ramp(mesh, show_edges=False))).all()


def test_rings_within_rings_are_holes(draw):
    area = layers.Area((RING, 0.4 * RING + 0.6 * RING.mean(axis=0)), colour="marked", opacity=1.0)
    pixels = draw(Scene(layers=(area,)))
    assert has_colour(pixels[70, 97], LIGHT.background) and has_colour(pixels[93, 60], LIGHT.marked)


def test_empty_layers_draw_nothing(draw):
    none, nowhere = np.empty(0, dtype=int), np.empty((0, 2))
    empty = (
        layers.Edges(none),
        layers.Triangles(none),
        layers.Segments(np.empty((0, 2, 2))),
        layers.Polyline(nowhere),
        layers.Area(()),
        layers.Arrows(nowhere, nowhere),
        layers.Markers(nowhere),
        layers.Texts(nowhere, ()),
        layers.Contours(np.zeros((MESH.n_triangles, 3)), np.empty(0)),
        layers.Vectors(0 * MIDPOINTS),
    )
    assert (draw(Scene(MESH, layers=empty)) == draw(Scene(MESH))).all()


@THEMES
@pytest.mark.parametrize("draw", ["file", "screen"], indirect=True)
def test_a_very_fine_mesh_is_a_shade_on_which_marks_stand_out(theme, draw):
    mesh = uniform(7)
    inner = draw(Scene(mesh), theme)[20:100, 20:200]
    fill, line = (np.mean(list(bytes.fromhex(c[1:]))) for c in (theme.domain, theme.mesh_line))
    assert 0.1 < (inner.mean() - fill) / (line - fill) < 0.6
    marked = np.arange(0, mesh.n_edges, 500)
    closure = (marked[:, None] + np.arange(1, 6)).ravel()
    marks = (
        layers.Edges(closure, colour="closure"),
        layers.Edges(marked, colour="marked", width=3.5),
    )
    assert has_colour(draw(Scene(mesh, layers=marks), theme), theme.marked, 50).sum() > len(marked)


@THEMES
def test_the_largest_indicator_stands_out_most(theme, draw):
    mesh = l_shape()
    midpoints = mesh.points[mesh.edges].mean(axis=1)
    is_largest = (midpoints == (0, 0.5)).all(axis=1)
    scene = Scene(mesh, ColourField(1.0 + is_largest, colour_map="heat"))
    pixels = draw(scene, theme).mean(axis=2)
    contrast = np.abs(pixels - pixels[30, 130])
    assert contrast[60, 104:116].sum() > 5 * contrast[104:116, 60].sum() > 0


def test_a_corner_magnified_to_ten_to_the_minus_twenty_looks_as_it_does_at_a_thousand(draw):
    scene = Scene(graded(l_shape(), 85))
    deep, shallow = (draw(scene, scale=100.0 * 2**k) for k in (70, 10))
    deep[104:116, 104:116] = shallow[104:116, 104:116]
    assert np.abs(deep - shallow).mean() < 0.5
    assert has_colour(deep[120:, 120:], LIGHT.background, 0).all()
    assert has_colour(deep[110, 120:], LIGHT.boundary, 90).all()


@pytest.mark.parametrize(("offset", "size"), [(5e6, 1.0), (5.4e6, 1e-3), (0.0, 1e-7), (-5e6, 1e5)])
def test_offset_and_size_leave_the_picture_alone(offset, size, draw):
    moved = replace(MESH, points=MESH.points * size + offset)
    scene = replace(ramp(MESH), mesh=moved)
    pixels = draw(scene, centre=(offset, offset), scale=100 / size)
    assert np.abs(pixels - draw(ramp(MESH))).mean() < 0.5


@pytest.mark.parametrize("value", [0.0, -3.0, 1e-300, 5e6, np.nan, np.inf])
@pytest.mark.parametrize("log", [False, True])
def test_a_constant_field_gets_a_colour_bar(value, log):
    field = ColourField(np.full(MESH.n_triangles, value), "c", log=log)
    scale = colour_scale(field)
    assert scale.low < scale.high
    assert scale.low <= value <= scale.high or not np.isfinite(value) or (log and value < 1e-250)
    pixels = rgb_of(render_image(Scene(MESH, field), Page((300, 220))))
    assert has_colour(pixels, hex_colours("blue-yellow", np.array([0.9]))[0]).any()


def test_mesh_lines_show_on_the_dark_end_of_a_map(draw):
    field = ColourField(np.zeros(MESH.n_triangles), limits=(0, 1))
    row = draw(Scene(MESH, field)).mean(axis=2)[45, 20:200]
    assert row.min() < np.median(row) - 25


def test_a_tall_page_gives_the_mesh_its_width_and_has_the_bar_close_below():
    pixels = rgb_of(render_image(ramp(MESH), Page((300, 600))))
    is_coloured = np.ptp(pixels, axis=2) > 40
    rows = np.flatnonzero(is_coloured.any(axis=1))
    assert is_coloured[rows[0] + 5].sum() > 255
    assert 20 < np.diff(rows).max() < 70
    bar = pixels[rows[-1] - 3][is_coloured[rows[-1] - 3]]
    low, high = hex_colours("viridis", np.array([0.0, 1.0]))
    assert has_colour(bar[2], low) and has_colour(bar[-3], high)


def test_every_colour_map_has_its_table():
    assert {colour_table(name).shape for name in COLOUR_MAPS} == {(256, 3)}


def test_a_viewport_beside_the_mesh_is_blank():
    scene = Scene(MESH, viewport=Viewport((40.0, 0.0), 1, 1))
    assert (rgb_of(render_image(scene, Page((100, 100)))) == 255).all()


def test_a_surface_rises_with_its_values_and_hides_what_is_behind():
    def rows_of(position, camera):
        pixels = rgb_of(render_image(replace(scene, camera=camera), Page((320, 260))))
        red, _, blue = np.moveaxis(pixels[:, :250], 2, 0)
        return np.nonzero(red > blue + 60 if position else blue > red + 60)[0]

    mesh = l_shape()
    scene = Scene(mesh, ColourField(np.array([1.0, 1, 0, 0, 0, 0]), colour_map="blue-red"))
    low, high = (rows_of(position, Camera(0, 20)) for position in (0, 1))
    assert high.max() < low.min()
    low, high = (rows_of(position, Camera(0, 90)) for position in (0, 1))
    assert len(low) == pytest.approx(2 * len(high), rel=0.05)
    # Seen from the right, the high square covers a part of the low one behind it.
    assert len(rows_of(0, Camera(90, 60))) < 0.9 * len(rows_of(0, Camera(270, 60)))
