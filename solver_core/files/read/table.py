"""Tables of numbers as people type them and spreadsheets save them."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from unicodedata import normalize

import numpy as np

from solver_core.errors import InputError
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Floats

_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_NEARLY_A_NUMBER = re.compile(r"[\d.,eE+-]*(.|nan|inf|n/?a|#.*)?[\d.,]*", re.IGNORECASE)
_COMMENT = re.compile(r"(?:#(?!N/A|DIV/0|[A-Z]+[!?])|%|//|(?<!\S)!).*")
_SUMMARY = re.compile(
    r"(?<!\w)((grand |sub-?)?totals?|totale|totaal|sums?|summe|somme|somma|suma|soma"
    r"|mean|average|avg|median|mittel(wert)?|durchschnitt|moyenne|media|promedio|gemiddelde"
    r"|gesamt\w*|ergebnis|centroid|schwerpunkt|std\w*|variance"
    r"|итого|сумма|среднее|合计|合計|平均|σ|∑)(?!\w)"
)
_SUMMARY_IF_LAST = re.compile(r"(min|max)(imum)?|count|anzahl|range|area|perimeter|fläche|umfang")
_PLAIN = str.maketrans({"−": "-", "–": "-", "\u200b": ""})
_NO_BRACKETS = str.maketrans(dict.fromkeys("()[]{}", " "))


@dataclass(frozen=True, eq=False)
class Table:
    numbers: Floats
    """(rows, columns), of those columns that hold numbers"""
    headings: tuple[str, ...]
    """One for each column, or none."""
    skipped: tuple[str, ...]
    """The lines of text above and below the numbers, and rows such as “Total”."""


@dataclass(frozen=True)
class _Row:
    line: int
    text: str
    cells: list[str]
    numeric: frozenset[int]


def read_table(text: str) -> Table:
    """Parse the columns of numbers in `text`. A damaged row is refused, never skipped."""
    rows, summaries = _without_summaries(_rows(text))
    votes = Counter(column for row in rows if len(row.numeric) > 1 for column in row.numeric)
    columns = sorted(column for column in votes if 2 * votes[column] > max(votes.values()))
    if len(columns) < 2:
        return Table(np.empty((0, 0)), (), tuple(row.text for row in rows))
    full = [index for index, row in enumerate(rows) if row.numeric.issuperset(columns)]
    if not full:
        raise InputError("Its lines do not have their numbers in the same columns.")
    above, body, below = rows[: full[0]], rows[full[0] : full[-1] + 1], rows[full[-1] + 1 :]
    width = len(body[0].cells)
    titles = [row.cells for row in above]
    body = [row for row in body if row.cells not in titles]
    mistyped = [row for row in above[-1:] if _looks_like_data(row, columns, width)]
    for row in [*mistyped, *body, *(row for row in below if row.numeric & set(columns))]:
        if not row.numeric.issuperset(columns):
            raise InputError(f"Line {row.line} lacks a number: “{row.text[:60]}”.")
        if len(row.numeric) > len(columns) and len(row.numeric) == len(row.cells) and not titles:
            raise InputError(
                f"Line {row.line} has {len(row.numeric)} numbers where others have "
                f"{len(columns)}: “{row.text[:60]}”. With decimal commas, separate the numbers "
                "by semicolons."
            )
    mark = _decimal_mark(body, columns)
    numbers = np.array([[_value(row, column, mark) for column in columns] for row in body])
    heading = next(
        (cells for cells in titles if len(cells) > columns[-1] and len(cells) >= width), []
    )
    return Table(
        numbers,
        tuple(heading[column] for column in columns) if heading else (),
        tuple(row.text for row in summaries + above + below),
    )


def tell_skipped(lines: Sequence[str], notices: list[str]) -> None:
    if lines:
        more = f" and {len(lines) - 1:,} more" if len(lines) > 1 else ""
        notices.append(f"Lines without a corner were skipped: “{lines[0][:40]}”{more}.")


def _without_summaries(rows: list[_Row]) -> tuple[list[_Row], list[_Row]]:
    """Split the rows into the ordinary ones and those with a label such as “Total”.

    Labels such as “Max” or “Mean value” count only at the end, since they may name a corner. There
    any other word does too, if its row holds the sums or means of those above it.
    """
    labels = {
        row.line: " ".join(c for k, c in enumerate(row.cells) if k not in row.numeric).lower()
        for row in rows
        if row.numeric
    }
    found = {line for line, label in labels.items() if _SUMMARY.fullmatch(label.strip(" :."))}
    above = [row for row in rows if row.line in labels and row.line not in found]
    while len(above) > 3:
        last = above.pop()
        label = labels[last.line].strip(" :.")
        is_lone_word = len(re.sub(r"[\W\d]", "", label)) > 3 and all(
            len(re.sub(r"[\W\d]", "", labels[row.line])) < 3 for row in above
        )
        is_named = _SUMMARY_IF_LAST.fullmatch(label) or _SUMMARY.search(label)
        if not ((is_named and 0 not in last.numeric) or (is_lone_word and _sums_up(last, above))):
            break
        found.add(last.line)
    if len(labels) - len(found) < 2:  # The word is part of every label.
        return rows, []
    return [r for r in rows if r.line not in found], [r for r in rows if r.line in found]


def _sums_up(last: _Row, above: list[_Row]) -> bool:
    def ends(row: _Row) -> list[float]:
        return [
            _value(row, k, "," if "," in row.cells[k] else ".") for k in sorted(row.numeric)[-2:]
        ]

    try:
        table, given = np.array([ends(row) for row in above]), ends(last)
        return any(np.allclose(own, given, 1e-3, 0) for own in (table.sum(0), table.mean(0)))
    except ValueError:
        return False


def _looks_like_data(row: _Row, columns: list[int], width: int) -> bool:
    """Tell whether a line above the numbers is a damaged row like "0,O", not a title or count."""
    if len(row.cells) == 1:
        return bool(row.numeric) and not (row.text.isdecimal() and float(row.text) > 2)
    is_from_pandas = row.cells == ["", *map(str, range(width - 1))] and width > 2
    if len(row.cells) != width or not row.numeric & set(columns) or is_from_pandas:
        return False
    return re.search(r"[,;\t]", row.text) is not None or all(
        _NEARLY_A_NUMBER.fullmatch(row.cells[column][:40]) for column in columns
    )


def _rows(text: str) -> list[_Row]:
    rows = []
    for number, raw in enumerate(normalize("NFKC", text).translate(_PLAIN).split("\n"), 1):
        if number % 10_000 == 0:
            checkpoint()
        line = _COMMENT.sub("", raw).rstrip(",; \t")
        # Spreadsheets may show −0.5 as (0.5). Brackets around a pair mean nothing.
        lone = r"\((\d[\d.,]*)\)" if re.search(r'[;\t"]', line.strip()) else r"\((\d[\d.]*)\)"
        line = re.sub(lone, r"-\1", line).translate(_NO_BRACKETS).strip(" ").rstrip(",; \t")
        if line.strip(',;\t" '):
            cells = _cells(line)
            numeric = frozenset(index for index, cell in enumerate(cells) if _is_number(cell))
            rows.append(_Row(number, line.strip(), cells, numeric))
    return rows


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell))


def _cells(line: str) -> list[str]:
    if line.count('"') == 2 and line[0] == line[-1] == '"':
        line = line[1:-1]  # A spreadsheet took the whole line for one cell.
    unquoted = re.sub(r'"[^"]*"', "_", line)
    words = unquoted.split()
    # In "0,5 1,5" the commas lie inside the numbers; in "0, 5" and "A,0,5" they separate them.
    numbers = [word for word in words if word.strip(",") == word and _is_number(word)]
    if ";" in unquoted or "|" in unquoted:
        delimiter = ";" if ";" in unquoted else "|"
    elif "," in unquoted and len(numbers) < 2:
        delimiter = ","
    elif "\t" in line and len(numbers) < len(words):
        delimiter = "\t"
    else:
        delimiter, line = " ", " ".join(line.split())
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip().strip("'") for cell in cells]


def _decimal_mark(rows: list[_Row], columns: list[int]) -> str:
    """Return the decimal mark that the numbers themselves show; "1,234" alone shows nothing."""
    shown: dict[str, _Row] = {}
    doubtful = None
    for row in rows:
        for cell in (row.cells[column] for column in columns):
            grouped = _GROUPED.fullmatch(cell)
            if not grouped:
                shown |= {mark: row for mark in ".," if mark in cell and mark not in shown}
            elif grouped[2]:
                shown.setdefault(grouped[2], row)
            elif grouped[1] in ".," and cell.count(grouped[1]) > 1:
                shown.setdefault("." if grouped[1] == "," else ",", row)
            elif grouped[1] == ",":
                doubtful = doubtful or (row, cell)
    if len(shown) == 2:
        raise InputError(
            f"Line {shown['.'].line} has a decimal point and line {shown[','].line} a decimal "
            "comma. Use one of them throughout."
        )
    if shown or doubtful is None:
        return next(iter(shown), ".")
    if ";" in doubtful[0].text:
        return ","
    raise InputError(
        f"Line {doubtful[0].line} is ambiguous: the comma in “{doubtful[1]}” may mark decimals or "
        "thousands. Use decimal points, or separate the numbers by semicolons."
    )


def _value(row: _Row, column: int, mark: str) -> float:
    digits = re.sub(rf"[^\deEdD+{mark}-]", "", row.cells[column])
    return float(digits.replace(",", ".").lower().replace("d", "e"))


def word_rows(text: str) -> list[list[str]]:
    """Split a program's output into rows of words, without comments after # and blank lines."""
    rows = (line.partition("#")[0].replace(",", " ").split() for line in text.split("\n"))
    return [row for row in rows if row]


def block(rows: list[list[str]], start: int, count: int, width: int, what: str) -> Floats:
    """Parse the first numbers of `count` rows into a (count, width) table.

    `what` names the rows in messages, as a plural noun.
    """
    chosen = [row[:width] for row in rows[start : start + count]]
    if len(chosen) != count:
        raise InputError(f"It announces {count:,} {what} but has {len(chosen):,}.")
    for row in chosen:
        if len(row) < width:
            raise InputError(f"A line of its {what} lacks a number: “{' '.join(row)[:60]}”.")
    return np.array(chosen, dtype=float).reshape(count, width)
