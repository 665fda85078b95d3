import numpy as np
import pytest

from solver_core.runs.rates import is_too_short


def doubling(first, last):
    return np.geomspace(first, last, 2 + round(np.log2(last / first)))


@pytest.mark.parametrize(
    ("first", "last", "alone", "compared"),
    [(5, 500, True, True), (5, 3_000, False, True), (5, 1e4, False, False), (1e4, 9e4, True, True)],
)
def test_a_power_law_is_short_by_its_dofs(first, last, alone, compared):
    dofs = doubling(first, last)
    found = [is_too_short(dofs, dofs**-0.5, is_compared=flag) for flag in (False, True)]
    assert found == [alone, compared]


def test_a_rate_that_still_bends_is_short_at_any_size():
    dofs = doubling(5, 1e6)
    assert is_too_short(dofs, np.minimum(dofs**-0.5, 1e5**0.5 / dofs))
    assert not is_too_short(dofs, np.minimum(dofs**-0.5, 1e3**0.5 / dofs))
    assert not is_too_short(dofs, [None] * len(dofs))
