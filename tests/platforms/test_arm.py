"""CRAFEM on an emulated Arm processor, for which numba compiles other instructions."""

import pytest

from tests.platforms.pythons import arm
from tests.platforms.same_numbers import assert_same_run

pytestmark = pytest.mark.slow


def test_a_small_run_gives_the_same_numbers(folder_for, tmp_path):
    assert_same_run(arm(folder_for("arm")), tmp_path, "--example=l-shape", "--max-dofs=1500")
