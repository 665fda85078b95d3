import numpy as np
import pytest
from scipy.spatial import Delaunay

from solver_core.mesh.labelling import is_matching, labelled
from solver_core.mesh.triangulation import connect
from tests.meshes import l_shape


def assert_relabelled(mesh):
    result = labelled(mesh)
    assert np.array_equal(np.sort(result.triangles), np.sort(mesh.triangles))
    assert (result.areas > 0).all()
    for edge, (first, second) in enumerate(result.triangles_of_edge):
        if second >= 0:
            chosen = result.edges_of_triangle[[first, second], 0] == edge
            assert chosen[0] == chosen[1]


@pytest.mark.parametrize("seed", range(40))
def test_meshes_with_only_three_boundary_edges_get_matched(seed):
    inner = np.random.default_rng(seed).random((10 + 8 * seed, 2))
    points = np.vstack([inner, [(-9, -9), (9, -9), (0, 9)]])
    assert_relabelled(connect(points, Delaunay(points).simplices))


@pytest.mark.parametrize("seed", range(40))
def test_stacked_triangles_full_of_odd_cycles_get_matched(seed):
    rng = np.random.default_rng(seed)
    points, triangles = [(0, 0), (1, 0), (0, 1)], [(0, 1, 2)]
    for _ in range(5 * seed + 1):
        a, b, c = triangles.pop(rng.integers(len(triangles)))
        new = len(points)
        points.append(rng.dirichlet([5, 5, 5]) @ np.array([points[a], points[b], points[c]]))
        triangles += [(a, b, new), (b, c, new), (c, a, new)]
    assert_relabelled(connect(points, triangles))


def test_a_matching_labelling_is_kept_and_long_edges_are_preferred():
    mesh = l_shape()
    assert labelled(mesh) is mesh
    spoiled = mesh.triangles.copy()
    spoiled[0] = np.roll(spoiled[0], 1)
    assert not is_matching(connect(mesh.points, spoiled))
    assert np.array_equal(labelled(connect(mesh.points, spoiled)).triangles, mesh.triangles)
