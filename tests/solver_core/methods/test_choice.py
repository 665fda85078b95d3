"""The choice of method is checked, saved and exported, and is the paper's unless it is made."""

import runpy
from dataclasses import replace
from pathlib import Path

import pytest

from solver_core import (
    InputError,
    Problem,
    Project,
    Stop,
    adaptive_loop,
    load_example,
    open_file,
    record,
    save_project,
)
from solver_core.files.write.script import write_script
from solver_core.loop import resume_loop
from solver_core.runs import history
from tests.meshes import rectangle

OTHERS = pytest.mark.parametrize(
    ("name", "method"), [("l-shape", "p1"), ("stokes-stirred", "pressure-robust")]
)


def run_of(name, method, levels=5, **more):
    example = load_example(name)
    problem = replace(example.problem, method=method)
    return record(adaptive_loop(example.mesh, problem, stop=Stop(max_levels=levels)), **more)


def estimators(run):
    return [row.estimator for row in run.rows]


@pytest.mark.parametrize(
    ("pde", "method", "words"),
    [
        ("stokes", "p1", "for Stokes is crouzeix-raviart or pressure-robust, not p1"),
        ("poisson", "pressure-robust", "for Poisson is crouzeix-raviart or p1, not pressure"),
        ("poisson", "p2", "method"),
    ],
)
def test_a_method_that_does_not_fit_is_refused(pde, method, words):
    with pytest.raises(InputError, match=words):
        adaptive_loop(rectangle(), Problem(pde=pde, method=method))


@OTHERS
def test_a_saved_run_goes_on_with_its_method(name, method, tmp_path):
    run = run_of(name, method)
    project = Project(mesh=run.initial_mesh, problem=run.equation.problem, run=run)
    save_project(project, tmp_path / "a.crafem")
    again = open_file(tmp_path / "a.crafem").project
    assert again.problem.method == method and again.run.rows == run.rows
    *_, last = resume_loop(again.run.level_at(-1), again.strategy, Stop(max_levels=7))
    assert last.estimate.estimator == pytest.approx(estimators(run_of(name, method, 7))[-1])


def test_a_file_of_version_1_has_the_paper_s_method():
    project = open_file(Path(__file__).parents[1] / "files" / "version-1.crafem").project
    assert project.problem.method == project.run.equation.problem.method == "crouzeix-raviart"


@OTHERS
def test_a_script_repeats_the_method(name, method, tmp_path):
    write_script(run := run_of(name, method), tmp_path / "again.py")
    again = runpy.run_path(str(tmp_path / "again.py"))["run"]
    assert estimators(again) == pytest.approx(estimators(run), rel=1e-12)
    assert estimators(run) != pytest.approx(estimators(run_of(name, "crouzeix-raviart")), rel=0.01)


@OTHERS
def test_the_bound_and_the_theorem_say_that_they_do_not_apply(name, method, monkeypatch):
    run = run_of(name, method, bound=False)
    assert "The method is" in run.equation.outside_theorem[0]
    level = run.level_at(-1)
    assert level.guaranteed_bound is None and "paper’s method" in level.why_no_bound
    monkeypatch.setattr(history, "solved", None)
    assert [row.why_no_bound for row in history.supply_bounds(run)] == [level.why_no_bound] * 5
    stop = Stop(tolerance=0.1, measure="relative-bound")
    with pytest.raises(InputError, match="paper’s method"):
        next(adaptive_loop(run.initial_mesh, run.equation.problem, stop=stop))
