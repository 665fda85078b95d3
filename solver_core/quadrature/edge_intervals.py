"""Boundary edges, cut into intervals on each of which the Gauss rule resolves the data."""

from dataclasses import dataclass

import numpy as np

from solver_core.formula.enclosure import Enclosure
from solver_core.mesh.triangulation import Mesh
from solver_core.quadrature.data import BoundaryData, Data, Law
from solver_core.quadrature.points import RegionConstants, care_for, edge_variables, evaluate
from solver_core.quadrature.rules import GAUSS_POINTS, gauss
from solver_core.quadrature.samples import Samples
from solver_core.values.arrays import Bools, Floats, Ints, Point

_MOST_SPLITS = 12
_PARTS = 16
_MOST_INTERVALS = 200_000
_TOLERANCE = 1e-9
_LEAST_MISS = 1e-6
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class EdgeIntervals:
    """n intervals that cover some edges, in order along each. Positions are shares of the edge."""

    row: Ints
    """(n,) which of the edges"""
    start: Floats
    width: Floats

    def along(self, s: Floats) -> Floats:
        """Return the (Q, n) positions on the edges of the (Q,) points `s` of each interval."""
        return self.start + s[:, None] * self.width

    def chosen(self, rows: Ints | Bools) -> "EdgeIntervals":
        return EdgeIntervals(self.row[rows], self.start[rows], self.width[rows])

    def divided(self, parts: Ints) -> "EdgeIntervals":
        """Divide each interval into its number of equal `parts`."""
        parent = np.repeat(np.arange(len(parts)), parts)
        width = (self.width / parts)[parent]
        place = np.arange(len(parent)) - (np.cumsum(parts) - parts)[parent]
        return EdgeIntervals(self.row[parent], self.start[parent] + place * width, width)


@dataclass(frozen=True, eq=False)
class BoundarySurvey:
    """What one datum does on some edges."""

    largest: Floats
    """The largest size of the values on each edge"""
    is_delicate: bool
    """Whether the equal intervals miss something"""
    unresolved: list[Point]
    """Where the intervals are too many or too long, as at a jump of Dirichlet data"""


def edge_intervals(given: Data, mesh: Mesh, data: BoundaryData, edges: Ints) -> EdgeIntervals:
    """Cut `edges` into intervals on which the Gauss rule resolves `data`.

    Smooth data get equal ones, no longer than `given.resolution`.
    """
    equal = equal_intervals(mesh, edges, given.resolution)
    if not data.is_delicate:
        return equal
    return _Datum(data, mesh, edges, given.constants).divide(equal)[0]


def careful_intervals(
    given: Data, mesh: Mesh, data: BoundaryData, edges: Ints
) -> tuple[EdgeIntervals, Floats]:
    """Resolve even slight features. Also return by how much each edge's mean stays in doubt."""
    datum = _Datum(data, mesh, edges, given.constants)
    intervals, doubt, scale = datum.divide(equal_intervals(mesh, edges, given.resolution))
    lengths = datum.lengths(intervals)
    if not data.is_dirichlet:
        doubt, scale = doubt / lengths, scale / lengths.sum()
    return intervals, np.bincount(intervals.row, doubt * intervals.width) + _TOLERANCE * scale


def shortest_share(mesh: Mesh, edges: Ints) -> Floats:
    """Compute the share of each edge below which rounding hides where a point lies."""
    length = np.hypot(*mesh.edge_vectors(edges).T)
    shares: Floats = 2.0**-47 * (np.abs(mesh.points[mesh.edges[edges, 0]]).max(axis=1) / length + 1)
    return shares


def survey_boundary(
    data: BoundaryData, edges: Ints, samples: Samples, resolution: float, typical: float
) -> BoundarySurvey:
    """Examine a datum on `edges` before the run.

    `typical` is a size of the data, against which their values here may be mere rounding error.
    """
    datum = _Datum(data, samples.mesh, edges, samples.constants)
    equal, noise = equal_intervals(samples.mesh, edges, resolution), samples.noise * typical
    intervals, doubt, scale = datum.divide(equal, noise)
    g = datum.values(intervals)
    least_miss = max(_LEAST_MISS * care_for(samples.constants), _ROUNDING)
    misses = _misses(equal, datum.values(equal), intervals, g)
    if data.is_dirichlet:
        # Beside a singular corner, a hair inside is not the same as on the boundary.
        blur = 32 * np.abs(datum.values(intervals, hairs=2) - g).max(axis=0)
        heights = (np.abs(g).max(axis=0) - blur).max(axis=0)
        is_delicate = (misses - blur.max(axis=0)).max() > max(least_miss * scale, noise)
        is_bad = doubt > max(scale, typical) / 4
    else:
        heights = np.abs(g).max(axis=(0, 1))
        scale = max(scale, typical * resolution)
        is_delicate = 100 * misses @ datum.lengths(intervals) > least_miss * scale
        is_bad = (doubt == doubt.max()) & (doubt.sum() > 1e-3 * scale)
    middles = datum.variables(intervals.chosen(is_bad), np.array([0.5]))
    places = list(zip(middles["x"][0].tolist(), middles["y"][0].tolist(), strict=True))
    largest = np.maximum.reduceat(heights, np.searchsorted(intervals.row, np.arange(len(edges))))
    return BoundarySurvey(largest, bool(is_delicate), places)


@dataclass(frozen=True, eq=False)
class _Datum:
    data: BoundaryData
    mesh: Mesh
    edges: Ints
    constants: RegionConstants

    def variables(self, intervals: EdgeIntervals, s: Floats, hairs: int = 1) -> dict[str, Floats]:
        edges, along = self.edges[intervals.row], intervals.along(s)
        return edge_variables(self.mesh, self.constants, edges, along, hairs=hairs)

    def values(self, intervals: EdgeIntervals, hairs: int = 1) -> Floats:
        """Evaluate the datum at the Gauss points of `intervals`. The result is (c, Q, n)."""
        variables = self.variables(intervals, gauss(GAUSS_POINTS)[0], hairs)
        return evaluate(self.data.value, variables, self.data.field)

    def hulls(self, intervals: EdgeIntervals) -> dict[str, Floats]:
        """The variables at the corners of cells that hold the intervals: on curves, triangles."""
        if not self.mesh.follows_curves:
            return self.variables(intervals, np.array([0.0, 1.0]))
        at_samples = self.variables(intervals, np.array([0.0, 1.0, 0.5]))
        # The tangents of a parabola meet at twice its height. This goes a quarter further.
        to_corners = np.array([[1, 0, 0], [0, 1, 0], [-0.75, -0.75, 2.5]])
        return {name: to_corners @ v if v.ndim == 2 else v for name, v in at_samples.items()}

    def lengths(self, intervals: EdgeIntervals) -> Floats:
        return np.asarray(
            intervals.width * np.hypot(*self.mesh.edge_vectors(self.edges[intervals.row]).T)
        )

    def divide(
        self, intervals: EdgeIntervals, noise: float = 0.0
    ) -> tuple[EdgeIntervals, Floats, float]:
        """Divide until what is rough is negligible.

        Return the intervals, the roughness that is left on each, and the scale of the datum.

        Flux data are measured by their integral. Dirichlet data are measured by their height,
        since a hat has the same energy however narrow it is. Of ambient values, what they have in
        common drives nothing, so it hardly counts.
        """
        enclosure, shortest = Enclosure(self.data.value), shortest_share(self.mesh, self.edges)
        budget, scale, low, high = _MOST_INTERVALS + len(intervals.row), 0.0, np.inf, -np.inf
        tolerance, rounds = max(_TOLERANCE * care_for(self.constants), 1e-3 * _ROUNDING), []
        common, is_first = 0.0, True
        while len(intervals.row):
            g, room = self.values(intervals), intervals.width / shortest[intervals.row]
            blur = np.minimum(0.125 / room, 0.01)
            rough = enclosure(self.hulls(intervals), blur, np.ones(len(g)), "height").size.max(
                axis=0
            )
            if self.data.is_dirichlet:
                low = np.minimum(low, g.min(axis=(1, 2)))
                high = np.maximum(high, g.max(axis=(1, 2)))
                scale = max(float(np.max(high - low)), 1e-6 * float(np.abs([low, high]).max()))
                measure: Floats = np.ones(len(rough))
                is_open = rough > max(tolerance * scale, noise)
            else:
                measure = self.lengths(intervals)
                if self.data.law == Law.ROBIN and is_first:
                    common, is_first = (1 - 1e-6) * float(np.median(g)), False
                mass = measure * np.abs(g - common).max(axis=0).mean(axis=0)
                is_open = measure * rough > tolerance * (scale + mass @ (rough == 0))
                scale += float(mass @ ~is_open)
            budget -= len(rough)
            is_divided = is_open & (room > _PARTS)
            is_divided &= _PARTS * np.count_nonzero(is_divided) <= budget
            # Where no bound is finite, only the samples can tell whether the interval matters.
            rough = np.where(np.isinf(rough), np.ptp(g, axis=1).max(axis=0), rough)
            found = (intervals.row, intervals.start, intervals.width, is_open * measure * rough)
            rounds.append([item[~is_divided] for item in found])
            intervals = intervals.chosen(is_divided)
            intervals = intervals.divided(np.full(len(intervals.row), _PARTS))
        row, start, width, doubt = map(np.concatenate, zip(*rounds, strict=True))
        order = np.lexsort((start, row))
        return EdgeIntervals(row, start, width).chosen(order), doubt[order], scale


def equal_intervals(mesh: Mesh, edges: Ints, resolution: float) -> EdgeIntervals:
    """Halve each edge until its intervals are no longer than `resolution`."""
    lengths = np.hypot(*mesh.edge_vectors(edges).T)
    splits = np.ceil(np.log2(lengths / resolution)).clip(0, _MOST_SPLITS).astype(int)
    whole = EdgeIntervals(np.arange(len(edges)), np.zeros(len(edges)), np.ones(len(edges)))
    return whole.divided(2**splits)


def _misses(equal: EdgeIntervals, plain: Floats, intervals: EdgeIntervals, g: Floats) -> Floats:
    """Measure how far `g` on each divided interval is from the interpolant of `plain`."""
    points, _ = gauss(GAUSS_POINTS)
    first = np.searchsorted(equal.row, intervals.row)
    parent = first + (intervals.start / equal.width[first]).astype(int)
    s = (intervals.along(points) - equal.start[parent]) / equal.width[parent]
    coefficients = np.linalg.inv(np.vander(points, increasing=True)) @ plain
    powers = s ** np.arange(GAUSS_POINTS)[:, None, None]
    interpolant = np.einsum("cpn,pqn->cqn", coefficients[:, :, parent], powers)
    misses: Floats = np.abs(g - interpolant).max(axis=(0, 1)) * (
        intervals.width < equal.width[parent]
    )
    return misses
