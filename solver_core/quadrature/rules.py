"""Quadrature rules. All points are interior, so data are never evaluated on a slit or a corner."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from solver_core.values.arrays import Floats, Ints

GAUSS_POINTS = 5
MOST_SPLITS = 6
_LAYERS = 30
_LAYER_RATIO = 0.25


@dataclass(frozen=True, eq=False)
class Rule:
    """A rule for the mean over a triangle."""

    barycentric: Floats
    """(Q, 3)"""
    weights: Floats
    """(Q,), with sum 1"""


@cache
def gauss(count: int) -> tuple[Floats, Floats]:
    """Return the Gauss-Legendre points and weights on (0, 1)."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


@cache
def edge_rule(splits: int) -> tuple[Floats, Floats]:
    """Return points and weights on (0, 1), with `GAUSS_POINTS` in each of 2^splits intervals."""
    points, weights = gauss(GAUSS_POINTS)
    parts = 2**splits
    return (np.arange(parts)[:, None] + points).ravel() / parts, np.tile(weights, parts) / parts


_MIDDLE = (1 - np.eye(3)) / 2
_QUARTERS = [*((np.eye(3) + corner) / 2 for corner in np.eye(3)), _MIDDLE]


@cache
def triangle_rule(splits: int) -> Rule:
    """Return the six-point rule of degree 4 on each of 4^splits congruent subtriangles."""
    if splits == 0:
        root = np.sqrt(38 - 44 * np.sqrt(0.4))
        spread = np.sqrt(213125 - 53320 * np.sqrt(10))
        orbits = (8 - np.sqrt(10) + np.array([root, -root])) / 18
        weights = (620 + np.array([spread, -spread])) / 3720
        points = np.vstack([a + (1 - 3 * a) * np.eye(3) for a in orbits])
        return Rule(points, np.repeat(weights, 3))
    part = triangle_rule(splits - 1)
    points = np.vstack([part.barycentric @ quarter for quarter in _QUARTERS])
    return Rule(points, np.tile(part.weights, 4) / 4)


@cache
def skew_subtriangles(splits: int) -> Floats:
    """Return the (4^splits, 3, 3) barycentric corners of subtriangles much like those of
    `triangle_rule`.

    Their sides miss the lines, such as x = ¼, along which a jump is harmless only to some meshes.
    """
    if splits == 0:
        return np.eye(3)[None]
    corners = np.eye(3)
    cuts = 0.4863 * corners[[1, 2, 0]] + 0.5137 * corners[[2, 0, 1]]
    quarters = [np.array([corners[k], cuts[k - 1], cuts[k - 2]]) for k in range(3)] + [cuts]
    return np.concatenate([skew_subtriangles(splits - 1) @ quarter for quarter in quarters])


def layers_within(ratio: float) -> int:
    """Count the layers of `corner_rule` that end before `ratio` times the size of the triangle."""
    return int(np.clip(np.log(ratio) / np.log(_LAYER_RATIO) - 3, 1, _LAYERS))


@cache
def corner_rule(layers: tuple[int, ...]) -> Rule:
    """Return a rule for integrands that grow like r^α, α > −2, towards the three vertices.

    The quarter at vertex k is collapsed onto a square and cut into `layers[k]` geometric layers.
    """
    radial, radial_weights = gauss(GAUSS_POINTS)
    angular, angular_weights = gauss(8)
    middle = triangle_rule(2)
    points, weights = [middle.barycentric @ _MIDDLE], [middle.weights]
    for vertex, count in enumerate(layers):
        outer = _LAYER_RATIO ** np.arange(count)
        inner = np.append(outer[1:], 0.0)
        radius = (inner[:, None] + np.outer(outer - inner, radial)).ravel()
        first, second = np.outer(radius, angular) / 2, np.outer(radius, 1 - angular) / 2
        local = np.stack([1 - first - second, first, second], axis=-1).reshape(-1, 3)
        points.append(np.roll(local, vertex, axis=1))
        ring_weights = 2 * radius * np.outer(outer - inner, radial_weights).ravel()
        weights.append(np.outer(ring_weights, angular_weights).ravel())
    return Rule(np.vstack(points), np.concatenate(weights) / 4)


def by_splits(sizes: Floats, resolution: float, most: int) -> Iterator[tuple[int, Ints]]:
    """Group cells by how often they must be halved, up to `most`, to be within `resolution`.

    Large cells are integrated piecewise, so that the plain rule serves on a coarse mesh too.
    """
    remaining = np.arange(len(sizes))
    for splits in range(most + 1):
        fits = sizes[remaining] <= (resolution * 2**splits if splits < most else np.inf)
        if fits.any():
            yield splits, remaining[fits]
        remaining = remaining[~fits]
