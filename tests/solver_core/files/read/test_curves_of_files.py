"""Refinement follows the arcs, ellipses and splines of a file. Areas are in closed form."""

from dataclasses import replace
from math import pi, sqrt

import ezdxf
import numpy as np
import pytest

from solver_core import mesh_domain, open_file, save_project
from solver_core.mesh.refine import refine_uniformly
from solver_core.mesh.summary import summarise
from tests.curved_domains import lens_area, segment_area
from tests.opened import saved


def from_dxf(folder, draw):
    document = ezdxf.new("R2010")
    draw(document.modelspace())
    document.saveas(folder / "a.dxf")
    return open_file(folder / "a.dxf").project


def from_svg(folder, body):
    text = f'<svg xmlns="http://www.w3.org/2000/svg">{body}</svg>'
    return open_file(saved(folder, "a.svg", text)).project


def stretched_block(space):
    space.doc.blocks.new("disc").add_circle((0, 0), 1)
    space.add_blockref("disc", (3, 1), {"xscale": -3, "yscale": 0.5, "rotation": 20})


def rational_circle(space):
    corners = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    knots = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
    space.add_rational_spline(corners, [1, sqrt(0.5)] * 4 + [1], 2, knots)


def arch(degree):
    """y = 1 − x^(2k) over (−1, 1), whose control points follow from Bernstein's polynomials."""

    def draw(space):
        heights = [1 - (-1) ** k for k in range(degree + 1)]
        space.add_open_spline(zip(np.linspace(-1, 1, degree + 1), heights, strict=True), degree)
        space.add_line((-1, 0), (1, 0))

    return draw


@pytest.mark.parametrize(
    ("draw", "area", "tolerance"),
    [
        (lambda s: s.add_circle((5e5, 1), 2), 4 * pi, 1e-9),
        (lambda s: s.add_ellipse((0, 0), (3, 4), 0.1), 2.5 * pi, 1e-12),
        (stretched_block, 1.5 * pi, 1e-12),
        (rational_circle, pi, 1e-12),
        (arch(2), 4 / 3, 1e-12),
        (arch(4), 8 / 5, 1e-5),
        (
            lambda s: s.add_lwpolyline([(0, 0, 0.7), (2, 0, 0), (1, 3, 0)], "xyb", close=True),
            3 + segment_area(2, 0.7),
            1e-12,
        ),
        (
            lambda s: (s.add_circle((0, 0), 1), s.add_circle((0.9, 1.2), 0.8)),
            1.64 * pi - lens_area(1, 0.8, 1.5),
            1e-12,
        ),
        (
            lambda s: (s.add_arc((0, 0), 1, -10, 190), s.add_line((-2, 0.28), (2, 0.28))),
            segment_area(1.92, 0.75),
            1e-12,
        ),
    ],
)
def test_curves_of_dxf(tmp_path, draw, area, tolerance):
    project = from_dxf(tmp_path, draw)
    assert project.domain.curves == "follow" and not len(project.mesh.unfollowed)
    assert summarise(project.mesh).area == pytest.approx(area, rel=tolerance)
    coarse, fine = (abs(refine_uniformly(project.mesh, k).areas.sum() - area) for k in (0, 2))
    assert fine < coarse / 10


@pytest.mark.parametrize(
    ("body", "area"),
    [
        ('<ellipse rx="3" ry="1" transform="skewX(30) scale(2 -1)"/>', 6 * pi),
        ('<rect width="4" height="2" rx="1" ry="0.5"/>', 6 + pi / 2),
        ('<path d="M0 0C0 2 3 2 3 0z"/>', 3.6),
        ('<path d="M0 0C0 0 1 3 3 0z"/>', 2.7),
        ('<path d="M0 0Q1 3 2 0T4 0V4H0z"/>', 16),
        (
            '<circle r="1"/><circle cx=".9" cy="1.2" r=".8" fill="white"/>',
            pi - lens_area(1, 0.8, 1.5),
        ),
    ],
)
def test_curves_of_svg(tmp_path, body, area):
    mesh = from_svg(tmp_path, body).mesh
    assert mesh.follows_curves and not len(mesh.unfollowed)
    assert summarise(refine_uniformly(mesh)).area == pytest.approx(area, rel=1e-7)


def test_an_ellipse_is_saved_with_its_curve_and_may_stay_a_polygon(tmp_path):
    project = from_svg(tmp_path, '<ellipse rx="3" ry="1"/>')
    save_project(project, tmp_path / "a.crafem")
    again = open_file(tmp_path / "a.crafem").project
    assert again.domain == project.domain and again.mesh.equals(project.mesh)
    mesh = refine_uniformly(again.mesh, 2)
    x, y = mesh.points[mesh.edges[mesh.boundary_edges, 0]].T
    np.testing.assert_allclose(np.hypot(x / 3, y), 1, rtol=1e-12)
    polygon = mesh_domain(replace(project.domain, curves="polygon"))
    assert refine_uniformly(polygon).areas.sum() == pytest.approx(polygon.areas.sum())


def test_a_drawing_without_curves_is_a_polygon(tmp_path):
    domain = from_svg(tmp_path, '<path d="M0 0C1 1 2 2 3 3H0z"/>').domain
    assert not domain.has_curves


def test_a_drawing_opens_as_a_polygon_if_its_crossings_cannot_move_onto_the_curves(tmp_path):
    """Its curves cross right beside a corner of their polygon."""
    path = "M23.22 6.19C8.87 33.89 26.17 32.16 37.10 1.23S35.96 31.78 5.80 25.93"
    text = f'<svg xmlns="http://www.w3.org/2000/svg"><path d="{path}"/></svg>'
    opened = open_file(saved(tmp_path, "a.svg", text))
    assert "Its curves stay polygons" in opened.notices[0]
    assert not opened.project.mesh.follows_curves
    assert opened.project.mesh.areas.sum() == pytest.approx(143.48, rel=1e-2)  # By scan lines
