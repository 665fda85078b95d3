"""Straight segments, each of which may stand for a piece of a curve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver_core.mesh.bends import (
    STRAIGHT,
    Complexes,
    as_complex,
    as_points,
    control_points,
    cut_out,
    height_and_slope,
    is_curved,
    position,
    position_and_velocity,
    straight_bends,
)
from solver_core.values.arrays import Bools, Floats, Ints

_NEWTON_STEPS = 40


@dataclass(frozen=True, eq=False)
class Chords:
    """n segments in order. The pieces of a divided one take its place."""

    ends: Floats
    """(n, 2 ends, 2)"""
    bends: Floats
    """(n, 6) the curve over each, as `mesh/bends.py` describes it"""
    side: Ints
    """(n,) the number of the side that each belongs to"""

    @classmethod
    def straight(cls, ends: Floats) -> "Chords":
        return cls(ends, straight_bends(len(ends)), np.arange(len(ends)))

    @classmethod
    def joined(cls, groups: Sequence["Chords"]) -> "Chords":
        groups = [cls.straight(np.zeros((0, 2, 2))), *groups]
        columns = zip(*((own.ends, own.bends, own.side) for own in groups), strict=True)
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, rows: Ints | Bools) -> "Chords":
        return Chords(self.ends[rows], self.bends[rows], self.side[rows])

    @cached_property
    def starts(self) -> Complexes:
        return as_complex(self.ends[:, 0])

    @cached_property
    def vectors(self) -> Complexes:
        return as_complex(self.ends[:, 1] - self.ends[:, 0])

    @property
    def is_curved(self) -> Bools:
        return is_curved(self.bends)

    @property
    def thickness(self) -> Floats:
        """The (n,) bound of each curve's distance from the line through its chord."""
        return np.asarray(np.abs(self.vectors) * np.abs(self.bends[:, [1, 4]]).max(axis=1))

    @property
    def control_points(self) -> Floats:
        """The (n, 4, 2) control points of the curves."""
        return as_points((self.starts + self.vectors * control_points(self.bends)).T)

    def at(self, times: Floats) -> Floats:
        """Return the (n, 2) points of the curves at their `times`."""
        return as_points(self.starts + self.vectors * position(self.bends, times))

    def local(self, points: Floats) -> Complexes:
        """Return each of the (n, 2) points as a complex number in the coordinates of its chord."""
        return np.asarray((as_complex(points) - self.starts) / self.vectors)

    def distances(self, points: Floats) -> Floats:
        """Return the (n,) distances from each curve to its point, at right angles to the chord.

        Beyond the ends of the chord, the distance is inf.
        """
        z = self.local(points)
        gaps = np.abs((z.imag - height_and_slope(self.bends, z.real)[0]) * self.vectors)
        return np.where((z.real > 0) & (z.real < 1), gaps, np.inf)

    def straightened(self, rows: Ints | Bools) -> "Chords":
        bends = self.bends.copy()
        bends[rows] = STRAIGHT
        return replace(self, bends=bends)

    def divided(self, rows: Ints, times: Floats, points: Floats | None = None) -> "Chords":
        """Cut each of `rows`, which may repeat, at its time. The new corners may be given."""
        points = self[rows].at(times) if points is None else points
        count = len(self)
        rows, times = np.r_[:count, rows], np.r_[np.zeros(count), times]
        order = np.lexsort((times, rows))
        order = order[np.r_[True, (np.diff(rows[order]) > 0) | (np.diff(times[order]) > 1e-12)]]
        rows, times, starts = rows[order], times[order], np.r_[self.ends[:, 0], points][order]
        is_last = np.r_[rows[1:] != rows[:-1], True]
        stops = np.where(is_last[:, None], self.ends[rows, 1], np.roll(starts, -1, axis=0))
        bends = self.bends[rows]
        is_cut = (~is_last | (times > 0)) & is_curved(bends)
        stop_times = np.where(is_last, 1.0, np.roll(times, -1))
        bends[is_cut] = cut_out(bends[is_cut], times[is_cut], stop_times[is_cut])
        return Chords(np.stack([starts, stops], axis=1), bends, self.side[rows])

    def halved(self, rows: Ints) -> "Chords":
        return self.divided(rows, np.full(len(rows), 0.5))


def crossings(first: Chords, second: Chords, near: Floats) -> tuple[Floats, Floats, Floats]:
    """Find where the curves of each pair meet, by Newton's method from the (n, 2) points `near`.

    Returns the time on each and the distance that is left, which is large if they do not meet.
    Curves are continued a little beyond their ends, and straight chords without limit.
    """
    pair = (first, second)
    reach = np.array([np.where(own.is_curved, 0.75, np.inf) for own in pair])
    times = np.array([own.local(near).real for own in pair])
    best, least = times.copy(), np.full(len(near), np.inf)
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            times = 0.5 + (times - 0.5).clip(-reach, reach)
            (a, along_a), (b, along_b) = (
                own.vectors * np.array(position_and_velocity(own.bends, time))
                for own, time in zip(pair, times, strict=True)
            )
            miss = second.starts - first.starts + b - a
            # Where curves only touch, the last steps are ruled by rounding and may lead away.
            is_better = np.abs(miss) < least
            best[:, is_better], least[is_better] = times[:, is_better], np.abs(miss[is_better])
            if (least <= 1e-15 * np.abs(first.vectors)).all():
                break
            times += (miss.conj() * [along_b, along_a]).imag / (along_a.conj() * along_b).imag
    return best[0], best[1], least
