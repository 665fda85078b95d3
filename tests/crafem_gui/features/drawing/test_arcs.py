"""Drawing arcs and fillets, and the switch that lets refinement follow them."""

from math import pi

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from solver_core.mesh.summary import summarise


def area(user):
    return summarise(user.bench.document.mesh).area


def type_cell(user, row, heading, text):
    table = user.find("Table of corners")
    table.setFocus()
    table.setCurrentIndex(table.model().index(row, ("x", "y", "Fillet", "Arc").index(heading)))
    for character in text:
        QTest.keyClicks(QApplication.focusWidget(), character)
    user.press("Return")


def test_a_side_is_bent_by_its_handle_and_by_its_radius(user, launch, tmp_path):
    user.press("Ctrl+N", "R").drag((-0.5, -0.5), (0.5, 0.5))
    with pytest.raises(AssertionError, match="is on show"):
        user.find("Follow the curves")
    user.press("V").drag((-0.2, -0.5), (0, -1))
    assert area(user) == pytest.approx(1 + pi / 8)
    assert user.find("Follow the curves").isChecked()
    type_cell(user, 2, "Arc", "0.4")
    assert "needs a radius of at least 0.5" in user.bench.canvas.sentence
    type_cell(user, 2, "Arc", "-0.5")
    assert area(user) == pytest.approx(1, rel=1e-6)
    user.press("Up", "Del")
    assert area(user) == pytest.approx(1 + pi / 8)

    type_cell(user, 3, "Fillet", "2")
    assert "does not fit. The side to (0.5, 0.5) is 1 long" in user.bench.canvas.sentence
    type_cell(user, 3, "Fillet", "0.2")
    drawn = user.bench.document.domain
    assert area(user) == pytest.approx(1 + pi / 8 - 0.04 * (1 - pi / 4))
    user.drag((-0.294, -0.905), (0.1, -0.5))
    assert user.bench.document.domain.shapes[0].bulges == ()
    user.press("Ctrl+Z")
    assert user.bench.document.domain == drawn

    user.click("run.level").click("run.level").click("run.level")
    again = launch(user.press("Ctrl+S").give_path(tmp_path / "bent.crafem").bench.document.path)
    assert again.bench.document.domain == drawn
    assert again.level.mesh.follows_curves and again.level.mesh.equals(user.level.mesh)


def test_a_rectangle_is_rounded_and_the_switch_keeps_its_polygon(user):
    user.press("Ctrl+N", "R").type("Size", "2, 1").type("Fillets", "0,5")
    assert area(user) == pytest.approx(1 + pi / 4)
    assert "or four" in user.type("Fillets", "1, 2").texts()
    user.type("Fillets", "0, 0.5, 0.5, 0").type("Size", "3, 1")
    assert area(user) == pytest.approx(2.5 + pi / 8)
    assert "follows curves" in user.texts()
    user.click("Follow the curves")
    assert area(user) == pytest.approx(2.5 + 2 * 0.19509032)
    assert "follows curves" not in user.texts()
    assert user.press("Ctrl+Z").find("Follow the curves").isChecked()
