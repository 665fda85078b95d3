from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QLabel, QPushButton

from solver_core import Phase, Problem
from solver_core.domain.edit import move_joint


def test_a_mistake_shows_while_typing_and_the_last_good_state_stays(user):
    user.press("Space")
    level, problem = user.level, user.bench.document.problem
    user.type("Load f", "2 sinn(x)", enter=False)
    user.wait_until(lambda: "'sinn' is unknown" in user.texts())
    assert user.find("Load f").mistake_position == 2
    user.press("Return")
    assert user.find("Load f").cursorPosition() == 2
    assert (user.level, user.bench.document.problem) == (level, problem)
    user.press("Escape")
    assert user.find("Load f").text() == ""
    assert "sinn" not in user.texts()


def test_a_pole_is_refused_beside_its_field_and_the_text_stays(user):
    user.press("Space").type("Load f", "1/r")
    assert "not finite at (0, 0)" in user.texts()
    assert user.find("Load f").text() == "1/r"
    assert user.bench.document.problem.f == ""
    assert user.level.phase == Phase.SOLVE

    user.type("Exact u", "x y")
    assert user.bench.document.problem.exact == "x y"
    assert user.find("Load f").text() == "1/r"
    assert "not finite at (0, 0)" in user.texts()
    user.type("Load f", "0")
    assert user.bench.document.problem.f == "0"
    assert "not finite" not in user.texts()


def test_a_formula_waits_for_its_definition(user):
    user.type("Exact u", "k x")
    assert "'k' is unknown" in user.texts()
    user.click("Advanced").type("Definitions", "k = 3", enter=False).press("Tab")
    assert "unknown" not in user.texts()
    user.bench.canvas.setFocus()
    user.press("Space")
    assert abs(user.level.solution.gradient[:, 0] - (3, 0)).max() < 1e-12


def test_a_shortcut_takes_what_is_being_typed(user):
    user.type("Exact u", "x^2", enter=False).press("Ctrl+L")
    assert user.level.equation.problem.exact == "x^2"
    assert user.level.phase == Phase.MARK
    user.press("Ctrl+Z")
    assert user.find("Exact u").text().startswith("(1-x²)")


def test_each_equation_keeps_its_data(user):
    poisson = user.bench.document.problem
    user.click("Stokes")
    assert user.find("Load f").placeholderText() == "(-y, x)"
    user.type("Exact p", "x").type("Exact u", "(x, y)")
    assert "not divergence-free" in user.texts()
    user.type("Exact u", "(x, -y)")
    stokes = user.bench.document.problem
    assert (stokes.exact, stokes.exact_pressure) == ("(x, -y)", "x")
    assert user.click("Poisson").bench.document.problem == poisson
    assert user.click("Stokes").bench.document.problem == stokes
    assert user.click("Stokes").find("Stokes", QPushButton).isChecked()


def test_data_that_no_longer_suit_the_domain_do_not_block_the_switch(user):
    document = (
        user.menu("example.square").type("Load f", "1/(x - 2)").click("Stokes").bench.document
    )
    corner = document.domain.shapes[0].corners[1]
    document.set_domain(move_joint(document.domain, corner, (3, 0)), "move")
    user.settle().click("Poisson")
    assert document.problem == Problem()
    assert "no longer fit. f: It is not finite at (2, " in user.texts()


def test_the_badge_gives_its_reasons(user):
    assert "Proved optimal" in user.texts()
    user.choose("Strategy", "Uniform")
    assert "strategy is not the modified maximum" in user.texts()
    user.type("Exact u", "").type("Boundary values", "x < 0.5")
    assert "Not proved optimal. The boundary values are not zero." in user.texts()
    assert "jump at (0.5, 0)" in user.texts()
    assert user.find("Load f").placeholderText() == "0"
    user.click("Advanced").type("γ", "-1")
    assert "γ must be a positive number" in user.texts()
    user.type("γ", "0,01")
    assert "γ is not above" in user.find("Theorem").toolTip()


def test_a_typed_formula_stands_below_its_field_as_it_was_understood(user):
    assert "read as" not in user.texts()
    user.type("Exact u", "1/2x[0] + x[1]^2")
    assert "read as  (1/2)·x + y²" in user.texts().replace("\N{ZERO WIDTH SPACE}", "")
    assert "read as" not in user.type("Exact u", "1 + x").texts()


def test_an_unused_definition_is_named_and_costs_no_result(user):
    rows = user.press("Ctrl+L", "Ctrl+L").bench.runner.run.rows
    user.click("Advanced").type("Definitions", "nu = 0.01", enter=False).press("Tab")
    assert "No formula uses the definition of nu" in user.texts()
    assert user.bench.runner.run.rows == rows
    assert user.bench.document.project(user.bench.runner.run).run is not None
    assert "No formula uses" not in user.type("Exact u", "nu x").texts()
    assert user.bench.runner.run.rows == ()


def test_a_default_f_says_when_it_changes(user):
    user.type("Exact u", "").type("Boundary values", "x")
    assert "f is now 0 and no longer 1" in user.texts()
    assert user.click("Keep the old f").bench.document.problem.f == "1"
    assert "f is now" not in user.texts()


def test_the_viscosity_stands_under_its_equation(user):
    assert "viscosity" not in user.texts()
    user.click("Stokes").type("Viscosity", "1/100")
    assert "−νΔu + ∇p = f" in user.texts()
    assert user.bench.document.problem.viscosity == 0.01
    assert "must lie between" in user.type("Viscosity", "0").texts()
    assert "is not a number" in user.type("Viscosity", "x").texts()


def test_the_badge_moves_no_control_and_every_label_fits(user):
    def place():
        return user.find("Most DOFs").mapTo(user.window, QPoint())

    before = place()
    user.type("Exact u", "x")
    assert "Not proved optimal" in user.texts()
    assert place() == before
    column = user.click("Stokes").bench.workspace.setup_column
    assert column.widget().width() <= column.viewport().width()
    for item in column.findChildren(QLabel):
        if item.isVisible() and not item.wordWrap():
            assert item.width() >= item.sizeHint().width(), item.text()
