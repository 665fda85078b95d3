"""Several runs as one table with a row for each: its size, its cost and its rates."""

import csv
import io
import os
from collections.abc import Sequence
from pathlib import Path

from solver_core.errors import InputError
from solver_core.files.atomic import write_text
from solver_core.files.write.latex import latex_text
from solver_core.files.write.tables import (
    LATEX_RULES,
    RATED,
    csv_name,
    latex_count,
    latex_fit,
    latex_fixed,
    latex_line,
    short_run_note,
)
from solver_core.runs.comparison import OTHER_METHOD, difference, is_short, rate_of
from solver_core.runs.history import Run

NamedRun = tuple[str, Run]

_HEAD = r"""% For \input. The rules are those of the package booktabs, if it is loaded.
% DOFs and I_eff = estimator / error are those of the last level; the cost is that of all levels.
% A rate is the slope of log(value) against log(DOFs), fitted over the last decade of DOFs.
"""
_SYMBOLS = {"error": "error", "pressure_error": "$p$", "estimator": r"$\eta$"}


def write_comparison(runs: Sequence[Run], path: str | os.PathLike[str]) -> None:
    """Write a row for each run, as CSV or as a LaTeX tabular, by the ending .csv or .tex."""
    if not (isinstance(runs, list | tuple) and runs and all(isinstance(r, Run) for r in runs)):
        raise InputError("“runs” must be a list of one Run or more.")
    if Path(path).suffix.lower() not in (".csv", ".tex"):
        raise InputError(f"Cannot write {Path(path).name}: the name must end in .csv or .tex.")
    write_named_comparison([(run.label, run) for run in runs], Path(path))


def write_named_comparison(named: Sequence[NamedRun], path: Path) -> None:
    """Write a row for each named run.

    A run on another problem than the first says so in its name.
    """
    noted = []
    for name, run in named:
        if not run.rows:
            raise InputError(f"The run “{name}” has no estimated level to compare.")
        note = difference(run, named[0][1])
        noted.append((name if note in ("", OTHER_METHOD) else f"{name} ({note})", run))
    write_text(path, _latex(noted) if path.suffix.lower() == ".tex" else _csv(noted))


def _csv(named: Sequence[NamedRun]) -> str:
    rows = []
    for name, run in named:
        last = run.rows[-1]
        row: dict[str, object] = {"run": csv_name(name), "levels": len(run.rows), "dofs": last.dofs}
        row["cumulative_dofs"], row["seconds"] = _cost(run)
        for column in RATED:
            row |= {column: getattr(last, column), f"{column}_rate": rate_of(run, column)}
        row["efficiency_index"] = last.efficiency_index
        row["too_short_for"] = " ".join(f"{c}_rate" for c in RATED if is_short(run, c))
        rows.append(row)
    writer = csv.DictWriter(text := io.StringIO(), list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _latex(named: Sequence[NamedRun]) -> str:
    runs = [run for _, run in named]
    rated = [c for c in RATED if any(getattr(run.rows[-1], c) is not None for run in runs)]
    has_index = "error" in rated
    head = [
        "Run",
        "Levels",
        "DOFs",
        r"$\Sigma$\,DOFs",
        "time/s",
        *map(_SYMBOLS.__getitem__, rated),
    ]
    head += [r"$I_{\mathrm{eff}}$"] * has_index
    groups = [
        "",
        "",
        "",
        r"\multicolumn{2}{c}{Cost}",
        rf"\multicolumn{{{len(rated)}}}{{c}}{{Rate}}",
    ]
    lines = [rf"\begin{{tabular}}{{@{{}}l{'r' * (len(head) - 1)}@{{}}}}", r"\toprule"]
    lines += [latex_line(groups + [""] * has_index), latex_line(head), r"\midrule"]
    for name, run in named:
        last, (total, seconds) = run.rows[-1], _cost(run)
        cells = [latex_text(name), *map(latex_count, (len(run.rows), last.dofs, total))]
        cells += [
            latex_fixed(seconds),
            *(latex_fit(rate_of(run, c), is_short(run, c)) for c in rated),
        ]
        lines.append(latex_line(cells + [latex_fixed(last.efficiency_index)] * has_index))
    lines.append(r"\bottomrule")
    if any(is_short(run, column) for run in runs for column in rated):
        lines.append(short_run_note(len(head)))
    narrow = r"{\small\setlength{\tabcolsep}{0.45em}%"
    return _HEAD + LATEX_RULES + "\n".join([narrow, *lines, r"\end{tabular}}", ""])


def _cost(run: Run) -> tuple[int, float]:
    """Return the DOFs and the seconds of all levels together."""
    return sum(row.dofs for row in run.rows), sum(row.seconds for row in run.rows)
