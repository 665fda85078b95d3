"""`factorise` against the matrix that SciPy assembles, for every way of placing unknowns."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import coo_array

from solver_core import SolverError
from solver_core.linalg import cholesky, factorisation
from solver_core.linalg.factorisation import HeadStart, factorise, order_unknowns
from solver_core.linalg.memory import FactorMemory
from solver_core.linalg.unknowns import Unknowns
from solver_core.mesh.refine import refine_uniformly
from tests.meshes import l_shape, randomly_refined
from tests.random_domains import random_mesh


def tied(mesh, is_tied):
    """The chosen edges share one site, so some triangles list it twice or three times."""
    site_of_edge = np.where(is_tied, 0, np.cumsum(~is_tied))
    return site_of_edge[mesh.edges_of_triangle]


SITES = {
    "edges": lambda mesh: mesh.edges_of_triangle,
    "vertices": lambda mesh: mesh.triangles,
    "quadratics": lambda mesh: np.hstack([mesh.triangles, mesh.n_points + mesh.edges_of_triangle]),
    "tied boundary": lambda mesh: tied(mesh, mesh.triangles_of_edge[:, 1] < 0),
    "tied at random": lambda mesh: tied(mesh, np.random.default_rng(0).random(mesh.n_edges) < 0.4),
    "two global sites": lambda mesh: np.hstack(
        [mesh.edges_of_triangle + 2, np.tile([1, 0], (mesh.n_triangles, 1))]
    ),
    "triangles": lambda mesh: np.arange(mesh.n_triangles)[:, None],
}


def large_mesh(seed):
    """It is cut into several subtrees."""
    mesh, rng = random_mesh(seed) if seed else l_shape(), np.random.default_rng(0)
    while mesh.n_triangles <= 4_500:
        mesh = randomly_refined(mesh, rng, rounds=1)
    return mesh


def random_system(mesh, sites, components=1, seed=0):
    rng, size = np.random.default_rng(seed), sites.shape[1] * components
    is_free = rng.random(sites.max() + 1) > 0.1 * seed
    is_free[0] = True
    roots = rng.normal(size=(mesh.n_triangles, size, size + 3))
    load = rng.normal(size=(len(is_free), components))
    return roots @ roots.transpose(0, 2, 1), Unknowns(mesh, sites, is_free, components), load


def assert_solves(solver, matrices, unknowns, load):
    c, size = unknowns.components, matrices.shape[1]
    own = np.repeat(c * unknowns.sites, c, axis=1) + np.arange(size) % c
    rows, columns = np.repeat(own, size, axis=1).ravel(), np.tile(own, size).ravel()
    free = np.flatnonzero(np.repeat(unknowns.is_free, c))
    matrix = coo_array((matrices.ravel(), (rows, columns))).tocsc()[free][:, free]
    for right_side in (load, load[::-1] + 1):
        found = solver(right_side)
        assert not found[~unknowns.is_free].any()
        x, b = found.ravel()[free], right_side.ravel()[free]
        assert (abs(matrix @ x - b) <= 1e-12 * (abs(matrix) @ abs(x) + abs(b))).all()


@pytest.mark.parametrize("components", [1, 2])
@pytest.mark.parametrize("kind", SITES)
@pytest.mark.parametrize("seed", [0, 4])
def test_a_positive_matrix_is_solved_whatever_the_memory_held(seed, kind, components, monkeypatch):
    """The kernels reach beyond the ends of their columns, and nothing there may count."""
    mesh = large_mesh(seed)
    matrices, unknowns, load = random_system(mesh, SITES[kind](mesh), components, seed)
    spoiled = SimpleNamespace(**vars(np) | {"empty": lambda shape: np.full(shape, np.nan)})
    monkeypatch.setattr(cholesky, "np", spoiled)
    monkeypatch.delattr(factorisation, "SuperLU")  # A fallback would make this test vacuous.
    assert_solves(factorise(matrices.__getitem__, unknowns), matrices, unknowns, load)


@pytest.mark.parametrize("kind", SITES)
@pytest.mark.parametrize(("times", "components"), [(0, 2), (2, 1), (2, 2), (3, 1), (3, 2)])
def test_a_small_mesh_is_solved(kind, times, components):
    mesh = refine_uniformly(l_shape(), times)
    matrices, unknowns, load = random_system(mesh, SITES[kind](mesh), components, seed=1)
    assert_solves(factorise(matrices.__getitem__, unknowns), matrices, unknowns, load)


def test_an_indefinite_matrix_is_noticed_and_solved_with_pivoting():
    mesh = large_mesh(0)
    matrices, unknowns, load = random_system(mesh, mesh.edges_of_triangle)
    matrices[mesh.n_triangles // 2] *= -99
    with pytest.raises(np.linalg.LinAlgError):
        cholesky.Cholesky(matrices.__getitem__, order_unknowns(unknowns), None)
    assert_solves(factorise(matrices.__getitem__, unknowns), matrices, unknowns, load)


@pytest.mark.parametrize(("times", "components"), [(1, 1), (3, 1), (3, 2)])
def test_an_unknown_of_no_triangle_makes_the_system_singular(times, components):
    mesh = refine_uniformly(l_shape(), times)
    matrices, unknowns, load = random_system(mesh, mesh.edges_of_triangle + 1, components)
    with pytest.raises(SolverError, match="singular"):
        factorise(matrices.__getitem__, unknowns)(load)


def test_arrays_of_the_wrong_size_never_reach_the_kernels():
    mesh = refine_uniformly(l_shape(), 3)
    matrices, unknowns, load = random_system(mesh, mesh.edges_of_triangle)
    with pytest.raises(ValueError, match="shape"):
        factorise(matrices.__getitem__, unknowns)(load[1:])
    with pytest.raises(ValueError, match="shape"):
        factorise(matrices[:, :2, :2].__getitem__, unknowns)
    for sites in (unknowns.sites + 1, unknowns.sites - 1, unknowns.sites[1:]):
        with pytest.raises(ValueError, match="row of sites"):
            factorise(matrices.__getitem__, Unknowns(mesh, sites, unknowns.is_free))


def test_an_ordering_of_other_unknowns_is_ignored():
    mesh = large_mesh(0)
    matrices, unknowns, load = random_system(mesh, mesh.edges_of_triangle, seed=1)
    other = random_system(mesh, mesh.edges_of_triangle)[1]
    solver = factorise(matrices.__getitem__, unknowns, HeadStart(ordering=order_unknowns(other)))
    assert_solves(solver, matrices, unknowns, load)


def test_two_solvers_that_live_together_share_no_memory():
    mesh, head_start = large_mesh(0), HeadStart(FactorMemory())
    systems = [random_system(mesh, mesh.edges_of_triangle, seed=seed) for seed in (0, 1)]
    factorise(systems[0][0].__getitem__, systems[0][1], head_start)
    solvers = [factorise(matrices.__getitem__, own, head_start) for matrices, own, _ in systems]
    for solver, system in zip(solvers, systems, strict=True):
        assert_solves(solver, *system)
