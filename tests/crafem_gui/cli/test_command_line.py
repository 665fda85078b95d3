"""`crafem` as it is typed."""

import csv
import errno
import io
import json
import os
import re
import signal
import subprocess
import sys
from contextlib import redirect_stdout
from dataclasses import replace
from itertools import count
from types import SimpleNamespace
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from PIL import Image

from crafem_gui.__main__ import main
from crafem_gui.cli import run
from solver_core import (
    Condition,
    Problem,
    SolverError,
    Stop,
    Strategy,
    adaptive_loop,
    load_example,
    record,
    save_project,
)
from solver_core.files.examples import EXAMPLE_NAMES
from solver_core.files.write.run_folder import RunFolder
from solver_core.runs.figure_settings import FigureChoices, FigureSettings, Renaming
from tests.exported_runs import example_run, last_level

SQUARE = ("run", "--example", "square")
L_SHAPE = ("run", "--example", "l-shape", "--max-levels", "4")


@pytest.fixture
def crafem(qapp, tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder but for plate.txt, and returns what it printed."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plate.txt").write_text("0 0\n2 0\n2 1\n0 1\n")

    def call(*words, code=0):
        assert main(words) == code, capsys.readouterr().err
        return capsys.readouterr()

    return call


@pytest.fixture
def history(crafem, tmp_path):
    """Runs a command, and returns the columns of its history.csv."""

    def call(*words):
        crafem(*words, "--out", "out")
        rows = list(csv.DictReader((tmp_path / "out/history.csv").read_text().splitlines()))
        return {name: [float(row[name]) if row[name] else None for row in rows] for name in rows[0]}

    return call


def estimators(problem, strategy=None):
    levels = adaptive_loop(load_example("square").mesh, problem, strategy, Stop(max_levels=4))
    return [row.estimator for row in record(levels).rows]


def in_own_process(code, folder, **environment):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    kept = {name: value for name, value in os.environ.items() if name not in unset}
    command = [sys.executable, "-c", f"import sys\nfrom crafem_gui.__main__ import main\n{code}"]
    done = subprocess.run(command, cwd=folder, env=kept | environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_examples_are_listed_one_a_line_with_a_description(crafem):
    lines = [line.split(maxsplit=1) for line in crafem("examples").out.splitlines()]
    assert tuple(name for name, _ in lines) == EXAMPLE_NAMES


def test_info_says_what_was_read(crafem):
    facts = json.loads(crafem("info", "plate.txt", "--json").out)
    assert [facts[key] for key in ("area", "holes", "pieces", "boundary_length")] == [2, 0, 1, 6]
    assert f"triangles:       {facts['triangles']}\n" in crafem("info", "plate.txt").out


def test_a_bare_geometry_gets_poisson_with_a_unit_load(history):
    plain = history("run", "plate.txt", "--max-levels", "3")
    named = history("run", "plate.txt", "--max-levels", "3", "--pde", "poisson", "--f", "1")
    assert plain["energy"] == named["energy"]
    driven = ("run", "plate.txt", "--max-levels", "3", "--dirichlet", "x")
    assert history(*driven)["energy"] == history(*driven, "--f", "1")["energy"]
    assert plain["level"] == [0, 1, 2]
    assert plain["error"] == plain["pressure_error"] == [None] * 3


@pytest.mark.parametrize(
    ("words", "problem", "strategy"),
    [
        (["--f", "-1"], Problem(f="-1"), None),
        (["--f", "-x^2"], Problem(f="-x^2"), None),
        (["--dirichlet", "x y"], Problem(f="1", dirichlet="x y"), None),
        (["--exact", "exp(x) y"], Problem(exact="exp(x) y"), None),
        (["--pde", "stokes", "--f", "(-y, x)"], Problem(pde="stokes", f="(-y, x)"), None),
        (["--mu", "0.1"], Problem(), Strategy(mu=0.1)),
        (["--strategy", "maximum", "--mu", "0.9"], Problem(), Strategy("maximum", mu=0.9)),
        (["--strategy", "doerfler", "--theta", "0.8"], Problem(), Strategy("doerfler", theta=0.8)),
        (["--strategy", "uniform"], Problem(), Strategy("uniform")),
    ],
)
def test_options_override_the_project(history, words, problem, strategy):
    found = history(*SQUARE, "--max-levels", "4", *words)["estimator"]
    assert found == estimators(problem, strategy)


def test_an_exact_flow_gives_both_errors(history):
    flow = ("--pde", "stokes", "--exact", "(y^2, x^2)", "--exact-pressure", "x y")
    columns = history(*SQUARE, *flow, "--max-dofs", "500")
    assert 0 < columns["error"][-1] < columns["error"][0] / 3
    assert 0 < columns["pressure_error"][-1] < columns["pressure_error"][0]


def test_gamma_weighs_the_energy(history):
    energies = [history(*SQUARE, "--max-levels", "1", "--gamma", g)["energy"][0] for g in "123"]
    assert energies[2] - energies[1] == pytest.approx(energies[1] - energies[0])
    assert energies[1] > energies[0]


def test_a_load_that_the_exact_solution_does_not_fit_withdraws_the_error(crafem):
    printed = crafem(*L_SHAPE, "--f", "1")
    assert "true error is not shown" in printed.err
    assert "error" not in printed.out


def test_each_stopping_rule_ends_with_the_first_level_that_meets_it(history):
    dofs = history(*SQUARE, "--max-dofs", "3e2", "--max-levels", "99")["dofs"]
    assert dofs[-2] < 300 <= dofs[-1]
    values = history(*SQUARE, "--tol", "0.1")["estimator"]
    assert values[-2] > 0.1 >= values[-1]
    values = history(*SQUARE, "--tol-bound", "0.03")["guaranteed_bound"]
    assert values[-2] > 0.03 >= values[-1]
    values = history(*SQUARE, "--tol-bound", "15%")["relative_bound"]
    assert values[-2] > 0.15 >= values[-1]
    assert len(history(*SQUARE, "--tol", "1e-9", "--max-levels", "2")["level"]) == 2


def test_the_bound_can_be_skipped(history, monkeypatch):
    monkeypatch.setattr("solver_core.level.guaranteed_bound", None)
    columns = history(*L_SHAPE, "--no-bound")
    assert columns["guaranteed_bound"] == columns["relative_bound"] == [None] * 4


def test_seconds_are_those_of_all_phases(history, monkeypatch):
    monkeypatch.setattr("solver_core.level.time", SimpleNamespace(perf_counter=count().__next__))
    assert history(*L_SHAPE)["seconds"] == [4, 4, 4, 3]


def test_the_folder_holds_the_last_level_marked(crafem, tmp_path):
    crafem("run", "--example", "colliding-flow", "--max-levels", "4", "--out", "a/b")
    folder, level = tmp_path / "a/b", last_level(example_run("colliding-flow"))
    names = ["edges_0003.vtu", "history.csv", "mesh_0003.vtu"]
    names += ["quantities.csv", "results.csv", "solution_0003.vtu"]
    assert sorted(file.name for file in folder.iterdir()) == names
    edges, mesh, solution = (meshio.read(folder / name) for name in names if "vtu" in name)
    assert [cells.type for cells in mesh.cells] == ["triangle"]
    assert np.array_equal(mesh.cells[0].data, level.mesh.triangles)
    assert np.allclose(mesh.cell_data["pressure"][0], level.solution.pressure)
    assert np.array_equal(edges.points, mesh.points)
    assert np.array_equal(edges.cells_dict["line"], level.mesh.edges)
    data = {name: blocks[0] for name, blocks in edges.cell_data.items()}
    assert np.allclose(data["u"], np.pad(level.solution.u, ((0, 0), (0, 1))))
    assert np.allclose(data["indicator_squared"], level.estimate.indicator_squared)
    order = data["mark_order"]
    assert np.array_equal(np.argsort(order)[-np.count_nonzero(order) :], level.marks.marked)
    assert np.array_equal(data["bisected"], level.marks.bisected)
    assert solution.point_data["u"].shape == (3 * level.mesh.n_triangles, 3)


def test_all_levels_make_a_series(crafem, tmp_path):
    crafem(*L_SHAPE, "--out", "out", "--all-levels")
    assert len(list(tmp_path.glob("out/*.vtu"))) == 3 * 4
    entries = ElementTree.parse(tmp_path / "out/series.pvd").iter("DataSet")
    assert [entry.get("file") for entry in entries] == [f"solution_000{k}.vtu" for k in range(4)]


def test_a_run_replaces_the_one_in_its_folder_and_nothing_else(crafem, tmp_path):
    crafem(*L_SHAPE, "--out", "out", "--all-levels")
    others = {"notes.txt", "mesh_0009.vtu", "edges_0009.vtu", "solution_0009.vtu"}
    for name in others:
        (tmp_path / "out" / name).write_text("mine")
    assert "3 levels of an earlier run" in crafem(*SQUARE, "--max-levels", "2", "--out", "out").err
    own = {"history.csv", "quantities.csv", "results.csv"}
    own |= {"mesh_0001.vtu", "edges_0001.vtu", "solution_0001.vtu"}
    assert {file.name for file in (tmp_path / "out").iterdir()} == own | others
    assert "overwrite the input" in crafem("run", "out/mesh_0001.vtu", "--out", "out", code=2).err


def test_an_export_may_lie_in_the_new_folder(crafem, tmp_path):
    crafem(*L_SHAPE, "--out", "a/b", "--export-mesh", "a/b/m.msh", "--export-table", "a/t.csv")
    assert (tmp_path / "a/t.csv").read_text() == (tmp_path / "a/b/history.csv").read_text()


def test_what_has_no_effect_is_named(crafem, tmp_path):
    problem = Problem(conditions=(Condition("Top", "flux"),))
    save_project(replace(load_example("square"), problem=problem), tmp_path / "a.crafem")
    said = crafem("run", "a.crafem", "--max-levels", "1", "--theta", "1", "--show", "mesh").err
    assert said.count("has no effect") == 3
    assert "no boundary part “Top”" in said


def test_a_flow_net_and_the_flux_across_a_line_are_exported(crafem, tmp_path):
    dam = "run", "--example", "dam", "--max-levels", "6", "--no-bound", "--out", "."
    line = "--export-line", "0,-10,0,0", "line.csv", "--line-quantity", "flux"
    crafem(*dam, *line, "--show", "flow-net+labels", "--export-mesh", "net.tikz")
    assert "0.9" in re.findall(r"\{([\d.]+)\};", (tmp_path / "net.tikz").read_text("utf-8"))
    cut = np.genfromtxt(tmp_path / "line.csv", delimiter=",", names=True)
    sides = np.genfromtxt(tmp_path / "quantities.csv", delimiter=",", names=True)
    assert np.trapezoid(cut["flux"], cut["s"]) == pytest.approx(sides["flux_downstream"][-1])


def test_exports_go_by_ending(crafem, tmp_path):
    meshes = [word for name in ("m.npz", "m.mesh", "m.svg") for word in ("--export-mesh", name)]
    plots = [word for name in ("p.pdf", "p.png", "p.tex") for word in ("--export-plot", name)]
    others = ["--export-animation", "a.gif", "--export-table", "t.tex", "--export-script", "s.py"]
    printed = crafem(*L_SHAPE, *meshes, *plots, *others, "--size", "333x222", "--show", "solution")
    assert printed.out.count("Wrote ") == 9
    assert "m.mesh: This format drops the solution" in printed.err
    assert ElementTree.parse(tmp_path / "m.svg").getroot().tag.endswith("svg")
    assert (tmp_path / "p.pdf").read_bytes().startswith(b"%PDF")
    assert "pgfplots" in (tmp_path / "p.tex").read_text("utf-8")
    with Image.open(tmp_path / "p.png") as plot, Image.open(tmp_path / "a.gif") as film:
        assert (plot.size, film.size, film.n_frames) == ((333, 222), (333, 222), 4)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("run", "FILE --example is required"),
        ("rnu", "no file or command rnu"),
        ("info missing.txt", "no such file"),
        ("run --example squar", "no example 'squar'"),
        ("run plate.txt --example square", "not allowed with"),
        ("run plate.txt --mu 0", "(mu) must be above 0"),
        ("run plate.txt --mu nan", "(mu) must be above 0"),
        ("run plate.txt --theta 1.5", "(theta) must be above 0"),
        ("run plate.txt --gamma -1", "γ"),
        ("run plate.txt --strategy best", "invalid choice"),
        ("run plate.txt --max-dofs 1.5", "not a whole number"),
        ("run plate.txt --max-dofs 100.000", "not a whole number"),
        ("run --example square --max_dofs 3", "no option --max_dofs; the nearest is --max-dofs"),
        ("info .", ". cannot be opened"),
        ("run plate.txt --export-mesh=", "the name is empty"),
        ("run plate.txt --out a --export-mesh a/mesh.pvd", "overwrite a file of --out"),
        ("run plate.txt --out a --export-mesh b/mesh.vtu", "there is no folder b"),
        ("run plate.txt --max-levels -3", "must be positive"),
        ("run plate.txt --f=--", "--f needs a value"),
        ("run plate.txt --tol 0", "must be positive"),
        ("run plate.txt --f open(x)", "open"),
        ("run plate.txt --dirichlet sign(x-0.3) --tol-bound 1", "no guaranteed bound"),
        ("run plate.txt --tol-bound 2%%", "not a number such as"),
        ("run plate.txt --tol-bound 2% --no-bound", "--no-bound skips"),
        ("run plate.txt --all-levels", "needs --out"),
        ("run plate.txt --out plate.txt", "it is a file"),
        ("run plate.txt --export-mesh a.stl", "must end in one of .vtu"),
        ("run plate.txt --export-plot a.gif", "must end in one of .svg"),
        ("run plate.txt --export-animation a.mp4", "must end in one of .gif"),
        ("run plate.txt --export-plot no/a.svg", "there is no folder no"),
        ("run plate.txt --export-plot a.svg --export-mesh a.svg", "would overwrite"),
        ("run plate.txt --export-plot a.png --size 99999x9", "at least 16 pixels"),
        ("run plate.txt --export-plot a.png --font-size 0", "from 4 to 200"),
        ("run plate.txt --export-mesh a.png --show pressure", "does not apply"),
        ("run plate.txt --dirichlet x --export-mesh a.companion.vtu", "u = 0 on the whole"),
    ],
)
def test_bad_input_gets_one_message_before_any_level(crafem, tmp_path, words, cause):
    printed = crafem(*words.split(), code=2)
    assert printed.out == ""
    assert cause in printed.err
    assert len(printed.err.splitlines()) == 1
    assert [file.name for file in tmp_path.iterdir()] == ["plate.txt"]


def test_a_solver_failure_keeps_the_levels_so_far(crafem, tmp_path, monkeypatch):
    def failing(*arguments):
        for level in adaptive_loop(load_example("square").mesh, Problem()):
            if level.index == 2:
                raise SolverError("An edge is too short.")
            yield level

    monkeypatch.setattr(run, "resume_loop", failing)
    assert "too short" in crafem(*SQUARE, "--out", "out", code=1).err
    assert len((tmp_path / "out/history.csv").read_text().splitlines()) == 1 + 2


def test_control_c_keeps_the_levels_so_far(crafem, tmp_path, monkeypatch):
    add_level = RunFolder.add_level

    def interrupted(folder, level):
        if level.index == 1:
            signal.raise_signal(signal.SIGINT)
        add_level(folder, level)

    monkeypatch.setattr(RunFolder, "add_level", interrupted)
    assert "Interrupted" in crafem(*SQUARE, "--out", "out", "--all-levels", code=130).err
    assert len((tmp_path / "out/history.csv").read_text().splitlines()) == 1 + 2


def test_control_c_is_caught_from_the_first_import_on(tmp_path):
    code = """
class Interrupting:
    def find_spec(self, name, *more):
        if name == "solver_core":
            raise KeyboardInterrupt
sys.meta_path.insert(0, Interrupting())
print(main(["examples"]))
"""
    assert in_own_process(code, tmp_path).strip() == b"130"


@pytest.mark.parametrize(("cause", "code"), [(errno.EPIPE, 0), (errno.ENOSPC, 2)])
def test_the_files_are_written_though_nothing_can_be_printed(crafem, tmp_path, cause, code):
    class Failing(io.TextIOWrapper):
        def write(self, text):
            if os.path.samestat(os.fstat(self.fileno()), log.stat()):
                raise OSError(cause, os.strerror(cause))

    log = tmp_path / "log"
    with Failing(log.open("wb")) as stream, redirect_stdout(stream):
        crafem(*L_SHAPE, "--out", "out", code=code)
    assert (tmp_path / "out/history.csv").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="only there do file names follow the locale")
def test_files_refer_to_each_other_in_any_locale(tmp_path):
    words = [*L_SHAPE, "--export-mesh", "\udcc3\udcbc.pvd"]
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    in_own_process(f"sys.exit(main({words}))", tmp_path, **ascii_only)
    assert ElementTree.parse(tmp_path / "ü.pvd").find(".//DataSet").get("file") == "ü_0000.vtu"


def test_a_run_without_figures_needs_neither_qt_nor_unicode(tmp_path):
    words = [*L_SHAPE, "--out", "out", "--export-mesh", "a.msh", "--export-script", "a.py"]
    code = f"assert main({words}) == main(['examples']) == 0\nassert 'PySide6' not in sys.modules"
    assert b"Wrote a.msh" in in_own_process(code, tmp_path, PYTHONIOENCODING="ascii")


def test_figures_need_no_display(tmp_path):
    words = [*L_SHAPE, "--export-plot", "a.pdf", "--export-animation", "a.png"]
    in_own_process(f"sys.exit(main({words}))", tmp_path)
    names = sorted(file.name for file in tmp_path.iterdir())
    assert names == ["a.pdf", *(f"a_000{k}.png" for k in range(4))]


def test_a_cut_and_the_quantities_of_a_flow(crafem, tmp_path):
    flow = ("run", "--example", "colliding-flow", "--max-dofs", "4000", "--no-bound")
    lines = ("--export-line", "-1,0.3,2,0.3", "cut.csv", "--export-line", "0,0,1,1", "cut.svg")
    picture = ("--show", "pressure+contours+arrows", "--export-mesh", "flow.png")
    said = crafem(*flow, *lines, *picture, "--probe", "0.5,0.4", "--probe", "-1,0", "--out", "out")
    assert "(-1, 0) lies outside" in said.err
    cut = np.genfromtxt(tmp_path / "cut.csv", delimiter=",", names=True)
    assert cut.dtype.names == ("s", "x", "y", "u_x", "u_y", "p")
    assert cut["x"] == pytest.approx(cut["s"] - 1)
    assert cut["u_y"] == pytest.approx(5 * cut["x"] ** 4 - 5 * 0.3**4, abs=0.05)
    assert "exact" in (tmp_path / "cut.svg").read_text("utf-8")
    *_, last = csv.DictReader((tmp_path / "out" / "quantities.csv").read_text().splitlines())
    assert float(last["flux right"]) == pytest.approx(5)
    assert float(last["u_x at 0.5 0.4"]) == pytest.approx(20 * 0.5 * 0.4**3, abs=0.02)
    assert 0 < float(last["l2_error"]) < 0.02


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("0,0,1", "X0,Y0,X1,Y1"),
        ("1,1,1,1", "must differ"),
        ("3,3,4,4", "misses"),
        ("0,0,1,nan", "number"),
    ],
)
def test_a_faulty_cut_line_is_refused_before_the_run(crafem, line, message):
    said = crafem(*SQUARE, "--export-line", line, "cut.csv", code=2)
    assert (message in said.err, said.out) == (True, "")


def test_the_method_is_chosen_and_must_fit_the_equation(crafem):
    lines = crafem(*SQUARE, "--method", "p1", "--strategy", "uniform", "--max-levels", "3").out
    assert [line.split()[2] for line in lines.splitlines()[1:4]] == ["0", "1", "9"]
    assert "There is no guaranteed bound" in lines
    assert "not p1" in crafem(*SQUARE, "--pde", "stokes", "--method", "p1", code=2).err
    assert "paper’s method" in crafem(*SQUARE, "--method", "p1", "--tol-bound", "1%", code=2).err
    gravity = ("run", "--example", "gravity", "--max-levels", "2")
    assert "There is no guaranteed bound" in crafem(*gravity).out
    for option in (("--method", "crouzeix-raviart"), ("--pde", "poisson")):
        assert "Guaranteed bound:" in crafem(*gravity, *option).out


def test_figures_follow_the_project_unless_an_option_says_otherwise(crafem, tmp_path):
    chosen = FigureChoices("convergence", x_label=Renaming("DOFs", "ndof"))
    project = replace(load_example("square"), figures=FigureSettings("serif", (chosen,)))
    save_project(project, tmp_path / "a.crafem")
    words = "run", "a.crafem", "--max-levels", "4", "--export-plot"
    crafem(*words, "a.svg")
    crafem(*words, "b.svg", "--export-plot", "b.tikz", "--font", "sans", "--legend", "none")
    own, other = ((tmp_path / name).read_text("utf-8") for name in ("a.svg", "b.svg"))
    assert ">ndof<" in own and "STIX" in own and "slope" in own
    assert ">ndof<" in other and "STIX" not in other and "slope" not in other
    source = (tmp_path / "b.tikz").read_text("utf-8")
    assert "sffamily" in source and "addlegendentry" not in source


def test_curves_are_followed_on_request_and_the_bound_says_what_it_covers(
    crafem, history, tmp_path
):
    (tmp_path / "disc.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg"><circle r="1"/></svg>'
    )
    disc = ("run", "disc.svg", "--f", "2", "--max-levels", "3")
    assert "That holds for this level’s polygon" in crafem(*disc).out
    assert history(*disc, "--curves", "polygon")["geometric_estimate"] == [None] * 3
    cylinder = ("run", "--example", "cylinder", "--max-levels", "1")
    assert history(*cylinder)["geometric_estimate"] == [None]
    assert history(*cylinder, "--curves", "follow")["geometric_estimate"][0] > 0
    assert "has no curve" in crafem(*SQUARE, "--curves", "follow", "--max-levels", "1").err
