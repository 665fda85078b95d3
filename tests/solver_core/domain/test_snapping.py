import math

import numpy as np
import pytest

from solver_core.domain import edit
from solver_core.domain.meshing import mesh_domain
from solver_core.domain.shapes import Domain, Shape
from solver_core.domain.snapping import Snap, at_round_angle, on_grid, snapped
from solver_core.domain.wireframe import Wireframe
from solver_core.mesh.summary import summarise

NOTCHED = edit.add_rectangle(
    edit.add_rectangle(Domain(), "add", (0, 0), (1.03, 1)), "cut", (0.77, 0.55), (2, 0.85)
)


@pytest.mark.parametrize(
    ("cursor", "snap"),
    [
        ((1.01, 0.99), Snap((1.03, 1), "corner")),
        ((1.02, 0.56), Snap((1.03, 0.55), "crossing")),
        ((0.52, 0.01), Snap((0.515, 0), "midpoint")),
        ((1.01, 0.32), Snap((1.03, 0.3), "side")),
        ((0.31, 0.68), Snap((0.3, 0.7))),
    ],
)
def test_what_the_cursor_snaps_to(cursor, snap):
    assert snapped(Wireframe.of(NOTCHED), cursor, 0.03, 0.1) == snap


def test_grid_points_are_the_numbers_that_one_would_type():
    assert on_grid((2.9e-8, -7.1e-8), 1e-8) == (3e-8, -7e-8)
    assert on_grid((5e6 + 0.29, 0.01), 0.1) == (5000000.3, 0)
    assert at_round_angle((0.1, 0.1), (0.31, 0.29), 0.1) == (0.3, 0.3)
    assert at_round_angle((0, 0), (0.52, 0.85), 0.1) == pytest.approx((0.5, 0.75**0.5))


@pytest.mark.parametrize(("offset", "size"), [(0, 1), (0, 1e-7), (5e6, 1)])
def test_a_slit_that_is_snapped_to_a_slanted_side_opens_it(offset, size):
    random = np.random.default_rng(3)
    for _ in range(10):
        corners = offset + size * (np.array([(0, 0), (4, 0), (0, 4)]) + random.random((3, 2)))
        domain = Domain((Shape("add", tuple(map(tuple, corners.tolist()))),))
        cursor = corners[1] + random.uniform(0.2, 0.8) * (corners[2] - corners[1]) - 0.01 * size
        start = snapped(Wireframe.of(domain), tuple(cursor), 0.05 * size, 0.1 * size).point
        tip = tuple(corners.mean(axis=0).tolist())
        summary = summarise(mesh_domain(edit.add_shape(domain, Shape("slit", (start, tip)))))
        around = np.hypot(*(corners - np.roll(corners, 1, axis=0)).T).sum()
        assert summary.holes == 0
        assert summary.boundary_length / (around + 2 * math.dist(start, tip)) == pytest.approx(1)


def test_picking():
    frame = Wireframe.of(edit.add_shape(NOTCHED, Shape("slit", ((0, 0), (0.4, 0.4)))))
    assert [frame.corner_near((0.01, 0), 0.03, shape) for shape in (0, 2)] == [(0, 0), (2, 0)]
    assert frame.side_near((0.01, 0.5), 0.03, None) == (0, 3)
    assert frame.side_near((0.5, 0.5), 0.03, None) is None
    assert [frame.ring_around(p) for p in ((0.1, 0.3), (0.9, 0.7), (1.5, 0.2))] == [0, 1, None]
    assert len(frame.without(frame.is_at((0, 0))).sides) == 6
