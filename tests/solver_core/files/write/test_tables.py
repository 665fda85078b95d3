import csv
import math
import re
import shutil
import subprocess
from dataclasses import astuple, replace

import pytest

from solver_core import write_comparison
from solver_core.files.write.latex import latex_text
from solver_core.files.write.tables import history_csv, history_latex, write_table
from solver_core.runs.history import RowSlot
from tests.exported_runs import AWKWARD, example_run

HEADER = (
    "level,triangles,dofs,estimator,error,pressure_error,oscillation,guaranteed_bound,"
    "gradient_norm_squared,energy,marked,bisected,seconds,relative_bound,why_no_bound,"
    "geometric_estimate"
)


def power_law(count):
    """Rows whose error falls like DOFs^(−1/2), and whose estimator like DOFs^(−1/4)."""
    row = example_run().rows[0]
    return [
        replace(row, level=k, dofs=(k + 1) ** 4, error=(k + 1) ** -2, estimator=1 / (k + 1))
        for k in range(count)
    ]


def test_one_run_has_the_fixed_columns_in_full_precision():
    rows = example_run().rows
    header, *lines = history_csv([("any", rows)]).splitlines()
    assert header == HEADER
    numbers = [tuple(float(cell) if cell else None for cell in line) for line in csv.reader(lines)]
    assert numbers == [astuple(row) for row in rows]


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ('a, "b"', 'a, "b"'),
        ("=1+1", "'=1+1"),
        ("\t@x\n", "'@x"),
        ("1\xa0m", "1\xa0m"),
        ("μ = 0.5", "μ = 0.5"),
    ],
)
def test_several_runs_are_told_apart_by_names_that_stay_text(name, cell):
    rows = example_run().rows
    read = list(csv.DictReader(history_csv([("one", rows), (name, rows[:1])]).splitlines()))
    assert [row["run"] for row in read] == ["one"] * len(rows) + [cell]


def test_latex_gives_the_rate_of_each_level_and_the_fit():
    lines = history_latex([("", power_law(8))]).splitlines()
    last = r"7 & 4\,096 & $1.562\cdot10^{-2}$ & $-0.50$ & $1.250\cdot10^{-1}$ & $-0.25$ & $8.00$ \\"
    assert last in lines and r"Fit &  &  & $-0.50$ &  & $-0.25$ &  \\" in lines
    assert "short run" not in lines[-2] and "short run" in history_latex([("", power_law(4))])


def test_a_comparison_has_a_row_for_each_run(tmp_path):
    def run(count, name):
        slots = (RowSlot(replace(row, seconds=0.5)) for row in power_law(count))
        return replace(example_run(), slots=tuple(slots), name=name)

    runs = [run(10, "=long"), run(4, "5% short"), example_run("colliding-flow")]
    write_comparison(runs, tmp_path / "a.csv")
    long, short, flow = csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    expected = {"levels": 10, "dofs": 10_000, "cumulative_dofs": 25_333, "seconds": 5}
    expected |= {"error_rate": -0.5, "estimator_rate": -0.25, "efficiency_index": 10}
    assert {name: float(long[name]) for name in expected} == pytest.approx(expected)
    assert (long["run"], long["too_short_for"], long["pressure_error"]) == ("'=long", "", "")
    assert short["too_short_for"] == "error_rate estimator_rate" and "(other " in flow["run"]
    write_comparison(runs, tmp_path / "a.tex")
    source = (tmp_path / "a.tex").read_text("utf-8")
    assert r"=long & 10 & 10\,000 & 25\,333 & $5.00$ & $-0.50$ &  & $-0.25$ & $10.00$ \\" in source
    assert r"5\% short & 4 & 256 & 354 & $2.00$ & $-0.50$\rlap{$^*$}" in source


def test_a_long_run_is_split_into_tabulars_that_fit_a_page():
    source = history_latex([("long", power_law(100))])
    assert source.count(r"\begin{tabular}") == math.ceil(100 / 40)
    assert len(re.findall(r"^\d+ & ", source, re.MULTILINE)) == 100


@pytest.mark.parametrize(
    ("text", "source"),
    [
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("50% & $_#", r"50\% \& \$\_\#"),
        ("Dörfler, θ", r"D\"{o}rfler, $\theta$"),
        ("1\xa0m", "1~m"),
        ("中", "{[}U+4E2D]"),
    ],
)
def test_names_stay_text_in_latex(text, source):
    assert latex_text(text) == source


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_pdflatex_sets_the_table(tmp_path):
    stokes = example_run("colliding-flow").rows
    write_table([(AWKWARD + "ßλé²≤", stokes), ("[x]", power_law(50))], tmp_path / "table.tex")
    write_comparison(
        [replace(example_run(), name=AWKWARD), example_run("cavity")], tmp_path / "b.tex"
    )
    document = r"\documentclass{article}\begin{document}\input{table}\input{b}\end{document}"
    (tmp_path / "main.tex").write_text(document)
    command = ["pdflatex", "-halt-on-error", "main.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, input=b"").returncode == 0
