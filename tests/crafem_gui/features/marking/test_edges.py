import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from crafem_gui.views.chart_view import ChartView
from solver_core import Phase, Problem
from solver_core.mark.strategies import mark
from solver_core.mesh.refine import closure, refine
from tests.user import LEFT


def test_hovering_shows_the_refd_set_and_a_click_pins_it(user, screen):
    user.press("Space").hover((0, 0.5))
    assert screen.layer("S and") is None
    user.press("Ctrl+L", "Ctrl+L", "PgUp")
    mesh, edge = user.level.mesh, int(user.level.estimate.accumulated_squared.argmax())
    refd = set(np.flatnonzero(closure(mesh, [edge])))
    user.hover(screen.middle(edge))
    assert screen.edges("S and") == refd
    assert len(screen.layer("cuts").ends) == refine(mesh, [edge]).mesh.n_triangles - 16 == 8
    assert screen.sentence == (
        "Edge S has the error indicator η² = 0.472 and forces 4 more edges; the sum is 4.28. "
        "Marking it causes 8 cuts."
    )
    user.hover((0.5, -0.5))
    assert screen.layer("S and") is None and screen.sentence.startswith("The error is estimated")
    user.click_at(screen.middle(edge)).hover((0.5, 0)).press("Space")
    assert screen.edges("S and") == refd
    user.press("Escape")
    assert screen.layer("S and") is None
    user.click_at(screen.middle(edge)).press("Space").hover((0, 0.25))
    assert screen.layer("S and") is None and screen.sentence.startswith("Bisected")


def test_keys_pin_the_edges_by_falling_accumulated_indicator(user, screen):
    assert user.press("J").bench.canvas.sentence == ""
    level = user.press("Ctrl+L", "Ctrl+L", "Ctrl+L").level
    order = np.argsort(-level.estimate.accumulated_squared, kind="stable")
    for key, rank in (("J", 0), ("J", 1), ("J", 2), ("K", 1)):
        user.press(key)
        assert screen.layer("S and").indices[0] == order[rank] and "Pinned" in screen.sentence
    user.press("Escape")
    assert screen.layer("S and") is None


@pytest.mark.parametrize("way_in", [(), ("Ctrl+H",)])
def test_the_view_goes_to_a_small_edge_and_comes_back(user, way_in):
    view = user.menu("example.kellogg").press(*["Ctrl+L"] * 7, *way_in).bench.canvas.view
    user.press("J")
    assert view.viewport.width < 0.5 * view.scene.home.width
    user.press("Escape")
    assert view.is_fitted


@pytest.mark.parametrize(
    "replace",
    [
        lambda user: user.type("μ", "0.2").type("μ", "0.3"),
        lambda user: user.click("Suggest"),
        lambda user: user.press("Escape").press("PgDown"),
    ],
    ids=["μ", "suggest", "back and on"],
)
def test_marks_by_hand_that_a_strategy_replaces_can_be_brought_back(user, screen, replace):
    user.press("Ctrl+H").click_at(screen.middle(1)).click_at(screen.middle(9))
    assert replace(user).level.marks.strategy and "replaced your 2 marks" in user.texts()
    user.click("Bring back")
    assert screen.edges("marked") == {1, 9} and user.level.marks.strategy is None
    assert "replaced" not in replace(user).press("Space").texts()


def test_dragging_mu_marks_again_beside_the_sorted_chart(user, screen):
    user.press("Ctrl+L", "Ctrl+L", "Ctrl+L").open_tab("Marking")
    before = user.level
    screen.drag("μ slider", -25)
    level, strategy = user.level, user.bench.document.strategy
    assert strategy.mu < 0.4 and level.solution is before.solution
    assert screen.edges("marked") == set(mark(level.mesh, level.estimate, strategy).marked)
    assert len(level.marks.marked) > len(before.marks.marked)
    values, chart = level.estimate.accumulated_squared, screen.chart
    assert chart.series[0].y.tolist() == sorted(values, reverse=True)
    assert chart.series[1].y.tolist() == values[level.marks.marked].tolist()
    assert chart.thresholds[0].y == strategy.mu * values.max()
    view = user.find("Plot", ChartView)
    QTest.mouseClick(view.surface, LEFT, pos=view.position_of(0, 53).toPoint())
    user.settle()
    assert screen.chart.series[2].y.tolist() == [values.min()] and "Pinned" in screen.sentence
    user.choose("Strategy", "Maximum")
    assert screen.chart.thresholds[0].y == strategy.mu * level.estimate.indicator_squared.max()
    assert user.open_tab("Levels").bench.plots.chosen.key == "convergence"


def test_marks_by_hand_give_a_curve_beside_the_algorithms(user, screen):
    user.press("Ctrl+H")
    mesh = user.level.mesh
    assert not user.find("Refine and solve").isEnabled()
    user.click_at(screen.middle(1)).click_at(screen.middle(4)).click_at(screen.middle(9))
    user.click_at(screen.middle(4))
    assert screen.edges("marked") == {1, 9} and user.level.marks.strategy is None
    user.click("Refine and solve")
    assert (user.level.index, user.level.phase) == (1, Phase.ESTIMATE)
    assert np.array_equal(user.level.mesh.triangles, refine(mesh, [1, 9]).mesh.triangles)
    own, algorithm = screen.chart.series
    assert "By hand" in own.label and own.x.tolist() == [5, user.level.dofs]
    assert "Modified maximum" in algorithm.label and algorithm.x[:3].tolist() == [5, 20, 42]

    user.bench.canvas.setFocus()
    user.press("J", "J", "J", "K", "Return")
    second = np.argsort(-user.level.estimate.accumulated_squared, kind="stable")[1]
    assert user.level.marks.marked.tolist() == [second]
    assert user.click("Clear").level.phase == Phase.ESTIMATE
    user.click("Suggest").click("Refine and solve")
    assert user.level.index == 2 and len(user.bench.document.kept) == 1


def test_going_back_and_marking_differently_keeps_the_earlier_run(user, screen):
    user.press(*["Ctrl+L"] * 4)
    earlier = user.bench.runner.run
    user.press(*["PgUp"] * 8).press("Ctrl+H").click_at(screen.middle(3))
    assert user.level.index == 1 and user.bench.runner.run is earlier
    user.click("Refine and solve")
    assert [item.run for item in user.bench.document.kept] == [earlier]
    own, algorithm = screen.chart.series
    assert algorithm.x.tolist() == [row.dofs for row in earlier.rows]
    assert own.x.tolist() == [5, 20, user.level.dofs] and user.level.dofs != algorithm.x[2]


def test_refine_is_watched_in_four_stages(user, screen):
    user.menu("marking.watch-refine")
    assert len(screen.layer("refinement edge").ends) == 6 and screen.layer("forced") is None
    user.press("Space")
    assert len(screen.edges("forced")) == 3 and len(screen.layer("forces").starts) == 4
    user.press("Space")
    assert len(screen.layer("first cuts").ends) == 6 and screen.layer("second cuts") is None
    assert len(screen.layer("refinement edge").ends) == 12
    user.click("Second cuts")
    assert len(screen.layer("second cuts").ends) == 4 and "have become 16" in screen.sentence
    assert "2 triangles in 2 pieces\n4 triangles in 3 pieces" in user.texts()
    user.press("Space")
    assert user.level.refinement.mesh.n_triangles == 16 and user.bench.canvas.mode is None


def test_the_overlay_shows_what_each_strategy_would_mark(user, screen):
    def counts():
        layers = map(screen.layer, ("Modified maximum", "Maximum", "Dörfler", "Uniform"))
        return [layer and len(layer.ends) for layer in layers]

    user.menu("marking.strategies")
    assert counts() == [2, 7, 4, None] and "82%" in user.texts()
    user.click("Uniform").click("With forced edges")
    assert counts() == [5, 7, 5, 13]
    screen.drag("Drag θ", 500)
    assert counts() == [5, 7, 13, 13] and len(user.level.marks.marked) == 2


def test_an_edge_of_an_exact_solution_can_be_inspected(user, screen):
    user.bench.document.set_problem(Problem(f="0"))
    user.settle().open_tab("Marking").press("Space", "Space").hover((0, 0.5))
    assert screen.sentence.startswith("Edge S has the error indicator η² = 0 ")


@pytest.mark.parametrize("leave", ["Escape", "Done", "Ctrl+H", "Clear", "Ctrl+D", None])
def test_marks_by_hand_change_no_run_until_they_are_refined(user, screen, launch, tmp_path, leave):
    user.type("Most DOFs", "300").click("run.toggle").type("μ", "0.2")
    marked = user.level.marks.marked.tolist()
    user.press("Ctrl+H").click_at(screen.middle(3))
    assert len(screen.edges("marked")) == 1 < len(marked)
    if leave:
        user.click(leave) if leave in ("Done", "Clear") else user.press(leave)
    if leave in ("Escape", "Done", "Ctrl+H"):
        assert screen.edges("marked") == set(marked) and "replaced your 1 mark" in user.texts()
    user.menu("file.save").give_path(tmp_path / "a.crafem")
    again = launch(tmp_path / "a.crafem")
    assert again.bench.runner.run.choices[-1].edges.tolist() == marked
    if leave == "Clear":  # It was left with no marks on show, and reopens so.
        again.press("Space")
    assert again.level.marks.marked.tolist() == marked
    assert "Proved optimal" in again.texts()
    assert "its marks" not in again.texts() or again.bench.stage.shows_marks
    again.bench.show_level(1)
    assert "Proved optimal" in again.settle().texts()


def test_a_step_refines_the_marks_by_hand_and_no_level_is_proved_optimal_then(user, screen):
    user.press("Ctrl+L", "Ctrl+L").press("Ctrl+H").click_at(screen.middle(3)).press("Space")
    assert (
        user.bench.runner.run.choices[1].edges.tolist() == [3] and user.bench.document.is_modified
    )
    user.bench.show_level(0)
    assert "Not proved optimal. Some levels were not marked by" in user.settle().texts()


@pytest.mark.parametrize("way", ["pinned", "by hand", "walk"])
def test_each_letter_in_the_bar_stands_on_the_mesh(user, screen, way):
    user.menu("example.l-shape-corner").press(*["Ctrl+L"] * 8).open_tab("Marking")
    if way == "walk":
        user.press("Ctrl+M").click("Line by line").click("Follow")
    elif way == "by hand":
        user.press("Ctrl+H").click("Suggest").bench.canvas.setFocus()
    seen = set()
    for _ in range(7):
        user.press("Right" if way == "walk" else "J")
        in_bar = {item.text() for item in user.find("Sum").findChildren(QLabel) if item.isVisible()}
        in_bar = (in_bar | set(screen.terms.split())) & set("abcdeghk")
        assert in_bar <= {text[0] for text in screen.numbers}
        seen |= in_bar
    assert seen
