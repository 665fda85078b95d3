"""What the Marking tab and its plot speak of: a moment of the walk, or a single edge."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import get_args

from PySide6.QtCore import QObject, Signal

from solver_core import Level, Mesh, Strategy
from solver_core.mark.passes import Chain, Passes, passes_of
from solver_core.runs.place import LineName, WalkStep

LARGEST_SUM = 100.0
"""Ē², in the unit of the walk"""


def walked_passes(level: Level, strategy: Strategy) -> Passes:
    """Return the marking's passes, with all indicators and sums in per cent of the largest sum.

    The verdicts are those of the unscaled numbers.
    """
    passes = passes_of(level.mesh, level.estimate, strategy)
    if not passes.count:
        return passes
    estimate, trace = passes.estimate, passes.trace
    unit = estimate.largest_accumulated_squared / LARGEST_SUM
    estimate = replace(
        estimate,
        indicator_squared=estimate.indicator_squared / unit,
        accumulated_squared=estimate.accumulated_squared / unit,
        largest_accumulated_squared=LARGEST_SUM,
    )
    remaining = trace.remaining_squared / unit
    trace = replace(trace, threshold=trace.threshold / unit, remaining_squared=remaining)
    return replace(passes, estimate=estimate, trace=trace)


class Line(IntEnum):
    """What has just been done. SELECT, TEST and UPDATE make up a pass."""

    START = 0
    SELECT = 1
    TEST = 2
    UPDATE = 3
    END = 4


@dataclass(frozen=True)
class Moment:
    """A place at which the walk through the marking loop stops."""

    passes: Passes
    line: Line = Line.START
    index: int = 0
    """The pass: 0 at START, and their count at END"""
    asks: bool = False
    """Whether each candidate is first put as a question, with its verdict held back"""

    @staticmethod
    def at(passes: Passes, step: WalkStep) -> "Moment":
        """Return the moment of a saved `step`, or the end if there is no such candidate."""
        start, line = Moment(passes, asks=step.asks), Line[step.line.upper()]
        if line == Line.START:
            return start
        if line == Line.END or step.candidate >= passes.count:
            return start.at_end()
        return replace(start, line=line, index=step.candidate)

    @property
    def step(self) -> WalkStep:
        """The moment in the form in which it is saved."""
        line = get_args(LineName)[self.line]
        return WalkStep(line=line, candidate=self.index * self.is_in_pass, asks=self.asks)

    @property
    def is_question(self) -> bool:
        return self.asks and self.line == Line.SELECT

    @property
    def is_in_pass(self) -> bool:
        return Line.START < self.line < Line.END

    @property
    def done(self) -> int:
        """How many passes have changed C, M and M̃."""
        return self.index + (self.line == Line.UPDATE)

    @property
    def chain(self) -> Chain | None:
        return self.passes.chain(self.index) if self.is_in_pass else None

    def at_test(self, index: int) -> "Moment":
        """Return the moment of a pass's verdict; the start or the end for an index beyond them."""
        if index < 0:
            return replace(self, line=Line.START, index=0)
        if index >= self.passes.count:
            return replace(self, line=Line.END, index=self.passes.count)
        return replace(self, line=Line.TEST, index=index)

    def at_candidate(self, index: int) -> "Moment":
        """Return the moment that `at_test` does, or the pass's question if that is asked first."""
        moment = self.at_test(index)
        return replace(moment, line=Line.SELECT) if self.asks and moment.is_in_pass else moment

    def at_end(self) -> "Moment":
        return self.at_test(self.passes.count)

    def next_accepted(self) -> "Moment":
        index = self.passes.next_accepted(self.index + (self.line >= Line.TEST))
        return self.at_end() if index is None else self.at_test(index)

    def stepped(self, direction: int, *, by_line: bool) -> "Moment | None":
        """Return the moment one stop on (+1) or back (−1), or None beyond the ends.

        The first pass stops at every line; the others only at their verdict, unless `by_line`.
        A question is never skipped.
        """
        skipped = (Line.UPDATE,) if self.asks else (Line.SELECT, Line.UPDATE)
        moment = self._neighbour(direction)
        while moment and not by_line and moment.index and moment.line in skipped:
            moment = moment._neighbour(direction)
        return moment

    def _neighbour(self, direction: int) -> "Moment | None":
        end = 3 * self.passes.count + 1
        place = (end if self.line == Line.END else 3 * self.index + self.line) + direction
        if 0 < place < end:
            index, offset = divmod(place - 1, 3)
            return replace(self, line=Line(offset + 1), index=index)
        return {0: self.at_test(-1), end: self.at_end()}.get(place)


@dataclass(frozen=True)
class Inspected:
    """An edge under the cursor, or a pinned one."""

    mesh: Mesh
    chain: Chain
    mu: float
    largest: float
    """Ē²"""
    is_pinned: bool = False


class Focus(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.subject: Moment | Inspected | None = None

    def set(self, subject: Moment | Inspected | None) -> None:
        if subject != self.subject:
            self.subject = subject
            self.changed.emit()
