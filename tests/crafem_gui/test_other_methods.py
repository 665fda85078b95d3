"""The window with conforming P1 and with the pressure-robust method."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QSlider

from crafem_gui.figures.displays import DISPLAYS
from solver_core import Phase, Strategy, refine
from solver_core.mark.strategies import STRATEGIES, mark

FOLD, PAPER, P1 = "Advanced", "Crouzeix-Raviart", "Conforming P1"


@pytest.fixture(params=["p1", "pressure-robust"])
def other(user, request):
    """At the first mesh of a problem with another method."""
    if request.param == "p1":
        return user.click(FOLD).choose("Method", P1)
    return user.menu("example.gravity")


def legend(user):
    return [item.label.partition(", slope")[0] for item in user.bench.plots.chosen.chart().series]


def methods(user):
    box = user.find("Method")
    return box.currentText(), [box.itemText(index) for index in range(box.count())]


def test_runs_of_both_methods_share_the_plot(user):
    user.type("Most DOFs", "300").press("Ctrl+R").click(FOLD).choose("Method", P1)
    assert "0 DOFs" in user.find("status").text()
    assert legend(user.press("Ctrl+R")) == [f"Now: {P1}", PAPER]
    first, second = user.bench.plots.chosen.chart().series
    assert first.colour != second.colour and first.y[-1] < second.y[-1]
    scenes = user.open_tab("Compare").click("Meshes").bench.canvas.shown_scenes()
    assert [scene.title.rpartition(":")[0] for scene in scenes] == [
        name.removeprefix("Now: ") for name in legend(user)
    ]
    user.click("Done").choose("Method", PAPER).choose("Strategy", "Uniform").press("Ctrl+R")
    strategy = Strategy().label
    assert legend(user) == [f"Now: {PAPER}, Uniform", f"{PAPER}, {strategy}", f"{P1}, {strategy}"]


def test_each_equation_keeps_its_own_method(user):
    assert methods(user.click(FOLD).choose("Method", P1)) == (P1, [PAPER, P1])
    assert methods(user.click("Stokes")) == (PAPER, [PAPER, "Pressure-robust CR"])
    assert user.press("Ctrl+L").bench.runner.run.equation.other_method is None
    assert methods(user.click("Poisson"))[0] == P1
    assert methods(user.menu("edit.undo").menu("edit.undo").menu("edit.undo"))[0] == PAPER


def test_a_project_opens_with_its_method_on_show_and_goes_on(other, launch, tmp_path):
    other.press("Ctrl+L", "Ctrl+L").press("Ctrl+S").give_path(tmp_path / "work")
    again = launch(tmp_path / "work.crafem")
    assert methods(again) == methods(other)
    rows = [user.press("Ctrl+L").bench.runner.run.rows[-1] for user in (again, other)]
    assert rows[0].level == 2 and rows[0].estimator == pytest.approx(rows[1].estimator)


def test_the_walk_ends_in_the_marks_and_every_strategy_and_the_hand_refine(other):
    other.press("Ctrl+L", "Ctrl+L").press("Ctrl+M").press("Right", "Right")
    assert other.find("sentence").text().startswith("Accepted")
    QTest.keyClick(other.find("Candidate", QSlider), Qt.Key.Key_End)
    level = other.settle().level
    assert f"{len(level.marks.marked)} edges marked and" in other.find("sentence").text()
    other.press("Escape")
    for name, item in STRATEGIES.items():
        other.choose("Strategy", item.title).press("Ctrl+L")
        level, expected = other.level, Strategy(name)
        assert np.array_equal(level.marks.marked, mark(level.mesh, level.estimate, expected).marked)
    other.menu("run.reset").press("Ctrl+H")
    mesh = other.level.mesh
    other.click_at(mesh.points[mesh.edges[0]].mean(axis=0)).click("Refine and solve")
    assert other.level.phase == Phase.ESTIMATE and other.level.mesh.equals(refine(mesh, [0]).mesh)


def test_what_does_not_apply_says_so(other):
    other.press(*["Ctrl+L"] * 3)
    assert "Not proved optimal" in other.texts()
    assert other.find("status").text().endswith("for the paper’s method only.")
    box, reasons = other.open_tab("Theory").find("Instrument"), []
    for index in range(box.count()):
        other.choose("Instrument", box.itemText(index))
        reason = other.window.findChild(object, "theory.reason")
        reasons += [box.key] * reason.isVisible()
    is_p1 = other.level.equation.method.is_conforming
    assert reasons == ["operators"] * is_p1 + ["diamond", "optimality", "bound"]
    other.type("Error in per cent", "5").press("Ctrl+R")
    assert "Stop on the estimator instead" in other.texts()


def test_every_display_can_be_shown(other):
    other.press(*["Ctrl+L"] * 3).press("Space", "Space", "Space")
    displays = [display for display in DISPLAYS if display.applies(other.level.equation)]
    assert len(displays) >= 4
    for display in displays:
        assert other.choose("Show", display.title).bench.canvas.shown_scenes()[0].mesh
