"""Values at points, along lines and on sides, against known solutions."""

import csv
import math
from dataclasses import replace

import meshio
import numpy as np
import pytest
import shapely
import skfem

from solver_core import (
    Condition,
    Domain,
    InputError,
    Problem,
    Project,
    Shape,
    Stop,
    adaptive_loop,
    boundary_totals,
    evaluate,
    load_example,
    mesh_domain,
    open_file,
    record,
    save_project,
    to_meshio,
    write_mesh,
)
from solver_core.files.write.readings import write_cut, write_quantities
from solver_core.level import Level, solved
from solver_core.mesh.refine import refine_uniformly
from solver_core.methods.table import compile_problem
from solver_core.results.cut import cut
from solver_core.results.exact import l2_error
from solver_core.runs.view import View
from tests.meshes import randomly_refined, rectangle

OUTLINE, HOLE = [(0, 0), (3, 0.3), (2.7, 2), (0, 2)], [(1, 0.7), (2, 0.7), (1.7, 1.4)]
PLATE = randomly_refined(
    mesh_domain(Domain([Shape("add", OUTLINE), Shape("cut", HOLE)])),
    np.random.default_rng(1),
    8,
    0.3,
)
CHANNEL = Problem(
    pde="stokes",
    viscosity=0.1,
    conditions=[Condition("in", "inflow"), Condition("out", "outflow")],
)


def level_of(problem, mesh=PLATE):
    return solved(Level(compile_problem(problem, mesh), mesh))


def run_of(name, dofs, **options):
    example = load_example(name)
    loop = adaptive_loop(example.mesh, example.problem, stop=Stop(max_dofs=dofs))
    return record(loop, bound=False, **options)


@pytest.fixture(scope="module")
def channel():
    corners, sides = [(0, 0), (3, 0), (3, 1), (0, 1)], ["floor", "out", "<lid>", "in"]
    mesh = mesh_domain(Domain([Shape("add", corners, sides)]))
    loop = adaptive_loop(mesh, CHANNEL, stop=Stop(max_dofs=30_000))
    return record(loop, bound=False, probes=[(1.5, 0.5), (9, 9)])


@pytest.mark.parametrize("count", [1, 7, 3000])
def test_a_linear_solution_is_found_inside_and_nowhere_else(count):
    points = np.random.default_rng(count).uniform((-0.2, -0.2), (3.2, 2.2), (count, 2))
    is_inside = shapely.contains_xy(shapely.Polygon(OUTLINE, [HOLE]), *points.T)
    expected = np.where(is_inside, points @ (3, -4), np.nan)
    found = evaluate(level_of(Problem(exact="3x - 4y")), points)
    assert found == pytest.approx(expected, nan_ok=True)


def test_slanted_sides_and_vertices_belong_to_the_domain():
    level = level_of(Problem(pde="stokes", exact="(x + 2y, 3x - y)"))
    points = np.vstack([np.linspace(*OUTLINE[:2], 97), np.linspace(*HOLE[1:], 97), PLATE.points])
    assert evaluate(level, points) == pytest.approx(points @ [[1, 3], [2, -1]], abs=1e-9)
    assert evaluate(level, (0.5, 0.5), "gradient") == pytest.approx(np.array([[1, 2], [3, -1]]))
    assert evaluate(level, np.zeros((4, 5, 2)), "pressure").shape == (4, 5)
    assert evaluate(level, []).shape == (0, 2)
    assert np.isnan(evaluate(level, [(np.nan, 1), (np.inf, 1), (1.5, 0.15 - 1e-9)])).all()


def test_values_and_the_l2_error_are_those_of_scikit_fem():
    level = level_of(Problem(exact="sin(2x) exp(y)"))
    mesh = skfem.MeshTri(PLATE.points.T.copy(), PLATE.triangles.T.copy())
    basis = skfem.Basis(mesh, skfem.ElementTriCR(), intorder=10)
    index = {frozenset(edge): i for i, edge in enumerate(PLATE.edges.tolist())}
    u = level.solution.u[[index[frozenset(edge)] for edge in mesh.facets.T.tolist()], 0]
    points = np.random.default_rng(0).uniform((0.1, 0.3), (0.9, 1.9), (50, 2))
    assert evaluate(level, points) == pytest.approx(basis.probes(points.T) @ u)
    square = skfem.Functional(lambda w: (np.sin(2 * w.x[0]) * np.exp(w.x[1]) - w.u) ** 2)
    expected = square.assemble(basis, u=basis.interpolate(u)) ** 0.5
    assert l2_error(level) == pytest.approx(expected, rel=1e-4)  # Our rule has degree 4.


def test_the_l2_error_passes_over_a_constant_that_the_data_leave_open():
    mesh = refine_uniformly(rectangle(1, 1), 2)
    conditions = [Condition(name, "flux") for name in mesh.part_names]
    assert l2_error(level_of(Problem(exact="7 + x", conditions=conditions), mesh)) < 1e-12


def test_the_centre_of_the_square():
    columns = run_of("square", 30_000, probes=[(0.5, 0.5)]).columns()
    assert (np.abs(columns["u at 0.5 0.5"] - 0.0736714) < 1 / columns["dofs"]).all()


def test_the_channel_has_poiseuilles_pressure_profile_and_wall_force(channel):
    level = channel.level_at(-1)
    along = cut(level, ((0, 0.5), (3, 0.5)))
    assert np.polyfit(along.s, along.values[:, 2], 1) == pytest.approx((-0.8, 2.4), rel=5e-3)
    across = cut(level, ((1.5, -1), (1.5, 2)))
    y = across.s - 1
    assert (y[0], y[-1]) == pytest.approx((0, 1))
    assert across.values[:, 0] == pytest.approx(4 * y * (1 - y), abs=5e-3)
    totals = boundary_totals(level)
    assert [totals[wall].force[0] for wall in ("floor", "<lid>")] == pytest.approx([1.2] * 2, 5e-3)
    assert (totals["in"].flux, totals["out"].flux) == pytest.approx((-2 / 3, 2 / 3))
    assert channel.columns()["force_x floor"][-1] == pytest.approx(totals["floor"].force[0])


@pytest.mark.parametrize("seed", range(12))
def test_a_cut_covers_just_what_lies_in_the_domain(seed):
    rng = np.random.default_rng(seed)
    ends = PLATE.points[rng.choice(20, 2, replace=False)] if seed % 2 else rng.uniform(0, 3, (2, 2))
    line = tuple(map(tuple, ends))
    along = cut(level_of(Problem(exact="3x - 4y")), line)
    is_in = ~np.isnan(along.values[:, 0])
    inside = shapely.Polygon(OUTLINE, [HOLE]).buffer(1e-12) & shapely.LineString(line)
    assert np.diff(along.s[is_in].reshape(-1, 2)).sum() == pytest.approx(inside.length, abs=1e-8)
    stretches = [part for part in shapely.get_parts(inside) if part.length > 1e-8]
    assert np.count_nonzero(~is_in) == max(0, len(stretches) - 1)
    assert along.values[is_in, 0] == pytest.approx(along.points_at(along.s[is_in]) @ (3, -4))


@pytest.mark.parametrize("line", [((0, 0.3), (1, 0.6)), ((0, 0), (1, 1)), ((1, 0), (0, 1))])
def test_a_cut_keeps_the_jumps_and_agrees_with_point_values(line):
    level = level_of(Problem(f="1 + 9x^2 y"), refine_uniformly(rectangle(1, 1), 2))
    along = cut(level, line)
    s, u = along.s.reshape(-1, 2), along.values.reshape(-1, 2)
    assert s[1:, 0] == pytest.approx(s[:-1, 1])
    assert np.abs(u[1:, 0] - u[:-1, 1]).max() > 1e-3
    assert u @ (0.3, 0.7) == pytest.approx(evaluate(level, along.points_at(s @ (0.3, 0.7))))


def test_a_cut_resolves_a_deeply_graded_corner():
    level = run_of("kellogg", 4_000).level_at(-1)
    size = 100 * level.mesh.areas.min() ** 0.5
    assert size < 1e-8
    along = cut(level, ((-size, -size / 3), (size, size / 2)))
    assert len(along.s) > 10
    assert np.isfinite(along.values).all()


def test_quantities_and_the_view_are_saved_and_exported(channel, tmp_path):
    view = View(show="pressure", layers=["arrows"], cut_line=[(0, 0.5), (3, 0.5)])
    project = Project(mesh=channel.initial_mesh, problem=CHANNEL, run=channel, view=view)
    save_project(replace(project, probes=[(1.5, 0.5)]), tmp_path / "a.crafem")
    again = open_file(tmp_path / "a.crafem").project
    assert (again.view, again.probes) == (view, ((1.5, 0.5),))
    np.testing.assert_equal(again.run.columns(), channel.columns())

    write_quantities(again.run, [(1, 0.25), (9, 9)], tmp_path / "q.csv")
    rows = list(csv.DictReader((tmp_path / "q.csv").read_text().splitlines()))
    assert [int(row["dofs"]) for row in rows] == [row.dofs for row in channel.rows]
    assert float(rows[-1]["u_x at 1 0.25"]) == pytest.approx(0.75, abs=5e-3)
    assert float(rows[-1]["force_x <lid>"]) == pytest.approx(1.2, rel=5e-3)
    assert math.isnan(float(rows[0]["p at 9 9"]))
    with pytest.raises(InputError, match="misses the domain"):
        write_cut(channel.level_at(0), ((5, 5), (6, 6)), tmp_path / "c.csv")


def test_the_l2_error_falls_twice_as_fast_as_the_energy_error():
    columns = run_of("colliding-flow", 8_000, l2_error=True).columns()
    slope = np.polyfit(*(np.log(columns[name][-6:]) for name in ("dofs", "l2_error")), 1)[0]
    assert slope == pytest.approx(-1, abs=0.15)


def test_a_level_for_meshio_is_that_of_the_file(channel, tmp_path):
    level = channel.level_at(2)
    write_mesh(level, str(tmp_path / "a.vtu"))
    read, made = meshio.read(tmp_path / "a.vtu"), to_meshio(level)
    np.testing.assert_equal(made.points, read.points)
    np.testing.assert_equal(made.cell_data["pressure"][0], level.solution.pressure)
    np.testing.assert_equal(made.point_data["u_averaged"], read.point_data["u_averaged"])
    made.write(tmp_path / "b.vtu")


def test_a_notebook_shows_the_numbers_and_escapes_the_names(channel):
    assert f"{channel.rows[-1].dofs:,}" in channel._repr_html_()
    assert "<td>&lt;lid&gt;</td>" in channel.level_at(1)._repr_html_()
    assert "after START" in Level(channel.equation, channel.initial_mesh)._repr_html_()


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda run: evaluate(run, [(0, 0)]), r"not a Run.*level_at"),
        (lambda run: evaluate(run.level_at(0), [0, 1, 2]), r"shape \(n, 2\)"),
        (lambda run: evaluate(run.level_at(0), "here"), "pairs of numbers"),
        (lambda run: evaluate(run.level_at(0), [(0, 0)], "q"), "one of u, pressure"),
        (lambda run: record([], probes=(0.5, 0.5)), "a list of 2"),
        (lambda run: View(cut_line=[(1, 1), (1, 1)]), "must differ"),
        (lambda run: Project(probes=[(math.nan, 0)]), "must be a number"),
    ],
)
def test_misuse_is_named(channel, misuse, message):
    with pytest.raises(InputError, match=message):
        misuse(channel)
