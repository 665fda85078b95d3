import subprocess
import sys
from dataclasses import astuple, replace

import numpy as np
import pytest

from solver_core import (
    InputError,
    Phase,
    Problem,
    SolverError,
    Stop,
    Strategy,
    adaptive_loop,
    fitted_rate,
    load_example,
    record,
    stopping,
)
from solver_core.runs.history import RowSlot, row_of
from tests.meshes import l_shape
from tests.random_domains import random_mesh


def l_shape_rate(strategy, dofs):
    example = load_example("l-shape")
    rows = record(adaptive_loop(example.mesh, example.problem, strategy, Stop(max_dofs=dofs))).rows
    return fitted_rate([row.dofs for row in rows], [row.error for row in rows])


def ending(loop):
    while True:
        try:
            level = next(loop)
        except StopIteration as end:
            return level, end.value


@pytest.mark.parametrize("mu", [0.1, 0.5, 0.9])
def test_the_rate_is_optimal_for_every_mu(mu):
    assert l_shape_rate(Strategy(mu=mu), 30_000) == pytest.approx(-0.5, abs=0.03)


def test_uniform_refinement_is_slower():
    assert -0.42 < l_shape_rate(Strategy("uniform"), 100_000) < -1 / 3


@pytest.mark.parametrize("seed", range(10))
def test_the_energy_never_rises(seed):
    problem = Problem(pde="stokes", f="(y^2, 1 + x)") if seed % 2 else Problem(f="sin(3x) + y")
    loop = adaptive_loop(random_mesh(seed), problem, Strategy(mu=0.6), Stop(max_levels=7))
    assert (np.diff([row.energy for row in record(loop).rows]) < 0).all()


def test_the_first_rule_that_is_met_ends_the_run_on_a_marked_level():
    rows = record(adaptive_loop(l_shape(), Problem(), stop=Stop(max_levels=8))).rows
    for stop, index, reason in (
        (Stop(max_levels=3, max_dofs=10**6), 2, "3 levels"),
        (Stop(max_dofs=rows[4].dofs), 4, "DOFs"),
        (Stop(max_dofs=rows[4].dofs + 1), 5, "DOFs"),
        (Stop(tolerance=rows[3].estimator), 3, "estimator"),
    ):
        level, said = ending(adaptive_loop(l_shape(), Problem(), stop=stop))
        assert (level.index, level.phase) == (index, Phase.MARK) and reason in said


def test_the_dof_limit_ends_a_run_with_a_message(monkeypatch):
    monkeypatch.setattr(stopping, "MAX_DOFS", 60_000)
    level, said = ending(adaptive_loop(l_shape(), Problem(), Strategy("uniform")))
    assert 15_000 < level.dofs <= 60_000 and "the limit is 60,000" in said


def test_mu_may_change_between_levels():
    loop = adaptive_loop(
        l_shape(), Problem(), lambda level: Strategy(mu=1 / (1 + level.index)), Stop(max_levels=3)
    )
    assert [choice.strategy.mu for choice in record(loop).choices] == [1, 1 / 2, 1 / 3]


def test_levels_are_immutable_and_say_what_they_lack():
    level = next(adaptive_loop(l_shape(), Problem()))
    for array in (level.solution.u, level.mesh.points, level.mesh.areas):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(SolverError, match="ESTIMATE"):
        _ = level.estimate


@pytest.mark.parametrize("name", ["l-shape", "cavity"])
def test_the_history_brings_back_any_level(name):
    example = load_example(name)
    run = record(adaptive_loop(example.mesh, example.problem, stop=Stop(max_levels=6)))
    for level in (run.level_at(3), run.level_at(5, known=run.level_at(2)), *run.levels()):
        again = RowSlot(row_of(level))
        again.receive(level.bound)
        pair = [astuple(replace(item, seconds=0)) for item in (again.row, run.rows[level.index])]
        np.testing.assert_allclose(*np.array(pair, dtype=float), rtol=1e-10)
    with pytest.raises(InputError, match="0 to 5"):
        run.level_at(6)


def test_the_fitted_rate_is_that_of_the_last_decade():
    sizes = np.geomspace(1, 1e4, 17)
    values = np.where(sizes < 500, 1.0, sizes**-0.5)
    assert fitted_rate(sizes, values) == pytest.approx(-0.5)
    assert fitted_rate([1, 2, 3], [1.0, None, 0.5]) is None


def test_the_first_levels_need_neither_a_compiler_nor_qt():
    script = """
import sys, solver_core as core
for name, levels in (("l-shape", 5), ("stokes-l-shape", 4)):  # Up to 150 and 75 triangles.
    example, stop = core.load_example(name), core.Stop(max_levels=levels)
    core.record(core.adaptive_loop(example.mesh, example.problem, stop=stop))
print({"numba", "PySide6"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
