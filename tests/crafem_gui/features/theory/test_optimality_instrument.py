import time

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from crafem_gui.features.theory import optimality
from solver_core import SolverError, Strategy
from solver_core.runtime.cancel import checkpoint
from solver_core.theory import best_meshes
from solver_core.theory.optimality import MUS, study


def test_the_frontier_lies_under_the_algorithm_and_the_users_runs(theorist):
    document = theorist.bench.document
    foreign = theorist.run_to(10).bench.runner.run
    theorist.example("l-shape-unit-load")
    document.keep(foreign, "other data")
    document.set_strategy(Strategy("uniform"))
    document.keep(theorist.run_to(100).bench.runner.run, "uniform")
    theorist.press("Ctrl+Shift+R").instrument("Instance optimality").type("Greedy up to", "14")
    assert "all 520 meshes with up to 6 new vertices; more would pass the cap of 520" in (
        theorist.result("optimality")
    )
    assert "no longer exact" in theorist.result("optimality")
    best = theorist.series("best of all meshes").y
    assert best[[0, 3, 6]] == pytest.approx([0.8708333333, 0.5, 0.4216564826], abs=1e-10)
    sizes = theorist.series("greedy, not exact").x
    assert sizes[0] == 6 < sizes[-2] < 14 <= sizes[-1]
    assert theorist.series("uniform").x.tolist() == [0, 13, 57]
    assert "other data" not in [item.label for item in theorist.chart.series]

    run = theorist.bench.runner.run
    *_, expected = study(run.equation, run.initial_mesh, 6, 14)
    for mu in MUS:
        for name, value in vars(expected.constants(expected.algorithm[mu])).items():
            assert theorist.find(f"theory.constant.{name}.{mu:g}").text() == f"{value:.2f}"

    theorist.press("Ctrl+L")
    assert "this run" not in [item.label for item in theorist.chart.series]
    theorist.bench.runner.mark_by_hand([1])
    own = theorist.settle().press("Ctrl+L").series("this run")
    assert own.y.tolist() == [row.energy for row in theorist.rows]
    assert own.y[1] >= best[int(own.x[1])] - 1e-12

    theorist.type("Best mesh", "5").choose("Beside the best mesh", "uniform")
    assert [scene.mesh.n_points - 8 for scene in theorist.scenes] == [5, 13]
    for scene in theorist.scenes:
        dots = {*map(tuple, scene.layers[0].points)}
        assert dots == {*map(tuple, scene.mesh.points)} - {*map(tuple, run.initial_mesh.points)}
    theorist.choose("Beside the best mesh", "μ = 0.9")
    levels = expected.algorithm[0.9]
    assert theorist.series("algorithm (μ = 0.9)").y.tolist() == [item.energy for item in levels]
    view = theorist.chart_view
    QTest.mouseClick(view.surface, Qt.MouseButton.LeftButton, pos=view.position_of(1, 2).toPoint())
    assert theorist.settle().scenes[0].title.startswith("Greedy mesh (not exact)")


def test_the_search_is_stopped_by_its_button_the_status_bar_or_leaving_the_tab(
    theorist, monkeypatch
):
    def endless(equation, mesh, *limits):
        yield from study(equation, mesh, 2)
        while True:
            checkpoint()
            time.sleep(0.002)

    def searching():
        return "Searching… Tried all 15 meshes" in theorist.result("optimality")

    theorist.example("l-shape-unit-load").instrument("Instance optimality")
    monkeypatch.setattr(optimality, "study", endless)
    theorist.click("Start", wait=False).wait_until(searching).click("Stop or start the search")
    assert theorist.result("optimality").startswith("Stopped. Tried all 15 meshes")
    assert len(theorist.series("best of all meshes").y) == 3

    theorist.click("Start", wait=False).wait_until(searching)
    ((lane, *_),) = theorist.bench.jobs.titled()
    theorist.bench.jobs.cancel(lane)
    assert theorist.settle().result("optimality").startswith("Stopped.")

    theorist.click("Start", wait=False).wait_until(searching).open_tab("Levels")
    monkeypatch.setattr(optimality, "study", study)
    assert theorist.open_tab("Theory").result("optimality").startswith("Tried all 520 meshes")


def test_a_search_that_fails_keeps_its_meshes_and_can_start_again(theorist, monkeypatch):
    def failing(equation, mesh, *limits):
        yield from study(equation, mesh, 2)
        raise SolverError("The memory ran out.")

    monkeypatch.setattr(optimality, "study", failing)
    theorist.instrument("Instance optimality").type("Best mesh", "1")
    assert theorist.result("optimality") == "The memory ran out."
    assert len(theorist.series("best of all meshes").y) == 3 and len(theorist.scenes) == 2
    monkeypatch.setattr(optimality, "study", study)
    assert theorist.click("Start").result("optimality").startswith("Tried all")


@pytest.mark.slow
def test_other_data_bring_their_own_frontier(theorist):
    theorist.example("square").instrument("Instance optimality").type("Greedy up to", "0")
    assert theorist.find("theory.constant.with_greedy.1").text() == "–"
    before = theorist.series("best of all meshes").y
    assert theorist.type("Load f", "2").series("best of all meshes").y == pytest.approx(4 * before)
    assert not theorist.type("Load f", "0").series("best of all meshes").y.any()
    assert theorist.find("theory.constant.by_triangles.1").text() == "1.00"


@pytest.mark.slow
def test_a_mesh_that_is_too_large_to_enumerate_is_searched_greedily(theorist, monkeypatch):
    monkeypatch.setattr(best_meshes, "MAX_MESHES", 2)
    theorist.instrument("Instance optimality")
    assert "the initial mesh alone; more would pass the cap of 2" in theorist.result("optimality")
    assert theorist.scenes[0].title.startswith("Greedy mesh (not exact)")


def test_the_verdict_is_for_the_users_mu_and_follows_it(theorist):
    theorist.type("μ", "0.75").instrument("Instance optimality")
    run = theorist.bench.runner.run
    for mu in (0.75, 0.05):
        theorist.type("μ", str(mu))
        *_, found = study(run.equation, run.initial_mesh, 6, 10, [mu])
        constant, verdict = (
            found.constants(found.algorithm[mu]).by_triangles,
            theorist.verdict("optimality"),
        )
        assert (
            f"μ = {mu}" in verdict
            and theorist.find("Beside the best mesh").currentText() == f"μ = {mu}"
        )
        assert (
            f"C = {constant:.2f}" if constant > 1 else "520 meshes tried, no smaller one"
        ) in verdict
        assert theorist.series(f"algorithm (μ = {mu})").y.tolist() == [
            item.energy for item in found.algorithm[mu]
        ]
