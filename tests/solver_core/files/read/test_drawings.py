"""DXF and SVG drawings, with areas worked out by hand."""

import ezdxf
import numpy as np
import pytest

from solver_core.errors import InputError
from tests.opened import Opened, saved

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]
UNIT = [(0, 0), (1, 0), (1, 1), (0, 1)]
DISC = 32 * np.sin(np.pi / 32)
"""The area of the polygon for the unit circle."""


class Drawing:
    def __init__(self, path):
        self.document, self._path = ezdxf.new("R2010"), path
        self.space = self.document.modelspace()

    def plate(self):
        self.space.add_lwpolyline(SQUARE, close=True)
        return self

    def block(self, name, corners=UNIT, **attributes):
        block = self.document.blocks.new(name)
        block.add_lwpolyline(corners, close=True, dxfattribs=attributes)
        return block

    def opened(self):
        self.document.saveas(self._path)
        return Opened(self._path)


@pytest.fixture
def dxf(tmp_path):
    return Drawing(tmp_path / "a.dxf")


def test_a_spline_is_followed_through_its_short_spans(dxf):
    # Two parabolas, each with two thirds of its control triangle, one within 1e-4 of the knots.
    corners = [(0, 0), (3, 6), (6, 0), (3, -3), (0, 0)]
    dxf.space.add_open_spline(corners, degree=2, knots=[0, 0, 0, 1e-4, 1e-4, 1, 1, 1])
    assert dxf.opened().area == pytest.approx(12 + 6, rel=5e-3)


def test_a_spline_that_is_only_flagged_as_closed(dxf):
    # Closed and quadratic, it joins the middles of the square's sides by parabolas.
    dxf.space.add_open_spline(SQUARE, degree=2).closed = True
    assert dxf.opened().area == pytest.approx(50 + 2 / 3 * 50, rel=5e-3)


def test_blocks_that_multiply_past_the_limit_are_refused_unexpanded(dxf):
    dxf.block("a")
    dxf.space.add_blockref("a", (0, 0)).grid((30_000, 30_000), (2, 2))
    with pytest.raises(InputError, match="4,500,000,000 lines and curves"):
        dxf.opened()


@pytest.mark.parametrize("end", [6.28, 6.283185, 6.2832, 6.28318531, 6.283185307179586])
def test_a_full_ellipse_with_a_rounded_end(dxf, end):
    dxf.plate().space.add_ellipse((5, 5), (4, 0), 0.5, 0, end)
    assert dxf.opened().area == pytest.approx(100 - 8 * np.pi, rel=1e-3)


def test_the_frame_of_a_spline_fit_polyline_is_no_outline(dxf):
    line = dxf.space.add_polyline2d([], close=True, dxfattribs={"flags": 4})
    line.append_vertices([(-5, -5), (20, -5), (5, 20)], dxfattribs={"flags": 16})
    line.append_vertices(SQUARE, dxfattribs={"flags": 8})
    assert dxf.opened().area == 100


def test_nested_blocks_are_sheared_mirrored_and_repeated(dxf):
    dxf.document.blocks.new("disc").add_circle((0, 0), 0.5)
    dxf.document.blocks.new("turned").add_blockref("disc", (0, 0), {"rotation": 30, "xscale": 2})
    scales = {"xscale": -1, "yscale": 0.5, "zscale": 0}
    dxf.plate().space.add_blockref("turned", (2, 2), scales).grid((2, 3), (3, 3))
    assert dxf.opened().area == pytest.approx(100 - 6 * DISC / 4)


def test_layer_0_in_a_block_is_the_layer_of_its_reference(dxf):
    layers = dxf.document.layers
    for name in "on", "off", "frozen":
        layers.add(name)
    layers.get("0").off(), layers.get("off").off(), layers.get("frozen").freeze()
    dxf.space.add_lwpolyline(SQUARE, close=True, dxfattribs={"layer": "on"})
    dxf.block("plain")
    dxf.block("own", [(0, 3), (2, 3), (2, 4), (0, 4)], layer="on")
    for x, layer in (1, "on"), (4, "off"), (7, "frozen"):
        for name in "plain", "own":
            dxf.space.add_blockref(name, (x, 1), {"layer": layer})
    assert dxf.opened().area == 100 - 1 - 2 - 2


@pytest.mark.parametrize("linetype", ["ACAD_ISO04W100", "AM_ISO08W050x2", "CENTERX2", "Achse"])
def test_centre_lines_do_not_fill_a_hole(dxf, linetype):
    dxf.document.linetypes.add(
        linetype, [2, 1.25, -0.25, 0.25, -0.25] if linetype == "Achse" else [0]
    )
    dxf.plate().space.add_circle((5, 5), 1)
    dxf.space.add_line((-1, 5), (11, 5), {"linetype": linetype})
    opened = dxf.opened()
    assert (opened.area, "centre" in opened.notices) == (pytest.approx(100 - DISC), True)


@pytest.mark.parametrize("gap", [1e-4, 0.05, 2, 10])
def test_a_gap_is_closed_or_refused_but_never_leaves_the_hole_as_the_domain(dxf, gap):
    dxf.space.add_lwpolyline([*SQUARE, (0, gap)][: 4 if gap == 10 else 5])
    dxf.space.add_circle((5, 5), 1)
    if gap < 1:
        opened = dxf.opened()
        assert opened.area == pytest.approx(100 - DISC, rel=1e-5)
        assert f"measures {gap:g}" in opened.notices
    else:
        with pytest.raises(InputError, match=rf"gap between \(0, 0\) and \(0, {gap}\)") as refusal:
            dxf.opened()
        assert refusal.value.place == (0, 0)


def test_a_gap_is_found_in_an_outline_that_other_lines_cross(dxf):
    dxf.space.add_lwpolyline([*SQUARE, (0, 0.5)])
    dxf.space.add_line((9, 5), (12, 5))
    dxf.space.add_circle((5, 5), 1)
    with pytest.raises(InputError, match="gap between"):
        dxf.opened()


def test_exploded_dimensions_round_a_plate_are_no_outline(dxf):
    for corners in np.array(SQUARE)[[[0, 1], [1, 2], [2, 3], [3, 0]]]:
        out = (corners[1] - corners[0])[::-1] * (0.1, -0.1)
        dxf.space.add_line(*(corners + out))
        for corner in corners:
            dxf.space.add_line(corner + 0.05 * out, corner + 1.2 * out)
    assert dxf.plate().opened().area == 100


PLATE = '<rect width="10" height="10" fill="red"/>'
HOLE = '<rect x="2" y="2" width="2" height="2" {}/>'


@pytest.mark.parametrize(
    ("body", "area", "notice"),
    [
        ('<path d="M0 0h10v10H0"/>', 100, ""),
        ('<path d="M0 0h10v10H0zm2 2v2h2V2"/>', 96, ""),
        ('<path d="M0 0h10v10H0zm2 2h2v2H2z"/>', 100, ""),
        ('<path d="M0 0h10v10H0zm2 2h2v2H2z" fill-rule="evenodd"/>', 96, ""),
        ('<g fill="none" stroke="red"><path d="M0 0h9v9"/><path d="M9 9H0V0"/></g>', 81, ""),
        ('<circle r="2" cx="3" cy="3" transform="skewX(40)"/>', 4 * DISC, ""),
        ('<rect width="1in" height="50%"/>', 96 * 10, ""),
        (PLATE + HOLE.format(""), 96, ""),
        (PLATE + HOLE.format('fill="red"'), 96, "became a hole"),
        (HOLE.format("") + PLATE, 100, "under others"),
        ('<rect width="20" height="20" fill="white"/>' + HOLE.format(""), 4, "white"),
        (PLATE + '<rect x="8" width="4" height="4" fill="#fff"/>', 92, ""),
        (PLATE + HOLE.format('fill="none"'), 100, "1 invisible shape"),
        (PLATE + HOLE.format('style="opacity:0"'), 100, "1 invisible shape"),
        (
            "<style>g .a, #b {display:none}</style><g>" + PLATE + HOLE.format('class="a"') + "</g>",
            100,
            "",
        ),
        (HOLE.format('fill="none"'), 4, "taken as lines"),
        (PLATE + f"<flowRoot><flowRegion>{HOLE.format('')}</flowRegion></flowRoot>", 100, "1 text"),
        (PLATE + f"<symbol>{HOLE.format('')}</symbol>", 100, ""),
        (
            f'<symbol id="a" viewBox="0 0 3 3">{HOLE.format("")}</symbol>'
            '<use href="#a" width="6" height="6"/>',
            4,
            "",
        ),
        (
            f'{PLATE}<svg x="1" y="1" width="3" height="5" viewBox="0 0 10 10">'
            f"{HOLE.format('')}</svg>",
            99.64,
            "",
        ),
        (f'<clipPath id="a">{HOLE.format("")}</clipPath><g clip-path="url(#a)">{PLATE}</g>', 4, ""),
        (PLATE + '<rect x="50" width="3" height="3"/>', 100, "1 off-page shape"),
        (PLATE.replace("/>", ' mask="url(#a)"/>'), 100, "1 mask"),
    ],
    ids=range(23),
)
def test_an_svg_is_what_it_shows(tmp_path, body, area, notice):
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 20">{body}</svg>'
    opened = Opened(saved(tmp_path, "a.svg", svg))
    assert opened.area == pytest.approx(area)
    assert notice in opened.notices if notice else not opened.notices
