"""What is computed is what the window shows."""

import pytest

from solver_core import Phase


@pytest.mark.parametrize(
    ("field", "text"),
    [("Load f", "sinn(x)"), ("Load f", "1/r"), ("μ", "2"), ("Most DOFs", "x"), ("Mesh size", "-1")],
)
def test_nothing_runs_while_a_field_is_refused(user, field, text):
    user.type(field, text)
    for keys in ("Ctrl+R", "Ctrl+L", "PgDown"):
        assert user.press(keys).level.phase == Phase.START
        assert f"“{field}” has a mistake. Correct it" in user.texts()
    assert user.menu("compare.sweep").bench.document.kept == ()
    user.press("Escape", "Ctrl+L")
    assert user.level.phase == Phase.MARK
    assert "has a mistake" not in user.texts()


def test_text_that_is_refused_only_after_run_was_pressed_stops_it(user):
    user.type("Load f", "1/r", enter=False).press("Ctrl+R")
    assert user.level.phase == Phase.START
    assert "Not ready to run" in user.texts() and "Proved optimal" not in user.texts()


def test_a_refused_field_is_brought_out_of_its_fold(user):
    user.click("Advanced").type("γ", "-1").click("Advanced").press("Ctrl+R")
    assert user.find("γ").hasFocus()


def test_a_refused_condition_is_not_dropped_by_run(user):
    user.click("Conditions").choose("Condition", "Flux").type("Condition value", "1 +")
    assert user.press("Ctrl+R").level.phase == Phase.START
    assert user.find("Condition value").text() == "1 +"
