from collections import Counter

import numpy as np
import pytest

from solver_core import InputError, SolverError, refine
from solver_core.mark.chains import refd
from solver_core.mesh.labelling import is_matching
from solver_core.mesh.refine import refine_uniformly
from solver_core.mesh.summary import summarise
from solver_core.mesh.triangulation import NONE, connect
from tests.meshes import graded, l_shape, randomly_refined, rectangle
from tests.random_domains import random_mesh

SEEDS = range(15)


def refined_at_random(seed):
    rng = np.random.default_rng(seed)
    return randomly_refined(random_mesh(seed), rng, rounds=2, share=0.1), rng


def sides(triangle):
    a, b, c = triangle
    return frozenset((b, c)), frozenset((c, a)), frozenset((a, b))


def bisect_until_conforming(mesh, marked):
    """The textbook's way: bisect any triangle that has a marked edge or a hanging node."""
    points, triangles = mesh.points.tolist(), set(map(tuple, mesh.triangles.tolist()))
    due = {frozenset(edge) for edge in mesh.edges[marked].tolist()}
    midpoints = {}
    while pending := [triangle for triangle in triangles if due.intersection(sides(triangle))]:
        for a, b, c in pending:
            edge = frozenset((b, c))
            if edge not in midpoints:
                midpoints[edge] = len(points)
                points.append([(p + q) / 2 for p, q in zip(points[b], points[c], strict=True)])
            due.add(edge)
            triangles.remove((a, b, c))
            triangles |= {(midpoints[edge], a, b), (midpoints[edge], c, a)}
    return {tuple(tuple(points[v]) for v in triangle) for triangle in triangles}, due


@pytest.mark.parametrize("seed", SEEDS)
def test_refinement_is_conforming_and_keeps_the_domain(seed):
    initial, (mesh, _) = random_mesh(seed), refined_at_random(seed)
    uses = Counter(side for triangle in mesh.triangles.tolist() for side in sides(triangle))
    assert [uses[frozenset(edge)] for edge in mesh.edges.tolist()] == list(
        (mesh.triangles_of_edge != NONE).sum(axis=1)
    )
    assert len(uses) == mesh.n_edges and (mesh.areas > 0).all()
    before, after = summarise(initial), summarise(mesh)
    # A hanging node would show as boundary inside the domain.
    assert after.boundary_length == pytest.approx(before.boundary_length, rel=1e-12)
    assert after.area == pytest.approx(before.area, rel=1e-12)
    assert (after.holes, after.pieces) == (before.holes, before.pieces)


@pytest.mark.parametrize("seed", SEEDS)
def test_uniform_refinement_keeps_the_matching_labelling(seed):
    mesh = random_mesh(seed)
    fine = refine_uniformly(mesh)
    assert is_matching(mesh) and is_matching(fine)
    assert fine.n_triangles == 4 * mesh.n_triangles


@pytest.mark.parametrize("seed", SEEDS)
def test_refine_is_repeated_bisection(seed):
    mesh, rng = refined_at_random(seed)
    marked = rng.choice(mesh.n_edges, 5, replace=False)
    refinement = refine(mesh, marked)
    corners = refinement.mesh.points[refinement.mesh.triangles].tolist()
    assert {tuple(map(tuple, item)) for item in corners} == bisect_until_conforming(mesh, marked)[0]
    areas = np.bincount(refinement.parent_of_triangle, refinement.mesh.areas)
    np.testing.assert_allclose(areas, mesh.areas, rtol=1e-11)


@pytest.mark.parametrize("seed", SEEDS)
def test_refd_is_what_refine_bisects(seed):
    mesh, rng = refined_at_random(seed)
    for edge in rng.choice(mesh.n_edges, 12, replace=False).tolist():
        members = refd(mesh, edge)[0]
        parents = refine(mesh, [edge]).parent_of_edge
        halved = np.flatnonzero(np.bincount(parents[parents != NONE]) == 2)
        assert sorted(members) == list(halved)
        by_textbook = bisect_until_conforming(mesh, [edge])[1]
        assert {frozenset(item) for item in mesh.edges[members].tolist()} == by_textbook


def test_boundary_parts_outlast_refinement():
    mesh = randomly_refined(rectangle(3.0, 1.0), np.random.default_rng(0), rounds=5)
    edges = mesh.boundary_edges
    lengths = np.bincount(mesh.part_of_edge[edges], np.hypot(*mesh.edge_vectors(edges).T))
    np.testing.assert_allclose(lengths, [3, 1, 3, 1])


def test_only_precision_relative_to_the_coordinates_limits_an_edge():
    mesh = l_shape()
    assert graded(mesh, 100).areas.min() < 1e-54
    with pytest.raises(SolverError, match=r"\(5000000.*too short"):
        graded(connect(mesh.points + 5e6, mesh.triangles), 100)


@pytest.mark.parametrize("marked", [[13], [-1], [0.5]])
def test_marks_must_be_edges(marked):
    with pytest.raises(InputError, match="from 0 to 12"):
        refine(l_shape(), marked)
