import re

import numpy as np
import pytest
from PySide6.QtWidgets import QLabel

from solver_core import Phase, Problem, Strategy
from solver_core.mark.strategies import mark


def test_the_arrow_keys_lead_through_the_walk_and_on_to_refine(user, screen):
    user.press("Ctrl+L", "Ctrl+L").press("Ctrl+M")
    assert user.level.phase == Phase.MARK and user.bench.workspace.tab == "marking"
    assert "the largest sum is 100" in screen.sentence and "must add 50" in screen.sentence
    assert {"35.1", "1.3"} <= screen.numbers
    user.press("Right")
    assert "select S ∈ C" in screen.current_lines[0] and len(screen.edges("S adds")) == 5
    user.press("Right")
    assert screen.sentence.startswith("Accepted: S and what it forces add 100")
    assert screen.numbers == {"S: 11", "a: 23.3", "b: 28.3", "c: 17.1", "d: 20.3"}
    assert screen.terms == "adds 100: S 11 + a 23.3 + b 28.3 + c 17.1 + d 20.3"
    assert "0 edges marked so far" in user.texts() and "marked: 0" in screen.algorithm
    user.press("Space")
    assert len(screen.current_lines) == 3 and "1 edge marked so far" in user.texts()
    assert "candidates left: 23" in screen.algorithm and "these + 4 forced" in screen.algorithm
    assert len(screen.edges("forced (4)")) == 4
    assert screen.edges("marked") == {user.level.marks.marked[0]}
    user.press("Left")
    assert screen.current_lines[0].startswith("if ") and screen.edges("marked") == set()
    user.click("Skip to a mark").press("Right")
    assert "sum to 91.7, but earlier marks cover 56.6 of that. The rest, 35.1," in screen.sentence
    assert screen.numbers == {"S: 35.1", "a: 28.3", "b: 28.3"}
    assert screen.terms == "adds 35.1: S alone covered, so not counted: a 28.3 + b 28.3"
    assert screen.chart.series[1].y[1::4] == pytest.approx([100, 100, 35.1], abs=0.05)
    user.press("Right")
    assert len(screen.layer("passed over").points) == 1
    screen.finish()
    assert screen.edges("marked") == set(user.level.marks.marked)
    user.press("Right")
    assert user.level.phase == Phase.REFINE and user.bench.canvas.mode is None
    assert user.press("Right").level.phase == Phase.REFINE
    assert not user.bench.canvas.view.is_fitted
    user.press("Ctrl+M").press("Left")
    assert (user.level.index, user.level.phase) == (2, Phase.ESTIMATE)


def test_the_segments_of_the_bar_are_as_long_as_the_indicators(user):
    user.press("Ctrl+L", "Ctrl+L").press("Ctrl+M").press(*["Right"] * 5)
    bar = user.find("Sum")
    boxes = {item.text(): item.geometry() for item in bar.findChildren(QLabel) if item.isVisible()}
    lefts = [boxes[name].left() / bar.width() * 4.28 for name in "Sab"]
    assert lefts == pytest.approx([0, 1.5, 2.71], abs=0.02)


def test_the_plot_keeps_to_the_candidates_near_the_present_one(user, screen):
    user.press(*["Ctrl+L"] * 6).press("Ctrl+M").click("Line by line")
    for _ in range(9):
        user.click("Skip to a mark")
    chart = screen.chart
    (series, index), (low, high) = chart.highlights[0], chart.x_axis.limits
    assert low < chart.series[series].x[index] < high < low + 20
    assert f"candidate {chart.series[series].x[index]:.0f} " in user.texts()
    user.press("Right", "Right")
    assert screen.sentence.startswith("Candidate S forces")


def test_a_lower_mu_turns_the_verdict_on_show(user, screen):
    user.press("Ctrl+M", *["Space"] * 5)
    adds = screen.terms.split()[1].rstrip(":")
    assert screen.sentence.startswith("Rejected") and adds in screen.sentence
    largest = user.level.estimate.largest_accumulated_squared
    assert float(adds) == pytest.approx(100 * 3.23 / largest, abs=0.1)
    user.type("μ", "0.2")
    assert screen.sentence.startswith("Accepted") and adds in screen.sentence


def test_every_order_and_mu_end_in_the_marks_of_a_plain_run(user, screen):
    user.press("Ctrl+L", "Ctrl+L", "Ctrl+L").press("Ctrl+M")
    screen.finish()
    level, results = user.level, set()
    for change, strategy in (
        (lambda: user.choose("Order", "By index"), Strategy(order="index")),
        (lambda: user.choose("Order", "At random"), Strategy(order="random")),
        (lambda: user.type("Seed", "7"), Strategy(order="random", seed=7)),
        (lambda: user.type("μ", "0.2"), Strategy(mu=0.2, order="random", seed=7)),
    ):
        change()
        expected = set(mark(level.mesh, level.estimate, strategy).marked)
        assert screen.edges("marked") == set(user.level.marks.marked) == expected
        results.add(frozenset(expected))
    assert len(results) == 4


def test_play_runs_to_the_end_and_the_view_follows_and_returns(user, screen, monkeypatch):
    monkeypatch.setattr("crafem_gui.features.marking.walk._PLAY_MS", 20)
    view = user.bench.canvas.view
    user.press("Ctrl+M")
    user.click("Play", wait=False).wait_until(lambda: "No candidate is left" in screen.sentence)
    assert not user.settle().find("Play").isChecked()
    user.press(*["Ctrl+L"] * 6).press("Ctrl+M").click("Skip to a mark")
    assert view.viewport.width < view.scene.home.width
    for edge in screen.edges("S adds"):
        assert view.rect().contains(view.to_screen(tuple(screen.middle(edge))).toPoint())
    assert user.click("Follow").bench.canvas.view.viewport == view.scene.home
    assert user.click("Follow").press("Escape").bench.canvas.view.viewport == view.scene.home


def test_the_walk_leaves_other_marks_alone_and_ends_with_its_level(user, screen):
    user.choose("Strategy", "Uniform").press("Ctrl+M")
    screen.finish()
    assert "keeps its own marks (Uniform)" in screen.sentence
    assert (len(screen.edges("marked")), len(user.level.marks.marked)) == (2, 13)
    user.bench.document.set_problem(Problem(f="0"))
    assert user.settle().bench.canvas.mode is None
    user.press("Ctrl+M")
    assert user.bench.canvas.mode is None and "nothing to mark" in user.texts()


def test_a_clicker_alone_leads_through_a_short_marking(user, screen):
    user.bench.appearance.set_large(True)
    user.settle().press("PgDown").press("PgDown").press("PgDown")
    said = []
    while user.level.phase == Phase.MARK:
        said.append(screen.sentence)
        user.press("PgDown")
    assert sum(text.startswith(("Accepted", "Rejected")) for text in said) == 10
    assert user.level.phase == Phase.REFINE and user.bench.workspace.tab == "levels"
    for text in reversed(said):
        user.press("PgUp")
        assert screen.sentence == text
    assert user.press("PgUp").level.phase == Phase.ESTIMATE
    user.press(*["Ctrl+L"] * 4).press("PgUp").press("PgDown")
    assert (user.level.index, user.level.phase, user.bench.canvas.mode) == (3, Phase.MARK, None)


def test_asking_the_class_holds_each_verdict_back_for_one_step(user, screen):
    user.press("Ctrl+L", "Ctrl+L").press("Ctrl+M").click("Ask the class")
    verdicts = []
    for candidate in range(5):
        user.press(*["Right"] * (2 if candidate == 1 else 1))  # The first pass stops at each line.
        shown = " ".join((screen.sentence, screen.algorithm, screen.terms))
        assert "Is S marked?" in shown and "adds ?" in shown
        assert not re.search("Accepted|Rejected|✓|✗", shown)
        assert np.isnan(screen.chart.series[3].y[candidate:]).all()
        # The class can work the verdict out from the numbers of the question.
        facts, needed = re.fullmatch(r"(.*)\. A mark must add (\d+)\..*", screen.sentence).groups()
        whole, covered = (
            sum(map(float, re.findall(r"\d+\.?\d*", text))) for text in facts.partition(",")[::2]
        )
        verdicts.append(user.press("Right") and screen.sentence.startswith("Accepted"))
        assert verdicts[-1] == (whole - covered >= float(needed))
    assert set(verdicts) == {True, False}
    assert "Is S marked?" in user.press("Left").texts()
    assert "Is S marked?" not in user.click("Ask the class").press("Right", "Right").texts()
