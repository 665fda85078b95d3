from dataclasses import astuple

import numpy as np
import pytest
import shapely

from solver_core.domain.corners import Corner, reentrant_corners
from solver_core.domain.meshing import mesh_domain
from solver_core.domain.outline import outline_of
from solver_core.domain.shapes import Domain, Shape
from solver_core.errors import InputError
from solver_core.mesh.initial import initial_mesh
from solver_core.mesh.labelling import is_matching
from solver_core.mesh.summary import summarise
from tests.meshes import l_shape, randomly_refined
from tests.random_domains import random_mesh, random_ring

L_SHAPE = ((-1, -1), (0, -1), (0, 0), (1, 0), (1, 1), (-1, 1))


def box(role, left, bottom, right, top, **more):
    return Shape(role, ((left, bottom), (right, bottom), (right, top), (left, top)), **more)


def slit(*corners):
    return Shape("slit", corners)


def meshed(*shapes, size=None):
    mesh = mesh_domain(Domain(shapes, size))
    assert is_matching(mesh)
    rechecked = initial_mesh(mesh.points, mesh.triangles, keep_labelling=True)
    assert np.array_equal(rechecked.triangles, mesh.triangles)
    return mesh


def facts(mesh):
    """Area, holes, pieces, boundary length."""
    return astuple(summarise(mesh))[1:]


def part_lengths(mesh):
    lengths = np.hypot(*mesh.edge_vectors(mesh.boundary_edges).T)
    totals = np.bincount(mesh.part_of_edge[mesh.boundary_edges], lengths)
    return dict(zip(mesh.part_names, totals, strict=True))


def region_areas(mesh):
    areas = np.bincount(mesh.region_of_triangle, mesh.areas)
    return dict(zip(mesh.region_names, areas, strict=True))


def smallest_angle(mesh):
    lengths = np.sort(
        np.hypot(*mesh.edge_vectors(np.arange(mesh.n_edges)).T)[mesh.edges_of_triangle]
    )
    return np.degrees(np.arcsin(2 * mesh.areas / (lengths[:, 1] * lengths[:, 2]))).min()


def test_the_classical_domains_get_their_classical_meshes():
    def triangles(mesh):
        return sorted(mesh.points[mesh.triangles].tolist())

    mesh = meshed(Shape("add", L_SHAPE))
    assert triangles(mesh) == triangles(l_shape())
    assert reentrant_corners(mesh) == (Corner((0, 0), pytest.approx(1.5 * np.pi)),)
    assert meshed(box("add", 0, 0, 1, 1)).n_triangles == 2
    mesh = meshed(box("add", -1, -1, 1, 1), slit((0, 0), (1, 0)))
    assert mesh.n_triangles == 8
    assert reentrant_corners(mesh) == (Corner((0, 0), pytest.approx(2 * np.pi)),)


@pytest.mark.parametrize(
    ("shapes", "expected"),
    [
        ([box("cut", 1, 1, 3, 3)], (12, 1, 1, 24)),
        ([box("cut", 1, 1, 3, 3), box("add", 1.5, 1.5, 2.5, 2.5)], (13, 1, 2, 28)),
        ([box("cut", 1, -1, 2, 5)], (12, 0, 2, 22)),
        ([box("add", 4, 0, 6, 2)], (20, 0, 1, 20)),
        ([box("add", 4, 4, 5, 5)], (17, 0, 2, 20)),
        ([slit((1, 2), (3, 2))], (16, 1, 1, 20)),
        ([slit((2, 2), (9, 2))], (16, 0, 1, 20)),
        ([slit((0, 2), (4, 2))], (16, 0, 2, 24)),
        ([slit((0, 0), (2, 0))], (16, 0, 1, 16)),
        ([slit((1, 2), (3, 2)), slit((2, 1), (2, 3))], (16, 1, 1, 24)),
        ([slit((1, 2), (3, 2)), slit((2, 2), (2, 3))], (16, 1, 1, 22)),
        ([box("cut", 1, 1, 3, 3), slit((3, 2), (4, 2))], (12, 0, 1, 26)),
        ([Shape("line", ((1, 1), (5, 3)))], (16, 0, 1, 16)),
    ],
)
@pytest.mark.parametrize(("scale", "offset", "angle"), [(1, 0, 0), (1e-7, 0, 0.4), (1, 5e6, 0.4)])
def test_shapes_combine(shapes, expected, scale, offset, angle):
    turn = scale * np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    mesh = meshed(
        *(
            Shape(shape.role, tuple(map(tuple, shape.corners @ turn + offset)))
            for shape in [box("add", 0, 0, 4, 4), *shapes]
        )
    )
    for result in (mesh, mesh_domain(outline_of(mesh))):
        area, holes, pieces, length = facts(result)
        assert (area / scale**2, holes, pieces, length / scale) == pytest.approx(expected, rel=1e-8)
        assert smallest_angle(result) >= 20


def test_names_regions_lines_and_points_are_respected():
    mesh = meshed(
        box("add", 0, 0, 4, 4, sides=("floor", "wall", "lid", "wall")),
        box("cut", 3, 3, 5, 5, sides=("step",) * 4),
        box("region", -1, -1, 2, 2, name="steel"),
        box("region", 0.5, 0.5, 1, 1, name="air"),
        box("region", 7, 7, 8, 8, name="elsewhere"),
        Shape("line", ((0.5, 3), (2, 3))),
        Shape("point", ((3.1, 0.7), (9, 9))),
    )
    for result in (mesh, mesh_domain(outline_of(mesh))):
        assert part_lengths(result) == pytest.approx({"floor": 4, "wall": 7, "lid": 3, "step": 2})
        assert region_areas(result) == pytest.approx({"domain": 11, "steel": 3.75, "air": 0.25})
    assert [3.1, 0.7] in mesh.points.tolist()
    ends = mesh.points[mesh.edges]
    on_line = ((ends[..., 1] == 3) & (ends[..., 0] >= 0.5) & (ends[..., 0] <= 2)).all(axis=1)
    assert np.ptp(ends[on_line, :, 0], axis=1).sum() == pytest.approx(1.5)


@pytest.mark.parametrize("offset", [0.1, 5e6 + 0.1])
def test_size_is_met_with_corners_and_straight_sides_exact(offset):
    low, high = offset, offset + 0.7
    mesh = meshed(box("add", low, low, high, high), size=0.03)
    assert 0.03**2 / 4 < mesh.areas.max() <= 0.03**2 / 2 * (1 + 1e-6)
    boundary = mesh.points[mesh.edges[mesh.boundary_edges, 0]]
    assert np.isin(boundary, [low, high]).any(axis=1).all()
    assert np.isin(boundary, [low, high]).all(axis=1).sum() == 4


@pytest.mark.parametrize("length", [1, 0.7])
def test_a_sharp_wedge_stays_small_and_obeys_the_size(length):
    tip = (length * np.cos(np.radians(0.5)), length * np.sin(np.radians(0.5)))
    wedge = Shape("add", ((0, 0), (1, 0), tip))
    assert meshed(wedge).n_triangles < 500
    assert meshed(wedge, size=0.01).areas.max() <= 0.01**2 / 2 * (1 + 1e-6)


@pytest.mark.parametrize(
    ("shapes", "cause", "place"),
    [
        ([Shape("add", ((0, 0), (2, 2), (2, 0), (0, 2)))], "crosses", (1, 1)),
        ([Shape("add", ((0, 0), (1, 1), (2, 2)))], "no area", (1, 1)),
        ([Shape("add", ((0, 0), (1, 0), (1, 0), (0, 1)))], "coincide", (1, 0)),
        ([Shape("add", ((0, 0), (1, 0)))], "too few", (0, 0)),
        ([box("add", 0, 0, 1, 1), box("cut", 0, 0, 2, 2)], "Nothing is left", (0, 0)),
        ([box("add", 0, 0, 1, np.nan)], "finite", None),
        ([], "empty", None),
    ],
)
def test_faults_have_a_reason_and_a_place(shapes, cause, place):
    with pytest.raises(InputError, match=cause) as caught:
        mesh_domain(Domain(tuple(shapes)))
    assert caught.value.place == place


def test_a_size_past_the_limit_is_refused():
    with pytest.raises(InputError, match="limit"):
        mesh_domain(Domain((box("add", 0, 0, 1, 1),), 1e-200))


@pytest.mark.parametrize("seed", range(30))
def test_random_sums_and_differences_agree_with_shapely(seed):
    rng = np.random.default_rng(seed)
    rings = [random_ring(rng, rng.integers(5, 30), rng.uniform(-0.8, 0.8, 2)) for _ in range(3)]
    first, second, third = map(shapely.Polygon, rings)
    exact = (first - second) | third
    area, _, pieces, length = facts(meshed(*map(Shape, ("add", "cut", "add"), rings)))
    assert (area, length) == pytest.approx((exact.area, exact.length), rel=1e-12)
    assert pieces == shapely.get_num_geometries(exact)


@pytest.mark.parametrize("seed", range(15))
def test_the_outline_of_a_refined_mesh_is_the_domain_again(seed):
    mesh = random_mesh(seed)
    fine = randomly_refined(mesh, np.random.default_rng(seed))
    outline = outline_of(fine)
    assert sum(len(shape.corners) for shape in outline.shapes) <= 14
    assert facts(mesh_domain(outline)) == pytest.approx(facts(mesh))
    assert part_lengths(mesh_domain(outline)) == pytest.approx(part_lengths(mesh))


@pytest.mark.parametrize(("origin", "unit"), [(0, 1), (1e3, 1e-3), (5e6, 1e3)])
@pytest.mark.parametrize("angle", [0.05, 0.5, np.pi / 4, 1.02])
def test_slanted_sides_beside_a_followed_curve_get_no_needless_small_triangles(origin, unit, angle):
    corners = origin + unit * np.exp(1j * angle) * np.array([0, 4, 4 + 1j, 1j])
    shape = Shape("add", np.column_stack([corners.real, corners.imag]), bulges=(0, 0.1, 0, 0))
    areas = mesh_domain(Domain((shape,), 0.3 * unit, curves="follow")).areas / unit**2
    assert 0.045 / 100 < areas.min() <= areas.max() <= 0.045
