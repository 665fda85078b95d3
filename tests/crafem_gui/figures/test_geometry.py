"""Clipping, outlines, bands, level lines and picking."""

import numpy as np
import pytest
import shapely

from crafem_gui.figures.clipping import Box, clip_segments, clip_triangles
from crafem_gui.figures.picking import nearest_edge, triangle_at
from crafem_gui.figures.polygons import colour_bands, outline
from crafem_gui.figures.sampling import contour_segments, grid_vectors
from crafem_gui.figures.scene import Contours
from solver_core import load_example
from tests.meshes import graded, l_shape, randomly_refined, rectangle


def signed_area(ring):
    x, y = ring[:, 0], ring[:, 1]
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@pytest.fixture
def mesh():
    return randomly_refined(l_shape(), np.random.default_rng(0), rounds=5)


def test_clipped_segments_agree_with_shapely():
    ends = np.random.default_rng(1).uniform(-3, 3, (200, 2, 2))
    parts, kept = clip_segments(ends, Box(-1, -1, 1, 2))
    lengths = np.zeros(len(ends))
    lengths[kept] = np.hypot(*(parts[:, 1] - parts[:, 0]).T)
    inside = shapely.intersection(shapely.linestrings(ends), shapely.box(-1, -1, 1, 2))
    assert lengths == pytest.approx(shapely.length(inside))


def test_a_huge_triangle_is_cut_down_with_its_values():
    corners = np.array([[(0, 0, 0), (1e12, 0, 1e12), (0, 1e12, 2e12)]], dtype=float)
    pieces = clip_triangles(corners, Box(-5, -5, 10, 10))
    assert sum(map(signed_area, pieces)) == pytest.approx(100)
    assert pieces[..., 2] == pytest.approx(pieces[..., 0] + 2 * pieces[..., 1], abs=1e-3)


def test_an_outline_encloses_its_triangles(mesh):
    chosen = np.random.default_rng(2).choice(mesh.n_triangles, mesh.n_triangles // 2)
    area = sum(signed_area(mesh.points[ring]) for ring in outline(mesh, chosen))
    assert area == pytest.approx(mesh.areas[np.unique(chosen)].sum())
    assert outline(mesh, chosen[:0]) == []


def test_the_outline_of_a_mesh_has_its_hole():
    mesh = load_example("cylinder").mesh
    areas = sorted(signed_area(mesh.points[ring]) for ring in outline(mesh))
    assert len(areas) == 2 and areas[0] < 0
    assert sum(areas) == pytest.approx(mesh.areas.sum())


def test_each_band_covers_where_the_field_is_at_least_its_level():
    square = rectangle()
    corners = square.points[square.triangles]
    bands = colour_bands(corners, corners[..., 0], "grey", 16)
    areas = [sum(abs(signed_area(ring)) for ring in rings) for _, rings in bands]
    assert areas == pytest.approx(1 - np.arange(16) / 16)


def test_level_lines_of_x_are_upright_and_cross_the_domain(mesh):
    layer = Contours(mesh.points[mesh.triangles, 0], np.array([-0.3, 0.4]))
    ends = contour_segments(mesh, layer)
    for level, length in ((-0.3, 2), (0.4, 1)):
        on_level = ends[np.isclose(ends[..., 0], level).all(axis=1)]
        assert np.abs(on_level[:, 1, 1] - on_level[:, 0, 1]).sum() == pytest.approx(length)


def test_arrows_reproduce_a_linear_field(mesh):
    midpoints = mesh.points[mesh.edges].mean(axis=1)
    points, vectors = grid_vectors(mesh, midpoints, Box(-1.01, -1.01, 1.01, 1.01), 0.2)
    assert len(points) == 75
    assert vectors == pytest.approx(points)


def test_picking_agrees_with_shapely(mesh):
    triangles = shapely.polygons(mesh.points[mesh.triangles])
    edges = shapely.linestrings(mesh.points[mesh.edges])
    for point in np.random.default_rng(3).uniform(-1.2, 1.2, (100, 2)).tolist():
        holding = np.flatnonzero(shapely.contains_xy(triangles, *point)).tolist()
        assert [triangle_at(mesh, point)] == (holding or [None])
        distances = shapely.distance(edges, shapely.Point(point))
        assert distances[nearest_edge(mesh, point)] == pytest.approx(distances.min())
        assert nearest_edge(mesh, point, 0.9 * distances.min()) is None


def test_picking_finds_the_smallest_triangle_of_a_graded_mesh():
    mesh = graded(l_shape(), 35)
    smallest = int(mesh.areas.argmin())
    assert mesh.areas[smallest] < 1e-18
    assert triangle_at(mesh, mesh.points[mesh.triangles[smallest]].mean(axis=0)) == smallest
