"""The scenes of a lecture. The code calls them bookmarks, since a `Scene` is a picture."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.level import Level, Phase, marked, rewound
from solver_core.mark.strategies import Strategy
from solver_core.runs.history import Run
from solver_core.runs.place import Place
from solver_core.runs.view import View

MAX_BOOKMARKS = 500
MAX_TEXT = 160


@dataclass(frozen=True, kw_only=True)
class Bookmark:
    """It holds on to its run, so it shows the same whatever is computed or edited later."""

    text: str
    run: Run
    place: Place
    view: View
    strategy: Strategy
    """The one that was chosen, with which stepping goes on"""
    domain: Domain | None = None
    """What the run's initial mesh was made from"""
    kept: tuple[int, ...] = ()
    """The colours of the kept runs that share its plot"""

    def __post_init__(self) -> None:
        if len(self.text) > MAX_TEXT:
            raise InputError(f"The text of a scene can have {MAX_TEXT} characters.")
        if not has_reached(self.run, self.place):
            raise InputError(
                f"The scene “{self.text}” is at {self.place.phase.upper()} of level "
                f"{self.place.level}, which its run has not reached."
            )


def has_reached(run: Run, place: Place) -> bool:
    """Tell whether `run` has come far enough for `level_at_place`."""
    index, phase = place.position
    return (index, Phase.ESTIMATE if place.marked_by else phase) <= (run.index, run.phase)


def level_at_place(run: Run, place: Place, known: Level | None = None) -> Level:
    """Return the level of `run` that `place` shows.

    A `known` level of the run, not a later one, saves work.
    """
    index, phase = place.position
    is_enough = known and known.index == index and known.phase >= phase
    level = rewound(known if known and is_enough else run.level_at(index, known), phase)
    if place.marked_by and (level.phase < Phase.MARK or level.marks.strategy != place.marked_by):
        return marked(level, place.marked_by)
    return level


def is_continued_by(bookmark: Bookmark, run: Run) -> bool:
    """Tell whether `run` has all the meshes of the bookmark's run, and the marks that it shows."""
    own, place = bookmark.run, bookmark.place
    shows_own_marks = place.position[1] >= Phase.MARK and place.marked_by is None
    count = max(own.index + (own.phase == Phase.REFINE), place.level + shows_own_marks)
    return (
        (run.index, run.phase) >= (own.index, own.phase)
        and run.equation.problem == own.equation.problem
        and run.initial_mesh.equals(own.initial_mesh)
        and all(
            a.strategy == b.strategy and np.array_equal(a.edges, b.edges)
            for a, b in zip(own.choices[:count], run.choices, strict=False)
        )
    )


def carried_over(bookmarks: Iterable[Bookmark], run: Run | None) -> tuple[Bookmark, ...]:
    """Return the bookmarks, with `run` in place of each run that it continues."""
    return tuple(
        replace(item, run=run) if run and is_continued_by(item, run) else item for item in bookmarks
    )
