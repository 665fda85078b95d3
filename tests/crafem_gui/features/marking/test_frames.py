import numpy as np
import pytest

from crafem_gui.features.marking.frames import candidate_layers, shown_moments, titled_scene
from crafem_gui.features.marking.moments import Line, Moment
from crafem_gui.features.marking.ranking_plot import level_chart
from crafem_gui.features.marking.sight import viewport_for
from crafem_gui.features.marking.wording import EXACT
from crafem_gui.figures.scene import Texts, Viewport
from crafem_gui.figures.sentences import compared
from solver_core import Problem, Stop, Strategy, adaptive_loop, load_example
from solver_core.mark.passes import passes_of
from solver_core.mark.ranking import ranking_of
from tests.meshes import graded, l_shape


def walkthrough_scenes(level, strategy, limit):
    return map(titled_scene, shown_moments(level, strategy, limit))


def l_shape_level(index):
    example = load_example("l-shape")
    *_, level = adaptive_loop(example.mesh, example.problem, stop=Stop(max_levels=index + 1))
    return level


def test_each_frame_carries_its_verdict_and_the_last_shows_the_marks():
    level = l_shape_level(1)
    scenes = list(walkthrough_scenes(level, Strategy(name="doerfler"), 200))
    assert len(scenes) == 2 + 13
    assert [scenes[i].title for i in (0, 1, 3, 14)] == [
        "A mark must add 50, where the largest sum is 100",
        "Candidate 1 accepted: adds 100 ≥ 50",
        "Candidate 3 rejected, already covered: adds 35.1 < 50",
        "Done: 2 edges marked, 10 to be bisected",
    ]
    assert scenes[8].title.startswith("Candidate 8 rejected, too small")
    marked = next(layer for layer in scenes[-1].layers if layer.label == "marked (2)")
    assert marked.indices.tolist() == level.marks.marked.tolist()


@pytest.mark.parametrize("limit", [1, 2, 3, 8, 16, 30])
def test_a_limit_keeps_the_end_and_prefers_the_marks(limit):
    level = l_shape_level(3)
    titles = [scene.title for scene in walkthrough_scenes(level, Strategy(), limit)]
    assert len(titles) == limit and titles[-1].startswith("Done")
    if limit >= 8:
        assert sum("accepted" in title for title in titles) == len(level.marks.marked)
        assert any("already covered" in title for title in titles)


def test_an_exact_solution_has_one_frame():
    *_, level = adaptive_loop(l_shape(), Problem(f="0"))
    assert [scene.title for scene in walkthrough_scenes(level, Strategy(), 9)] == [EXACT]


@pytest.mark.parametrize(("by_line", "stops"), [(True, 2 + 3 * 13), (False, 2 + 3 + 12)])
def test_stepping_back_retraces_stepping_on(by_line, stops):
    level = l_shape_level(1)
    path = [Moment(passes_of(level.mesh, level.estimate, Strategy()))]
    while following := path[-1].stepped(+1, by_line=by_line):
        path.append(following)
    assert len(path) == stops and path[-1].line == Line.END
    assert [moment.stepped(-1, by_line=by_line) for moment in path] == [None, *path[:-1]]


def test_a_chain_keeps_its_letters_where_numbers_have_no_room():
    level = l_shape_level(1)
    moment = Moment(passes_of(level.mesh, level.estimate, Strategy())).at_test(2)

    def texts(em):
        layers = candidate_layers(moment, em)
        return [text for layer in layers if isinstance(layer, Texts) for text in layer.texts]

    assert texts(0.05) == ["S: 1.5", "a: 1.21", "b: 1.21"]
    assert texts(0.3) == ["S", "a", "b"] and texts(10) == []


def test_a_near_miss_does_not_read_as_equal():
    assert compared(2.1399, 2.14) == ("2.1399", "2.14")
    assert compared(2.14 * (1 - 1e-15), 2.14) == compared(2.1401, 2.14) == ("2.14", "2.14")


def test_the_view_moves_only_for_edges_that_are_hard_to_see():
    mesh = graded(l_shape(), 8)
    lengths = np.hypot(*mesh.edge_vectors(np.arange(mesh.n_edges)).T)
    shortest, longest = np.array([lengths.argmin()]), np.array([lengths.argmax()])
    close = viewport_for(mesh, shortest, Viewport.around(mesh.bounds))
    assert lengths.min() < close.width < 3 * lengths.min()
    assert viewport_for(mesh, shortest, close) is close
    assert viewport_for(mesh, longest, close) is None


def test_a_large_chart_is_thinned_and_keeps_both_ends():
    level = l_shape_level(0)
    values = np.random.default_rng(0).random(100_000)
    curve = level_chart(level, Strategy(), ranking_of(values), None).series[0]
    assert len(curve.x) <= 300 and (curve.x[0], curve.x[-1]) == (1, 100_000)
    assert curve.y.tolist() == np.sort(values)[::-1][curve.x.astype(int) - 1].tolist()
