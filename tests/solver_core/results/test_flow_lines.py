"""Flow lines against stream functions that are known in closed form."""

import numpy as np
import pytest

from solver_core import Problem, Stop, adaptive_loop, boundary_totals, load_example
from solver_core.results.cut import cut
from solver_core.results.flow_lines import flow_lines
from tests.meshes import rectangle

SIDES = ("bottom", "right", "top", "left")


def last_level(mesh, problem, dofs=3_000):
    *_, level = adaptive_loop(mesh, problem, stop=Stop(max_dofs=dofs))
    return level


def along_each(lines, function):
    """The values of `function` at the points of each line."""
    x, y = lines.segments.T
    values = function(x, y).T
    return [values[lines.line_of_segment == k] for k in np.unique(lines.line_of_segment)]


@pytest.mark.parametrize("method", ["crouzeix-raviart", "p1"])
def test_a_flow_net_consists_of_squares(method):
    problem = Problem(exact="x^2 - y^2", method=method).with_diffusion(["domain"], "3")
    level = last_level(rectangle(), problem.with_condition(["left", "bottom"], "insulated"))
    lines = flow_lines(level, contour_step=0.2)
    conjugate = along_each(lines, lambda x, y: 2 * x * y)
    assert max(map(np.ptp, conjugate)) < 0.005
    assert sorted(map(np.mean, conjugate)) == pytest.approx(np.arange(0.1, 2, 0.2), abs=0.005)
    middles, steps = lines.segments.mean(axis=1), np.diff(lines.segments, axis=1)[:, 0]
    assert ((steps * middles * (-1, 1)).sum(axis=1) >= 0).all()


def test_lines_follow_the_flux_and_not_the_gradient():
    problem = Problem(exact="x").with_diffusion(["domain"], "((2, 1), (1, 3))")
    lines = flow_lines(last_level(rectangle(), problem, 10))
    heights = along_each(lines, lambda x, y: 2 * y - x)
    assert max(map(np.ptp, heights)) < 1e-12
    assert np.diff(sorted(map(np.mean, heights))) == pytest.approx([3 / 24] * 23)


@pytest.mark.parametrize("sign", [1, -1])
def test_lines_run_from_a_source_or_into_a_sink(sign):
    problem = Problem(exact=f"{sign} (1 - (x - 0.5)^2 - (y - 0.5)^2)")
    lines = flow_lines(last_level(rectangle(), problem))
    assert lines.share == pytest.approx(4 / 24)
    radii = along_each(lines, lambda x, y: np.maximum(abs(x - 0.5), abs(y - 0.5)))
    assert len(radii) == 24
    assert all(own.min() < 0.02 and own.max() == pytest.approx(0.5) for own in radii)
    assert all((sign * np.diff(own)[own[:, 0] > 0.1] > -1e-14).all() for own in radii)


@pytest.mark.filterwarnings("ignore:With flux conditions alone")
def test_lines_that_never_reach_the_boundary_are_drawn_with_equal_shares():
    problem = Problem(f="cos(pi x)").with_condition(SIDES, "insulated")
    lines = flow_lines(last_level(rectangle(), problem))
    crosses = (lines.segments[:, 0, 0] < 0.45) & (lines.segments[:, 1, 0] >= 0.45)
    assert np.sort(lines.segments[crosses, 0, 1]) == pytest.approx(
        (np.arange(24) + 0.5) / 24, abs=0.005
    )


def test_a_constant_has_no_lines():
    assert len(flow_lines(last_level(rectangle(), Problem(dirichlet="7", f="0"), 1)).segments) == 0


def test_the_flux_across_a_line_balances_the_source_beside_it():
    problem = Problem(f="3").with_condition(["left", "top", "bottom"], "insulated")
    along = cut(last_level(rectangle(2, 1), problem, 60), ((0.3, -1), (0.9, 2)))
    assert along.integral(along.flux) == pytest.approx(3 * 0.6)


def test_the_dam_has_its_uplift_and_all_its_water_passes_under_the_pile():
    dam = load_example("dam")
    level = last_level(dam.mesh, dam.problem, 50_000)
    base, below = cut(level, dam.view.cut_line), cut(level, ((-3, -10), (1, 0)))
    assert base.integral(base.values[:, 0]) == pytest.approx(2.910, rel=1e-3)
    assert below.integral(below.flux) == pytest.approx(boundary_totals(level)["downstream"].flux)
