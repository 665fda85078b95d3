"""Preparing a lecture, and giving it."""

import pytest
from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtTest import QTest

from solver_core import Phase, open_file
from tests.user import LEFT, PLAIN


def keep(user, text):
    return user.press("F6").type("Text of the scene", text).settle()


def headline(user):
    return user.find("headline").text()


def seen(user):
    bench, scene = user.bench, user.bench.canvas.view.shown_scene()
    return (
        repr(user.level),
        user.find("Show").currentText(),
        scene.viewport,
        scene.mesh.triangles.tolist(),
        [layer.label for layer in scene.layers],
        bench.document.strategy,
        bench.document.problem,
        bench.workspace.is_plot_large,
    )


def listed(user):
    names = user.find("List of scenes")
    return [names.item(row).text() for row in range(names.count())]


def click_row(user, row):
    names = user.find("List of scenes")
    QTest.mouseClick(names.viewport(), LEFT, PLAIN, names.visualItemRect(names.item(row)).center())
    return user.settle()


def test_the_shipped_lecture_is_given_with_page_down_alone(launch):
    user = launch(example="marking-lecture").press("F5")
    scenes, said = user.bench.document.bookmarks, []
    for scene in scenes:
        assert headline(user.settle()) == scene.text
        assert (user.level.index, user.level.phase) == scene.place.position
        said.append(user.find("sentence").text())
        user.press("PgDown")
    assert headline(user) == scenes[-1].text and not user.window.isWindowModified()
    # What the lecturer's lines claim is what the program finds.
    assert [text.split(":")[0] for text in said[5:10:2]] == ["Accepted", "Accepted", "Rejected"]
    assert all(text.endswith("Is S marked?") for text in (said[6], said[8]))
    assert "Marked 46 edges" in said[12] and "Marked 1 edge" in said[13]
    uniform, adaptive = (item.run.rows[item.place.level] for item in scenes[14:16])
    assert adaptive.dofs == pytest.approx(uniform.dofs, rel=0.1)
    assert adaptive.error < uniform.error / 2
    assert len(user.bench.plots.chosen.chart().series) == 2
    assert headline(user.press(*["Left"] * 11).settle()) == scenes[6].text
    assert user.find("sentence").text() == said[6]


def test_scenes_show_the_same_after_other_runs_and_data_and_after_saving(launch, tmp_path):
    user, expected = launch(), []

    def note(text):
        expected.append((text, *seen(keep(user, text))))

    note("start")
    user.press("Ctrl+L", "Ctrl+L").press("Ctrl+M").press("Right", "Right")
    note("walk <b>& so on</b>")
    user.menu("marking.watch-refine").press("Right", "Right")
    note("cuts")
    user.press("Right")
    note("more cuts")
    user.menu("marking.strategies").click("Uniform")
    note("strategies")
    user.press("Esc").press("Ctrl+L", "Ctrl+L").press("+")
    note("zoom")
    user.type("μ", "0.1")
    note("other marks")
    user.press("Ctrl+Shift+R").choose("Strategy", "Uniform").press("Ctrl+L", "Ctrl+L").press("F8")
    note("uniform")
    user.press("F8").type("Exact u", "").type("Load f", "x").press("Ctrl+L")
    note("other data")
    user.press("Ctrl+S").give_path(tmp_path / "talk")
    for reader in (user, launch(tmp_path / "talk.crafem").settle()):
        assert headline(reader) == "other data"
        for key, order in (("PgUp", expected[-2::-1]), ("PgDown", expected[1:])):
            for scene in order:
                assert (headline(reader.press(key).settle()), *seen(reader)) == scene
    assert len({item.run for item in open_file(tmp_path / "talk.crafem").project.bookmarks}) == 3


def test_scenes_are_reordered_renamed_retaken_and_removed(user, tmp_path):
    assert not user.bench.workspace.is_tab_offered("scenes")
    for text in "abc":
        keep(user.press("Space"), text)
    assert user.window.isWindowModified()
    assert listed(user.open_tab("Scenes").click("Up").click("Up")) == ["1  c", "2  a", "3  b"]
    assert click_row(user, 1).level.phase == Phase.SOLVE
    user.press("F2").type("Text of the scene", " first  one ").press("Space").click("Retake")
    assert listed(user.click("Down")) == ["1  c", "2  b", "3  first one"]
    assert listed(click_row(user, 0).press("Del")) == ["1  b", "2  first one"]
    user.click("Bring back").find("List of scenes").model().moveRow(
        QModelIndex(), 0, QModelIndex(), 2
    )
    user.settle().press("Ctrl+S").give_path(tmp_path / "talk")
    saved = open_file(tmp_path / "talk.crafem").project.bookmarks
    assert [(item.text, item.place.phase) for item in saved] == [
        ("b", "estimate"),
        ("c", "mark"),
        ("first one", "estimate"),
    ]
    click_row(user, 0)
    QTest.keyClick(user.find("List of scenes"), Qt.Key.Key_Down)
    assert headline(user.settle()) == "c"


def test_a_detour_drops_the_text_and_the_clicker_leads_back(user):
    keep(keep(user.press("Space"), "one").press("Ctrl+L", "Ctrl+L"), "two")
    assert headline(user.press("F5").settle()) == "one"
    assert headline(user.press("Space").settle()) == "" and user.level.phase == Phase.ESTIMATE
    assert headline(user.press("PgUp").settle()) == "one"
    user.press("Space").press("PgDown").settle()
    assert headline(user) == "two" and user.bench.canvas.mode is None


def test_a_run_that_a_scene_replaces_is_kept(user):
    keep(user.press("Ctrl+L", "Ctrl+L"), "one")
    user.press("Ctrl+Shift+R").choose("Strategy", "Uniform").press(*["Ctrl+L"] * 3).press("PgUp")
    assert user.level.dofs == 20
    assert [(item.name, item.run.index) for item in user.bench.document.kept] == [("Uniform", 2)]


def test_what_a_scene_cannot_keep_is_refused_and_the_lesson_keeps_its_keys(user):
    keep(user.press("Ctrl+L"), "one")
    assert "but not “Lesson”" in user.menu("help.lesson").press("F6").texts()
    assert user.dialog is None and "page 2 of" in user.press("PgDown").texts()


def test_a_scene_is_shown_though_the_result_to_stop_at_is_gone(user):
    user.menu("example.square").click("More").choose("Result to stop at", "Integral of u")
    user.type("Accuracy", "1e-3").click("Stokes").press("Ctrl+L", "Ctrl+L")
    keep(user, "Marked").press("Shift+Space")
    assert user.level.phase == Phase.ESTIMATE
    click_row(user.open_tab("Scenes"), 0)
    assert (user.level.index, user.level.phase, headline(user)) == (1, Phase.MARK, "Marked")
    assert "There is no quantity" not in user.texts()
