"""Slides and animations beside the plot, read back by Poppler and by LaTeX."""

import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image, ImageSequence

from crafem_gui.__main__ import main
from crafem_gui.figures.displays import phase_scenes
from crafem_gui.figures.frames import Frame, GrowingPlot, phase_slides
from crafem_gui.printing.output import render_image, save_slides
from crafem_gui.printing.page import SLIDE, Page
from solver_core import InputError, Stop, adaptive_loop, load_example, record
from solver_core.files.write.pieces import no_progress
from solver_core.runs.figure_settings import FigureChoices

needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler")
BEAMER = r"""\documentclass[aspectratio=169]{beamer}
\usepackage{pdfpages}
\begin{document}
\begin{frame}{One}\includegraphics[page=2,width=\textwidth]{talk.pdf}\end{frame}
{\setbeamercolor{background canvas}{bg=}\includepdf[pages=-]{talk.pdf}}
\end{document}
"""


def output(*command, **options):
    return subprocess.run(command, capture_output=True, check=True, **options).stdout.decode()


def pages(path):
    return [" ".join(page.split()) for page in output("pdftotext", path, "-").split("\f")[:-1]]


def run_of(name, levels):
    example = load_example(name)
    return record(adaptive_loop(example.mesh, example.problem, stop=Stop(max_levels=levels)))


@needs_poppler
def test_the_command_line_writes_a_vector_page_for_each_phase(tmp_path):
    path = tmp_path / "talk.pdf"
    assert (
        main(["run", "--example", "l-shape", "--max-levels", "2", "--export-slides", str(path)])
        == 0
    )
    phases = ["SOLVE", "ESTIMATE", "MARK", "REFINE"] * 2
    expected = [f"{phase} · Level {k // 4}" for k, phase in enumerate(phases[:-1])]
    assert [
        page[: len(start)] for page, start in zip(pages(path), expected, strict=True)
    ] == expected
    assert len(output("pdfimages", "-list", path).splitlines()) == 2  # Only the table's heading


@pytest.mark.parametrize("name", ["l-shape", "stokes-l-shape", "backward-step"])
@pytest.mark.parametrize("has_plot", [False, True])
def test_the_mesh_has_the_same_place_on_every_page(name, has_plot, monkeypatch):
    from crafem_gui.printing import frames

    run, corners, draw = run_of(name, 2), {}, frames.draw_content

    def spy(ax, scene, *rest):
        draw(ax, scene, *rest)
        corners.setdefault(ax.figure, ax.transData.transform(np.reshape(scene.mesh.bounds, (2, 2))))

    monkeypatch.setattr(frames, "draw_content", spy)
    plot = GrowingPlot.of(run, (), FigureChoices("")) if has_plot else None
    for slide in list(phase_slides(run, phase_scenes, no_progress, plot))[:4]:
        render_image(slide, SLIDE)
    first, *others = corners.values()
    assert len(others) == 3 and np.allclose(others, first, atol=1e-6)
    assert np.ptp(first[:, 0]) > SLIDE.size[0] / 3


@needs_poppler
def test_the_slides_of_the_shipped_lecture_compile_in_beamer(launch, tmp_path):
    user = launch(example="marking-lecture")
    user.menu("export.slides").click("Save…").give_path(tmp_path / "talk.pdf")
    scenes, texts = user.bench.document.bookmarks, pages(tmp_path / "talk.pdf")
    assert "It has 18 pages" in user.texts()
    assert all(scene.text in text for scene, text in zip(scenes, texts, strict=True))
    assert "Is S marked?" in texts[6] and "Accepted" not in texts[6] and "Accepted" in texts[7]
    assert "marked (46)" in texts[12] and "Uniform, slope" in texts[17]
    if not (
        shutil.which("kpsewhich")
        and subprocess.run(["kpsewhich", "beamer.cls"], capture_output=True, check=False).stdout
    ):
        pytest.skip("needs Beamer")
    (tmp_path / "main.tex").write_text(BEAMER)
    output("pdflatex", "-interaction=nonstopmode", "main.tex", cwd=tmp_path)
    assert pages(tmp_path / "main.pdf")[1:] == texts


@needs_poppler
def test_the_slides_of_a_walk_put_each_question_before_its_verdict(user, tmp_path):
    user.press("Ctrl+L").press("Ctrl+M").click("Ask the class").menu("export.slides")
    user.click("Save…").give_path(tmp_path / "walk.pdf")
    first, *passes, last = pages(tmp_path / "walk.pdf")
    assert "A mark must add 50" in first and "Done" in last and len(passes) >= 4
    assert all("does it add 50?" in page and "ccepted" not in page for page in passes[::2])
    assert all("accepted" in page or "rejected" in page for page in passes[1::2])


def test_the_plot_of_an_animation_grows_within_axes_that_stand_still(user, tmp_path):
    user.bench.document.set_stop(Stop(max_levels=4))
    user.click("run.toggle").menu("export.animation").click("Plot beside the mesh")
    user.click("Save…").give_path(tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as film:
        plots = [np.array(f.convert("RGB"), int)[40:, 450:] for f in ImageSequence.Iterator(film)]
    coloured = [(np.ptp(plot, axis=2) > 80).sum() for plot in plots]
    assert len(plots) == 4 and (np.diff(coloured) > 20).all()
    is_black = plots[0].max(axis=2) < 60
    assert (plots[-1].max(axis=2)[is_black] < 100).mean() > 0.98


def test_slides_that_fail_leave_the_old_file(tmp_path):
    (path := tmp_path / "a.pdf").write_text("old")
    slide = Frame(phase_scenes(run_of("square", 1).level_at(0)), "Title", "")
    with pytest.raises(InputError, match="too small for this font"):
        save_slides([slide], path, Page((100, 60)))
    with pytest.raises(InputError, match="no slide"):
        save_slides([], path, SLIDE)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


@needs_poppler
def test_each_scene_has_its_own_picture_whatever_the_window_shows_now(launch, tmp_path):
    user = (
        launch(example="cooled-plate")
        .press("Ctrl+L")
        .choose("Show", "Mesh")
        .press("F6", wait=True)
        .press("Return")
    )
    conditions = [layer.label for layer in user.bench.canvas.view.scene.layers if layer.label]
    user.menu("marking.watch-refine").press("Right", "Right").press("F6").press("Return")
    user.menu("marking.strategies").press("F6").press("Return").choose("Show", "Indicators")
    user.menu("export.slides").click("Save…").give_path(tmp_path / "talk.pdf")
    mesh, cuts, strategies = pages(tmp_path / "talk.pdf")
    assert conditions and all(label in mesh for label in conditions)
    assert "first cuts" in cuts and "second cuts" not in cuts and "Dörfler" in strategies
