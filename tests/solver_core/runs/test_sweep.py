from dataclasses import replace

import pytest

from solver_core.errors import SolverError
from solver_core.files.examples import load_example
from solver_core.level import marked
from solver_core.loop import adaptive_loop
from solver_core.mark.strategies import Strategy
from solver_core.mesh.refine import refine
from solver_core.methods.table import compile_problem
from solver_core.runs import sweep as sweep_module
from solver_core.runs.comparison import (
    comparable_levels,
    difference,
    measurements,
    strategy_of,
)
from solver_core.runs.history import Run, record
from solver_core.runs.sweep import MOST_LEVELS, starting_point, sweep, sweep_stop
from solver_core.stopping import Stop

SMALL = Stop(max_dofs=300)
UNIFORM = Strategy("uniform")


def blank(name="l-shape"):
    example = load_example(name)
    return Run(compile_problem(example.problem, example.mesh), example.mesh)


def plain(strategy, stop=SMALL):
    example = load_example("l-shape")
    return record(adaptive_loop(example.mesh, example.problem, strategy, stop))


def numbers(run):
    return [(row.dofs, row.marked, pytest.approx(row.error, rel=1e-9)) for row in run.rows]


def test_a_sweep_gives_the_runs_of_the_plain_loop_with_rising_progress():
    strategies = [Strategy(mu=0.2), Strategy("doerfler", theta=0.8), UNIFORM]
    states = list(sweep([(blank(), strategy) for strategy in strategies], SMALL))
    assert [numbers(run) for run in states[-1].runs] == [numbers(plain(s)) for s in strategies]
    fractions = [state.fraction for state in states]
    assert fractions == sorted(fractions)
    assert 0 < fractions[0] < 1 / 3
    assert fractions[-1] == 1


def test_a_short_run_is_continued_and_a_long_one_is_left_alone():
    strategy = Strategy(mu=0.3)
    short, long = plain(strategy, Stop(max_levels=3)), plain(strategy, Stop(max_dofs=900))
    # Its last marks are those of a slider that has moved since.
    short = short.with_level(marked(short.level_at(2), Strategy(mu=1)))
    assert short.label == strategy.label
    *_, state = sweep([(short, strategy), (long, strategy)], SMALL)
    assert numbers(state.runs[0]) == numbers(plain(strategy))
    assert state.runs[0].rows[0] is short.rows[0]
    assert state.runs[1] is long


def test_only_a_run_of_the_same_strategy_and_problem_is_a_starting_point():
    run, fresh = plain(Strategy(mu=0.3)), blank()
    assert starting_point(fresh, Strategy(mu=0.3, theta=0.9, seed=4), [run]) is run
    assert starting_point(fresh, Strategy(mu=0.4), [run]) is fresh
    assert starting_point(fresh, Strategy(mu=0.3, order="index"), [run]) is fresh
    assert starting_point(blank("l-shape-unit-load"), Strategy(mu=0.3), [run]) is not run
    assert strategy_of(plain(lambda level: Strategy(mu=0.3 if level.index else 0.6))) is None


def test_differences_are_named():
    run = blank()
    finer = replace(run, initial_mesh=refine(run.initial_mesh, [0]).mesh)
    others = blank(), blank("l-shape-unit-load"), finer, blank("square")
    expected = ["", "other data", "other mesh", "other domain"]
    assert [difference(other, run) for other in others] == expected


def test_a_failing_run_stays_as_far_as_it_came_and_the_others_go_on(monkeypatch):
    loop = sweep_module.resume_loop

    def failing(first, strategy, stop):
        for level in loop(first, strategy, stop):
            if strategy != UNIFORM and level.index == 2:
                raise SolverError("An edge is too short.")
            yield level

    monkeypatch.setattr(sweep_module, "resume_loop", failing)
    *_, state = sweep([(blank(), Strategy()), (blank(), UNIFORM)], SMALL)
    assert [len(run.rows) for run in state.runs] == [2, 4]
    assert state.failures == ("Modified maximum, μ = 0.5: An edge is too short.",)


def test_a_sweep_is_limited_in_both_dofs_and_levels():
    assert sweep_stop(Stop(max_levels=30)) == Stop(max_dofs=50_000, max_levels=30)
    assert sweep_stop(Stop(max_dofs=7)) == Stop(max_dofs=7, max_levels=MOST_LEVELS)


def test_comparable_levels_are_each_other_s_nearest():
    first, second = plain(Strategy(mu=0.8)), plain(UNIFORM, Stop(max_dofs=2000))
    a, b = ([row.dofs + 1 for row in run.rows] for run in (first, second))

    def nearest(size, sizes):
        return min(range(len(sizes)), key=lambda k: max(sizes[k] / size, size / sizes[k]))

    expected = [(nearest(n, a), j) for j, n in enumerate(b) if nearest(a[nearest(n, a)], b) == j]
    assert comparable_levels(first, second) == expected
    assert len(expected) == 4


@pytest.mark.slow
def test_on_the_l_shape_every_mu_has_the_optimal_rate_and_a_large_theta_has_not():
    strategies = [Strategy(mu=mu) for mu in (0.9, 0.5, 0.1)]
    strategies += [Strategy("doerfler", theta=theta) for theta in (0.3, 0.9, 1)]
    *_, state = sweep([(blank(), s) for s in strategies], Stop(max_dofs=50_000))
    found = measurements(state.runs, "error")
    assert [item.strategy.mu for item in found["modified-maximum"]] == [0.1, 0.5, 0.9]
    assert [item.rate for item in found["modified-maximum"]] == pytest.approx([-0.5] * 3, abs=0.02)
    small, large, whole = (item.rate for item in found["doerfler"])
    assert small < -0.48 < -0.45 < large < whole == pytest.approx(-0.39, abs=0.01)
