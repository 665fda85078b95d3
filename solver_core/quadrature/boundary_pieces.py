"""Boundary edges, cut into pieces on each of which the Gauss rule resolves the data."""

from dataclasses import dataclass

import numpy as np

from solver_core.formula.enclosure import Enclosure
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import BoundaryData, Equation
from solver_core.quadrature.points import edge_variables, evaluate
from solver_core.quadrature.rules import GAUSS_POINTS, gauss
from solver_core.quadrature.samples import Samples
from solver_core.values.arrays import Bools, Floats, Ints, Point

_MOST_SPLITS = 12
_PARTS = 16
_MOST_PIECES = 200_000
_TOLERANCE = 1e-9
_LEAST_MISS = 1e-6


@dataclass(frozen=True, eq=False)
class EdgePieces:
    """n pieces that cover some edges, in order along each. Positions are shares of the edge."""

    row: Ints
    """(n,) which of the edges"""
    start: Floats
    width: Floats

    def along(self, s: Floats) -> Floats:
        """(Q, n) the positions of the (Q,) points `s` of each piece."""
        return self.start + s[:, None] * self.width

    def chosen(self, rows: Ints | Bools) -> "EdgePieces":
        return EdgePieces(self.row[rows], self.start[rows], self.width[rows])

    def divided(self, parts: Ints) -> "EdgePieces":
        """Each piece in so many equal parts."""
        parent = np.repeat(np.arange(len(parts)), parts)
        width = (self.width / parts)[parent]
        place = np.arange(len(parent)) - (np.cumsum(parts) - parts)[parent]
        return EdgePieces(self.row[parent], self.start[parent] + place * width, width)


@dataclass(frozen=True, eq=False)
class BoundarySurvey:
    """What one datum does on some edges."""

    largest: Floats
    """The largest size of the values on each edge"""
    is_delicate: bool
    """Whether the equal pieces miss something"""
    unresolved: list[Point]
    """Where the pieces are too many, or cannot be short enough, as at a jump of Dirichlet data"""


def edge_pieces(equation: Equation, mesh: Mesh, data: BoundaryData, edges: Ints) -> EdgePieces:
    """Smooth data get equal pieces, no longer than `equation.resolution`."""
    equal = equal_pieces(mesh, edges, equation.resolution)
    if not data.is_delicate:
        return equal
    return _Datum(data, mesh, edges, equation.diffusion_of_region).divide(equal)[0]


def shortest_share(mesh: Mesh, edges: Ints) -> Floats:
    """(n,) the share of each edge below which rounding hides where a point lies."""
    length = np.hypot(*mesh.edge_vectors(edges).T)
    shares: Floats = 2.0**-47 * (np.abs(mesh.points[mesh.edges[edges, 0]]).max(axis=1) / length + 1)
    return shares


def survey_boundary(
    data: BoundaryData, edges: Ints, samples: Samples, resolution: float, typical: float
) -> BoundarySurvey:
    """`typical` is the size against which the data may be mere rounding error."""
    datum = _Datum(data, samples.mesh, edges, samples.diffusion_of_region)
    equal, noise = equal_pieces(samples.mesh, edges, resolution), samples.noise * typical
    pieces, doubt, scale = datum.divide(equal, noise)
    g = datum.values(pieces)
    misses = _misses(equal, datum.values(equal), pieces, g)
    if data.is_dirichlet:
        # Beside a singular corner, a hair inside is not the same as on the boundary.
        blur = 32 * np.abs(datum.values(pieces, hairs=2) - g).max(axis=0)
        heights = (np.abs(g).max(axis=0) - blur).max(axis=0)
        is_delicate = (misses - blur.max(axis=0)).max() > max(_LEAST_MISS * scale, noise)
        is_bad = doubt > max(scale, typical) / 4
    else:
        heights = np.abs(g).max(axis=(0, 1))
        scale = max(scale, typical * resolution)
        is_delicate = 100 * misses @ datum.lengths(pieces) > _LEAST_MISS * scale
        is_bad = (doubt == doubt.max()) & (doubt.sum() > 1e-3 * scale)
    middles = datum.variables(pieces.chosen(is_bad), np.array([0.5]))
    places = list(zip(middles["x"][0].tolist(), middles["y"][0].tolist(), strict=True))
    largest = np.maximum.reduceat(heights, np.searchsorted(pieces.row, np.arange(len(edges))))
    return BoundarySurvey(largest, bool(is_delicate), places)


@dataclass(frozen=True, eq=False)
class _Datum:
    data: BoundaryData
    mesh: Mesh
    edges: Ints
    diffusion_of_region: Floats

    def variables(self, pieces: EdgePieces, s: Floats, hairs: int = 1) -> dict[str, Floats]:
        edges, along = self.edges[pieces.row], pieces.along(s)
        return edge_variables(self.mesh, self.diffusion_of_region, edges, along, hairs=hairs)

    def values(self, pieces: EdgePieces, hairs: int = 1) -> Floats:
        """(c, Q, n) at the Gauss points."""
        variables = self.variables(pieces, gauss(GAUSS_POINTS)[0], hairs)
        return evaluate(self.data.value, variables, self.data.field)

    def lengths(self, pieces: EdgePieces) -> Floats:
        return np.asarray(
            pieces.width * np.hypot(*self.mesh.edge_vectors(self.edges[pieces.row]).T)
        )

    def divide(self, pieces: EdgePieces, noise: float = 0.0) -> tuple[EdgePieces, Floats, float]:
        """Divide until what is rough is negligible. Also gives what is left of it, and the scale.

        Flux data are measured by their integral. Dirichlet data are measured by their height,
        since a hat has the same energy however narrow it is.
        """
        enclosure, shortest = Enclosure(self.data.value), shortest_share(self.mesh, self.edges)
        budget, scale, low, high = _MOST_PIECES + len(pieces.row), 0.0, np.inf, -np.inf
        rounds = []
        while len(pieces.row):
            g, room = self.values(pieces), pieces.width / shortest[pieces.row]
            ends, blur = (
                self.variables(pieces, np.array([0.0, 1.0])),
                np.minimum(0.125 / room, 0.01),
            )
            rough = enclosure(ends, blur, np.ones(len(g)), "height").size.max(axis=0)
            if self.data.is_dirichlet:
                low = np.minimum(low, g.min(axis=(1, 2)))
                high = np.maximum(high, g.max(axis=(1, 2)))
                scale = max(float(np.max(high - low)), 1e-6 * float(np.abs([low, high]).max()))
                measure: Floats = np.ones(len(rough))
                is_open = rough > max(_TOLERANCE * scale, noise)
            else:
                measure = self.lengths(pieces)
                mass = measure * np.abs(g).max(axis=0).mean(axis=0)
                is_open = measure * rough > _TOLERANCE * (scale + mass @ (rough == 0))
                scale += float(mass @ ~is_open)
            budget -= len(rough)
            is_divided = is_open & (room > _PARTS)
            is_divided &= _PARTS * np.count_nonzero(is_divided) <= budget
            # Where no bound is finite, only the samples can tell whether the piece matters.
            rough = np.where(np.isinf(rough), np.ptp(g, axis=1).max(axis=0), rough)
            found = (pieces.row, pieces.start, pieces.width, is_open * measure * rough)
            rounds.append([item[~is_divided] for item in found])
            pieces = pieces.chosen(is_divided)
            pieces = pieces.divided(np.full(len(pieces.row), _PARTS))
        row, start, width, doubt = map(np.concatenate, zip(*rounds, strict=True))
        order = np.lexsort((start, row))
        return EdgePieces(row, start, width).chosen(order), doubt[order], scale


def equal_pieces(mesh: Mesh, edges: Ints, resolution: float) -> EdgePieces:
    lengths = np.hypot(*mesh.edge_vectors(edges).T)
    splits = np.ceil(np.log2(lengths / resolution)).clip(0, _MOST_SPLITS).astype(int)
    whole = EdgePieces(np.arange(len(edges)), np.zeros(len(edges)), np.ones(len(edges)))
    return whole.divided(2**splits)


def _misses(equal: EdgePieces, plain: Floats, pieces: EdgePieces, g: Floats) -> Floats:
    """(n,) how far `g` on those `pieces` that were divided is from the interpolant of `plain`."""
    points, _ = gauss(GAUSS_POINTS)
    first = np.searchsorted(equal.row, pieces.row)
    parent = first + (pieces.start / equal.width[first]).astype(int)
    s = (pieces.along(points) - equal.start[parent]) / equal.width[parent]
    coefficients = np.linalg.inv(np.vander(points, increasing=True)) @ plain
    powers = s ** np.arange(GAUSS_POINTS)[:, None, None]
    interpolant = np.einsum("cpn,pqn->cqn", coefficients[:, :, parent], powers)
    misses: Floats = np.abs(g - interpolant).max(axis=(0, 1)) * (pieces.width < equal.width[parent])
    return misses
