"""The Export menu, by clicks and keys."""

import csv
import errno
import os
import runpy
import threading
import time
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from PySide6.QtGui import QColor, QGuiApplication
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit

from crafem_gui.features.export import data_dialogs
from solver_core import Phase, Stop, open_file
from solver_core.files.write.meshes import write_mesh
from solver_core.runtime.cancel import checkpoint
from tests.exported_runs import AWKWARD, example_run


@pytest.fixture
def ran(user):
    """At the end of a run of four levels."""
    user.bench.document.set_stop(Stop(max_levels=4))
    return user.click("run.toggle")


def save(user, path):
    user.click("Save…").give_path(path)
    assert user.dialog is None
    return path


def svg_texts(path):
    return [item.text for item in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def test_before_the_first_result_there_is_only_the_mesh_to_export(user, tmp_path):
    for key in ("animation", "series", "history", "script"):
        assert not user.bench.commands.action(f"export.{key}").isEnabled()
    assert "has not been solved" in user.menu("export.mesh").texts()
    mesh = open_file(save(user, tmp_path / "a.npz")).project.mesh
    assert np.array_equal(mesh.triangles, user.level.mesh.triangles)


def test_an_earlier_level_is_exported_in_the_chosen_format(ran, tmp_path):
    run = ran.bench.runner.run
    ran.press("Ctrl+Shift+E").choose("Level", f"Level 1 · {run.rows[1].triangles} triangles")
    assert "drops the solution" in ran.choose("Format", "FreeFEM (.freefem.msh)").texts()
    opened = open_file(save(ran, tmp_path / "a.msh"))
    assert opened.format == "FreeFEM"
    assert np.array_equal(opened.project.mesh.triangles, run.mesh_at(1).triangles)
    assert f"Saved {tmp_path / 'a.msh'}. This format drops" in ran.texts()
    assert ran.menu("export.mesh").find("Format").currentText().startswith("FreeFEM")
    ran.press("Escape")


def test_a_level_that_is_shown_before_mark_is_exported_with_its_marks(ran, tmp_path):
    assert ran.click("run.back").click("run.back").level.phase == Phase.SOLVE
    with np.load(save(ran.menu("export.mesh"), tmp_path / "a.npz")) as arrays:
        assert arrays["bisected"].sum() == ran.bench.runner.run.rows[-1].bisected


def test_a_png_has_the_pixels_that_were_typed_and_is_white_in_the_dark_theme(ran, tmp_path):
    ran.bench.appearance.set_scheme("dark")
    ran.press("Ctrl+E").choose("Format", "PNG (.png)").choose("Unit", "pixels").click("Trim")
    ran.type("Width", "1001", enter=False).type("Height", "333", enter=False)
    assert "1001 × 333 pixels" in ran.texts()
    preview = ran.find("Preview").image
    assert preview.width() / preview.height() == pytest.approx(1001 / 333, rel=0.01)
    assert preview.pixelColor(0, 0) == QColor("white")
    ran.press("Return").give_path(tmp_path / "mu=0.5")
    with Image.open(tmp_path / "mu=0.5.png") as image:
        assert (image.size, image.convert("RGB").getpixel((0, 0))) == ((1001, 333), (255,) * 3)
    assert ran.press("Ctrl+E").find("Width").text() == "1001"
    ran.press("Escape")


@pytest.mark.parametrize(
    ("field", "text", "cause"),
    [
        ("Width", "wide", "width must be a number"),
        ("Height", "9999", "pixels a side"),
        ("Font size", "0", "font size must be a number from 4"),
        ("Resolution", "", "resolution must be a number"),
    ],
)
def test_a_bad_size_is_explained_and_cannot_be_saved(user, field, text, cause):
    dialog = user.menu("export.view").dialog
    assert cause in user.type(field, text).texts()
    assert user.dialog is dialog
    assert user.find(field).property("invalid")
    assert not user.find("Save…").isEnabled()
    assert user.choose("Size", "Slide").find("Save…").isEnabled()
    user.press("Escape")


def test_the_view_is_exported_with_its_zoom(user, tmp_path):
    def inked_share(name):
        with Image.open(save(user.menu("export.view").choose("Size", "Screen"), name)) as image:
            return (np.asarray(image.convert("L")) < 128).mean()

    assert inked_share(tmp_path / "whole.png") > 0.002
    view = user.bench.canvas.view
    view.zoom(200, view.to_screen((0.7, 0.3)))
    assert inked_share(tmp_path / "inside-a-triangle.png") == 0


def test_two_views_are_exported_side_by_side(user, tmp_path):
    user.menu("example.colliding-flow").press("Space")
    texts = svg_texts(save(user.menu("export.view"), tmp_path / "a.svg"))
    assert {"speed |u|", "pressure p"} <= set(texts)


def test_every_plot_is_offered_and_typed_names_stay_text(ran, tmp_path):
    ran.bench.document.keep(example_run(levels=3), "<b>&x")
    offered = ran.menu("export.plot").find("Show")
    assert offered.count() == 1 + len(ran.bench.plots.by_key)
    assert any("<b>&x" in text for text in svg_texts(save(ran, tmp_path / "a.svg")))


def test_curves_are_chosen_and_renamed_and_the_project_remembers(ran, tmp_path):
    ran.menu("export.plot").choose("Font", "Serif, for LaTeX").choose("Legend", "Below")
    ran.click("Draw error").click("Numbers in the legend").type("x axis", "ndof", enter=False)
    ran.type("Name of estimator η", "residual <5%>", enter=False)
    texts = svg_texts(first := save(ran, tmp_path / "a.svg"))
    assert {"ndof", "residual <5%>"} <= set(texts) and "STIX" in first.read_text()
    assert [text for text in texts if text and text.startswith(("error,", "DOFs"))] == []
    ran.menu("file.save-as").give_path(tmp_path / "a.crafem").menu("example.slit")
    assert ran.bench.document.figures.choices == ()
    ran.bench.files.open_path(tmp_path / "a.crafem")
    assert ran.settle().menu("export.plot").find("x axis").text() == "ndof"
    assert svg_texts(save(ran, tmp_path / "b.svg")) == texts
    ran.menu("export.plot").type("x axis", "N", enter=False).press("Escape")
    assert ran.menu("export.plot").find("x axis").text() == "ndof"
    ran.press("Escape")


def test_the_preview_says_that_it_is_being_drawn(ran):
    assert "Drawing the preview" in ran.menu("export.plot", wait=False).texts()
    assert "Drawing the preview" not in ran.settle().texts()
    ran.press("Escape")


def test_copying_puts_the_figure_on_the_clipboard(ran):
    clipboard = QGuiApplication.clipboard()
    ran.press("Ctrl+Shift+C")
    view = clipboard.image()
    assert 1100 < view.height() <= 1200 and view.width() < 1500
    ran.menu("export.copy-plot")
    assert clipboard.image() != view
    ran.menu("export.plot").choose("Size", "Slide").click("Copy")
    assert clipboard.image().size().toTuple() == (1920, 1080)
    clipboard.clear()


def test_the_history_of_one_run_or_of_all(ran, tmp_path):
    ran.bench.document.keep(example_run(levels=3), AWKWARD)
    assert save(ran.menu("export.history"), tmp_path / "one.csv").read_text().count("\n") == 1 + 4
    ran.menu("export.history").choose("Run", "All 2 runs")
    lines = save(ran, tmp_path / "all.csv").read_text(encoding="utf-8-sig").splitlines()
    names = [row["run"] for row in csv.DictReader(lines)]
    assert names == [ran.bench.runner.run.label] * 4 + [" ".join(AWKWARD.split())] * 3
    ran.menu("export.history").choose("Format", "LaTeX table (.tex)")
    assert r"\begin{tabular}" in save(ran, tmp_path / "table").with_suffix(".tex").read_text(
        "utf-8"
    )
    ran.menu("export.history").choose("Run", "Comparison: a row for each run")
    lines = save(ran, tmp_path / "runs.csv").read_text(encoding="utf-8-sig").splitlines()
    assert [row["levels"] for row in csv.DictReader(lines)] == ["4", "3"]


def test_the_series_and_the_script_are_of_the_whole_run(ran, tmp_path):
    ran.menu("export.series").give_path(tmp_path / "a.pvd")
    assert len(list(tmp_path.glob("a_*.vtu"))) == 4
    ran.menu("export.script").give_path(tmp_path / "a.py")
    again = runpy.run_path(str(tmp_path / "a.py"))["run"]
    assert [row.error for row in again.rows] == [row.error for row in ran.bench.runner.run.rows]


def test_the_levels_as_a_gif(ran, tmp_path):
    ran.menu("export.animation").choose("Pace", "Fast, 0.25 s a frame")
    with Image.open(save(ran, tmp_path / "a.gif")) as film:
        assert (film.n_frames, film.height, film.info["duration"]) == (4, 600, 250)


def test_a_marking_as_numbered_frames(ran, tmp_path):
    ran.menu("export.animation").choose("Show", "The marking of level 3, step by step")
    ran.type("Width", "300", enter=False).type("Height", "240", enter=False)
    save(ran.choose("Format", "Numbered frames (.png)"), tmp_path / "a.png")
    different = {file.read_bytes() for file in tmp_path.glob("a_*.png")}
    assert len(different) > len(ran.level.marks.marked)


def test_a_full_disk_gives_a_message_and_leaves_no_trace(ran, tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    (folder := tmp_path / "full").mkdir()
    monkeypatch.setattr(os, "fsync", fail)
    save(ran.menu("export.view"), folder / "a.pdf")
    assert f"Cannot write {folder / 'a.pdf'}: No space left on device." in ran.texts()
    assert list(folder.iterdir()) == []


def test_an_export_shows_progress_lets_the_run_go_on_and_stops(ran, tmp_path, monkeypatch):
    is_halfway = threading.Event()

    def endless(level, path, chosen, progress):
        def stall(share):
            progress(0.5)
            is_halfway.set()
            while True:
                time.sleep(0.005)
                checkpoint()

        return write_mesh(level, path, chosen, stall)

    monkeypatch.setattr(data_dialogs, "write_mesh", endless)
    (folder := tmp_path / "out").mkdir()
    ran.menu("export.mesh").click("Save…").give_path(folder / "a.vtu", wait=False)
    ran.wait_until(lambda: is_halfway.is_set() and "Exporting a.vtu" in ran.texts())
    ran.click("run.level", wait=False).wait_until(lambda: ran.level.index == 4)
    assert ran.find("Progress").value() == ran.find("Progress").maximum() / 2
    ran.click("Stop").wait_until(lambda: ran.bench.jobs.is_idle)
    assert list(folder.iterdir()) == []


def test_an_export_in_mid_run_is_of_the_moment_when_it_was_asked_for(user, tmp_path):
    runner = user.bench.runner
    runner.slow_motion = True
    user.click("run.toggle", wait=False).wait_until(lambda: runner.run.rows)
    count = len(runner.run.rows)
    user.menu("export.history", wait=False)
    user.wait_until(lambda: user.level.phase != Phase.ESTIMATE).click("Save…", wait=False)
    user.give_path(tmp_path / "a.csv", wait=False).wait_until(lambda: "Saved" in user.texts())
    assert runner.is_running
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert len(rows) == count
    user.click("run.toggle")


@pytest.mark.parametrize("key", ["view", "plot", "animation", "mesh", "history"])
def test_tab_reaches_every_control_from_top_to_bottom(ran, key):
    dialog = ran.menu(f"export.{key}").dialog
    kinds = (QAbstractButton, QComboBox, QLineEdit)
    controls = [item for kind in kinds for item in dialog.findChildren(kind)]
    controls = [item for item in controls if item.isVisible() and item.isEnabled()]
    assert all(item.toolTip() and item.accessibleName() for item in controls)
    ran.press("Tab", "Shift+Tab")
    visited = []
    for _ in controls:
        visited.append(dialog.focusWidget())
        ran.press("Tab")
    places = {
        item: (item.mapTo(dialog, item.rect().center()).y() // 8, item.x()) for item in controls
    }
    assert visited == sorted(controls, key=places.get)
    ran.press("Escape")


def test_an_export_spares_the_file_that_was_opened(ran, tmp_path):
    ran.menu("export.series").give_path(tmp_path / "w.pvd")
    content = (level := tmp_path / "w_0001.vtu").read_bytes()
    (tmp_path / "w.pvd").unlink()
    ran.bench.document.set_modified(False)
    ran.bench.files.open_path(level)
    ran.settle().bench.document.set_stop(Stop(max_levels=2))
    ran.click("run.toggle").menu("export.series").give_path(tmp_path / "w.pvd")
    assert "from w-2_0000.vtu on" in ran.texts()
    assert level.read_bytes() == content
