import numpy as np
import pytest

from solver_core.errors import InputError
from solver_core.mesh.initial import initial_mesh
from solver_core.mesh.labelling import is_matching
from solver_core.mesh.summary import Summary, summarise
from tests.meshes import graded, l_shape, randomly_refined

SQUARE = [(0, 0), (2, 0), (2, 2), (0, 2)]
HALVES = [(1, 2, 0), (3, 0, 2)]


def slit(angle=0.0):
    points = np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1), (1, 0)])
    turn = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
    return initial_mesh(points @ turn, [(0, 1, 2), (0, 2, 3), (0, 3, 4), (0, 4, 5)])


def test_repairs_are_made_and_told():
    notices = []
    mesh = initial_mesh(
        [(np.nan, 9), *SQUARE],
        [(2, 1, 3), (4, 1, 3)],
        named_edges={"side 1": [(3, 2)], "diagonal": [(1, 3)]},
        notices=notices,
    )
    assert mesh.triangles.tolist() == [[1, 2, 0], [3, 0, 2]]
    assert mesh.part_names == ("side 1", "side 2", "side 3", "side 4")
    assert mesh.edges[mesh.part_of_edge == 0].tolist() == [[1, 2]]
    assert [notice.split()[0] for notice in notices] == ["Unused", "Clockwise", "Named"]


@pytest.mark.parametrize(
    ("points", "triangles", "cause"),
    [
        (SQUARE, [(0, 1, 4)], "not among"),
        (SQUARE, [], "no triangles"),
        ([(0, 0), (1, 1), (3, 3)], [(0, 1, 2)], "degenerate"),
        ([(0, 0), (1, np.inf), (3, 3)], [(0, 1, 2)], "finite"),
        (SQUARE, [*HALVES, (0, 2, 1)], "duplicates"),
        (SQUARE, [(0, 1, 2), (0, 1, 3)], "overlap"),
        ([*SQUARE, (1, 1)], [(0, 1, 2), (0, 4, 3), (4, 2, 3)], r"\(1, 1\) hangs"),
        ([*SQUARE, (1, 0.5), (3, 0.5), (3, 1)], [*HALVES, (4, 5, 6)], "overlap"),
        ([*SQUARE, (1, 0.5), (1.5, 0.5), (1.5, 1)], [*HALVES, (4, 5, 6)], "overlap"),
        ([*SQUARE, (1, 0.5), (1.5, 1)], [*HALVES, (0, 4, 5)], "overlap"),
        (SQUARE * 2, [*HALVES, (4, 5, 7), (5, 6, 7)], "overlap"),
        ([*SQUARE, (2, 0), (2, 1), (2, 2), (3, 1)], [*HALVES, (4, 7, 5), (5, 7, 6)], "hangs"),
    ],
)
@pytest.mark.parametrize("scale", [1, 1e-20])
def test_faulty_meshes_are_refused_with_the_cause(points, triangles, cause, scale):
    with pytest.raises(InputError, match=cause if scale == 1 else cause.split()[-1]):
        initial_mesh(np.array(points) * scale, triangles)


def test_a_pinched_vertex_is_doubled():
    mesh = initial_mesh([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)], [(0, 1, 2), (0, 3, 4)])
    assert sorted(mesh.edges[mesh.boundary_edges, 0]) == list(range(6))
    assert (summarise(mesh).pieces, summarise(mesh).holes) == (2, 0)


@pytest.mark.parametrize("start", [l_shape, slit, lambda: slit(0.7)])
def test_adaptive_meshes_reopen(start):
    fine = graded(randomly_refined(start(), np.random.default_rng(1), rounds=5), 95)
    kept = initial_mesh(fine.points, fine.triangles, keep_labelling=True)
    assert np.array_equal(kept.triangles, fine.triangles)
    assert not is_matching(kept)
    assert is_matching(initial_mesh(fine.points, fine.triangles))
    assert len(kept.part_names) == 6


def test_summary_counts_both_lips_and_survives_an_offset():
    assert summarise(slit()) == Summary(4, 2.0, 0, 1, pytest.approx(2 + 4 * 2**0.5))
    mesh = l_shape()
    assert summarise(initial_mesh(mesh.points + 5e6, mesh.triangles)) == Summary(6, 3.0, 0, 1, 8.0)


def test_each_circle_of_an_annulus_is_one_part():
    k = np.arange(24)
    circle = np.column_stack([np.cos(k * np.pi / 12), np.sin(k * np.pi / 12)])
    after = (k + 1) % 24
    triangles = np.vstack([np.c_[k, after, k + 24], np.c_[after, after + 24, k + 24]])
    mesh = initial_mesh(np.vstack([circle, 2 * circle]), triangles)
    assert mesh.part_names == ("side 1", "side 2")
    assert summarise(mesh).holes == 1
