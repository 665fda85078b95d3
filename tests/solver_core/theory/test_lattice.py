import numpy as np
import pytest

from solver_core.errors import InputError
from solver_core.mesh.refine import refine, refine_uniformly
from solver_core.mesh.triangulation import NONE
from solver_core.theory import lattice
from solver_core.theory.interpolation import barycentric_coordinates
from solver_core.theory.lattice import (
    coarsest_common_refinement,
    count_new_triangles,
    finest_common_coarsening,
    intermediate_triangulation,
    is_bisected,
    is_coarsening,
    is_new,
    is_refined,
    nesting,
    sample_refinement,
)
from tests.meshes import graded, l_shape, randomly_refined, rectangle
from tests.nested_meshes import nested_pair, seeds
from tests.random_domains import random_mesh


def vertices(mesh):
    return set(map(tuple, mesh.points.tolist()))


def cells(mesh, indices):
    return [frozenset(map(tuple, corners)) for corners in mesh.points[indices].tolist()]


def assert_same(first, second):
    for name in ("generation", "edges_of_triangle", "part_of_edge", "region_of_triangle"):
        assert np.array_equal(getattr(first, name), getattr(second, name))
    assert np.array_equal(first.points[first.triangles], second.points[second.triangles])
    assert first.n_points == second.n_points


@pytest.mark.parametrize("seed", range(8))
def test_meet_and_join_intersect_and_unite_the_vertices(seed):
    rng = np.random.default_rng(seed)
    a, b, c = (randomly_refined(l_shape(), rng, rounds=5, share=0.1) for _ in range(3))
    meet, join = finest_common_coarsening(a, b, c), coarsest_common_refinement(a, b, c)
    assert vertices(meet) == vertices(a) & vertices(b) & vertices(c)
    assert vertices(join) == vertices(a) | vertices(b) | vertices(c)
    for first in (a, b, meet, join):
        for second in (a, b, meet, join):
            assert is_coarsening(first, second) == (vertices(first) <= vertices(second))


@pytest.mark.parametrize("seed", range(5))
def test_the_lattice_laws_hold_with_holes_slits_and_pieces(seed):
    rng, bottom = np.random.default_rng(seed), random_mesh(seed)
    a, b, c = (randomly_refined(bottom, rng, share=0.1) for _ in range(3))
    meet, join = finest_common_coarsening, coarsest_common_refinement
    assert_same(meet(a, bottom), bottom)
    assert_same(meet(a, b), meet(b, a))
    assert_same(join(a, b), join(b, a))
    assert_same(meet(join(b, a), a), a)
    assert_same(join(meet(b, a), a), a)
    assert_same(meet(a, join(b, c)), join(meet(a, b), meet(a, c)))


def test_the_lattice_is_exact_200_bisections_deep():
    coarse = graded(l_shape(), 100)
    deeper = graded(coarse, 2)
    other = refine(coarse, [coarse.edges_of_triangle[coarse.generation.argmin(), 1]]).mesh
    assert coarse.generation.max() == 200
    assert not is_coarsening(deeper, other)
    assert not is_coarsening(other, deeper)
    assert_same(finest_common_coarsening(deeper, other), coarse)
    assert vertices(coarsest_common_refinement(other, deeper)) == vertices(other) | vertices(deeper)


def test_compiled_kernels_agree_with_refine():
    coarse = refine_uniformly(l_shape(), 5)
    expected = refine(coarse, np.arange(0, coarse.n_edges, 7))
    found = nesting(coarse, expected.mesh)
    assert np.array_equal(found.parent_of_triangle, expected.parent_of_triangle)
    assert np.array_equal(found.parent_of_edge, expected.parent_of_edge)
    assert_same(finest_common_coarsening(expected.mesh, coarse), coarse)


@pytest.mark.parametrize("seed", range(6))
def test_nesting_finds_the_ancestors_and_refined_triangles_halve(seed):
    coarse, fine = nested_pair(seed)
    refinement = nesting(coarse, fine)
    parents = refinement.parent_of_triangle
    centres = fine.points[fine.triangles].mean(axis=1)
    assert (barycentric_coordinates(coarse, parents, centres) > 0).all()
    has_parent = refinement.parent_of_edge != NONE
    lengths = np.hypot(*fine.edge_vectors(np.flatnonzero(has_parent)).T)
    whole = np.hypot(*coarse.edge_vectors(np.arange(coarse.n_edges)).T)
    assert np.bincount(refinement.parent_of_edge[has_parent], lengths) == pytest.approx(whole)
    shrunk = (fine.areas / coarse.areas[parents])[is_refined(refinement)[parents]]
    assert shrunk.max() <= 0.5 + 1e-12


@seeds(0, 2, 3, 6, 7, 10, 14)
def test_the_intermediate_triangulation_has_the_properties_of_proposition_a1(seed):
    coarse, fine = nested_pair(seed)
    intermediate = intermediate_triangulation(coarse, fine)
    middle = intermediate.mesh
    assert_same(middle, finest_common_coarsening(refine_uniformly(coarse), fine))
    shrinking = np.sqrt(coarse.areas[intermediate.parent_of_triangle] / middle.areas)
    assert 1 - 1e-12 <= shrinking.min() <= shrinking.max() <= 4
    assert np.array_equal(is_refined(intermediate), is_refined(nesting(coarse, fine)))
    assert np.array_equal(
        is_bisected(coarse, intermediate), is_bisected(coarse, nesting(coarse, fine))
    )


def test_refined_triangles_and_bisected_edges_are_those_that_vanish():
    coarse, fine = nested_pair(6)
    refinement = nesting(coarse, fine)
    triangles, edges = set(cells(fine, fine.triangles)), set(cells(fine, fine.edges))
    gone = [cell not in triangles for cell in cells(coarse, coarse.triangles)]
    assert is_refined(refinement).tolist() == gone
    gone = [cell not in edges for cell in cells(coarse, coarse.edges)]
    assert is_bisected(coarse, refinement).tolist() == gone
    old = set(cells(coarse, coarse.edges))
    assert is_new(coarse, refinement).tolist() == [c not in old for c in cells(fine, fine.edges)]
    assert count_new_triangles(fine) == len(triangles - set(cells(l_shape(), l_shape().triangles)))


def test_sample_refinements_are_seeded_nested_and_limited(monkeypatch):
    assert_same(sample_refinement(l_shape(), 2, None), refine_uniformly(l_shape(), 2))
    assert is_coarsening(sample_refinement(l_shape(), 3, 1), sample_refinement(l_shape(), 5, 1))
    assert not is_coarsening(sample_refinement(l_shape(), 4, 1), sample_refinement(l_shape(), 4, 2))
    monkeypatch.setattr(lattice, "_LARGEST_SAMPLE", 96)
    assert sample_refinement(l_shape(), 2, None).n_triangles == 96
    with pytest.raises(InputError, match="fewer rounds"):
        sample_refinement(l_shape(), 3, None)


def test_unrelated_meshes_are_refused():
    with pytest.raises(InputError, match="same initial mesh"):
        is_coarsening(rectangle(), rectangle(2.0))
    with pytest.raises(InputError, match="same initial mesh"):
        finest_common_coarsening(rectangle(), l_shape())
    with pytest.raises(InputError, match="no refinement"):
        nesting(refine_uniformly(rectangle()), rectangle())
