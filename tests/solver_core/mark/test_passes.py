from dataclasses import replace

import numpy as np
import pytest

from solver_core import Problem, Stop, Strategy, adaptive_loop
from solver_core.mark.bisections import bisections_of, forcings
from solver_core.mark.outcomes import outcomes_of
from solver_core.mark.passes import chain_of, passes_of
from solver_core.mark.ranking import neighbour_in_rank, ranking_of
from solver_core.mark.strategies import mark
from solver_core.mesh.refine import closure, refine
from tests.meshes import l_shape, randomly_refined


def marked_level(seed, f="1 + x", rounds=3):
    mesh = randomly_refined(l_shape(), np.random.default_rng(seed), rounds)
    *_, level = adaptive_loop(mesh, Problem(f=f), stop=Stop(max_levels=1))
    return level


def members(mask):
    return set(np.flatnonzero(mask).tolist())


def rows(array):
    return sorted(array.reshape(len(array), -1).tolist())


@pytest.mark.parametrize("order", ["falling", "index", "random"])
@pytest.mark.parametrize(("seed", "mu"), [(0, 0.1), (1, 0.5), (2, 0.8), (3, 1.0)])
def test_each_pass_changes_the_sets_as_the_algorithm_says(order, seed, mu):
    level, strategy = marked_level(seed), Strategy(mu=mu, order=order, seed=seed)
    mesh, eta = level.mesh, level.estimate.indicator_squared
    passes = passes_of(mesh, level.estimate, strategy)
    refd = [members(closure(mesh, [edge])) for edge in range(mesh.n_edges)]
    least = mu * max(eta[list(edges)].sum() for edges in refd) * (1 - 1e-13)
    candidates, marked, covered = set(range(mesh.n_edges)), [], set()
    for index in range(passes.count):
        chain = passes.chain(index)
        edges = refd[chain.edge]
        assert chain.edge in candidates and set(chain.edges) == edges
        assert set(chain.edges[chain.is_covered]) == edges & covered
        assert chain.remaining_squared == pytest.approx(eta[list(edges - covered)].sum())
        assert chain.covered_squared == pytest.approx(eta[list(edges & covered)].sum())
        if chain.remaining_squared >= least:
            verdict = "accepted"
            marked.append(chain.edge)
            covered |= edges
        else:
            verdict = "covered" if eta[list(edges)].sum() >= least else "small"
        candidates -= edges
        assert passes.verdict(index) == verdict
        assert members(passes.candidates(index + 1)) == candidates
        assert members(passes.covered(index + 1)) == covered
        assert passes.marked(index + 1).tolist() == marked
        assert passes.sizes[index + 1].tolist() == [len(candidates), len(marked), len(covered)]
    marks = mark(mesh, level.estimate, strategy)
    assert not candidates and marked == marks.marked.tolist() and covered == members(marks.bisected)


def test_an_exact_solution_has_no_pass():
    level = marked_level(0, f="0")
    passes = passes_of(level.mesh, level.estimate, Strategy())
    assert passes.count == 0 and passes.sizes.tolist() == [[level.mesh.n_edges, 0, 0]]
    assert passes.next_accepted(0) is None


@pytest.mark.parametrize("seed", range(6))
def test_the_pieces_are_the_triangles_that_refine_makes(seed):
    rng = np.random.default_rng(seed)
    mesh = randomly_refined(l_shape(), rng)
    marked = rng.choice(mesh.n_edges, 1 + 3 * seed, replace=False)
    cuts = bisections_of(mesh, np.flatnonzero(closure(mesh, marked)))
    refinement = refine(mesh, marked)
    fine, parents = refinement.mesh, refinement.parent_of_triangle
    assert rows(cuts.pieces) == rows(fine.points[fine.triangles[np.isin(parents, cuts.triangles)]])
    assert cuts.children.tolist() == np.bincount(parents)[cuts.triangles].tolist()
    assert cuts.count == fine.n_triangles - mesh.n_triangles
    new_edges = fine.points[fine.edges[refinement.parent_of_edge < 0]]
    drawn = np.concatenate([cuts.first, cuts.second])
    assert rows(drawn.mean(axis=1)) == rows(new_edges.mean(axis=1))


def test_the_arrows_reach_all_of_a_refd_set_and_show_where_chains_merge():
    level, merges = marked_level(1, rounds=5), 0
    for edge in range(level.mesh.n_edges):
        edges = chain_of(level.mesh, level.estimate, edge).edges
        pairs = forcings(level.mesh, edges)
        assert set(pairs[:, 1]) == set(edges[1:])
        merges += len(pairs) == len(edges)
    assert merges > 0


def test_ranks_fall_with_ties_by_index_and_can_be_walked_both_ways():
    values = np.array([1.0, 3.0, 0.0, 3.0, 1.0, 2.0])
    ranking = ranking_of(values)
    assert ranking.edge_of_rank.tolist() == [1, 3, 5, 0, 4, 2]
    assert ranking.rank_of_edge.tolist() == [3, 0, 5, 1, 4, 2]
    for direction, expected in ((+1, [3, 5, 0, 4, 2, 2]), (-1, [1, 1, 3, 5, 0, 4])):
        assert [neighbour_in_rank(values, e, direction) for e in ranking.edge_of_rank] == expected


def test_outcomes_use_the_parameters_of_each_strategy():
    level, parameters = marked_level(2), Strategy(mu=0.3, theta=0.7)
    outcomes = outcomes_of(level.mesh, level.estimate, parameters)
    assert outcomes["maximum"].marks.strategy == replace(parameters, name="maximum")
    assert 0.7 <= outcomes["doerfler"].share < 1
    assert (outcomes["uniform"].n_bisected, outcomes["uniform"].share) == (level.mesh.n_edges, 1)
