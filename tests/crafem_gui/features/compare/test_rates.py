from dataclasses import replace

import numpy as np
import pytest

from crafem_gui.features.compare.rates import compensated_chart, rate_chart, rates_sentence
from crafem_gui.features.compare.sweeper import parse_values
from crafem_gui.figures.convergence import convergence_chart, efficiency_chart
from crafem_gui.figures.legends import abridged, chart_entries
from crafem_gui.figures.naming import as_chosen
from solver_core.files.examples import load_example
from solver_core.loop import adaptive_loop
from solver_core.mark.strategies import Strategy
from solver_core.runs.figure_settings import FigureChoices
from solver_core.runs.history import RowSlot, record
from solver_core.runs.project import KeptRun
from solver_core.stopping import Stop


def four_levels(name="l-shape"):
    example = load_example(name)
    return record(adaptive_loop(example.mesh, example.problem, None, Stop(max_levels=4)))


def with_rate(strategy, rate, dofs=8000):
    """A kept run whose error is 3 DOFs^rate."""
    run, sizes = four_levels(), (dofs // 8, dofs // 4, dofs // 2, dofs)
    rows = (replace(row, dofs=n, error=3 * n**rate) for row, n in zip(run.rows, sizes, strict=True))
    choices = (replace(choice, strategy=strategy) for choice in run.choices)
    return KeptRun(
        strategy.label, 1, replace(run, slots=tuple(map(RowSlot, rows)), choices=tuple(choices))
    )


def test_the_sentence_reports_the_rates_even_against_the_theory():
    kept = [
        with_rate(Strategy(mu=0.9), -0.2, dofs=800),
        with_rate(Strategy(mu=0.1), -0.5),
        with_rate(Strategy("doerfler", theta=1), -0.49),
        with_rate(Strategy("doerfler", theta=0.2), -0.51),
        with_rate(Strategy("uniform"), -1 / 3),
    ]
    assert rates_sentence(kept[0].run, kept) == (
        "Rates of the error. Modified maximum: from −0.50 at μ = 0.1 to −0.20 at μ = 0.9. "
        "Dörfler: −0.49 to −0.51 for θ from 0.2 to 1. Uniform: −0.33. "
        "Ended early: Modified maximum, μ = 0.9 at 800 DOFs. "
        "All runs are too short (*) to rank the strategies: raise “Stop at”."
    )
    chart = rate_chart(kept[0].run, kept)
    assert np.allclose([s.x for s in chart.series if s.label], [(0.1, 0.9), (0.2, 1)])
    assert np.allclose([s.y for s in chart.series if s.label], [(-0.5, -0.2), (-0.51, -0.49)])
    (in_file,) = as_chosen(chart, FigureChoices("", hidden=("Modified maximum (μ)",))).series
    assert (in_file.label, in_file.marker) == ("Dörfler (θ)", "circle")
    assert [line.y for line in chart.thresholds] == pytest.approx([-0.5, -1 / 3])
    assert np.allclose(compensated_chart(None, kept).series[1].y, 3)


def test_a_slope_of_a_short_run_has_a_star_that_the_legend_explains():
    chart = convergence_chart(None, [with_rate(Strategy(mu=0.1), -0.5)])
    labels = [entry.label for entry in chart_entries(chart)]
    assert labels == ["Modified maximum, μ = 0.1, slope −0.50*", "* fitted on a short run"]
    assert abridged(chart_entries(chart), 1)[0].label == "1 more; * fitted on a short run"
    plain = as_chosen(chart, FigureChoices("", numbers="hidden"))
    assert [entry.label for entry in chart_entries(plain)] == ["Modified maximum, μ = 0.1"]


def test_the_efficiency_index_is_plotted_where_there_is_an_error():
    run = four_levels()
    (series,) = efficiency_chart(run).series
    assert series.y == pytest.approx([row.estimator / row.error for row in run.rows])
    assert efficiency_chart(four_levels("l-shape-unit-load")).is_empty
    assert efficiency_chart(None).is_empty


def test_runs_on_another_problem_are_named_so_and_stay_out_of_the_rates():
    kept = [with_rate(Strategy(mu=0.1), -0.5), with_rate(Strategy(mu=0.2), -0.5)]
    run = four_levels("l-shape-unit-load")
    chart = convergence_chart(run, kept)
    assert ["(other data)" in series.label for series in chart.series] == [False, True, True]
    assert chart.y_axis.label == "estimator η"
    assert rates_sentence(run, kept) == ""
    assert [series.x.tolist() for series in rate_chart(run, kept).series if series.label] == [[0.5]]


@pytest.mark.parametrize("text", ["0.5,0.1", ".1 0.5 .5,", "0,1 0,5", "0,1; 0,5", "0,1, 0,5,"])
def test_values_may_have_decimal_points_or_commas(text):
    assert parse_values(text) == [0.1, 0.5]
