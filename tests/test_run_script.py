"""What run.py says when pip finds no wheel."""

import runpy
from pathlib import Path

import pytest

advice_on_wheels = runpy.run_path(str(Path(__file__).parents[1] / "run.py"))["advice_on_wheels"]
NO_WHEEL = "ERROR: No matching distribution found for numba>=0.61"


def test_a_missing_wheel_is_named_with_the_python_to_use():
    advice = advice_on_wheels(NO_WHEEL)
    assert advice.startswith("numba has no wheel")
    assert advice.endswith(("3.12 run.py", "3.13 run.py"))


@pytest.mark.parametrize(
    "complaint", ["WARNING: Retrying (Retry(total=4))\n" + NO_WHEEL, "No space"]
)
def test_no_other_failure_is_blamed_on_the_python(complaint):
    assert advice_on_wheels(complaint) == ""
