"""results.csv, --tol-result, and the table and the script that go with them."""

import csv
import re
import runpy
import shutil
import subprocess
from pathlib import Path

import pytest

from crafem_gui.__main__ import main
from solver_core import (
    Domain,
    Problem,
    Project,
    Shape,
    Stop,
    adaptive_loop,
    load_example,
    record,
    results,
    save_project,
)
from solver_core.files.write.script import write_script

SQUARE = "run", "--example", "square"
CENTRE = 0.0736713533
"""u(½, ½) for f = 1 on the unit square, by Fourier series"""


@pytest.fixture
def crafem(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(*words, code=0):
        assert main(words) == code, capsys.readouterr().err
        return "".join(capsys.readouterr())

    return call


def table(path):
    rows = csv.DictReader(Path(path).read_text("utf-8-sig").splitlines())
    assert rows.fieldnames == ["quantity", "value", "plus_minus", "guaranteed", "note"]
    return {row["quantity"]: row for row in rows}


def square_run(stop):
    square = load_example("square")
    return record(adaptive_loop(square.mesh, square.problem, square.strategy, stop), bound=False)


def test_the_folder_has_the_results_that_python_gives(crafem):
    crafem(*SQUARE, "--max-levels", "6", "--probe", "0.5,0.5", "--probe", "3,3", "--out", "out")
    rows = table("out/results.csv")
    expected = results(square_run(Stop(max_levels=6)).level_at(-1), [(0.5, 0.5), (3, 3)])
    assert list(rows) == list(expected)
    for name, result in expected.items():
        row = rows[name]
        assert float(row["value"]) == pytest.approx(result.value, nan_ok=True)
        assert (row["plus_minus"] == "") == (result.plus_minus is None)
        assert float(row["plus_minus"] or 0) == pytest.approx(result.plus_minus or 0, rel=1e-3)
        assert (row["guaranteed"], row["note"]) == (("no", "yes")[result.guaranteed], result.note)
    crafem(*SQUARE, "--max-levels", "2", "--out", "out", "--no-bound")
    assert not Path("out/results.csv").exists()


def test_the_results_of_others_stay(crafem):
    Path("results.csv").write_text("mine")
    for _ in range(2):
        assert "results-2.csv" in crafem(*SQUARE, "--max-levels", "2", "--out", ".")
        shutil.copy("results-2.csv", "results-7.csv")
    crafem(*SQUARE, "--max-levels", "2", "--out", ".", "--no-bound")
    assert sorted(map(str, Path().glob("results*"))) == ["results-7.csv", "results.csv"]
    assert Path("results.csv").read_text() == "mine"


@pytest.mark.parametrize(("wanted", "most"), [("1e-5", 1e-5), (" 0.01 %", 1e-4 * CENTRE)])
def test_a_run_stops_on_a_result_and_its_script_does_too(crafem, capsys, wanted, most):
    rule = f"u at 0.5 0.5={wanted}"
    said = crafem(*SQUARE, "--tol-result", rule, "--out", "out", "--export-script", "run.py")
    row = table("out/results.csv")["u at 0.5 0.5"]
    assert abs(float(row["value"]) - CENTRE) <= float(row["plus_minus"]) <= most
    assert float(row["plus_minus"]) > most / 10
    (printed,) = re.findall("“u at 0.5 0.5” is (.*), guaranteed", said)
    script = runpy.run_path("run.py")
    assert (script["stop"].quantity, script["stop"].max_levels) == ("u at 0.5 0.5", None)
    assert len(script["run"].rows) == len(Path("out/history.csv").read_text().splitlines()) - 1
    assert capsys.readouterr().err == f"u at 0.5 0.5: {printed} guaranteed\n"


@pytest.mark.parametrize(("name", "accuracy"), [("integral", 1.0), ("max", 1e-12), ("gone", 1.0)])
def test_a_script_repeats_a_run_that_the_rule_did_not_end(tmp_path, name, accuracy):
    stop = Stop(quantity=name, accuracy=accuracy)
    write_script(square_run(Stop(max_levels=4)), tmp_path / "run.py", stop=stop)
    assert len(runpy.run_path(tmp_path / "run.py")["run"].rows) == 4


def test_the_result_is_stated_when_another_rule_comes_first(crafem):
    said = crafem(*SQUARE, "--tol-result", "flux left=1e-9", "--max-levels", "4")
    assert re.search("Reached 4 levels. “flux left” is .* ± .*, estimated. It ends on", said)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        (["integral"], "not NAME=X"),
        (["=1"], "not NAME=X"),
        (["integral=small"], "not a number"),
        (["integral=0"], "must be positive"),
        (["integral=nan%"], "must be positive"),
        (["flux lft=1"], "“flux left”"),
        (["min=1", "max=1"], "once"),
    ],
)
def test_a_bad_rule_is_refused_before_anything_is_written(crafem, rules, cause):
    words = [word for rule in rules for word in ("--tol-result", rule)]
    assert cause in crafem(*SQUARE, *words, "--out", "out", code=2)
    assert not Path("out").exists()


@pytest.mark.parametrize("problem", [Problem(f=3e9), Problem(pde="stokes", f="(-y, x)")])
def test_the_latex_table_has_the_right_digits_and_any_name(crafem, problem):
    sides = "50% & u_x", r"\input{p}", "[Γ]", "$"
    shape = Shape("add", ((0, 0), (1, 0), (1, 1), (0, 1)), sides=sides)
    save_project(Project(domain=Domain((shape,)), problem=problem), Path("a.crafem"))
    crafem("run", "a.crafem", "--max-dofs", "500", "--export-results", "table.tex")
    text = Path("table.tex").read_text()
    assert r"Flux out of 50\% \& u\_x &" in text
    if problem.pde == "poisson":
        line = r"Integral of \$u\$ & \$\((.*)\$ & \$\{\}\\pm (.*)\)\\cdot10\^\{8\}\$ & guaranteed"
        value, radius = map(float, re.search(line, text).groups())
        assert abs(value - 30 * 0.0351442537) <= radius < 1e-3
    if shutil.which("pdflatex"):
        body = r"\documentclass{article}\begin{document}\input{table}\end{document}"
        Path("main.tex").write_text(body)
        done = subprocess.run(["pdflatex", "-halt-on-error", "main.tex"], capture_output=True)
        assert done.returncode == 0, done.stdout
