import shutil

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from crafem_gui.shell import recovery
from solver_core import Phase, open_file
from tests.user import LEFT, PLAIN


@pytest.fixture
def outline(tmp_path):
    path = tmp_path / "plate & co.csv"
    path.write_text("x;y\n0;0\n2;0\n2;1,5\n0;1,5\n")
    return path


def test_an_outline_opens_by_dialog_drop_recent_list_and_argument(launch, outline):
    def shows_it(user):
        mesh = user.bench.canvas.view.scene.mesh
        return outline.name in user.window.windowTitle() and mesh.areas.sum() == pytest.approx(3)

    user = launch()
    assert shows_it(user.click("file.open").give_path(outline))
    assert not shows_it(user.menu("example.square"))
    data, copy = QMimeData(), Qt.DropAction.CopyAction
    data.setUrls([QUrl.fromLocalFile(outline)])
    at = QPointF(500, 300)
    try:
        entering = QDragEnterEvent(at, copy, data, LEFT, PLAIN)
    except TypeError:  # An older Qt takes only a QPoint, of which a newer one warns.
        entering = QDragEnterEvent(at.toPoint(), copy, data, LEFT, PLAIN)
    QApplication.sendEvent(user.window, entering)
    QApplication.sendEvent(user.window, QDropEvent(at, copy, data, LEFT, PLAIN))
    assert shows_it(user.settle())
    user.press("Ctrl+Q")
    assert shows_it(launch().menu("file.recent-0")) and shows_it(launch(outline))


def test_saving_and_reopening_brings_back_the_levels(launch, tmp_path):
    user = launch().type("Load f", "1 + x").type("μ", "0.4").press(*["Space"] * 10)
    assert user.window.isWindowModified()
    user.press("Ctrl+S").give_path(tmp_path / "work")
    assert not user.window.isWindowModified() and "work.crafem" in user.window.windowTitle()
    rows = user.bench.runner.run.rows
    again = launch(tmp_path / "work.crafem")
    assert again.bench.runner.run.rows == rows and not again.window.isWindowModified()
    assert (again.level.index, again.level.phase) == (2, Phase.ESTIMATE)
    assert (again.find("Load f").text(), again.find("μ").text()) == ("1 + x", "0.4")
    again.press("Space").press("Ctrl+S")
    assert open_file(tmp_path / "work.crafem").project.run.phase == Phase.MARK


def seen(user):
    view, bench = user.bench.canvas.view, user.bench
    return (
        repr(user.level),
        user.find("sentence").text(),
        user.find("Show").currentText(),
        view.viewport,
        view.look.ranges,
        bench.workspace.tab,
        [layer.label for layer in view.shown_scene().layers],
    )


def in_the_walk(user):
    return user.press("Ctrl+M").click("Ask the class").press(*["Right"] * 6)


def on_other_colours(user):
    user.choose("Show", "Gradient size").bench.canvas.view.set_colour_range("|∇u|", (0.5, 1.5))
    return user


@pytest.mark.parametrize(
    "leave",
    [
        lambda user: user,
        lambda user: user.click("ESTIMATE").press("J"),
        lambda user: user.click("REFINE"),
        lambda user: user.type("μ", "0.1"),
        in_the_walk,
        on_other_colours,
    ],
    ids=["solution", "pinned edge", "refine", "other marks", "walk", "colours"],
)
def test_a_project_reopens_where_it_was_left(launch, tmp_path, leave):
    user = launch().type("Most DOFs", "150").press("Ctrl+R")
    last = user.level.index
    user.bench.show_level(2)
    before = seen(leave(user.settle().press("+", "+")).settle())
    user.press("Ctrl+S").give_path(tmp_path / "work")
    again = launch(tmp_path / "work.crafem").settle()
    assert seen(again) == before and again.level.index == 2
    assert again.bench.runner.run.index == last and not again.window.isWindowModified()


@pytest.mark.parametrize("steps", [0, 1])
def test_a_finished_run_reopens_on_its_solution_or_its_marks(launch, tmp_path, steps):
    user = launch().type("Most DOFs", "50").press("Ctrl+R").press(*["Space"] * steps)
    before = seen(user.press("Ctrl+S").give_path(tmp_path / "work"))
    assert seen(launch(tmp_path / "work.crafem").settle()) == before


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('{"format": "crafem-project", "version": 99}', "newer CRAFEM"),
        ('{"format": "crafem-project", "vers', "damaged"),
        ("0 0\n1 1\n1 0\n0 1\n", "(0.5, 0.5)"),
    ],
)
def test_a_bad_file_is_a_message_and_the_work_stays(user, tmp_path, content, words):
    (tmp_path / "bad.txt").write_text(content)
    level = user.press("Space").level
    assert words in user.click("file.open").give_path(tmp_path / "bad.txt").texts()
    assert user.level is level and "l-shape" in user.window.windowTitle()


def test_a_launch_with_a_bad_file_says_so(launch, tmp_path):
    (tmp_path / "bad.txt").write_text("no geometry")
    user = launch(tmp_path / "bad.txt")
    assert "bad.txt" in user.texts() and "CRAFEM" in user.window.windowTitle()
    assert user.menu("example.square").press("Space").level.phase == Phase.SOLVE


def test_unsaved_work_prompts_before_it_is_dropped(user, tmp_path):
    user.type("Load f", "7").menu("example.square").click("Cancel")
    assert user.bench.document.problem.f == "7"
    assert user.press("Ctrl+Q").click("Cancel").window.isVisible()
    user.menu("example.square").click("Don’t save")
    assert "square" in user.window.windowTitle()
    user.type("Load f", "8").press("Ctrl+Q").click("Save").give_path(tmp_path / "last.crafem")
    assert not user.window.isVisible()
    assert open_file(tmp_path / "last.crafem").project.problem.f == "8"


def test_a_failed_save_keeps_the_window_open(user, tmp_path):
    (tmp_path / "gone").mkdir()
    user.press("Ctrl+S").give_path(tmp_path / "gone" / "a.crafem").type("Load f", "3")
    shutil.rmtree(tmp_path / "gone")
    user.press("Ctrl+Q").click("Save")
    assert user.window.isVisible() and user.window.isWindowModified()
    assert "a.crafem" in user.texts()


def test_work_comes_back_after_a_crash(launch, tmp_path, monkeypatch):
    monkeypatch.setattr(recovery, "_DELAY_MS", 0)
    user = launch().type("Load f", "x y").click("run.level").click("run.level")
    (folder,) = (tmp_path / "state" / "recovery").iterdir()
    assert "unexpectedly" not in launch().texts()  # That window is alive.
    # The default function for copying needs a call that wine 8 lacks.
    options = {"ignore": shutil.ignore_patterns("lock"), "copy_function": shutil.copy}
    shutil.copytree(folder, folder.with_name("crashed"), **options)
    user.press("Ctrl+Q").click("Don’t save")
    assert not folder.exists()
    again = launch().click("Recover")
    assert (again.bench.document.problem.f, again.level.index) == ("x y", 1)
    assert again.window.isWindowModified() and not folder.with_name("crashed").exists()
