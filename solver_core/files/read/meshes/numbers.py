"""Numbers as programs write them, in text or binary, and what to say where they are missing."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver_core.errors import InputError
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Bools, Floats, Ints

_CHUNK = 200_000
TOO_FEW = "it has fewer numbers than it announces"


class Damage(Exception):
    """The file breaks its own format. The message is a clause that says how."""


@contextmanager
def section(name: str) -> Iterator[None]:
    """Name the section of the file in which reading fails."""
    try:
        yield
    except InputError:
        raise
    except Damage as damage:
        raise InputError(f"Its section {name} is damaged: {damage}.") from None
    except (ValueError, LookupError, OverflowError) as error:
        raise InputError(f"Its section {name} is not laid out as CRAFEM expects.") from error


def numbers(text: str) -> Floats:
    """Parse all the words of `text` into (n,) numbers."""
    return np.concatenate([_values(chunk.split()) for chunk in _chunks(text, r"\s")])


def integers(values: ArrayLike) -> Ints:
    values = np.asarray(values)
    if values.dtype.kind == "f" and len(
        odd := values[~(np.abs(values) < 2**63) | (values % 1 > 0)]
    ):
        raise Damage(f"{odd[0]:g} stands where a whole number is expected")
    return values.astype(np.int64)


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows of numbers that may differ in length."""

    values: NDArray[Any]
    starts: Ints
    widths: Ints

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: slice | Bools | Ints) -> "Rows":
        return Rows(self.values, self.starts[chosen], self.widths[chosen])

    def columns(self, first: int | Ints, count: int) -> NDArray[Any]:
        """Return the (n, count) values from column `first` on, which may differ from row to row."""
        if (self.widths < first + count).any() or np.any(first < 0):
            raise Damage("a line lacks a number")
        return np.asarray(self.values[(self.starts + first)[:, None] + np.arange(count)])

    def column(self, index: int | Ints) -> Ints:
        return integers(self.columns(index, 1)[:, 0])

    def first(self, count: float) -> "Rows":
        if not 0 <= count <= len(self):
            raise Damage(f"it announces {count:,.0f} lines but has {len(self):,}")
        return self[: int(count)]

    def counted(self) -> "Rows":
        """Return the rows that the first one announces."""
        return self[1:].first(self.first(1).column(0)[0])


def number_rows(text: str) -> Rows:
    """Parse the lines of `text` that are not blank into rows of numbers."""
    values, widths = [], []
    for chunk in _chunks(text, r"\n"):
        rows = [row for line in chunk.split("\n") if (row := line.split())]
        values.append(_values(list(chain.from_iterable(rows))))
        widths.append(np.array(list(map(len, rows)), dtype=np.int64))
    return rows_of_widths(np.concatenate(values), np.concatenate(widths))


def rows_of_widths(values: NDArray[Any], widths: Ints) -> Rows:
    if widths.sum() > len(values) or (widths < 0).any():
        raise Damage(TOO_FEW)
    return Rows(values, np.cumsum(widths) - widths, widths)


def table_rows(table: NDArray[Any]) -> Rows:
    return rows_of_widths(table.ravel(), np.full(len(table), table.shape[1]))


class Stream:
    """Numbers one after another: those of a text, or binary ones in the byte order `order`."""

    def __init__(self, content: str | bytes, order: str = "<") -> None:
        self._content = numbers(content) if isinstance(content, str) else content
        self._order = order
        self.position = 0

    def table(self, count: int, *fields: tuple[str, int]) -> list[NDArray[Any]]:
        """Read `count` rows, as a (count, width) table for each field (NumPy type, width)."""
        content, start = self._content, self.position
        if isinstance(content, bytes):
            row = np.dtype([("", self._order + kind, (width,)) for kind, width in fields])
            self._advance(count * row.itemsize)
            rows = np.frombuffer(content, row, count, start)
            tables = [rows[name] for name in row.names or ()]
        else:
            ends = np.cumsum([width for _, width in fields])
            self._advance(count * int(ends[-1]))
            tables = np.hsplit(content[start : self.position].reshape(count, ends[-1]), ends[:-1])
        return [
            table.astype(float) if kind[0] == "f" else integers(table)
            for table, (kind, _) in zip(tables, fields, strict=True)
        ]

    def count_alike(self, most: int, fields: list[tuple[str, int]], compared: list[int]) -> int:
        """Count how many of the next `most` rows agree with the first in the `compared` fields."""
        content, start = self._content, self.position
        if isinstance(content, bytes):
            row = np.dtype([("", self._order + kind, (width,)) for kind, width in fields])
            count = min(most, (len(content) - start) // row.itemsize)
            rows = np.frombuffer(content, row, count, start)
            columns = [rows[f"f{index}"][:, 0] for index in compared]
        else:
            starts = np.cumsum([0, *(width for _, width in fields)])
            count = min(most, (len(content) - start) // int(starts[-1]))
            columns = [content[start + starts[index] :: starts[-1]][:count] for index in compared]
        return min([count, *(int(k) for own in columns for k in np.flatnonzero(own != own[0])[:1])])

    def take(self, count: int, kind: str) -> list[Any]:
        """Read a few numbers of one type, as a list."""
        return list(self.table(count, (kind, 1))[0].ravel().tolist())

    def _advance(self, size: int) -> None:
        if not 0 <= size <= len(self._content) - self.position:
            raise Damage(TOO_FEW)
        self.position += size


class Numbering:
    """The numbers that a file gives its nodes or elements. Of two equal ones the later counts."""

    def __init__(self, given: ArrayLike, noun: str = "node") -> None:
        self._order = np.argsort(given, kind="stable")
        self._sorted = np.asarray(given)[self._order]
        self._noun = noun

    def has(self, wanted: NDArray[Any]) -> Bools:
        if not len(self._sorted):
            return np.zeros(wanted.shape, dtype=bool)
        return np.asarray(self._sorted[self._place(wanted)] == wanted)

    def index(self, wanted: NDArray[Any]) -> Ints:
        if len(unknown := wanted[~self.has(wanted)]):
            raise InputError(f"It refers to {self._noun} {unknown[0]:.0f}, which it does not list.")
        return self._order[self._place(wanted)]

    def _place(self, wanted: NDArray[Any]) -> Ints:
        return np.searchsorted(self._sorted, wanted, "right") - 1


def _chunks(text: str, separator: str) -> Iterator[str]:
    """Yield `text` in chunks that end at a `separator`.

    Short steps can be cancelled, and leave the interpreter to the window in between.
    """
    start, pattern = 0, re.compile(separator)
    while cut := pattern.search(text, start + _CHUNK):
        yield text[start : cut.start()]
        start = cut.start()
        checkpoint()
    yield text[start:]


def _values(words: list[str]) -> Floats:
    try:
        return np.array(words, dtype=float)
    except ValueError:
        return np.array([fortran_number(word) for word in words])


def fortran_number(word: str) -> float:
    """Parse a number, also in Fortran's forms 1.5D-3 and 1.5-3."""
    try:
        return float(re.sub(r"(?<=[\d.])(?:[dD]|(?=[+-]\d))", "e", word, count=1))
    except ValueError:
        raise Damage(f"“{word[:30]}” stands where a number is expected") from None
