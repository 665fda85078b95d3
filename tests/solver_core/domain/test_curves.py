"""Arcs, fillets and circles: their geometry, and meshes that follow them."""

from dataclasses import replace
from math import acos, pi, sqrt, tan

import numpy as np
import pytest

from solver_core import Domain, InputError, Shape, SolverError, mesh_domain, refine
from solver_core.domain import edit
from solver_core.domain.arcs import arc_radii, bulge_for_radius, chords_of
from solver_core.domain.corners import reentrant_corners
from solver_core.domain.outline import outline_of
from solver_core.domain.snapping import snapped
from solver_core.domain.wireframe import Wireframe
from solver_core.mesh.bends import arc_bends
from solver_core.mesh.curves import with_curves
from solver_core.mesh.labelling import is_matching
from solver_core.mesh.refine import refine_uniformly
from solver_core.mesh.summary import summarise
from solver_core.mesh.triangulation import connect
from tests.curved_domains import SMOOTH, WITH_CUSPS, box, curved_domain, disc, followed

SQUARE = ((0, 0), (2, 0), (2, 2), (0, 2))


def area_of(*shapes):
    return summarise(mesh_domain(followed(*shapes))).area


def fatness(mesh):
    corners = mesh.points[mesh.triangles]
    return mesh.areas / np.square(corners - np.roll(corners, 1, axis=1)).sum(axis=2).max(axis=1)


@pytest.mark.parametrize("kind", SMOOTH + WITH_CUSPS)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_no_triangle_turns_over_or_degenerates(kind, seed):
    domain, area = curved_domain(kind, seed)
    mesh, rng = mesh_domain(domain), np.random.default_rng(seed)
    assert is_matching(mesh)
    assert (len(mesh.unfollowed) > 0) == (kind in WITH_CUSPS)
    initial = fatness(mesh)
    for step in range(8):
        curved = mesh.curved_edges
        shortest = curved[np.argsort(np.hypot(*mesh.edge_vectors(curved).T))[:5]]
        refinement = refine(mesh, np.r_[rng.choice(curved, 20), shortest] if step else curved)
        mesh, initial = refinement.mesh, initial[refinement.parent_of_triangle]
        # Bisection alone can make a triangle a quarter as fat.
        assert (fatness(mesh) / initial).min() > 0.1
    assert summarise(mesh).area == pytest.approx(area, rel=1e-6 if kind in WITH_CUSPS else 1e-9)


@pytest.mark.parametrize(("offset", "size"), [(0, 1), (0, 1e-7), (5e6, 1)])
def test_new_vertices_lie_on_boundary_interface_and_slit(offset, size):
    def at(x, y):
        return offset + size * x, offset + size * y

    slit = Shape("slit", (at(0.7, 0), at(0, 0.7)), ("slit",), bulges=(tan(pi / 8),))
    core = disc("region", at(0, 0), 0.4 * size, 5, "core")
    domain = followed(disc("add", at(0, 0), size, 3, "rim"), core, slit)
    mesh = refine_uniformly(mesh_domain(domain), 3)
    radii = np.hypot(*(mesh.points - offset).T)[mesh.edges] / size
    first, second = mesh.region_of_triangle[mesh.triangles_of_edge.T]
    for is_on, radius in (
        (mesh.part_of_edge == mesh.part_names.index("rim"), 1),
        (mesh.part_of_edge == mesh.part_names.index("slit"), 0.7),
        ((first != second) & (mesh.part_of_edge < 0), 0.4),
    ):
        assert is_on.sum() > 30
        np.testing.assert_allclose(radii[is_on], radius, atol=1e-14 + 1e-15 * offset)


def test_a_polygon_stays_the_default():
    mesh = mesh_domain(Domain((disc(sides=6),)))
    assert not mesh.follows_curves
    assert refine_uniformly(mesh, 2).areas.sum() == pytest.approx(1.5 * sqrt(3))
    plain = Domain((Shape("add", SQUARE),), 0.5)
    assert mesh_domain(replace(plain, curves="follow")).equals(mesh_domain(plain))


def test_the_mesh_size_holds_and_a_curve_has_no_corners():
    mesh = mesh_domain(followed(box(-2, -2, 4, 4), disc("cut", sides=6), size=0.2))
    assert mesh.areas.max() <= 0.2**2 / 2
    assert reentrant_corners(mesh) == ()
    assert summarise(mesh).boundary_length == pytest.approx(16 + 2 * pi)


def test_a_slit_that_was_drawn_to_a_chord_reaches_the_circle():
    start, end = np.array(disc().corners[2:4])
    x, y = (0.3 * start + 0.7 * end).tolist()
    summary = summarise(mesh_domain(followed(disc(), Shape("slit", ((x, y), (0, y))))))
    assert summary.holes == 0
    assert summary.boundary_length == pytest.approx(2 * pi + 2 * sqrt(1 - y * y))


def test_fillets_between_sides_and_arcs():
    assert area_of(box(0, 0, 2, 1, fillets=(0.5, 0.5, 0, 0))) == pytest.approx(1.5 + pi / 8)
    # The fillets of a half disc have their centres at the height r, and 1 − r from the origin.
    r, angle = 0.3, acos(0.3 / 0.7)
    rounded = angle + r * sqrt(0.7**2 - r * r) + r * r * (pi - angle)
    half = Shape("add", ((-1, 0), (1, 0)), bulges=(0, 1), fillets=(r, r))
    assert area_of(half) == pytest.approx(rounded)
    assert area_of(replace(half, bulges=(-1, 0))) == pytest.approx(rounded)
    # The largest fillets of a lens are its inscribed circle.
    lens = Shape("add", ((-1, 0), (1, 0)), bulges=(0.5, 0.5), fillets=(0.5, 0.5))
    assert area_of(lens) == pytest.approx(pi / 4)


@pytest.mark.parametrize(
    ("shape", "reason"),
    [
        (
            Shape("add", SQUARE, fillets=(0, 3, 0, 0)),
            r"3 at \(2, 0\).* 2 long, but the fillet needs 3",
        ),
        (Shape("add", SQUARE, fillets=(1, 1.5, 0, 0)), "its two fillets need 2.5"),
        (
            Shape("add", ((-1, 0), (1, 0)), bulges=(0, 1), fillets=(0.6, 0)),
            "No circle of that size",
        ),
        (Shape("slit", SQUARE[:3], fillets=(0.1, 0, 0)), "The slit ends there"),
        (Shape("add", SQUARE, bulges=(-1.2, 0, -1.2, 0)), "itself at"),
    ],
)
@pytest.mark.parametrize("curves", ["polygon", "follow"])
def test_what_does_not_fit_says_why_and_where(shape, reason, curves):
    with pytest.raises(InputError, match=reason) as refusal:
        mesh_domain(Domain((box(-9, -9, 18, 18), shape), curves=curves))
    assert refusal.value.place is not None


@pytest.mark.parametrize(
    ("curves", "reason"),
    [
        ({"fillets": (1,)}, "each corner: 4, not 1"),
        ({"fillets": (0, -1, 0, 0)}, "positive"),
        ({"bulges": (0, np.nan, 0, 0)}, "must be a number"),
        ({"splines": ((1, 2), (), (), ())}, "control points"),
    ],
)
def test_unusable_curves_are_refused(curves, reason):
    with pytest.raises(InputError, match=reason):
        Shape("add", SQUARE, **curves)


def test_a_triangle_that_would_turn_over_ends_the_refinement_and_says_where():
    flat = connect([(0.5, 0.1), (0, 0), (1, 0)], [(0, 1, 2)])
    mesh = with_curves(flat, np.array([(1, 2)]), arc_bends(np.array([-1.0])))
    with pytest.raises(SolverError, match=r"The curve at \(0.5, 0.12.* cannot be followed"):
        refine(mesh, mesh.curved_edges)


@pytest.mark.parametrize("corners", [SQUARE, SQUARE[::-1]])
def test_a_positive_radius_bulges_out_of_a_ring(corners):
    domain = followed(Shape("add", corners))
    for radius, area in ((1, 4 + pi / 2), (-sqrt(2), 5 - pi / 2)):
        bent = edit.set_bulge(domain, 0, 1, bulge_for_radius(domain.shapes[0], 1, radius))
        assert area_of(*bent.shapes) == pytest.approx(area)
        assert arc_radii(bent.shapes[0]) == {1: pytest.approx(radius)}
    with pytest.raises(InputError, match="at least 1,"):
        bulge_for_radius(domain.shapes[0], 1, 0.9)


def test_arcs_and_fillets_outlast_edits():
    domain = followed(Shape("add", SQUARE, bulges=(0, 1, 0, 0), fillets=(0, 0, 0, 0.5)))
    area = 4 + pi / 2 - (1 - pi / 4) / 4
    split = edit.insert_corner(domain, 0, 1, (2.6, 1.8))
    assert arc_radii(split.shapes[0]) == {1: pytest.approx(1), 2: pytest.approx(1)}
    for edited in (
        split,
        edit.delete_corner(split, 0, 2),
        edit.move_shape(domain, 0, (0, 0), (5, 1)),
        edit.replace_corners(domain, 0, [(0, 0), (1, 0), *SQUARE[1:]]),
        edit.set_role(edit.set_role(domain, 0, "region"), 0, "add"),
        outline_of(mesh_domain(domain)),
    ):
        assert area_of(*edited.shapes) == pytest.approx(area)
    assert edit.move_joint(domain, (0, 2), (-1, 2)).shapes[0].fillets == (0, 0, 0, 0.5)
    half = edit.delete_corner(edit.delete_corner(domain, 0, 3), 0, 0)
    assert area_of(*half.shapes) == pytest.approx(pi / 2)
    with pytest.raises(InputError, match="cannot lose another corner"):
        edit.delete_corner(half, 0, 0)


def test_each_half_of_a_fillet_belongs_to_its_side():
    chords = chords_of(Shape("add", SQUARE, fillets=(0, 1, 0, 0)))
    assert np.bincount(chords.side).tolist() == [5, 5, 1, 1]


def test_the_cursor_snaps_to_the_curve_itself():
    frame = Wireframe.of(followed(disc(sides=4), Shape("line", ((0, 0.28), (2, 0.28)))))
    for cursor, point, target in (
        ((0.95, 0.29), (0.96, 0.28), "crossing"),
        ((-0.59, 0.81), (-0.6, 0.8), "side"),
    ):
        snap = snapped(frame, cursor, 0.03, 0.1)
        assert (snap.point, snap.target) == (pytest.approx(point, abs=1e-14), target)
    assert frame.ring_around((0.69, -0.69)) == 0
