"""The tab as a whole, the energy along a run, and the guaranteed bound."""

import re

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QScrollArea, QSpinBox

from crafem_gui.features.theory import energy
from crafem_gui.features.theory.lattice import LatticeInstrument
from solver_core import SolverError, Strategy
from solver_core.theory.along_run import Measured, measure, total_error

FALL = "G(Tₖ) − G(Tₖ₊₁)"


def falls(theorist):
    return -np.diff([row.energy for row in theorist.rows])


def record_lanes(theorist, monkeypatch):
    lanes, jobs = [], theorist.bench.jobs
    start = jobs.start

    def recording(lane, *arguments, **options):
        lanes.append(lane)
        start(lane, *arguments, **options)

    monkeypatch.setattr(jobs, "start", recording)
    return lanes


def test_nothing_is_computed_while_the_tab_is_not_shown(theorist, monkeypatch):
    lanes = record_lanes(theorist, monkeypatch)
    theorist.open_tab("Theory").open_tab("Levels").run_to(200)
    assert "run" in lanes
    assert not [lane for lane in lanes if lane.startswith("theory")]
    assert theorist.bench.plots.chosen.key == "convergence"
    theorist.open_tab("Theory")
    assert theorist.series(FALL).y == pytest.approx(falls(theorist))


def test_every_instrument_fits_the_tab_predicts_and_describes_its_controls(theorist):
    theorist.window.resize(1280, 720)
    theorist.example("square").run_to(30).open_tab("Theory")
    tab, titles = theorist.find("Theory"), theorist.find("Instrument")
    area = tab.findChild(QScrollArea)
    assert titles.count() == 6
    for title in [titles.itemText(i) for i in range(titles.count())]:
        theorist.choose("Instrument", title)
        assert area.horizontalScrollBar().maximum() == area.verticalScrollBar().maximum() == 0
        labels = [item for item in tab.findChildren(QLabel) if item.isVisible()]
        said = re.sub("<.*?>", "", " ".join(item.text() for item in labels))
        assert "`" not in said and said.count("?") == 1
        assert sum(item.objectName().endswith(".verdict") for item in labels) == 1
        assert ("G = ∫ f u − ½ ‖∇u‖² + γ ‖h f‖²" in said) == bool(
            re.search(r"\bG", said.replace("Gua", ""))
        )
        assert ("Kreuzer and Schedensack" in said) == bool(re.search("Lemma|Theorem|Section", said))
        for kind in (QAbstractButton, QComboBox, QSpinBox):
            for control in (item for item in tab.findChildren(kind) if item.isVisible()):
                assert control.toolTip()
                assert control.accessibleName()
                assert control.focusPolicy() & Qt.FocusPolicy.TabFocus
    theorist.open_tab("Levels")
    assert theorist.bench.canvas.mode is None
    assert "theory" not in theorist.bench.plots.by_key


@pytest.mark.parametrize("pde", ["Stokes", pytest.param("Poisson", marks=pytest.mark.slow)])
def test_the_fall_is_followed_between_its_bounds_and_no_step_twice(theorist, monkeypatch, pde):
    seen = []

    def counting(known):
        for item in measure(known):
            seen.append(len(item.steps))
            yield item

    monkeypatch.setattr(energy, "measure", counting)
    theorist.click(pde).open_tab("Theory").run_to(150).press("Ctrl+L", "Ctrl+L")
    fall, count = theorist.series(FALL).y, len(theorist.rows) - 1
    assert seen == list(range(1, count + 1))
    assert fall == pytest.approx(falls(theorist))
    assert (theorist.series("lower bound").y < fall).all()
    assert (fall < theorist.series("upper bound").y).all()
    assert theorist.verdict("energy") == f"Yes. The bounds hold in {count} of {count} steps."


def test_the_measurements_follow_a_run_that_turns_off_resets_or_comes_back(theorist):
    theorist.open_tab("Theory").run_to(200)
    theorist.bench.runner.show_level(1)
    theorist.settle().bench.document.set_strategy(Strategy("uniform"))
    theorist.settle().run_to(300)
    before = falls(theorist)
    assert theorist.series(FALL).y == pytest.approx(before)
    theorist.choose("Quantity", "Energy G").click("Stokes")
    assert len(theorist.chart.series[0].y) == 0
    theorist.press("Ctrl+Z").choose("Quantity", "Fall of the energy, and its bounds")
    assert theorist.series(FALL).y == pytest.approx(before)
    theorist.press("Ctrl+Shift+R")
    assert len(theorist.series(FALL).y) == 0


def test_each_quantity_shows_its_numbers_and_a_point_leads_to_its_level(theorist):
    theorist.run_to(200).open_tab("Theory")
    rows, steps = theorist.rows, list(measure(Measured(theorist.bench.runner.run)))[-1].steps
    equation = theorist.bench.runner.run.equation
    for title, expected in {
        "Energy G": [row.energy for row in rows],
        "Fall over the bisected edges’ indicators": [step.fall.ratio for step in steps],
        "Estimator and total error": [total_error(row, equation) for row in rows],
        "Estimator over total error": [row.estimator / total_error(row, equation) for row in rows],
        "Closure ratio": [step.closure_ratio for step in steps],
    }.items():
        assert theorist.choose("Quantity", title).chart.series[0].y == pytest.approx(expected)
    assert "finest" not in theorist.texts()
    view = theorist.chart_view
    QTest.mouseClick(view.surface, Qt.MouseButton.LeftButton, pos=view.position_of(0, 1).toPoint())
    assert theorist.settle().level.index == 1
    assert theorist.result("energy").startswith("Level 1 to 2")


def test_without_an_exact_solution_the_error_is_against_the_finest_level(theorist):
    theorist.example("slit").open_tab("Theory").choose("Quantity", "Estimator and total error")
    first = theorist.run_to(400).series("total error against the finest level").y
    assert 0 < len(first) < len(theorist.rows) - 1
    assert "the finest level takes its place" in theorist.texts()
    later = theorist.run_to(1500).series("total error against the finest level").y
    assert len(later) == sum(r.estimator >= 4 * theorist.rows[-1].estimator for r in theorist.rows)
    assert later[: len(first)] == pytest.approx(first, rel=0.25)


def test_outside_the_theorem_instruments_are_greyed_out_with_the_reason(theorist):
    theorist.example("wave-front").run_to(50).open_tab("Theory")
    model = theorist.find("Quantity").model()
    assert [model.item(i).isEnabled() for i in range(6)] == 3 * [False] + 3 * [True]
    assert "The boundary values are not zero" in theorist.find("theory.energy.note").text()
    assert len(theorist.series("η / total error").y) == len(theorist.rows)
    for title, control, reason in [
        ("Lower diamond", "Random", "boundary values are not zero"),
        ("Instance optimality", "Best mesh", "boundary values are not zero"),
        ("The operators I, K and J", "Operator", "0 on the whole boundary"),
    ]:
        theorist.choose("Instrument", title)
        assert reason in theorist.find("theory.reason").text()
        assert not theorist.find(control).isEnabled()
        assert theorist.bench.canvas.mode is None
    assert theorist.find("Show", QComboBox).findText("Companion K u") == -1
    assert theorist.example("square").find("Operator").isEnabled()
    theorist.bench.document.set_modified(False)
    theorist.bench.files.new()
    assert "no mesh" in theorist.settle().open_tab("Theory").find("theory.reason").text()


@pytest.mark.slow
def test_a_failure_is_shown_and_not_tried_for_ever(theorist, monkeypatch):
    def failing(known):
        raise SolverError("The memory ran out.")

    monkeypatch.setattr(energy, "measure", failing)
    theorist.run_to(50).open_tab("Theory").press("PgUp")
    assert theorist.result("energy") == "The memory ran out."


def test_the_guaranteed_bound_is_shown_over_the_error(theorist):
    theorist.instrument("Guaranteed error bound")
    last = theorist.run_to(200).rows[-1]
    ratios = theorist.series("guaranteed bound / error").y
    assert ratios == pytest.approx([row.guaranteed_bound / row.error for row in theorist.rows])
    assert f"The true error is {last.error:.4g}" in theorist.result("bound")
    bounds = theorist.example("square").run_to(50).series("guaranteed bound").y
    assert bounds.tolist() == [row.guaranteed_bound for row in theorist.rows]


def test_instruments_say_that_meshes_which_follow_curves_are_not_nested(theorist):
    theorist.example("coaxial-cable").run_to(1_000)
    assert re.search(r"error at most .* on this polygon, which adds about \d", theorist.texts())
    theorist.open_tab("Theory")
    assert "needs nested meshes" in theorist.find("theory.energy.note").text()
    theorist.instrument(LatticeInstrument.title)
    assert "needs nested meshes" in theorist.find("theory.reason").text()
    theorist.instrument("Guaranteed error bound")
    assert "That holds for this level’s polygon" in theorist.verdict("bound")
    theorist.click("Follow the curves").instrument(LatticeInstrument.title)
    assert "needs nested meshes" not in theorist.texts()
