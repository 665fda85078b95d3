import ast
import runpy
from dataclasses import replace

import pytest

import solver_core
from solver_core import InputError, Phase, Problem, Run, Stop, Strategy, adaptive_loop
from solver_core.files.write.script import write_script
from solver_core.files.write.tables import history_csv
from solver_core.level import rewound
from solver_core.mesh.refine import refine_uniformly
from solver_core.runs.history import RowSlot, record
from tests.exported_runs import awkward_run, example_run, last_level
from tests.meshes import l_shape


def timeless(run):
    return [replace(row, seconds=0) for row in run.rows]


def repeated(run, folder, name="again.py"):
    write_script(run, folder / name)
    return runpy.run_path(str(folder / name))["run"]


@pytest.mark.parametrize("name", ["l-shape", "kellogg", "backward-step"])
def test_an_example_is_repeated_by_a_short_script(tmp_path, capsys, name):
    run = example_run(name)
    again = repeated(run, tmp_path)
    assert timeless(again) == timeless(run)
    assert capsys.readouterr().out == history_csv([("", again.rows)])
    source = (tmp_path / "again.py").read_text(encoding="utf-8")
    assert len(source.splitlines()) < 40
    used = {
        node.attr
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "crafem"
    }
    assert {"adaptive_loop"} <= used <= set(solver_core.__all__)


@pytest.mark.parametrize("pde", ["poisson", "stokes"])
def test_a_mesh_of_ones_own_with_awkward_names_stands_in_the_script(tmp_path, pde):
    again = repeated(awkward_run(pde), tmp_path)
    assert timeless(again) == timeless(awkward_run(pde))
    assert again.initial_mesh.part_names == awkward_run(pde).initial_mesh.part_names


def test_a_large_mesh_goes_into_a_file_beside_the_script(tmp_path):
    fine = refine_uniformly(l_shape(), 4)
    mesh = solver_core.initial_mesh(fine.points, fine.triangles)
    run = record(adaptive_loop(mesh, Problem(f="x"), stop=Stop(max_levels=2)))
    assert timeless(repeated(run, tmp_path, "it's {0}.py")) == timeless(run)
    assert (tmp_path / "it's {0}_mesh.crafem").exists()


def test_changes_of_strategy_and_marks_by_hand_are_repeated(tmp_path):
    def choose(level):
        if level.index == 2:
            return [3, 1]
        return Strategy(order="random", seed=4) if level.index < 2 else Strategy("doerfler")

    run = record(adaptive_loop(l_shape(), Problem(), choose, Stop(max_levels=5)))
    assert timeless(repeated(run, tmp_path)) == timeless(run)


def test_a_run_that_stands_before_mark_is_repeated_that_far(tmp_path):
    run = example_run().with_level(rewound(last_level(example_run()), Phase.ESTIMATE))
    estimators = [row.estimator for row in repeated(run, tmp_path).rows]
    assert estimators == [row.estimator for row in run.rows]


def test_a_run_without_a_level_is_refused(tmp_path):
    with pytest.raises(InputError, match="no level"):
        write_script(Run(example_run().equation, l_shape()), tmp_path / "a.py")


def test_circles_and_rectangles_stand_in_the_script_by_their_numbers(tmp_path):
    shapes = [
        solver_core.Shape("add", rectangle=solver_core.Rectangle((0, 0), (4, 1))),
        solver_core.Shape("cut", sides=["it's"], circle=solver_core.Circle((1, 0.4), 0.15)),
        solver_core.Shape("region", [(2, 0), (3, 0), (3, 1)], name="wedge"),
    ]
    domain = solver_core.Domain(shapes)
    run = record(adaptive_loop(solver_core.mesh_domain(domain), Problem(), stop=Stop(max_levels=2)))
    write_script(run, tmp_path / "a.py", domain)
    assert "Circle(centre=(1.0, 0.4), radius=0.15" in (tmp_path / "a.py").read_text("utf-8")
    assert timeless(runpy.run_path(str(tmp_path / "a.py"))["run"]) == timeless(run)


def test_a_script_that_comes_to_other_meshes_says_so(tmp_path):
    run = example_run()
    with pytest.warns(UserWarning, match="other meshes"):
        repeated(
            replace(run, slots=(*run.slots[:-1], RowSlot(replace(run.rows[-1], dofs=1)))), tmp_path
        )


def test_conditions_and_materials_stand_in_the_script_without_their_defaults(tmp_path):
    problem = Problem().with_condition(["ends"], "insulated").with_source(["wood"], "1e4")
    problem = problem.with_condition(["inside"], "convection", "20", 1 / 0.11)
    problem = problem.with_condition(["outside"], "floating", "-3")
    mesh = solver_core.load_example("thermal-bridge").mesh
    run = record(adaptive_loop(mesh, problem, stop=Stop(max_levels=2)))
    assert timeless(repeated(run, tmp_path)) == timeless(run)
    source = (tmp_path / "again.py").read_text(encoding="utf-8")
    assert "crafem.Condition('ends', 'insulated')," in source
    assert "crafem.Material('wood', source='1e4')," in source
