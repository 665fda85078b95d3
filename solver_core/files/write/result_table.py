"""The results of a level, as CSV in full precision, or as a LaTeX table of their right digits."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path

from solver_core.files.atomic import write_text
from solver_core.files.write.latex import latex_text
from solver_core.files.write.pieces import Progress, no_progress
from solver_core.files.write.tables import LATEX_RULES, csv_name, latex_count, latex_line
from solver_core.level import Level
from solver_core.results.names import Quantity, quantities_of, quantity_named
from solver_core.results.result import Result, interval_digits
from solver_core.results.table import Results
from solver_core.results.titles import (
    Title,
    certainty_of,
    place_text,
    titles_of,
    word_for_value,
)
from solver_core.values.arrays import Point

RESULT_COLUMNS = ("quantity", "value", "plus_minus", "guaranteed", "note")
_ROWS_ON_A_PAGE = 30
_LATEX_HEAD = r"""% For \input. The rules are those of the package booktabs, if it is loaded.
% A guaranteed interval holds the true value as it is printed.
"""
_FORMULAS = {
    "‖√A ∇u‖²": r"\|A^{1/2}\nabla u\|^2",
    "ν‖∇u‖²": r"\nu\|\nabla u\|^2",
    "‖∇u‖²": r"\|\nabla u\|^2",
    "|∇u|": r"|\nabla u|",
}
_FORMULA = re.compile(rf"({'|'.join(map(re.escape, _FORMULAS))}|\b(?:u_[xy]|u|p)\b)")


def write_results(
    level: Level,
    probes: Sequence[Point],
    path: Path,
    progress: Progress = no_progress,
    asked: Sequence[str] = (),
) -> None:
    """Write LaTeX if the name ends in .tex, and else CSV. What is `asked` for is added."""
    table = Results(level)
    quantities = quantities_of(level.equation, level.mesh, probes)
    quantities |= {name: quantity_named(name, level.equation, level.mesh) for name in asked}
    is_due, results = table.rows(probes) | dict.fromkeys(asked, True), {}
    for index, name in enumerate(quantities):
        progress(index / len(quantities))
        results[name] = table[name] if is_due[name] else table.discrete(name)
    is_latex = path.suffix.lower() == ".tex"
    write_text(path, _latex(level, quantities, results) if is_latex else _csv(results))


def _csv(results: Mapping[str, Result]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(RESULT_COLUMNS)
    for name, result in results.items():
        answer = "yes" if result.guaranteed else "no"
        writer.writerow((csv_name(name), result.value, result.plus_minus, answer, result.note))
    return text.getvalue()


def _latex(level: Level, quantities: Mapping[str, Quantity], results: Mapping[str, Result]) -> str:
    titles = list(titles_of(quantities, level.equation, level.mesh).items())
    tabulars = []
    for start in range(0, len(titles), _ROWS_ON_A_PAGE):
        heading = f"Level {level.index}, {latex_count(level.dofs)} DOFs"
        lines = [r"\begin{tabular}{lr@{}ll}", r"\toprule"]
        lines.append(latex_line([heading, r"\multicolumn{2}{c}{Value}", "Accuracy"]))
        page = titles[start : start + _ROWS_ON_A_PAGE]
        for _, group in groupby(page, lambda item: item[1].group):
            lines.append(r"\midrule")
            for name, title in group:
                result = results[name]
                place = f" at {place_text(result.place, level.mesh)}" if result.place else ""
                value = _value_cells(quantities[name], result)
                cells = _title(title) + latex_text(place), *value, latex_text(certainty_of(result))
                lines.append(latex_line(cells))
        tabulars.append("\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""]))
    return _LATEX_HEAD + LATEX_RULES + "\n\\bigskip\n".join(tabulars)


def _title(title: Title) -> str:
    """Set our own symbols as mathematics, and the user's names as text."""
    pieces = _FORMULA.split(title.what)
    words = (
        f"${_FORMULAS.get(it, it)}$" if k % 2 else latex_text(it) for k, it in enumerate(pieces)
    )
    return f"{''.join(words)} {latex_text(title.where)}".rstrip()


def _value_cells(quantity: Quantity, result: Result) -> tuple[str, str]:
    """Split the interval before its ±, so that these signs line up."""
    if word := word_for_value(quantity, result):
        return word, ""
    value, plus_minus, exponent = interval_digits(result.value, result.plus_minus)
    power = rf"\cdot10^{{{exponent}}}" if exponent else ""
    if plus_minus is None:
        return f"${value}{power}$", ""
    return f"${'(' * bool(power)}{value}$", rf"${{}}\pm {plus_minus}{')' * bool(power)}{power}$"
