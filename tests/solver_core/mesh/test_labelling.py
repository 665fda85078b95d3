import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array
from scipy.spatial import Delaunay

from solver_core import load_example, mesh_domain
from solver_core.mesh.angles import largest_descendant_angles, regrets
from solver_core.mesh.labelling import is_matching, labelled
from solver_core.mesh.refine import refine, refine_uniformly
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


@pytest.mark.parametrize("seed", range(8))
def test_the_largest_angle_of_the_descendants_is_foreseen(seed):
    corners = np.array([(0, 0), (1, 0), np.random.default_rng(seed).uniform((-1, 0.1), 2)])
    foreseen = largest_descendant_angles(connect(corners, [(0, 1, 2)]))[0]
    for newest in range(3):
        fine = refine_uniformly(connect(corners, [np.roll((0, 1, 2), -newest)]), 3)
        halved = refine(fine, fine.edges_of_triangle[:, 0]).mesh
        z = np.vstack([mesh.points[mesh.triangles] for mesh in (fine, halved)]) @ (1, 1j)
        angles = np.angle((np.roll(z, 1, axis=1) - z) / (np.roll(z, -1, axis=1) - z))
        assert foreseen[newest] == pytest.approx(angles.max())


def test_the_matching_round_the_cylinder_is_nearly_the_best_of_all():
    example = load_example("cylinder")
    for mesh in (example.mesh, mesh_domain(example.domain)):
        sides, costs = mesh.edges_of_triangle.ravel(), regrets(mesh)
        triangles = np.arange(len(sides), dtype=np.int32) // 3  # The oldest SciPy needs 32 bits.
        once = LinearConstraint(coo_array((np.ones(len(sides)), (triangles, sides))), 1, 1)
        best = milp(np.bincount(sides, costs.ravel()), constraints=once, integrality=1)
        assert costs[:, 0].sum() <= 1.05 * best.fun
        assert np.degrees(largest_descendant_angles(mesh)[:, 0]).max() < 152
