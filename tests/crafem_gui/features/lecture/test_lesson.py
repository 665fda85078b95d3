import re
import threading
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtTest import QTest

from crafem_gui.features.lecture import edge_slides
from crafem_gui.features.lecture.bisection_slide import GENERATIONS, bisection
from crafem_gui.features.lecture.material import error_ratio, run_of, small_level
from crafem_gui.features.lecture.pages import PAGES
from crafem_gui.figures.scene import Texts
from crafem_gui.views import renderer
from solver_core import Phase, Problem, Strategy
from solver_core.mesh.refine import refine


def page(user):
    found = re.search(r"Lesson, page (\d+)", user.texts())
    return found and int(found[1])


def said(user):
    return re.sub("<.*?>", "", user.find("lesson").text())


def layer(scene, label):
    return next((item for item in scene.layers if item.label == label), None)


@pytest.mark.parametrize("answer", ["Take the lesson", "Dismiss"])
def test_the_offer_stays_until_it_is_answered(launch, tmp_path, answer):
    QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat).setValue("tour-seen", 0)
    user = launch()
    assert user.press("Space").level.phase == Phase.SOLVE
    user.window.close()
    user = launch().click(answer)
    assert page(user) == (1 if answer == "Take the lesson" else None)
    user.window.close()
    user = launch()
    assert "New here" not in user.texts() and user.bench.workspace.is_shown("setup")


def test_a_run_takes_the_offer_out_of_the_picture_until_the_next_launch(launch, tmp_path):
    QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat).setValue("tour-seen", 0)
    user = launch().type("Most DOFs", "50").click("run.toggle")
    assert "New here" not in user.texts()
    user.window.close()
    assert "New here" in launch().texts()


def test_the_words_of_a_page_wait_for_its_picture(user, monkeypatch):
    user.menu("help.lesson")
    may_draw, flatten, view = threading.Event(), renderer.flatten, user.bench.canvas.view
    monkeypatch.setattr(renderer, "flatten", lambda *a: may_draw.wait(60) and flatten(*a))
    user.press("Right", wait=False).wait_until(lambda: view.scene.is_surface)
    assert page(user) == 1 and PAGES[0].title in user.texts()
    may_draw.set()
    assert page(user.settle()) == 2 and PAGES[1].title in user.texts()


def test_each_edge_that_the_bar_of_the_rule_names_has_its_letter():
    for edge in range(small_level().mesh.n_edges):
        slide = edge_slides.rule(edge)
        texts = [t for item in slide.overlay(0.05) if isinstance(item, Texts) for t in item.texts]
        letters = {text.split(":")[0] for text in texts if not text.startswith("sum")}
        assert letters == set("Sabcdeghk"[: len(slide.bar[0].edges)])


def test_the_arrow_keys_lead_through_the_lesson_and_the_open_work_stays(user):
    bench, view = user.bench, user.bench.canvas.view
    bench.document.set_problem(Problem(f="7"))
    user.settle().press("Ctrl+L").press("+")
    before = user.level, view.viewport
    user.menu("help.lesson").press("Left")
    assert "Proved optimal" not in user.texts() and user.dialog is None
    for number, item in enumerate(PAGES, 1):
        assert page(user) == number and item.title in user.texts()
        user.press("Right")
    assert page(user) is None and "Proved optimal" in user.texts()
    assert (user.level, view.viewport) == before and bench.document.problem.f == "7"
    assert user.click("Walk through the marking").bench.canvas.is_in("marking.walk")


def test_the_reader_chooses_edges_and_parameters(user):
    user.menu("help.lesson").click("Chapter 2").click("Next").click_at((-0.75, 0.75))
    assert "0 + 1.5 ≈ 1.5" in said(user)
    assert "≈ 0.871" in said(user.press("J"))
    assert "0.5 × 1.5" in said(user.click("Chapter 4"))
    QTest.keyClick(user.find("Try it"), Qt.Key.Key_End)
    assert "1 × 1.5" in said(user.settle())
    assert len(layer(user.bench.canvas.view.scene, "marked (1)").indices) == 1
    user.click("Next").click("Next")
    assert "adds only 1.5 &lt; 2.14, so it is not marked. The plain maximum marks it" in said(user)
    assert "it is marked. The plain maximum does not" in said(user.click_at((-0.75, 0)))
    assert "is covered" in said(user.click_at((-1, 0.5)))


def test_back_turns_the_page_and_doerfler_starts_at_one_half(user):
    assert not user.menu("help.lesson").find("Back").isEnabled()
    assert page(user.click("Next").click("Next").click("Back")) == 2
    assert "θ = 0.5" in user.click("Chapter 5").find("Plot of the lesson").chart.series[-1].label


def test_a_childs_refinement_edge_is_a_whole_side_of_its_parent_and_four_shapes_occur():
    meshes, shapes = [bisection(k).scenes[0].mesh for k in range(GENERATIONS)], set()
    for parent, child in pairwise(meshes):
        assert child.n_triangles == 2 * parent.n_triangles
        assert (child.triangles[:, 0] >= parent.n_points).all()
        sides = {frozenset(edge) for edge in parent.edges.tolist()}
        assert {frozenset(edge) for edge in child.triangles[:, 1:].tolist()} <= sides
    for mesh in meshes:
        corners = mesh.points[mesh.triangles]
        lengths = np.sort(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2))
        shapes |= {tuple(row) for row in (lengths / lengths[:, -1:]).round(9)}
    assert len(shapes) == 4


def test_lesson_and_presentation_may_end_in_any_order(user):
    for keys in (("Esc", "Esc"), ("F5", "Esc")):
        user.menu("help.lesson").press("F5")
        assert PAGES[0].title in user.texts()
        user.press(keys[0]).press(keys[1])
        assert page(user) is None and user.find("μ slider") and user.find("Tabs")


def test_no_slide_has_more_scenes_than_the_canvas_has_views():
    assert {len(item.build(item.first).scenes) for item in PAGES} == {1, 2}


def test_the_formula_with_its_numbers_gives_the_indicator_and_the_tilt_that_is_plotted():
    for edge in range(small_level().mesh.n_edges):
        slide = edge_slides.indicator(edge)
        _, filled, result = re.findall("<td>(.*?)</td>", slide.paragraphs[1])
        jump, load, whole = map(float, re.findall(r"\d[\d.]*", result))
        signs = str.maketrans({"²": "**2", "×": "*", "−": "-"})
        assert eval(filled.replace("<br>", "").translate(signs)) == pytest.approx(whole, rel=2e-2)
        is_boundary = edge in small_level().mesh.boundary_edges
        assert filled.count("×") == 3 - is_boundary
        assert ("on the boundary" in slide.paragraphs[2]) == is_boundary
        gap = slide.chart.series[0].y - slide.chart.series[1].y
        assert gap.sum() == pytest.approx(0, abs=1e-12)
        assert jump == pytest.approx(np.diff(gap)[0] ** 2, rel=5e-3, abs=1e-12)
        assert jump + load == pytest.approx(whole, rel=1e-2)


def test_the_cuts_leave_two_nodes_hanging_and_end_in_those_of_refine():
    first, second, last = (edge_slides.cuts(done).scenes[0] for done in range(3))
    assert layer(first, "cuts") is None and layer(last, "hanging node") is None
    assert sorted(layer(second, "hanging node").points.tolist()) == [[-0.75, -0.25], [-0.75, 0.25]]
    refinement = refine(last.mesh, [edge_slides.FIRST_MARKED])
    new = refinement.mesh.points[refinement.mesh.edges[refinement.parent_of_edge < 0]]
    middles = (sorted(ends.mean(axis=1).tolist()) for ends in (new, layer(last, "cuts").ends))
    assert next(middles) == next(middles)


@pytest.mark.parametrize(
    ("name", "per_cent"), [("l-shape-corner", (16, 15)), ("l-shape", (19, 17.5))]
)
def test_the_price_that_the_manual_states(name, per_cent):
    rivals = Strategy("maximum"), Strategy("doerfler", theta=0.3)
    ratios = [error_ratio(run_of(Strategy(), name), run_of(rival, name)) for rival in rivals]
    assert 100 * (np.array(ratios) - 1) == pytest.approx(per_cent, abs=0.55)
