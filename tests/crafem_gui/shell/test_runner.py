"""When a run that was stepped through counts as finished."""

import pytest

from solver_core import Stop


@pytest.mark.parametrize(("share", "is_finished"), [(0.9, False), (1.1, True)])
@pytest.mark.parametrize("measure", ["estimator", "guaranteed-bound", "relative-bound"])
def test_a_tolerance_is_held_against_its_own_measure(user, measure, share, is_finished):
    document, runner = user.bench.document, user.bench.runner
    user.menu("example.square").press("Ctrl+L", "Ctrl+L", "Ctrl+L")
    value = getattr(runner.run.rows[-1], measure.replace("-", "_"))
    document.set_stop(Stop(tolerance=share * value, measure=measure))
    user.type("μ", "0.1")
    assert runner.starts_anew == is_finished
