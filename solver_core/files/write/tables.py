"""The history of one or several named runs, as CSV or as a LaTeX table with rates."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import astuple
from pathlib import Path

from solver_core.files.atomic import write_text
from solver_core.files.write.latex import latex_text
from solver_core.runs.history import COLUMNS, Row
from solver_core.runs.rates import fitted_rate, is_too_short

NamedRows = tuple[str, Sequence[Row]]

_ROWS_ON_A_PAGE = 40
_STAR = r"\rlap{$^*$}"
RATED = {
    "error": r"$\|u-u_h\|_{\mathrm{NC}}$",
    "pressure_error": r"$\|p-p_h\|$",
    "estimator": r"$\eta$",
}
"""The columns that get a rate, with their symbols"""
_LATEX_HEAD = r"""% For \input. The rules are those of the package booktabs, if it is loaded.
% A rate is the slope of log(value) against log(DOFs) from the level before;
% the fit is by least squares over the last decade of DOFs. I_eff is estimator / error.
"""
LATEX_RULES = r"""\providecommand{\toprule}{\hline}\providecommand{\midrule}{\hline}%
\providecommand{\bottomrule}{\hline}%
"""


def write_table(runs: Sequence[NamedRows], path: Path) -> None:
    """Write the history of the runs as LaTeX if the name ends in .tex, and else as CSV."""
    write_text(path, history_latex(runs) if path.suffix.lower() == ".tex" else history_csv(runs))


def history_csv(runs: Sequence[NamedRows]) -> str:
    """Format the history of the runs as CSV. With several runs, the first column is `run`."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    first = 0 if len(runs) > 1 else 1
    writer.writerow(("run", *COLUMNS)[first:])
    for name, rows in runs:
        writer.writerows((csv_name(name), *astuple(row))[first:] for row in rows)
    return text.getvalue()


def csv_name(name: str) -> str:
    """Put `name` on one line, in such a way that no spreadsheet takes it for a formula."""
    line = re.sub(r"[\x00-\x1f\x85\u2028\u2029]+", " ", name).strip()
    return "'" + line if line.startswith(("=", "+", "-", "@")) else line


def history_latex(runs: Sequence[NamedRows]) -> str:
    """Format each run as a LaTeX tabular, or as several if it is longer than a page."""
    return (
        _LATEX_HEAD
        + LATEX_RULES
        + "\n\\bigskip\n".join(tabular for name, rows in runs for tabular in _tabulars(name, rows))
    )


def _tabulars(name: str, rows: Sequence[Row]) -> list[str]:
    dofs = [row.dofs for row in rows]
    head, fit = ["Level", "DOFs"], ["Fit", ""]
    body = [[str(row.level), latex_count(row.dofs)] for row in rows]
    for column, symbol in RATED.items():
        values = [getattr(row, column) for row in rows]
        if any(value is not None for value in values):
            head += [symbol, "Rate"]
            fit += ["", latex_fit(fitted_rate(dofs, values), is_too_short(dofs, values))]
            for index, cells in enumerate(body):
                cells += [_number(values[index]), latex_fixed(_slope(dofs, values, index))]
    # Values stand flush left, so that their digits line up whatever the exponent.
    alignment = "rr" + "lr" * (len(head) // 2 - 1)
    if any(row.efficiency_index is not None for row in rows):
        head, fit, alignment = [*head, r"$I_{\mathrm{eff}}$"], [*fit, ""], alignment + "r"
        for cells, row in zip(body, rows, strict=True):
            cells.append(latex_fixed(row.efficiency_index))
    tabulars = []
    for start in range(0, len(body), _ROWS_ON_A_PAGE):
        end = start + _ROWS_ON_A_PAGE
        lines = [rf"\begin{{tabular}}{{{alignment}}}"]
        if name:
            lines.append(rf"\multicolumn{{{len(head)}}}{{l}}{{{latex_text(name)}}} \\")
        lines += [r"\toprule", latex_line(head), r"\midrule", *map(latex_line, body[start:end])]
        if end >= len(body) and any(fit[2:]):
            lines += [r"\midrule", latex_line(fit)]
        lines.append(r"\bottomrule")
        if end >= len(body) and any(_STAR in cell for cell in fit):
            lines.append(short_run_note(len(head)))
        tabulars.append("\n".join([*lines, r"\end{tabular}", ""]))
    return tabulars


def _slope(dofs: Sequence[int], values: Sequence[float | None], index: int) -> float | None:
    before, now = values[index - 1], values[index]
    if index == 0 or not before or not now or not 0 < dofs[index - 1] < dofs[index]:
        return None
    return math.log(now / before) / math.log(dofs[index] / dofs[index - 1])


def latex_line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _number(value: float | None) -> str:
    if not value:
        return "" if value is None else "$0$"
    digits, exponent = f"{value:.3e}".split("e")
    return rf"${digits}\cdot10^{{{int(exponent)}}}$"


def latex_fixed(value: float | None) -> str:
    return "" if value is None else f"${value:z.2f}$"


def latex_count(count: int) -> str:
    return f"{count:,}".replace(",", r"\,")


def latex_fit(rate: float | None, is_short: bool) -> str:
    return latex_fixed(rate) + _STAR * is_short


def short_run_note(columns: int) -> str:
    return rf"\multicolumn{{{columns}}}{{l}}{{\footnotesize $^*$fitted on a short run}} \\"
