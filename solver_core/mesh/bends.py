"""The course of a curve over one of its chords.

In complex coordinates in which the chord runs from 0 to 1, the curve is the rational cubic Bézier
curve z(t) with the control points 0, z₁, z₂, 1 and the weights 1, w₁, w₂, 1. That describes arcs
of circles and ellipses and cubic splines exactly, and it stays valid when the chord is moved.

A bend is the row (Re z₁, Im z₁, w₁, Re z₂, Im z₂, w₂), and n of them are an (n, 6) array. The
parameter t is called a time, and Re z a share of the chord. Both are (n,) or (Q, n).
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver_core.errors import InputError
from solver_core.values.arrays import Bools, Floats

Complexes = NDArray[np.complexfloating[Any, Any]]

STRAIGHT = (1 / 3, 0.0, 1.0, 2 / 3, 0.0, 1.0)
SAMPLE_TIMES = np.array([[0.001], [0.25], [0.5], [0.75], [0.999]])
"""They avoid the ends, where a spline may come to rest and then has no velocity."""
_MOST_NEWTON_STEPS = 30


def as_complex(points: Floats) -> Complexes:
    return np.asarray(points[..., 0] + 1j * points[..., 1])


def as_points(numbers: Complexes) -> Floats:
    return np.stack([numbers.real, numbers.imag], axis=-1)


def straight_bends(count: int) -> Floats:
    return np.tile(STRAIGHT, (count, 1))


def checked_bends(rows: Sequence[Sequence[float]]) -> Floats:
    """Return the bends that a file gives, or raise an InputError if they are invalid."""
    if all(len(row) == 6 for row in rows):
        bends = np.array(rows, dtype=float).reshape(-1, 6)
        if (np.abs(bends) < 1e6).all() and (bends[:, [2, 5]] > 1e-6).all():
            return bends
    raise InputError("A piece of a curve needs two control points, each with a positive weight.")


def is_curved(bends: Floats) -> Bools:
    return np.asarray((bends[:, 1] != 0) | (bends[:, 4] != 0))


def arc_bends(angles: Floats) -> Floats:
    """Return the bends of circular arcs that turn counter-clockwise through `angles` below π."""
    weight = 1 + 2 * np.cos(angles / 2)
    x, y = np.cos(angles / 2) / weight, -np.sin(angles / 2) / weight
    return np.column_stack([x, y, weight / 3, 1 - x, y, weight / 3])


def bends_of_control_points(points: Complexes, weights: Floats) -> Floats:
    """Return the bends of the Bézier curves with the (4, n) control points and positive weights."""
    z = (points[1:3] - points[0]) / (points[3] - points[0])
    # Scaling the k-th weight by c qᵏ changes only the speed at which the curve is traced.
    w = weights[1:3] / weights[0] * np.cbrt(weights[0] / weights[3]) ** np.array([[1], [2]])
    return np.column_stack([z[0].real, z[0].imag, w[0], z[1].real, z[1].imag, w[1]])


def control_points(bends: Floats) -> Complexes:
    """Return the (4, n) control points. Each curve lies in their convex hull."""
    count = len(bends)
    inner = as_complex(bends[:, :2]), as_complex(bends[:, 3:5])
    return np.array([np.zeros(count), *inner, np.ones(count)])


def position(bends: Floats, time: Floats) -> Complexes:
    """Evaluate the position z(t) of each curve."""
    return position_and_velocity(bends, time)[0]


def position_and_velocity(bends: Floats, time: Floats) -> tuple[Complexes, Complexes]:
    """Evaluate the position z(t) and the velocity z′(t) of each curve."""
    w1, w2, rest = 3 * bends[:, 2], 3 * bends[:, 5], 1 - time
    z1, z2 = w1 * as_complex(bends[:, :2]), w2 * as_complex(bends[:, 3:5])
    first, second, last = rest * rest * time, rest * time * time, time * time * time
    weight = rest * rest * rest + w1 * first + w2 * second + last
    z = (z1 * first + z2 * second + last) / weight
    first, second, last = rest * (1 - 3 * time), time * (2 - 3 * time), 3 * time * time
    weight_rate = w1 * first + w2 * second + last - 3 * rest * rest
    return z, (z1 * first + z2 * second + last - z * weight_rate) / weight


def time_at(bends: Floats, share: Floats) -> Floats:
    """Find the time at which the curve passes `share` of its chord. It must not turn back."""
    time = np.broadcast_to(share, np.broadcast_shapes(share.shape, (len(bends),))).clip(0, 1)
    target = time
    for _ in range(_MOST_NEWTON_STEPS):
        z, velocity = position_and_velocity(bends, time)
        miss = z.real - target
        time = (time - (miss / np.maximum(velocity.real, 1e-9)).clip(-0.25, 0.25)).clip(0, 1)
        if np.abs(miss).max(initial=0) < 1e-9:
            break
    return np.asarray(time)


def height_and_slope(bends: Floats, share: Floats) -> tuple[Floats, Floats]:
    """Evaluate Im z and d Im z / d Re z at `share` of the chord.

    Both are positive towards its left.
    """
    time = time_at(bends, share)
    z, velocity = position_and_velocity(bends, time)
    if (is_at_rest := np.abs(velocity) < 1e-7).any():
        nearby = position_and_velocity(bends, time.clip(1e-7, 1 - 1e-7))[1]
        velocity = np.where(is_at_rest, nearby, velocity)
    return z.imag, velocity.imag / velocity.real


def largest_angles(bends: Floats) -> Floats:
    """Return the (n,) largest angles between the curves and their chords, at `SAMPLE_TIMES`."""
    return np.asarray(np.abs(np.angle(position_and_velocity(bends, SAMPLE_TIMES)[1])).max(axis=0))


def cut_out(bends: Floats, start: Floats, stop: Floats) -> Floats:
    """Return the bends of the stretches between two times.

    They run backwards if `stop` comes first.
    """
    weights = np.ones((4, len(bends)))
    weights[1:3] = bends[:, 2], bends[:, 5]
    rows = np.array([control_points(bends) * weights, weights])[:, :, None]
    # De Casteljau's scheme with `stop` in k of its three steps gives the k-th control point.
    for step in range(3):
        time = np.where(np.arange(4)[:, None] > step, stop, start)
        rows = (1 - time) * rows[:, :-1] + time * rows[:, 1:]
    numerators, weights = rows[0, 0], rows[1, 0].real
    return bends_of_control_points(numerators / weights, weights)
