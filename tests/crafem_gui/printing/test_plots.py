from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from crafem_gui import plot_convergence
from solver_core import InputError
from tests.exported_runs import example_run


@pytest.mark.parametrize(("against", "cost"), [("cumulative-dofs", "dofs"), ("time", "seconds")])
def test_named_runs_are_plotted_against_their_cost(against, cost):
    runs = [replace(example_run(), name=name) for name in ("mine", "its twin")]
    ax = plot_convergence(*runs, ax=Figure().add_subplot(), against=against)
    assert [line.get_label().split(",")[0] for line in ax.lines] == ["mine", "its twin"]
    assert ax.lines[0].get_xdata() == pytest.approx(np.cumsum(runs[0].columns()[cost]))


def test_an_unknown_axis_is_refused():
    with pytest.raises(InputError, match="one of dofs, cumulative-dofs, time"):
        plot_convergence(example_run(), against="seconds")
