"""Random domains, materials, conditions, offsets and scales, against manufactured solutions."""

import warnings
from itertools import product

import numpy as np
import pytest

from solver_core import Phase, Stop, adaptive_loop, results
from tests.manufactured_quantities import KINDS, random_case, true_value, true_values

QUICK, ALL = 2, 60


def levels_of(case, dofs):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "With flux (and floating )?conditions alone")
        loop = adaptive_loop(case.mesh, case.problem, stop=Stop(max_dofs=dofs))
    return [level for level in loop if level.phase == Phase.MARK]


def shares_of_accuracy(case, true, level, *, guaranteed):
    """Each error over its ±. A ± of 0, as for the flux through a slip side, is the data's."""
    return {
        name: abs(result.value - true_value(true, name)) / (result.plus_minus + rounding)
        for name, result in results(level, case.probes).items()
        if result.plus_minus and result.guaranteed == guaranteed
        for rounding in [4e-16 * abs(result.value)]
    }


def cases():
    for (index, kind), turn in product(enumerate(KINDS), range(ALL)):
        marks = [] if turn < QUICK else [pytest.mark.slow]
        yield pytest.param(kind, QUICK * index + turn, 250 if turn < QUICK else 1_500, marks=marks)


@pytest.mark.parametrize(("kind", "seed", "dofs"), list(cases()))
def test_a_guaranteed_interval_holds_the_true_value_on_every_level(kind, seed, dofs):
    case = random_case(kind, seed)
    true = true_values(case)
    for level in levels_of(case, dofs):
        shares = shares_of_accuracy(case, true, level, guaranteed=True)
        assert "gradient_norm_squared" in shares
        assert {name: share for name, share in shares.items() if not share <= 1} == {}, level


@pytest.mark.parametrize("seeds", [[6], pytest.param(range(20), marks=pytest.mark.slow)])
def test_estimates_cover_the_error_and_are_near_it(seeds):
    shares = []
    for kind, seed in product(KINDS, seeds):
        case = random_case(kind, seed)
        level = levels_of(case, 5_000)[-1]
        shares += shares_of_accuracy(case, true_values(case), level, guaranteed=False).values()
    assert len(shares) > 40
    assert np.mean(np.array(shares) <= 1) >= 0.95
    assert np.median(shares) >= 1 / 30
