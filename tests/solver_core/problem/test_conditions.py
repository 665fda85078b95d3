"""Convection, floating and slip conditions, and sources by region, against known solutions."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

from solver_core import (
    Condition,
    Domain,
    InputError,
    Material,
    Problem,
    Shape,
    SolverError,
    Stop,
    adaptive_loop,
    boundary_totals,
    evaluate,
    fitted_rate,
    mesh_domain,
    record,
)
from solver_core.methods import table
from solver_core.methods.table import compile_problem
from solver_core.problem.conditions import CONDITIONS
from solver_core.problem.part_cutting import cut_part
from solver_core.problem.statement import ConditionKind, MethodName
from solver_core.quadrature.data import Law, by_law
from solver_core.results.bound.reasons import why_no_bound
from tests.meshes import rectangle

SIDES = ("bottom", "right", "top", "left")
POISSON_METHODS = pytest.mark.parametrize("method", ["crouzeix-raviart", "p1"])
STOKES_METHODS = pytest.mark.parametrize("method", ["crouzeix-raviart", "pressure-robust"])


def box(x0, y0, x1, y1, role="add", sides=SIDES, name=""):
    corners = ((x0, y0), (x1, y0), (x1, y1), (x0, y1))
    return Shape(role, corners, name=name) if name else Shape(role, corners, sides=sides)


def last_level(mesh, problem, dofs):
    *_, level = adaptive_loop(mesh, problem, stop=Stop(max_dofs=dofs))
    return level


def assert_optimal(mesh, problem, dofs):
    rows = record(adaptive_loop(mesh, problem, stop=Stop(max_dofs=dofs)), bound=False).rows
    sizes = [row.dofs for row in rows]
    # While the error on a side with a large h prevails, it falls faster than at the optimal rate.
    assert -0.7 < fitted_rate(sizes, [row.error for row in rows]) < -0.45
    assert all(1 < row.estimator / row.error < 15 for row in rows[-4:])


def test_every_saved_name_is_in_its_table():
    assert set(get_args(ConditionKind)) == {kind for own in CONDITIONS.values() for kind in own}
    assert set(get_args(MethodName)) == set(table.METHODS)


def test_a_kind_that_the_table_lacks_is_refused(monkeypatch):
    monkeypatch.delitem(CONDITIONS["poisson"], "insulated")
    with pytest.raises(InputError, match="not 'insulated'"):
        compile_problem(Problem().with_condition(["top"], "insulated"), rectangle())


def test_a_law_that_a_method_does_not_list_is_refused(monkeypatch):
    lesser = replace(table.METHODS["p1"], laws=frozenset({Law.DIRICHLET}))
    monkeypatch.setitem(table.METHODS, "p1", lesser)
    with pytest.raises(InputError, match="does not take the condition Insulated"):
        compile_problem(Problem(method="p1").with_condition(["top"], "insulated"), rectangle())
    with pytest.raises(SolverError, match="Slip"):
        by_law(np.array([Law.DIRICHLET, Law.SLIP]), {Law.DIRICHLET: 1.0})


def test_a_new_method_claims_neither_the_theorem_nor_the_bound(monkeypatch):
    new = replace(table.METHODS["crouzeix-raviart"], title="Mine", is_the_papers=False)
    monkeypatch.setitem(table.METHODS, "p1", new)
    equation = compile_problem(Problem(method="p1"), rectangle())
    assert equation.outside_theorem == ("The method is Mine, not the paper’s.",)
    assert why_no_bound(equation)


@POISSON_METHODS
def test_the_plate_with_convection_of_nafems(method):
    problem = Problem(method=method, materials=(Material("domain", "52"),))
    problem = problem.with_condition(["bottom"], "dirichlet", "100")
    problem = problem.with_condition(["left"], "insulated")
    problem = problem.with_condition(["right", "top"], "convection", coefficient=750)
    level = last_level(rectangle(0.6, 1), problem, 50_000)
    flux = {name: own.flux for name, own in boundary_totals(level).items()}
    assert evaluate(level, (0.6, 0.2)) == pytest.approx(18.25376, rel=1e-3)
    assert flux["bottom"] == pytest.approx(-10_287.95, rel=1e-3)
    assert flux["right"] + flux["top"] == pytest.approx(-flux["bottom"], rel=1e-9)


@POISSON_METHODS
@pytest.mark.parametrize("h", [1e-14, 1e-6, 3, 1e8, 1e20])
def test_a_cooled_wall_has_the_resistance_of_one_dimension(method, h):
    problem = Problem(method=method).with_condition(["top", "bottom"], "insulated")
    problem = problem.with_condition(["left"], "convection", "293", h)
    problem = problem.with_condition(["right"], "convection", "0", 2 * h)
    totals = boundary_totals(last_level(rectangle(2, 1), problem, 300))
    expected = 293 / (2 + 1.5 / h)
    found = -totals["left"].flux, totals["right"].flux
    assert found == pytest.approx((expected, expected), rel=1e-7, abs=0)


@POISSON_METHODS
@pytest.mark.parametrize("h", [1e-3, 2, 1e4])
def test_convection_converges_at_the_optimal_rate(method, h):
    problem = Problem(method=method, exact="exp(x) sin(2y) + x^2")
    problem = problem.with_diffusion(["domain"], "((2, 1), (1, 3))")
    assert_optimal(rectangle(), problem.with_condition(SIDES, "convection", "", h), 6_000)


def test_the_error_includes_the_sides_with_convection():
    problem = Problem(exact="x^2 y").with_condition(SIDES, "convection", "", 7)
    level = last_level(rectangle(), problem, 60)
    mesh, (s, weights) = level.mesh, np.polynomial.legendre.leggauss(4)
    total = 0.0
    for edge in mesh.boundary_edges:
        start, end = mesh.points[mesh.edges[edge]]
        x, y = (start + (1 + s[:, None]) / 2 * (end - start)).T
        error = x * x * y - evaluate(level, np.column_stack([x, y]))
        total += 7 * np.hypot(*(end - start)) * weights @ error**2 / 2
    for corners, gradient in zip(mesh.points[mesh.triangles], level.solution.gradient, strict=True):
        a, b = np.meshgrid((1 + s) / 2, (1 + s) / 2)
        sides = corners[1:] - corners[0]
        x, y = (corners[0] + np.stack([a, (1 - a) * b], axis=-1) @ sides).transpose(2, 0, 1)
        squares = (2 * x * y - gradient[0, 0]) ** 2 + (x * x - gradient[0, 1]) ** 2
        total += np.linalg.det(sides) * weights @ (squares * (1 - a)) @ weights / 4
    assert level.estimate.error == pytest.approx(np.sqrt(total), rel=1e-10)


@POISSON_METHODS
def test_the_torsion_of_a_hollow_box(method):
    shapes = box(0, 0, 100, 100), box(10, 10, 90, 90, "cut", ("hole",) * 4)
    problem = Problem(f="2", method=method).with_condition(["hole"], "floating", "2 * 80^2")
    level = last_level(mesh_domain(Domain(shapes)), problem, 10_000)
    assert level.estimate.gradient_norm_squared == pytest.approx(7.70934e6, rel=1e-3)
    assert evaluate(level, (10, 33.3)) == pytest.approx(470.744, rel=2e-3)
    assert boundary_totals(level)["hole"].flux == pytest.approx(-12_800, rel=1e-9)


@POISSON_METHODS
def test_a_conductor_joins_two_pieces(method):
    left = box(0, 0, 1, 1, sides=("wall", "plate", "wall", "high"))
    right = box(2, 0, 5, 1, sides=("wall", "ground", "wall", "plate"))
    problem = Problem(method=method).with_condition(["wall"], "insulated")
    problem = problem.with_condition(["high"], "flux", "2").with_condition(
        ["plate"], "floating", "1"
    )
    level = last_level(mesh_domain(Domain((left, right))), problem, 100)
    assert evaluate(level, [(0, 0.4), (1, 0.4), (2, 0.4)]) == pytest.approx([11, 9, 9])


@POISSON_METHODS
def test_a_manufactured_solution_gives_a_conductor_its_flux(method):
    problem = Problem(method=method, exact="3 + y (1 - x) exp(x y)")
    problem = problem.with_condition(["bottom", "right"], "floating")
    problem = problem.with_condition(["top"], "flux").with_condition(["left"], "convection", "", 1)
    assert_optimal(rectangle(), problem, 5_000)


@pytest.mark.parametrize(("exact", "total"), [("x + y", ""), ("y", "5")])
def test_an_exact_solution_that_does_not_float_is_noticed(exact, total):
    problem = Problem(exact=exact).with_condition(["left", "right"], "flux")
    equation = compile_problem(problem.with_condition(["top"], "floating", total), rectangle())
    assert "does not fit the boundary data" in equation.warnings[-1]


def test_touching_floating_sides_are_one_conductor_and_say_that_their_totals_add_up():
    shapes = box(0, 0, 3, 3), box(1, 1, 2, 2, "cut", tuple("abcd"))
    problem = Problem().with_condition(tuple("abcd"), "floating", "2")
    with pytest.warns(UserWarning, match="4 sides add up to 8"):
        level = last_level(mesh_domain(Domain(shapes)), problem, 200)
    assert sum(boundary_totals(level)[name].flux for name in "abcd") == pytest.approx(-8)
    on_hole = level.mesh.part_of_edge >= 0
    on_hole &= np.isin(np.array(level.mesh.part_names)[level.mesh.part_of_edge], list("abcd"))
    assert np.ptp(level.solution.u[on_hole]) == 0


def test_cutting_a_conductor_keeps_its_total():
    domain = Domain((box(0, 0, 3, 3), box(1, 1, 2, 2, "cut", ("hole",) * 4)))
    problem = Problem().with_condition(["hole"], "floating", "2")
    _, problem = cut_part(domain, problem, "hole", (1, 1))
    assert sorted(item.value for item in problem.conditions) == ["", "2"]


@STOKES_METHODS
@pytest.mark.parametrize("dofs", [1_500, 12_000])
def test_slip_converges_on_slanted_walls(method, dofs):
    turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
    mesh = mesh_domain(Domain((Shape("add", box(0, 0, 1, 1).corners @ turn, sides=SIDES),)))
    problem = Problem(
        pde="stokes",
        method=method,
        viscosity=0.5,
        definitions="s = 0.8x + 0.6y; t = 0.8y - 0.6x\n"
        "a = sin(pi s) cos(pi t); b = -cos(pi s) sin(pi t)",
        exact="(0.8a - 0.6b, 0.6a + 0.8b)",
        exact_pressure="s t",
    )
    assert_optimal(mesh, problem.with_condition(SIDES, "slip"), dofs)


@STOKES_METHODS
def test_a_line_of_symmetry_halves_the_drag(method):
    def drag(bottom, kind):
        body = box(1, -0.2, 1.4, 0.2, "cut", ("body",) * 4)
        problem = Problem(pde="stokes", method=method).with_condition(["bottom"], kind)
        problem = problem.with_condition(["left"], "dirichlet", "(1 - y^2, 0)")
        problem = problem.with_condition(["right"], "outflow")
        mesh = mesh_domain(Domain((box(0, bottom, 3, 1), body)))
        loop = adaptive_loop(mesh, problem, stop=Stop(max_dofs=12_000 * (1 - bottom)))
        columns = record(loop, bound=False).columns()
        if kind == "slip":
            for name in ("flux bottom", "force_x bottom"):
                assert columns[name][-1] == pytest.approx(0, abs=1e-7)
        # The error of a force falls like that of the energy, which the estimator's square follows.
        return np.polyfit(columns["estimator"][-6:] ** 2, columns["force_x body"][-6:], 1)[1]

    assert drag(0, "slip") == pytest.approx(drag(-1, "wall") / 2, rel=2e-3)


def test_a_flow_into_the_end_of_a_slip_wall_is_a_jump():
    problem = Problem(pde="stokes").with_condition(["top", "bottom"], "slip")
    problem = problem.with_condition(["right"], "outflow")
    for inflow, jumps in (("(1, 0)", ()), ("(1, y)", ((0, 1),))):
        equation = compile_problem(
            problem.with_condition(["left"], "dirichlet", inflow), rectangle()
        )
        assert equation.jumps == jumps


def test_a_flat_corner_between_slip_walls_is_warned_of():
    roof = Shape("add", ((0, 0), (2, 0), (2, 1), (1, 1.2), (0, 1)), sides=tuple("abccd"))
    problem = Problem(pde="stokes").with_condition(["c"], "slip")
    (warning,) = compile_problem(problem, mesh_domain(Domain((roof,)))).warnings
    assert "bends by 23° at (1, 1.2)" in warning


def test_slip_on_a_polygon_that_imitates_a_curve_is_warned_of():
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    disc = Shape("add", np.column_stack([np.cos(angles), np.sin(angles)]), sides=("rim",) * 24)
    problem = Problem(pde="stokes").with_condition(["rim"], "slip")
    assert (
        "looks like a curve" in compile_problem(problem, mesh_domain(Domain((disc,)))).warnings[0]
    )


@pytest.mark.parametrize(("digits", "is_bent"), [(3, True), (9, True), (17, False)])
def test_a_slip_wall_that_rounding_has_bent_is_warned_of(digits, is_bent):
    wall = np.round(np.arange(7)[:, None] * (np.cos(0.5), np.sin(0.5)), digits)
    shape = Shape("add", [*wall, (0, 4)], sides=["wall"] * 6 + ["rest"] * 2)
    problem = Problem(pde="stokes").with_condition(["wall"], "slip")
    said = compile_problem(problem, mesh_domain(Domain((shape,)))).warnings
    assert ["bends by" in text for text in said] == [True] * is_bent


@POISSON_METHODS
def test_a_source_takes_the_place_of_f_in_its_region_only(method):
    mesh = mesh_domain(Domain((box(0, 0, 2, 1), box(1, 0, 2, 1, "region", name="heater"))))
    # Neither formula is defined on the other side.
    heater = Material("heater", "4", source="3 sqrt(x - 1)")
    problem = Problem(f="6 sqrt(1 - x)", materials=(heater,), method=method)
    problem = problem.with_condition(["top", "bottom", "right"], "insulated")
    level = last_level(mesh, problem, 3_000)
    assert boundary_totals(level)["left"].flux == pytest.approx(6, rel=1e-4)
    assert evaluate(level, (2, 0.4)) == pytest.approx(3.6 + 0.3, rel=2e-3)


def test_a_source_drives_the_solution_and_outlasts_a_change_of_the_diffusion():
    mesh = mesh_domain(Domain((box(0, 0, 2, 1), box(1, 0, 2, 1, "region", name="heater"))))
    problem = Problem().with_source(["heater"], "5").with_diffusion(["heater"], "2")
    totals = boundary_totals(last_level(mesh, problem.with_diffusion(["heater"], ""), 100))
    assert sum(own.flux for own in totals.values()) == pytest.approx(5)


@pytest.mark.parametrize(
    ("pde", "conditions", "message"),
    [
        ("poisson", [Condition("top", "convection")], "needs a positive number h"),
        ("poisson", [Condition("top", "convection", "", 0)], "choose Insulated"),
        ("poisson", [Condition("top", "convection", "", -3)], "must be positive, not -3"),
        ("poisson", [Condition("top", "convection", "", np.nan)], "must be positive"),
        ("poisson", [Condition("top", "convection", "", np.inf)], "between"),
        ("poisson", [Condition("top", "flux", "", 3)], "has no coefficient"),
        ("poisson", [Condition("top", "flux", "-750 u")], "h = 750 and the ambient value 0"),
        ("poisson", [Condition("top", "flux", "25 (20 - T)")], "h = 25 and the ambient value 20"),
        ("poisson", [Condition("top", "flux", "-u^4")], "with a number h > 0, choose Convection"),
        ("poisson", [Condition("top", "floating", "x")], "is one number"),
        ("poisson", [Condition("top", "floating")], "touches “(left|right)”"),
        ("poisson", [Condition(side, "floating", "1") for side in SIDES], "∫g = 4"),
        ("poisson", [Condition("top", "slip")], "not 'slip'"),
        ("stokes", [Condition("top", "convection", "", 1)], "not 'convection'"),
        (
            "stokes",
            [Condition(side, ("slip", "outflow")[k % 2]) for k, side in enumerate(SIDES)],
            "left open",
        ),
        ("stokes", [Condition("left", "inflow"), Condition("top", "slip")], "outflow is 0"),
    ],
)
def test_conditions_that_make_no_sense_say_why(pde, conditions, message):
    with pytest.raises(InputError, match=message):
        compile_problem(Problem(pde=pde, conditions=conditions), rectangle())
