import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from solver_core import (
    Condition,
    Domain,
    InputError,
    Material,
    OutputError,
    Phase,
    Problem,
    Project,
    Shape,
    Stop,
    Strategy,
    adaptive_loop,
    boundary_totals,
    load_example,
    mesh_domain,
    open_file,
    record,
    save_project,
)
from solver_core.runs.figure_settings import FigureSettings, Renaming
from solver_core.runs.project import KeptRun

VERSION_1 = Path(__file__).with_name("version-1.crafem")
"""Saved by the first release. It is never rewritten: every later release must open it whole."""


def varied_project():
    example, other = load_example("slit"), load_example("colliding-flow")
    conditions = (Condition("bottom", "flux", "y"),)
    problem = Problem(f="a x", definitions="a = 2", conditions=conditions)

    def choose(level):
        choices = [
            Strategy("uniform"),
            [3, 1],
            Strategy(order="random", seed=4),
        ]
        return choices[level.index] if level.index < 3 else Strategy("doerfler", theta=0.3)

    run = record(adaptive_loop(example.mesh, problem, choose, Stop(max_levels=4)))
    kept = record(adaptive_loop(other.mesh, other.problem, stop=Stop(max_levels=3)))
    return replace(
        example,
        title="Schlitz „θ“",
        problem=problem,
        strategy=Strategy(mu=0.25),
        stop=Stop(max_levels=9, tolerance=1e-3),
        run=run,
        kept=(KeptRun('<b>"\\flow"', 3, kept),),
    )


def open_edited(folder, edit):
    data = json.loads(VERSION_1.read_bytes())
    edit(data)
    (folder / "a.crafem").write_text(json.dumps(data))
    return open_file(folder / "a.crafem")


def test_a_saved_project_comes_back_with_its_levels(tmp_path):
    project = varied_project()
    save_project(project, tmp_path / "a.crafem")
    again = open_file(tmp_path / "a.crafem").project
    for name in ("domain", "problem", "strategy", "stop", "title", "description"):
        assert getattr(again, name) == getattr(project, name)
    assert (again.kept[0].name, again.kept[0].colour) == (project.kept[0].name, 3)
    for old, new in ((project.run, again.run), (project.kept[0].run, again.kept[0].run)):
        assert new.rows == old.rows
        for first, second in zip(old.levels(), new.levels(), strict=True):
            assert np.array_equal(first.mesh.points, second.mesh.points)
            assert np.array_equal(first.marks.marked, second.marks.marked)
            assert np.array_equal(first.solution.u, second.solution.u)
            assert first.marks.strategy == second.marks.strategy


def test_a_file_of_version_1_opens_whole():
    opened = open_file(VERSION_1)
    project = opened.project
    assert opened.notices == ()
    assert (project.title, project.strategy.mu, project.stop.max_levels) == ("Schlitz „θ“", 0.25, 9)
    assert [shape.role for shape in project.domain.shapes] == ["add", "slit"]
    assert (project.run.index, project.run.phase, project.run.label) == (
        3,
        Phase.MARK,
        "Partly by hand",
    )
    for run in (project.run, project.kept[0].run):
        for level, row in zip(run.levels(), run.rows, strict=True):
            assert (level.dofs, level.marks.bisected.sum()) == (row.dofs, row.bisected)
            assert level.estimate.estimator == pytest.approx(row.estimator, rel=1e-8)


@pytest.mark.parametrize(
    ("pde", "kind", "value", "has_run", "words"),
    [
        ("stokes", "inflow", "1e-9", False, "left out.*The inflow is"),
        ("poisson", "dirichlet", "1e-9", True, "bounds that do not hold.*jump"),
    ],
)
def test_an_older_run_on_data_whose_fault_was_missed(tmp_path, pde, kind, value, has_run, words):
    mesh = mesh_domain(Domain([Shape("add", [(0, 0), (1, 0), (0, 1)], sides=["a", "b", "c"])]))
    problem = Problem(pde=pde, f="1" if pde == "poisson" else "(y, 0)")
    problem = problem.with_condition(["a"], kind, "0")
    run = record(adaptive_loop(mesh, problem, stop=Stop(max_levels=3)))
    path = tmp_path / "a.crafem"
    save_project(Project(mesh=mesh, problem=problem, run=run), path)
    saved = json.loads(path.read_text("utf-8")) | {"version": 2}
    for own in (saved["problem"], saved["run"]["problem"]):
        own["conditions"][0]["value"] = value
    path.write_text(json.dumps(saved))
    opened = open_file(path)
    assert opened.project.problem == problem.with_condition(["a"], kind, value)
    assert (opened.project.run is not None) == has_run
    assert re.search(words, opened.notices[0])


def test_a_file_of_version_2_opens_whole():
    project = open_file(VERSION_1.with_name("version-2.crafem")).project
    assert project.problem.viscosity == 0.01
    assert project.figures == FigureSettings()
    assert project.kept[0].run.equation.problem.indicator == "unweighted"
    for run in (project.run, project.kept[0].run):
        assert run.level_at(-1).estimate.estimator == pytest.approx(
            run.rows[-1].estimator, rel=1e-8
        )


def test_a_file_of_version_3_opens_whole():
    project = open_file(VERSION_1.with_name("version-3.crafem")).project
    chosen = project.figures.of("convergence")
    assert (project.figures.font, chosen.legend, chosen.hidden) == ("serif", "below", ("error",))
    assert (chosen.x_label, chosen.names[0].new) == (Renaming("DOFs", "ndof"), "η")
    last = project.run.level_at(-1)
    assert last.estimate.estimator == pytest.approx(project.run.rows[-1].estimator, rel=1e-8)
    assert (project.place.position, project.place.walk.asks) == ((1, Phase.MARK), True)
    first, cuts, overlay, second = project.bookmarks
    assert (cuts.place.cuts, overlay.place.strategies.names) == (2, ("maximum",))
    assert (first.text, first.place.edge, first.run) == ("One edge", 11, project.run)
    assert (second.run.equation.problem.f, second.strategy.name) == ("7", "uniform")
    assert (second.view.zoom, second.place.colour_limits[0].high) == ((0, 0, 0.5, 0.5), 2)


@pytest.mark.parametrize(
    ("scene", "words"),
    [
        ({"text": "Late", "place": {"level": 3}}, "“Late” is at START of level 3"),
        ({"run": 1}, "Scene 1 shows a run that the file does not have"),
        ({"place": {"level": -1}}, "must not be negative"),
        ({"place": {"walk": {}}}, "need the phase “mark”"),
        ({"place": {"phase": "mark", "cuts": 4}}, "from 0 to 3"),
        ({"place": {"phase": "mark", "strategies": {"names": ["best"]}}}, "must be among"),
        ({"place": {"axes": 1}}, "must be true or false"),
        ({"place": {"camera": [0, 0, 0]}}, "magnification"),
        ({"text": "x" * 161}, "160 characters"),
    ],
)
def test_a_scene_that_cannot_be_shown_is_refused_with_the_reason(scene, words, tmp_path):
    data = json.loads(VERSION_1.with_name("version-3.crafem").read_text("utf-8"))
    (tmp_path / "a.crafem").write_text(json.dumps(data | {"scenes": [scene]}))
    with pytest.raises(InputError, match=words):
        open_file(tmp_path / "a.crafem")


def test_scenes_keep_their_data_when_those_of_the_file_are_edited(tmp_path):
    data = json.loads(VERSION_1.with_name("version-3.crafem").read_text("utf-8"))
    (tmp_path / "a.crafem").write_text(json.dumps(data | {"problem": {"f": "3"}}))
    save_project(open_file(tmp_path / "a.crafem").project, tmp_path / "b.crafem")
    project = open_file(tmp_path / "b.crafem").project
    assert (project.run, project.place) == (None, None)
    assert project.bookmarks[0].run.equation.problem.exact == data["problem"]["exact"]
    assert project.bookmarks[0].domain == project.domain


def test_version_3_holds_convection_conductors_sources_slip_and_the_view():
    project = open_file(VERSION_1.with_name("version-3.crafem")).project
    view, runs = project.view, {item.name: item.run for item in project.kept}
    assert (view.contours.values, view.cut_quantity) == ((0.1, 0.2), "flux")
    assert view.layers == ("contours", "labels", "flow-lines")
    heat, slip = (runs[name].equation.problem for name in ("heat", "slip"))
    assert heat.conditions[:2] == (
        Condition("top", "convection", "20", coefficient=7.5),
        Condition("bottom", "floating", "3"),
    )
    assert (heat.materials, slip.conditions) == (
        (Material("domain", source="4"),),
        (Condition("bottom", "slip"),),
    )
    assert boundary_totals(runs["heat"].level_at(-1))["top"].flux == pytest.approx(3 + 4)


def test_a_run_of_version_1_keeps_its_unweighted_indicator(tmp_path):
    saved = VERSION_1.with_name("version-1-materials.crafem")
    opened = open_file(saved)
    save_project(opened.project, tmp_path / "a.crafem")
    assert "does not weigh" in opened.notices[0]
    for project in (opened.project, open_file(tmp_path / "a.crafem").project):
        assert project.problem.materials == (Material("domain", "0.01"),)
        for level, row in zip(project.run.levels(), project.run.rows, strict=True):
            found = (level.estimate.estimator, level.estimate.energy)
            assert found == pytest.approx((row.estimator, row.energy), rel=1e-8)
    (tmp_path / "b.crafem").write_text(json.dumps(json.loads(saved.read_bytes()) | {"run": None}))
    assert open_file(tmp_path / "b.crafem").project.problem.indicator == "weighted"


def test_an_unfinished_drawing_is_saved_as_it_is(tmp_path):
    domain = Domain((Shape("add", ((0.0, 0.0), (1.0, 1.0), (1.0, 0.0), (0.0, 1.0))),))
    save_project(Project(domain=domain), tmp_path / "a.crafem")
    again = open_file(tmp_path / "a.crafem").project
    assert (again.domain, again.mesh) == (domain, None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_project_is_known_by_its_content_however_it_was_saved(tmp_path, encoding):
    text = VERSION_1.read_text("utf-8").replace("\n", "\r\n")
    (tmp_path / "a.txt").write_bytes(text.encode(encoding))
    assert open_file(tmp_path / "a.txt").project.title == "Schlitz „θ“"


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda data: data.update(version=4), "newer CRAFEM"),
        (lambda data: data["strategy"].update(mu=7), "μ .* at most 1"),
        (lambda data: data["problem"].update(f=None), "“problem.f” must be a formula"),
        (lambda data: data["run"]["problem"].update(f="__import__('os')"), "damaged. f"),
        (lambda data: data["strategy"].update(mu=True), "“strategy.mu” must be a number"),
        (lambda data: data["run"]["rows"][0].update(energy=np.nan), "NaN is not a finite"),
        (lambda data: data["run"]["rows"][0].update(dofs=-1), "do not lead to the mesh"),
        (lambda data: data["mesh"]["parts"][0].update(name=""), "a name of its own"),
        (lambda data: data["mesh"]["parts"][1].update(name="bottom"), "a name of its own"),
        (lambda data: data["mesh"]["parts"][0]["edges"].append([0, 99]), "not on the boundary"),
        (lambda data: data["run"]["marks"][1].update(edges=[10**6]), "edge that does not exist"),
        (lambda data: data["run"]["marks"][1].update(edges=[]), "do not lead to the mesh"),
        (lambda data: data["run"]["rows"].pop(), "incomplete"),
        (lambda data: data.update(colour=1), "“colour” is not a known entry"),
    ],
)
def test_a_damaged_project_names_the_cause(tmp_path, edit, message):
    with pytest.raises(InputError, match=message):
        open_edited(tmp_path, edit)


def test_an_entry_that_is_given_twice_is_refused(tmp_path):
    text = VERSION_1.read_bytes().replace(b'"pde"', b'"f": "2", "pde"', 1)
    (tmp_path / "a.crafem").write_bytes(text)
    with pytest.raises(InputError, match="“f” is given twice"):
        open_file(tmp_path / "a.crafem")


def test_a_domain_that_was_edited_by_hand_is_meshed_anew(tmp_path):
    before = open_file(VERSION_1).project
    opened = open_edited(tmp_path, lambda data: data["domain"].update(mesh_size=0.25))
    assert opened.project.mesh.areas.max() <= 0.25**2 / 2 * 1.001 < before.mesh.areas.min()
    assert "meshed anew" in opened.notices[0]
    assert opened.project.run is None
    assert opened.project.kept[-1].run.initial_mesh.equals(before.mesh)


def test_another_spelling_of_the_numbers_is_no_edit(tmp_path):
    text = re.sub(r"(?<=\d)\.0(?=[],])", "", VERSION_1.read_text("utf-8"))
    (tmp_path / "a.crafem").write_text(text, "utf-8")
    assert "[1, -1]" in text
    assert open_file(tmp_path / "a.crafem").notices == ()


def test_a_run_on_data_that_were_edited_by_hand_is_kept_apart(tmp_path):
    opened = open_edited(tmp_path, lambda data: data["problem"].update(f="7"))
    assert (opened.project.problem.f, opened.project.run) == ("7", None)
    assert opened.project.kept[-1].run.equation.problem.f == "a x"
    assert "became a kept run" in opened.notices[0]


@pytest.mark.parametrize("change", [{"problem": Problem(f="2")}, {"mesh": None}])
def test_a_run_is_not_saved_under_other_data(tmp_path, change):
    with pytest.raises(InputError, match="run is not on the mesh and the problem"):
        save_project(replace(varied_project(), **change), tmp_path / "a.crafem")


def test_a_mangled_project_opens_or_is_refused(tmp_path):
    rng, text = np.random.default_rng(0), VERSION_1.read_text("utf-8")
    nonsense = [None, True, -1, 10**30, 0.5, -1e299, "", "x", [], [[]], {}, [0, 0]]
    refused = 0
    for _ in range(250):
        data = node = json.loads(text)
        while True:
            keys = list(node) if isinstance(node, dict) else range(len(node))
            key = keys[rng.integers(len(keys))]
            if not (isinstance(node[key], dict | list) and node[key]) or rng.random() < 0.1:
                break
            node = node[key]
        node[key] = nonsense[rng.integers(len(nonsense))]
        (tmp_path / "a.crafem").write_text(json.dumps(data))
        try:
            open_file(tmp_path / "a.crafem")
        except InputError:
            refused += 1
    assert 150 < refused < 250


@pytest.mark.parametrize(("length", "message"), [(0, "is empty"), (900, "damaged at line")])
def test_a_truncated_project_is_refused(tmp_path, length, message):
    (tmp_path / "a.crafem").write_bytes(VERSION_1.read_bytes()[:length])
    with pytest.raises(InputError, match=message):
        open_file(tmp_path / "a.crafem")


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(OutputError, match="nowhere"):
        save_project(Project(), tmp_path / "nowhere" / "a.crafem")


@pytest.mark.parametrize(("text", "as_it_ran"), [("x[1] a", "x·(1)·a"), ("x(1) a", "x·(1)·a")])
def test_a_run_of_version_1_keeps_the_meaning_that_its_formula_had(tmp_path, text, as_it_ran):
    def edit(data):
        data["problem"]["f"] = data["run"]["problem"]["f"] = text

    opened = open_edited(tmp_path, edit)
    run = opened.project.kept[-1].run
    assert "read otherwise now" in opened.notices[0]
    assert (opened.project.problem.f, opened.project.run) == (text, None)
    assert run.equation.problem.f == as_it_ran
    assert run.level_at(-1).estimate.estimator == pytest.approx(run.rows[-1].estimator, rel=1e-8)


def test_a_circle_is_saved_as_one_and_its_radius_can_be_edited_by_hand(tmp_path):
    example, path = load_example("cylinder"), tmp_path / "a.crafem"
    save_project(example, path)
    assert open_file(path).project.domain == example.domain
    path.write_text(path.read_text("utf-8").replace('"radius": 1.0', '"radius": 0.5'), "utf-8")
    hole = 48 * 0.5**2 * np.sin(np.pi / 48)
    assert open_file(path).project.mesh.areas.sum() == pytest.approx(80 - hole)


def test_a_version_with_a_decimal_point_is_that_version(tmp_path):
    start = '{"format": "crafem-project", "domain": {"shapes": [{"role": "add", "corners": '
    text = start + '[[0, 0], [2, 0], [0, 1]]}]}, "version": 2.0}'
    (tmp_path / "a.crafem").write_text(text)
    assert open_file(tmp_path / "a.crafem").project.mesh.areas.sum() == 1
    (tmp_path / "a.crafem").write_text(text.replace("2.0", "1.5"))
    with pytest.raises(InputError, match="no valid format version"):
        open_file(tmp_path / "a.crafem")
