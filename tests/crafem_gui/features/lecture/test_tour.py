import re

import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from solver_core.level import Phase
from solver_core.problem.statement import Problem


def stop(user):
    found = re.search(r"Tour (\d)/8", user.texts())
    return found and int(found[1])


@pytest.mark.parametrize("answer", ["Take the tour", "Dismiss"])
def test_the_offer_stays_until_it_is_answered(launch, tmp_path, answer):
    QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat).setValue("tour-seen", 0)
    user = launch()
    assert user.dialog is None
    assert user.press("Space").level.phase == Phase.SOLVE
    user.window.close()
    user = launch().click(answer)
    assert stop(user) == (1 if answer == "Take the tour" else None)
    user.window.close()
    assert "New here" not in launch().texts()


def test_space_alone_leads_through_the_tour_and_back_goes_back(user):
    user.menu("help.tour").press("Space")
    assert "SOLVE gave" in user.texts()
    stops = [stop(user.press("Shift+Space"))]
    stops += [stop(user.press("Space")) for _ in range(17)]
    assert list(dict.fromkeys(stops)) == [1, 2, 3, 4, 5, 6, 7, 8, None]


@pytest.mark.slow
def test_its_buttons_lead_through_the_tour(user):
    user.type("Most DOFs", "100").menu("help.tour")
    captions = "Solve", "Estimate", "Mark", "Refine", "Go on", "Run", "Sweep", "Walk"
    for number, caption in enumerate(captions, 1):
        assert stop(user) == number
        QTest.mouseClick(user.find(caption, QPushButton), Qt.MouseButton.LeftButton)
        user.settle()
    assert stop(user) is None
    assert len(user.bench.document.kept) == 7
    assert user.bench.canvas.is_in("marking.walk") and user.level.index == 1


def test_the_tour_keeps_the_run_on_the_l_shape_and_ends_when_dismissed(user):
    run = user.type("Most DOFs", "100").press("Ctrl+R").bench.runner.run
    assert stop(user.menu("help.tour")) == 1
    assert user.level.phase == Phase.START
    assert user.bench.runner.run is run
    assert stop(user.click("Dismiss").press("Space")) is None


def test_the_tour_never_drops_unsaved_work(user):
    document = user.bench.document
    document.set_problem(Problem(f="7"))
    user.settle().menu("help.tour").click("Cancel")
    assert document.problem.f == "7"
    assert stop(user) is None
    assert stop(user.click("Open the L-shape").click("Don’t save")) == 1
    document.set_problem(Problem(f="8"))
    assert stop(user.settle()) is None


def test_the_tour_asks_before_it_replaces_a_run(user):
    user.menu("example.square").press("Ctrl+L").menu("help.tour")
    assert user.bench.document.name == "square"
    assert stop(user.click("Open the L-shape")) == 1
    assert stop(user.menu("example.slit")) is None
