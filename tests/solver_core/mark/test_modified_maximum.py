from dataclasses import replace

import numpy as np
import pytest

from solver_core import InputError, Phase, Problem, Stop, Strategy, adaptive_loop
from solver_core.estimate.accumulation import accumulate
from solver_core.mark.chains import refd
from solver_core.mark.modified_maximum import modified_maximum
from solver_core.mark.strategies import mark, trace_marking
from solver_core.mesh.refine import closure
from tests.meshes import l_shape, randomly_refined
from tests.random_domains import random_mesh

ORDERS = ("falling", "index", "random")


def algorithm_2_1(mesh, eta_squared, mu, order, seed):
    """MARK as the paper writes it, with sets."""
    sets = [set(np.flatnonzero(closure(mesh, [edge])).tolist()) for edge in range(mesh.n_edges)]

    def eta2(edges):
        return sum(eta_squared[edge] for edge in edges)

    preference = {
        "falling": sorted(range(mesh.n_edges), key=lambda edge: -eta2(sets[edge])),
        "index": range(mesh.n_edges),
        "random": np.random.default_rng(seed).permutation(mesh.n_edges).tolist(),
    }[order]
    e_bar_squared = max(map(eta2, sets))
    marked, candidates, covered = [], set(range(mesh.n_edges)), set()
    while candidates:
        s = next(edge for edge in preference if edge in candidates)
        if eta2(sets[s] - covered) >= mu * e_bar_squared:
            marked.append(s)
            covered |= sets[s]
        candidates -= sets[s]
    return marked


def estimated_level(seed):
    mesh = randomly_refined(random_mesh(seed), np.random.default_rng(seed), rounds=2, share=0.1)
    return list(adaptive_loop(mesh, Problem(f="1 + x"), stop=Stop(max_levels=1)))[-1]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("seed", range(10))
def test_marking_is_algorithm_2_1(seed, order):
    rng = np.random.default_rng(seed)
    mesh = randomly_refined(random_mesh(seed), rng, rounds=2, share=0.1)
    # Whole numbers sum exactly in any order, and they tie often.
    eta_squared = rng.integers(0, 20, mesh.n_edges).astype(float)
    for mu in (1 / 64, 0.25, 0.5, 0.875, 1.0):
        trace = modified_maximum(mesh, eta_squared, accumulate(mesh, eta_squared), mu, order, seed)
        assert trace.marked.tolist() == algorithm_2_1(mesh, eta_squared, mu, order, seed)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("seed", range(6))
def test_the_trace_ends_in_the_plain_marking(seed, order):
    level = estimated_level(seed)
    for mu in (0.05, 0.5, 1.0):
        strategy = Strategy(mu=mu, order=order, seed=seed)
        trace = trace_marking(level.mesh, level.estimate, strategy)
        marks = mark(level.mesh, level.estimate, strategy)
        assert len(marks.marked) > 0
        assert trace.marked.tolist() == marks.marked.tolist()
        assert ((trace.joined_covered >= 0) == marks.bisected).all()
        assert (trace.left_candidates >= 0).all()


def test_merging_chains_count_once():
    mesh = randomly_refined(l_shape(), np.random.default_rng(1), rounds=9, share=0.08)
    sizes = accumulate(mesh, np.ones(mesh.n_edges))
    assert sizes.tolist() == [closure(mesh, [edge]).sum() for edge in range(mesh.n_edges)]

    def chains_merge(edge):
        heads = mesh.edges_of_triangle[mesh.triangles_of_edge[edge], 0]
        first, second = (set(refd(mesh, int(head))[0].tolist()) for head in heads)
        return mesh.part_of_edge[edge] < 0 and edge not in heads and bool(first & second)

    assert any(map(chains_merge, range(mesh.n_edges)))


def test_the_other_strategies_follow_their_definitions():
    level = estimated_level(0)
    eta_squared = level.estimate.indicator_squared

    def marked(**settings):
        return mark(level.mesh, level.estimate, Strategy(**settings)).marked

    large = np.flatnonzero(eta_squared >= 0.3 * eta_squared.max())
    assert sorted(marked(name="maximum", mu=0.3)) == list(large)
    bulk, falling = marked(name="doerfler", theta=0.6), np.sort(eta_squared)[::-1]
    assert eta_squared[bulk].sum() >= 0.6 * falling.sum() > falling[: len(bulk) - 1].sum()
    assert len(marked(name="doerfler", theta=1.0)) == len(marked(name="uniform")) == len(falling)


def test_an_exact_solution_ends_the_loop():
    levels = list(adaptive_loop(l_shape(), Problem(exact="1 + 2x - y")))
    assert [level.phase for level in levels] == [Phase.SOLVE, Phase.ESTIMATE, Phase.MARK]
    assert len(levels[-1].marks.marked) == 0


@pytest.mark.parametrize("mu", [0.0, -0.5, 1.01, float("nan")])
def test_mu_lies_in_the_half_open_unit_interval(mu):
    with pytest.raises(InputError, match="above 0 and at most 1"):
        replace(Strategy(), mu=mu)
