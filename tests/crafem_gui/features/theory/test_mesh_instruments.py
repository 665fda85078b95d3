"""The lattice, the operators and the lower diamond."""

import numpy as np
import pytest
from PySide6.QtWidgets import QComboBox

from crafem_gui.figures.scene import Polyline
from solver_core import Stop
from solver_core.theory.companion import companion
from solver_core.theory.lattice import (
    coarsest_common_refinement,
    finest_common_coarsening,
    intermediate_triangulation,
    is_coarsening,
)


def forests(*meshes):
    return [mesh.generation.tolist() for mesh in meshes]


def shown_meshes(theorist):
    return [scene.mesh for scene in theorist.scenes]


def discs(theorist):
    return [layer.points for layer in theorist.scenes[0].layers if isinstance(layer, Polyline)]


def test_the_lattice_shows_meet_join_and_the_intermediate_triangulation(theorist):
    first, second = shown_meshes(theorist.run_to(60).instrument("The lattice of meshes"))
    assert "Neither mesh" in theorist.verdict("lattice")
    theorist.choose("Meshes of the lattice", "T ∧ T* and T ∨ T*")
    assert forests(*shown_meshes(theorist)) == forests(
        finest_common_coarsening(first, second), coarsest_common_refinement(first, second)
    )
    theorist.choose("Source of T", "This run").choose("Source of T*", "This run")
    assert "T = T*" in theorist.verdict("lattice")
    theorist.type("Level of T", "1")
    theorist.choose("Meshes of the lattice", "The intermediate triangulation")
    assert "T ≤ T*: T* is a refinement" in theorist.verdict("lattice")
    coarse, fine = (theorist.bench.runner.run.mesh_at(k) for k in (1, 3))
    middle = intermediate_triangulation(coarse, fine).mesh
    assert forests(*shown_meshes(theorist)) == forests(middle, fine)
    assert shown_meshes(theorist.press("Esc")) == [theorist.level.mesh]
    assert len(theorist.click("Show: The lattice of meshes").scenes) == 2
    assert shown_meshes(theorist.choose("Show", "Mesh")) == [theorist.level.mesh]


@pytest.mark.slow
def test_the_lattice_explains_meshes_that_cannot_be_compared(theorist):
    foreign = theorist.run_to(10).bench.runner.run
    theorist.example("square").bench.document.keep(foreign, "<b>L</b>")
    theorist.instrument("The lattice of meshes").choose("Source of T", "<b>L</b>")
    assert "same initial mesh" in theorist.verdict("lattice")
    assert len(theorist.scenes) == 1
    assert len(theorist.choose("Source of T", "Uniform").scenes) == 2


@pytest.mark.parametrize("pde", ["Stokes", pytest.param("Poisson", marks=pytest.mark.slow)])
def test_each_operator_is_applied_between_the_chosen_levels(theorist, pde):
    theorist.click(pde).instrument("The operators I, K and J")
    assert [scene.title for scene in theorist.scenes] == ["v on T* (level 1)", "I v on T (level 0)"]
    theorist.press("Ctrl+L", "Ctrl+L", "Ctrl+L", "Ctrl+L", "Ctrl+L")
    sizes = [row.triangles for row in theorist.type("Level to measure", "3").rows]
    for title, levels, keeps_means in [
        ("Interpolation I", [3, 2], True),
        ("Interpolated companion I* ∘ K", [2, 3], True),
        ("Transfer J", [2, 3], False),
    ]:
        means, kept, _ = theorist.choose("Operator", title).result("operators").splitlines()
        assert [mesh.n_triangles for mesh in shown_meshes(theorist)] == [sizes[k] for k in levels]
        assert means.endswith(("(rounding)", ": 0")) == keeps_means
        assert ("It changes the means" not in theorist.verdict("operators")) == keeps_means
        assert kept.endswith(("(rounding)", ": 0"))
    change = np.abs(theorist.click("Difference").scenes[1].field.values).max(axis=1)
    assert change.min() < 1e-14 < 1e-4 < change.max()
    assert shown_meshes(theorist.type("Levels apart", "9"))[0].n_triangles == sizes[0]
    assert theorist.choose("Operator", "Companion K").scenes[0].title == "v on T (level 3)"
    assert not theorist.find("Levels apart").isEnabled()


def test_the_companion_is_a_display(theorist):
    theorist.press("Space").choose("Show", "Companion K u")
    (scene,), level = theorist.scenes, theorist.level
    at_points = np.empty(scene.mesh.n_points)
    at_points[scene.mesh.triangles] = scene.field.values
    assert scene.field.values == pytest.approx(at_points[scene.mesh.triangles])
    expected = companion(level.mesh, level.solution.u).at_midpoints[:, 0]
    assert at_points[level.mesh.n_points :][: level.mesh.n_edges] == pytest.approx(expected)


def test_the_companion_is_shown_on_the_polygon_of_a_mesh_that_follows_curves(launch):
    user = launch(example="i-beam").press("Ctrl+L", "Ctrl+L").choose("Show", "Companion K u")
    (scene,), level = user.bench.stage.picture.scenes, user.level
    assert scene.field.label == "K u"
    assert scene.mesh.areas.sum() == pytest.approx(level.mesh.areas.sum())


def test_a_random_diamond_shows_its_meshes_and_both_sides(theorist):
    theorist.run_to(200).instrument("Lower diamond")
    bottom, top = shown_meshes(theorist)
    first = discs(theorist)
    assert bottom is theorist.level.mesh
    assert len(first) == 3
    assert 0.8 < float(theorist.result("diamond").split("Ratio: ")[1]) < 1.25
    sides = [
        shown_meshes(
            theorist.choose("Mesh of the diamond", f"T{'₁₂₃'[j]}, without region {j + 1}")
        )[1]
        for j in range(3)
    ]
    assert forests(finest_common_coarsening(*sides)) == forests(bottom)
    assert forests(coarsest_common_refinement(*sides)) == forests(top)
    assert not np.array_equal(discs(theorist.click("Random")), first)
    assert len(discs(theorist.type("Random regions", "2"))) == 2
    assert len(theorist.choose("Mesh of the diamond", "The bottom alone").scenes) == 1


@pytest.mark.parametrize(
    ("title", "key"), [("Lower diamond", "diamond"), ("The operators I, K and J", "operators")]
)
def test_an_instrument_waits_for_a_run_and_then_measures_its_last_level(theorist, title, key):
    before = theorist.run_to(100).instrument(title).result(key)
    theorist.bench.document.set_stop(Stop(max_dofs=400))
    theorist.bench.runner.start()
    assert "when the run pauses" in theorist.result(key)
    after = theorist.settle().result(key)
    assert after != before and "pauses" not in after
    assert shown_meshes(theorist)[0] is theorist.level.mesh


def test_regions_are_clicked_dragged_and_removed_in_the_canvas(theorist):
    theorist.run_to(200).instrument("Lower diamond").click("Clear regions").click_at((-0.6, -0.6))
    assert "at least two" in theorist.result("diamond")
    theorist.drag((0.6, 0.6), (0.85, 0.6))
    assert discs(theorist)[1][0] == pytest.approx((0.85, 0.6), abs=0.02)
    assert "Ratio" in theorist.result("diamond")
    once = shown_meshes(theorist)[1]
    twice = shown_meshes(theorist.type("Rounds of refinement", "2"))[1]
    assert is_coarsening(once, twice)
    assert once.n_triangles < twice.n_triangles
    theorist.click_at((0.4, 0.6))
    assert "regions 2 and 3 refine a common triangle" in theorist.result("diamond")
    assert len(discs(theorist)) == 3
    assert forests(shown_meshes(theorist.click_at((0.4, 0.6)))[1]) == forests(twice)
    theorist.example("square")
    assert "no room" in theorist.result("diamond")
    assert theorist.find("Mesh of the diamond", QComboBox).count() == 2
