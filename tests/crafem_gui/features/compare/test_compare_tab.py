import csv
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton, QSlider

from crafem_gui.figures.sentences import rate_text
from crafem_gui.figures.theme import LIGHT
from solver_core.problem.statement import Problem
from solver_core.runs.rates import fitted_rate

HALF = "Modified maximum, μ = 0.5"


@pytest.fixture
def user(user):
    return user.type("Most DOFs", "300").open_tab("Compare")


def names(user):
    return [item.name for item in user.bench.document.kept]


def legend(user):
    return [series.label.split(", slope")[0] for series in user.bench.plots.chosen.chart().series]


def listed(user):
    table = user.find("Kept runs")
    return [[table.item(r, c).text() for c in range(1, 6)] for r in range(table.rowCount())]


def click_cell(user, row, column, modifiers=Qt.KeyboardModifier.NoModifier):
    table = user.find("Kept runs")
    place = table.visualItemRect(table.item(row, column)).center()
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, modifiers, place)


def set_values(user, mu, theta=""):
    user.click("Values").type("Sweep Modified maximum", mu).type("Sweep Dörfler", theta)
    return user


@pytest.mark.parametrize("keeps_first", [True, False])
def test_run_keep_change_mu_and_run_again(user, keeps_first):
    user.press("Ctrl+R")
    rows = user.bench.runner.run.rows
    if keeps_first:
        user.press("Ctrl+K")
        assert user.level.index == len(rows) - 1
        assert not user.find("compare.keep").isEnabled()
        user.type("μ", "0.2")
    else:
        user.type("μ", "0.2").press("Ctrl+K")
    assert user.level.index == 0
    user.press("Ctrl+R")
    assert legend(user) == ["Now: Modified maximum, μ = 0.2", HALF]
    rate = rate_text(fitted_rate([row.dofs for row in rows], [row.error for row in rows])) + "*"
    assert [[text.strip() for text in line] for line in listed(user)] == [
        [HALF, "", rate, str(len(rows)), str(rows[-1].dofs)]
    ]


def test_after_going_back_a_new_mu_marks_that_level_and_starts_no_run(user):
    user.press("Ctrl+R").press("Ctrl+K").press(*["PgUp"] * 4)
    index = user.level.index
    user.type("μ", "0.9")
    assert user.level.index == index > 0
    assert user.level.marks.strategy.mu == 0.9


def test_runs_are_renamed_recoloured_removed_and_brought_back(user):
    set_values(user, "0.5").click("compare.sweep")

    def rename(text):
        click_cell(user, 0, 1)
        user.press("F2")
        QTest.keyClicks(user.window.focusWidget(), text)
        user.press("Return")

    rename("<b>mine</b> & co")
    assert names(user) == legend(user) == ["<b>mine</b> & co", "Uniform"]
    for text, complaint in (("Uniform", "Another run is called"), (" ", "1 to 80 characters")):
        rename(text)
        assert complaint in user.texts()
        assert listed(user)[0][0] == "<b>mine</b> & co"
    click_cell(user, 1, 0)
    menu = QApplication.activePopupWidget()
    violet = next(action for action in menu.actions() if action.text() == "Violet")
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(violet).center())
    assert [series.colour for series in user.bench.plots.chosen.chart().series] == [1, 6]
    kept = user.bench.document.kept
    click_cell(user, 0, 1)
    assert names(user.press("Del")) == ["Uniform"]
    assert user.click("Bring back").bench.document.kept == kept
    assert names(user.menu("compare.clear")) == []
    assert user.click("Bring back").bench.document.kept == kept


def test_the_list_says_when_a_run_belongs_to_other_data(user):
    user.press("Ctrl+R").press("Ctrl+K")
    assert user.find("Kept runs").isColumnHidden(2)
    user.bench.document.set_problem(Problem(f="1"))
    assert listed(user.settle())[0][1] == "other data"
    assert not user.find("Kept runs").isColumnHidden(2)
    assert listed(user.press("Ctrl+Z"))[0][1] == ""


def test_runs_on_other_data_stay_out_of_the_plot_until_they_are_asked_for(user):
    user.press("Ctrl+R").press("Ctrl+K").bench.document.set_problem(Problem(f="1"))
    assert legend(user.settle().press("Ctrl+R")) == ["estimator η", "guaranteed bound"]
    assert legend(user.click("Plot the runs on other problems"))[1] == f"{HALF} (other data)"
    assert len(legend(user.choose("Plot", "Error × √DOFs"))) == 2
    assert len(legend(user.click("Plot the runs on other problems"))) == 1


def test_a_colour_in_the_plot_of_rates_is_that_of_one_run_in_the_list(user):
    chart = user.click("compare.sweep").bench.plots.chosen.chart()
    rate_of_colour = {s.colour: s.y[0] for s in chart.series if isinstance(s.colour, int)}
    rate_of_colour[chart.thresholds[1].colour] = chart.thresholds[1].y
    rows = zip(user.bench.document.kept, listed(user), strict=True)
    assert {colour: rate_text(rate) for colour, rate in rate_of_colour.items()} == {
        item.colour: row[2].rstrip("*") for item, row in rows
    }


def test_the_titles_of_two_meshes_fit_and_no_slider_names_another_level(user):
    user.press("Ctrl+R").type("μ", "0.123456").press("Ctrl+R").click("compare.meshes")
    user.window.resize(1, 1)
    for view in user.settle().bench.canvas.views:
        assert view.rect().toRectF().contains(view.plot.titleLabel.item.sceneBoundingRect())
    sliders = [s.accessibleName() for s in user.window.findChildren(QSlider) if s.isVisible()]
    assert "Size of the meshes" in sliders and "Level" not in sliders


def test_three_values_of_mu_and_uniform_refinement_are_compared_and_exported(user, tmp_path):
    set_values(user, "0.2, 0.5, 0.7").click("compare.sweep")
    expected = [f"Modified maximum, μ = {mu}" for mu in (0.2, 0.5, 0.7)] + ["Uniform"]
    assert names(user) == expected
    assert user.bench.plots.chosen.key == "rates"
    assert f"Uniform: {listed(user)[3][2][:-1]}." in user.find("compare.sentence").text()
    user.menu("export.history").press("Return").give_path(tmp_path / "all.csv")
    table = list(csv.DictReader((tmp_path / "all.csv").read_text("utf-8-sig").splitlines()))
    kept = user.bench.document.kept
    assert [(row["run"], int(row["dofs"])) for row in table] == [
        (item.name, row.dofs) for item in kept for row in item.run.rows
    ]


def test_repeating_a_sweep_adds_nothing_even_after_saving(user, launch, tmp_path):
    user.press("Ctrl+R").click("compare.sweep")
    kept = user.bench.document.kept
    theme = user.bench.appearance.style.theme
    assert (
        len({theme.resolve(0), *(theme.resolve(item.colour) for item in kept)})
        == len(kept) + 1
        == 8
    )
    assert kept[1].run is user.bench.runner.run
    assert user.click("compare.sweep").bench.document.kept == kept
    assert user.type("μ", "0.7").press("Ctrl+K").bench.document.kept == kept
    assert user.level.index == 0
    user.press("Ctrl+S").give_path(tmp_path / "sweep.crafem")
    other = launch(user.bench.document.path).type("Most DOFs", "600").menu("compare.sweep")
    assert names(other) == names(user)
    assert all(item.run.rows[-1].dofs >= 600 for item in other.bench.document.kept)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [("0.5, two", "“two” is not a number"), ("0 0.5", "above 0")],
)
def test_a_bad_value_is_explained_and_nothing_runs(user, text, complaint):
    set_values(user, text).click("Values").menu("compare.sweep")
    assert complaint in user.texts()
    assert user.find("Sweep Modified maximum").property("invalid")
    assert names(user) == []


@pytest.mark.parametrize("way", ["button", "status bar", "edit", "new"])
def test_a_sweep_grows_in_the_background_until_it_is_stopped(user, way):
    bench = user.bench
    set_values(user.type("Most DOFs", "1M"), "1").type("Sweep Dörfler", "0.1")
    user.click("compare.sweep", wait=False).wait_until(lambda: bench.document.kept)
    first = bench.document.kept[0].run
    user.wait_until(lambda: bench.document.kept[0].run.index > first.index)
    assert 0 < bench.jobs.titled()[0][2] < 1
    if way == "button":
        user.click("compare.sweep")
    elif way == "status bar":
        stop = user.window.statusBar().findChild(QPushButton)
        user.wait_until(stop.isVisible)
        QTest.mouseClick(stop, Qt.MouseButton.LeftButton)
    elif way == "edit":
        bench.document.set_problem(Problem(f="1"))
    else:
        bench.document.set_modified(False)
        bench.files.new()
    assert names(user.settle())[:1] == ["Modified maximum, μ = 1"] * (way != "new")
    assert "Uniform" not in names(user)
    assert user.find("compare.sweep").text() == "Sweep"


def test_a_sweep_waits_for_new_data(user):
    set_values(user, "").bench.document.set_problem(Problem(f="2"))
    user.click("compare.sweep")
    assert [item.run.equation.problem.f for item in user.bench.document.kept] == ["2"]


def test_two_meshes_of_like_size_zoom_together(user):
    set_values(user.press("Space"), "0.3 0.8").click("compare.sweep")
    click_cell(user, 1, 1)
    click_cell(user, 2, 1, Qt.KeyboardModifier.ControlModifier)
    canvas = user.click("compare.meshes").bench.canvas

    def sizes():
        count = user.level.equation.count_dofs
        return [count(scene.mesh) for scene in canvas.shown_scenes()]

    user.press("PgUp")
    first, second = sizes()
    assert second == 128
    assert 0.8 < first / second < 1.25
    titles = [f"Modified maximum, μ = 0.8: {first} DOFs", "Uniform: 128 DOFs"]
    assert [scene.title for scene in canvas.shown_scenes()] == titles
    user.press("Ctrl++")
    assert canvas.views[0].viewport == canvas.views[1].viewport != canvas.view.scene.home
    user.choose("First run", "Uniform")
    assert sizes() == [128, 128]
    QTest.keyClick(user.find("Size of the meshes", QSlider), Qt.Key.Key_Home)
    user.settle()
    assert sizes() == [5, 5]
    user.menu("compare.clear")
    assert canvas.mode is None
    assert len(canvas.shown_scenes()) == 1


def test_no_kept_run_takes_the_colour_of_the_present_one(user):
    document, run = user.press("Ctrl+L").bench.document, user.bench.runner.run
    for _ in range(20):
        document.keep(replace(run))
    colours = {LIGHT.resolve(item.colour) for item in user.settle().bench.document.kept}
    assert colours == set(LIGHT.series[1:])


def test_a_rising_curve_has_a_sign_too():
    assert (rate_text(0.514), rate_text(-0.5)) == ("+0.51", "−0.50")


@pytest.mark.parametrize("tabs", [("Marking", "Theory"), ("Theory", "Marking")], ids=" ".join)
def test_the_chosen_plot_returns_after_tabs_that_bring_their_own(user, tabs):
    user.click("run.toggle").choose("Plot", "Error × √DOFs")
    for tab in tabs:
        assert user.open_tab(tab).bench.plots.chosen.key != "compensated"
    assert user.open_tab("Compare").bench.plots.chosen.key == "compensated"


@pytest.mark.parametrize("raises_the_limit", [False, True])
def test_another_strategy_after_a_finished_run_starts_a_new_one(user, raises_the_limit):
    finished = user.press("Ctrl+R").bench.runner.run
    user.choose("Strategy", "Dörfler")
    assert "Run keeps the finished run" in user.bench.canvas.sentence
    if raises_the_limit:
        user.type("Most DOFs", "600")
    user.press("Ctrl+R")
    assert [item.run for item in user.bench.document.kept] == [finished]
    assert legend(user) == ["Now: Dörfler, θ = 0.5", HALF]
    assert user.level.dofs >= user.bench.document.stop.max_dofs
    assert user.bench.canvas.sentence == ""


def test_a_higher_limit_alone_or_a_new_mu_in_a_walk_continues_the_run(user):
    user.press("Ctrl+L", "Ctrl+L").type("μ", "0.3").press("Ctrl+R")
    user.type("Most DOFs", "600").press("Ctrl+R")
    assert (names(user), user.bench.runner.run.label) == ([], "Modified maximum, μ = 0.3 (varied)")


def test_a_run_that_was_kept_shows_once_after_reopening(user, launch, tmp_path):
    user.press("Ctrl+R").press("Ctrl+K")
    before = legend(user)
    user.press("Ctrl+S").give_path(tmp_path / "a.crafem")
    again = launch(tmp_path / "a.crafem")
    assert legend(again) == before
    assert not again.bench.commands.by_key["compare.keep"].enabled()
    again.choose("Strategy", "Uniform").press("Ctrl+R")
    assert legend(again) == ["Now: Uniform", HALF]
