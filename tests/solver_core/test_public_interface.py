"""What scripts rely on: the public names, and clear answers to their misuse."""

import pickle

import numpy as np
import pytest

import solver_core
from solver_core import (
    Condition,
    Domain,
    InputError,
    Material,
    Problem,
    Project,
    Shape,
    SolverError,
    Stop,
    Strategy,
    adaptive_loop,
    fitted_rate,
    initial_mesh,
    load_example,
    mesh_domain,
    open_file,
    record,
    save_project,
    write_comparison,
)
from solver_core.level import marked, refined

CORNERS = ((0, 0), (1, 0), (1, 1), (0, 1))
SQUARE = load_example("square").mesh


def loop(problem=None, strategy=None):
    return adaptive_loop(SQUARE, problem or Problem(), strategy, Stop(max_levels=3))


def test_no_public_name_is_lost():
    names = """Condition CrafemError Domain InputError Level Material Mesh OutputError Phase Problem
    Project Row Run Shape SolverError Stop Strategy adaptive_loop fitted_rate initial_mesh
    load_example mesh_domain open_file record refine save_project"""
    assert set(names.split()) <= set(solver_core.__all__) <= set(dir(solver_core))


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda: Problem(f=True), "“f” must be a formula .*, not True"),
        (lambda: Problem(f=np.nan), "a finite number"),
        (lambda: Problem(f=10**400), "a finite number"),
        (lambda: Material("a", np.eye(3)), "“diffusion” must be a formula"),
        (lambda: Material(1, 2), "“region” must be a text"),
        (lambda: record(loop(), name=3), "“name” must be a text"),
        (lambda: record(loop(strategy=lambda level: level.mesh.areas > 0)), "each of the 5 edges"),
        (lambda: write_comparison(record(loop()), "a.csv"), "a list of one Run"),
        (lambda: write_comparison([record(loop())], "a.pdf"), r"\.csv or \.tex"),
        (lambda: Problem(f=lambda x, y: x), "“f” must be a formula"),
        (lambda: Problem(pde="Stokes"), "one of poisson, stokes, not 'Stokes'"),
        (lambda: Problem(conditions=Condition("top", "flux")), "“conditions” must be a list"),
        (lambda: Problem(materials=[("domain", "2")]), r"“materials\[0\]” must be a Material"),
        (lambda: Shape("add", [(0, 0, 0)]), r"“corners\[0\]” must be a list of 2"),
        (lambda: Strategy(mu="0.3"), "“mu” must be a number"),
        (lambda: Stop(max_levels=2.5), "“max_levels” must be a whole number"),
        (lambda: adaptive_loop(load_example("square"), Problem()), "a Mesh, not a Project"),
        (lambda: adaptive_loop(SQUARE, Problem(), Stop()), "a Strategy, not a Stop"),
        (lambda: record(loop(strategy=lambda level: None)), "indices from 0 to 4"),
        (lambda: record(level for level in loop() if level.index), "each of its levels"),
        (lambda: record([*loop(), *loop()]), "from one loop"),
        (lambda: record(loop()).level_at(-4), "levels 0 to 2"),
        (lambda: fitted_rate([1, 2, 3], [1, 2]), "3 sizes but 2 values"),
        (lambda: initial_mesh(CORNERS, [(0, 1, 2)], region_names="steel"), "must be a list"),
        (lambda: initial_mesh(CORNERS, [(0, 1, 2)], named_edges={"a": [0, 1, 2]}), "two nodes"),
        (lambda: save_project("a.crafem", Project()), "a Project, not a str"),
    ],
)
def test_misuse_is_named(misuse, message):
    with pytest.raises(InputError, match=message):
        misuse()


def test_a_number_after_the_name_of_a_strategy_is_not_taken_for_mu():
    with pytest.raises(TypeError):
        Strategy("doerfler", 0.3)


def test_settings_from_lists_and_numpy_are_saved_and_come_back(tmp_path):
    domain = Domain([Shape("add", np.array(CORNERS), ["a", "b", "c", "d"])], np.float32(0.5))
    project = Project(
        mesh=mesh_domain(domain),
        domain=domain,
        problem=Problem(conditions=[Condition("a", "flux")]),
        strategy=Strategy(mu=np.float32(0.25), seed=np.int64(2)),
        stop=Stop(max_dofs=1e5),
    )
    save_project(project, tmp_path / "a.crafem")
    again = open_file(tmp_path / "a.crafem").project
    assert again.mesh.equals(project.mesh)
    for name in ("domain", "problem", "strategy", "stop"):
        assert getattr(again, name) == getattr(project, name)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (Problem(conditions=[Condition("Top", "flux")]), "no boundary part “Top”.*“top”"),
        (Problem(materials=[Material("steel", "2")]), "no region “steel”"),
        (Problem(dirichlet="x > 0.5"), "boundary values jump"),
    ],
)
def test_doubtful_data_give_a_warning(problem, message):
    with pytest.warns(UserWarning, match=message):
        loop(problem)


@pytest.mark.parametrize(
    ("problem", "message"),
    [(Problem(f="1e-200"), "too small"), (Problem(f="1000", gamma=1e308), "too large")],
)
def test_numbers_beyond_floating_point_are_not_passed_off_as_results(problem, message):
    with pytest.raises(SolverError, match=message):
        record(loop(problem))


@pytest.mark.parametrize(("edges", "expected"), [(np.int64(2), [2]), ([3, 1, 3], [3, 1])])
def test_a_function_may_choose_the_edges(edges, expected):
    level = record(loop(strategy=lambda level: edges)).level_at(-1)
    assert (level.index, level.marks.marked.tolist()) == (2, expected)


def test_a_run_may_come_from_another_process():
    run = record(loop())
    again = pickle.loads(pickle.dumps(run))
    assert again.level_at(2).guaranteed_bound == pytest.approx(run.rows[2].guaranteed_bound, 1e-12)


def test_a_rate_passes_over_what_has_no_logarithm():
    assert fitted_rate([1, 2, 3, 4, 5, 8], [8, 4, np.nan, -1, None, 1]) == pytest.approx(-1)


@pytest.mark.parametrize("load", [2, -1e-7, np.float32(0.25), np.int64(3), np.array(1.5e22)])
def test_a_number_is_a_formula(load):
    """On the unit square, u = f / (24 A) at the one free edge, and the energy is 8 A u²."""
    (row, *_) = record(loop(Problem(f=load, materials=[Material("domain", 2.0)]))).rows
    assert row.gradient_norm_squared == pytest.approx(2 * 8 * (float(load) / 24 / 2) ** 2)


def test_pairs_are_vectors_and_matrices():
    assert Condition("lid", "dirichlet", (1, "-x")).value == "(1, -x)"
    assert Material("a", np.array([[2, 0.5], [0.5, 3]])).diffusion == "((2.0, 0.5), (0.5, 3.0))"


def test_a_mask_marks_the_edges_at_which_it_is_true():
    level = record(loop(strategy=lambda level: np.arange(level.mesh.n_edges) % 4 == 3)).level_at(0)
    assert level.marks.marked.tolist() == [3]
    assert len(record(loop(strategy=lambda level: np.zeros(5, bool))).rows) == 1


def test_a_name_is_saved_and_says_when_the_run_went_on_otherwise(tmp_path):
    run = record(loop(strategy=lambda level: [0]), name="First\nedge")
    save_project(Project(mesh=SQUARE, run=run), tmp_path / "a.crafem")
    assert open_file(tmp_path / "a.crafem").project.run.label == "First edge"
    level = run.level_at(1)
    assert run.with_level(level).label == "First edge"
    for other in (Strategy(), [1]):
        assert run.with_level(refined(marked(level, other))).label == "First edge (varied)"


def test_the_efficiency_index_is_there_only_with_an_error():
    def index(problem):
        return record(loop(problem)).columns()["efficiency_index"]

    rows = record(loop(Problem(exact="x^2 y"))).rows
    assert index(Problem(exact="x^2 y")) == pytest.approx([r.estimator / r.error for r in rows])
    assert np.isnan([*index(Problem(f=1)), *index(Problem(exact="0.1 x + y / 3"))]).all()
