"""Integration over triangles that overlooks nothing, however narrow.

A cell is divided until the enclosure of the formulas shows that what is rough on it does not
matter. It is cut along jumps and kinks, and sliced along ridges, so that a straight feature costs
few cells. What becomes of a triangle depends on no other triangle.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solver_core.formula.enclosure import Enclosure, Roughness
from solver_core.formula.evaluate import Program
from solver_core.formula.fields import Vector
from solver_core.formula.forms import Jumps
from solver_core.quadrature import cells as geometry
from solver_core.quadrature.integrand import Integrand
from solver_core.quadrature.points import require_finite
from solver_core.values.arrays import Bools, Floats, Ints, Point

TOLERANCE = 4e-7
"""The share of ∫|v|, and of ∫v², that may be in doubt on one cell"""
_THINNEST = 2.0**-46
"""Of its coordinates: in a thinner cell, the Gauss points round onto its sides."""
_MOST_POLES = 96
_MOST_ROUNDS = 200
_WAITING = 1e-9
_NEARLY_LINEAR = 0.1
_CELLS_AT_ONCE = 2_000
_EXAMPLES = 60


@dataclass(frozen=True, eq=False)
class Integrals:
    """Of r functions v over n triangles."""

    mean: Floats
    """(r, n)"""
    variance: Floats
    """(r, n) ⨍ (v − mean)²"""
    moment: Floats
    """(2, r, n) ⨍ v (x − x₀) and ⨍ v (y − y₀), from the triangle's first vertex"""


@dataclass(frozen=True, eq=False)
class _Batch:
    """Cells that are divided no further."""

    cells: Floats
    owners: Ints
    """(n,) their triangles"""
    rough: Floats
    is_given_up: Bools
    is_tiny: Bools


@dataclass(eq=False)
class Findings:
    """What the first subdivision of n triangles has met so far."""

    norms: Floats
    """(2, r) ∫|v| and ∫v²: they grow with what is found"""
    budget: float
    """How many more cells may be looked at"""
    finest: Floats
    """(n,) the least thickness of a cell; 0 where a switch matters"""
    _examples: list[tuple[Floats, Ints]] = field(default_factory=list)
    _doubts: list[tuple[Ints, Floats, Bools, Floats]] = field(default_factory=list)

    def visit(self, cells: Floats, owners: Ints, thickness: Floats, is_example: Bools) -> None:
        """Charge `cells` to the budget, and keep a few of them as examples."""
        self.budget -= len(owners)
        np.minimum.at(self.finest, owners, thickness)
        rows = np.flatnonzero(is_example)
        rows = rows[:: len(rows) // _EXAMPLES + 1]
        self._examples.append((cells[:, :, rows], owners[rows]))

    def settle(self, batch: _Batch, sizes: Floats) -> None:
        """Record the cells of `batch`, with the (2, r, n) integrals `sizes` of |v| and v² over
        them.
        """
        self.norms += sizes[:, :, ~batch.is_given_up].sum(axis=2)
        bound = geometry.areas(batch.cells) * batch.rough
        # Where no bound is finite, only the samples can tell whether the cell matters.
        doubt = np.where(np.isinf(bound), sizes, [bound, np.zeros_like(bound)])
        self._doubts.append((batch.owners, doubt, batch.is_given_up, batch.cells.mean(axis=1)))

    def examples(self) -> tuple[Floats, Ints]:
        """Return some cells of every size, and their triangles."""
        cells, owners = _joined(self._examples)
        return cells, owners

    def doubts(self, count: int) -> tuple[Floats, Floats, Point]:
        """Return for each triangle the share of ∫|v| that is in doubt, the (2, n) shares of both
        norms in cells that were given up, and the place of the worst such cell.
        """
        owners, doubt, is_given_up, centres = _joined(self._doubts)
        with np.errstate(over="ignore"):
            shares = np.minimum(doubt / scales_of(self.norms)[:, :, None], 1e30).max(axis=1)
        failure = np.array([np.bincount(owners, row * is_given_up, count) for row in shares], float)
        x, y = centres[:, (shares.max(axis=0) * is_given_up).argmax()].tolist()
        return np.asarray(np.bincount(owners, shares[0], count), float), failure, (x, y)


def integrate(
    integrand: Integrand,
    triangles: Floats,
    constants: dict[str, Floats],
    findings: Findings | None = None,
) -> Integrals:
    """Integrate over the cells `triangles`, on each of which the (n,) `constants` are given."""
    program, count = Program(integrand.nodes), triangles.shape[2]
    constants = {name: np.broadcast_to(row, count) for name, row in constants.items()}
    sums = []
    for batch in _settled(integrand, triangles, constants, findings):
        rows = []
        for start in range(0, len(batch.owners), _CELLS_AT_ONCE):
            some = slice(start, start + _CELLS_AT_ONCE)
            cells, owners = batch.cells[:, :, some], batch.owners[some]
            offsets, weights = geometry.gauss_points(cells)
            x, y = cells[:, :1] + offsets
            variables = {"x": x, "y": y} | {name: row[owners] for name, row in constants.items()}
            values = program(variables)
            # A point may round onto a singularity.
            values[~np.isfinite(values) & batch.is_tiny[some]] = 0.0
            require_finite(values, variables, integrand.field)
            offsets += cells[:, :1] - triangles[:, :1, owners]
            sums.append((owners, *_cell_sums(values, offsets, weights)))
            if findings:
                rows.append([(weights * size).sum(axis=1) for size in (np.abs(values), values**2)])
        if findings and rows:
            findings.settle(batch, np.concatenate(rows, axis=2))
    return _merged(count, *_joined(sums))


def _settled(
    integrand: Integrand,
    cells: Floats,
    constants: dict[str, Floats],
    findings: Findings | None,
) -> Iterator[_Batch]:
    enclosure, owners = Enclosure(integrand.nodes), np.arange(cells.shape[2])
    # An exact solution switches within rounding of an interface, and its f by the whole contrast.
    jumps: Jumps = "share" if integrand.field == "exact" else "share and sliver"
    most_poles = _MOST_POLES * np.maximum(8 * _lengths(cells) / integrand.longest, 0.2)
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        area, length = geometry.areas(cells), _lengths(cells)
        thickness, offset = area / length, np.abs(cells).max(axis=(0, 1))
        variables = {name: row[owners] for name, row in constants.items()}
        variables |= {"x": cells[0], "y": cells[1]}
        blur = np.minimum(2.0**-50 * offset / thickness, 0.01)
        scales = scales_of((findings or integrand).norms)
        rough = enclosure(variables, blur, scales[0].min() / scales[0], jumps)
        with np.errstate(over="ignore"):
            mass = area * rough.size
            share = np.max([mass, mass * rough.size] / scales[:, :, None], axis=(0, 1))
        is_open = (share > TOLERANCE) | (length > integrand.longest)

        # The neighbours of a pole must be resolved on cells that are smaller than its own.
        is_unbounded = np.isinf(rough.size).any(axis=0)
        room = thickness / np.maximum(_THINNEST * offset, integrand.thinnest)
        room /= np.where(is_unbounded, 64, 4)
        is_straight = _is_straight(rough.level, rough.level_error)
        # Along a curve of poles, removable or not, no enclosure ever becomes finite.
        is_pole = is_unbounded & (~rough.is_switch | is_straight)
        is_given_up = is_pole & (np.bincount(owners, is_pole)[owners] > most_poles[owners])
        is_given_up |= np.bincount(owners, is_open)[owners] > integrand.most_cells
        is_given_up |= (room < 1) | (rounds_left == 0)
        is_due = is_open & ~is_given_up
        if findings:
            # Until a peak has been found, the norms are too small to dismiss its tails. They wait.
            mass = np.where(is_unbounded, np.inf, mass.max(axis=0))
            largest = mass.max(where=is_due & ~is_unbounded, initial=0)
            is_due &= (mass >= _WAITING * largest) | (length > integrand.longest)
            is_example = is_due & (thickness > 2.0**-32 * offset)
            findings.visit(cells, owners, thickness * ~(rough.is_switch & is_open), is_example)
            is_given_up |= 4 * np.count_nonzero(is_due) > findings.budget
        done = ~is_open | is_given_up
        yield _Batch(*_chosen(done, cells, owners, rough.size, is_open, room < 1))
        if done.all():
            return

        is_due &= ~done
        is_cut = is_due & _is_conclusive(rough, share, blur)
        corner = np.full(len(owners), -1)
        rows = np.flatnonzero(is_due & ~is_cut & is_unbounded & (room > 2**geometry.LAYERS))
        if len(rows):
            at_corners = {name: values[..., rows] for name, values in variables.items()}
            corner[rows] = _singular_corner(integrand.nodes, at_corners)
        has_ridge = _is_straight(rough.ridge, rough.ridge_error)
        ridge = np.where(has_ridge, rough.ridge, rough.level)
        has_ridge = (has_ridge | is_straight) & (share > TOLERANCE)
        subcells = [(cells[:, :, ~done & ~is_due], owners[~done & ~is_due])]
        for chosen, divide, *arguments in (
            (is_cut, geometry.cut, rough.level),
            (corner >= 0, geometry.layered, corner),
            (is_due & ~is_cut & (corner < 0), geometry.quartered, ridge, has_ridge),
        ):
            if chosen.any():
                parts, parents = divide(*_chosen(chosen, cells, *arguments))
                subcells.append((parts, owners[chosen][parents]))
        cells, owners = _joined(subcells)
        if len(owners) == 0:
            return


def _lengths(cells: Floats) -> Floats:
    return np.asarray(np.ptp(cells, axis=1).max(axis=0))


def _is_straight(corners: Floats, error: Floats) -> Bools:
    """Tell whether a function is close to its linear part, and that part is more than rounding."""
    rounding = _THINNEST * np.abs(corners).max(axis=0)
    return np.asarray(np.ptp(corners, axis=0) > np.maximum(error / _NEARLY_LINEAR, rounding))


def scales_of(norms: Floats) -> Floats:
    """Return the norms, with a floor for those that are zero or only the others' rounding error."""
    floors = np.array([[1e-6], [1e-12]]) * norms.max(axis=1, keepdims=True)
    scales: Floats = np.maximum(np.maximum(norms, floors), 1e-300)
    return scales


def _is_conclusive(rough: Roughness, share: Floats, blur: Floats) -> Bools:
    """Tell whether the switch is so straight that one cut leaves nothing of it that matters."""
    with np.errstate(all="ignore"):
        low, high = rough.level.min(axis=0), rough.level.max(axis=0)
        bend = rough.level_error / (high - low)
        crosses = np.minimum(-low, high) > np.maximum(blur * (high - low), 2 * rough.level_error)
        return np.asarray(
            rough.is_switch & crosses & ((bend <= blur) | (4 * bend * share <= TOLERANCE))
        )


def _singular_corner(nodes: Vector, corners: dict[str, Floats]) -> Ints:
    """Find for each cell its only corner at which a function is not finite, or −1."""
    is_singular = ~np.isfinite(Program(nodes)(corners)).all(axis=0)
    first, columns = is_singular.argmax(axis=0), np.arange(is_singular.shape[1])
    x, y = corners["x"], corners["y"]
    is_other = is_singular & ((x != x[first, columns]) | (y != y[first, columns]))
    return np.where(is_singular.any(axis=0) & ~is_other.any(axis=0), first, -1)


def _cell_sums(values: Floats, offsets: Floats, weights: Floats) -> tuple[Floats, ...]:
    """Compute the area, the mean, ∫ (v − mean)² and ∫ v (x − x₀) of each cell."""
    area, weighted = weights.sum(axis=0), weights * values
    mean = weighted.sum(axis=1) / np.maximum(area, 1e-300)
    deviation = values - mean[:, None]
    squares = np.einsum("qn,rqn,rqn->rn", weights, deviation, deviation)
    return area, mean, squares, np.einsum("dqn,rqn->drn", offsets, weighted)


def _merged(
    count: int, owners: Ints, area: Floats, mean: Floats, squares: Floats, moment: Floats
) -> Integrals:
    total_area = np.bincount(owners, area, count)

    def average(values: Floats) -> Floats:
        sums = [np.bincount(owners, row, count) for row in values.reshape(-1, len(owners))]
        return np.asarray(np.reshape(sums, (*values.shape[:-1], count)) / total_area)

    overall = average(area * mean)
    variance = average(squares + area * (mean - overall[:, owners]) ** 2)
    return Integrals(overall, variance, average(moment))


def _chosen(is_chosen: Bools, *arrays: Any) -> list[Any]:
    return [array[..., is_chosen] for array in arrays]


def _joined(rows: Sequence[tuple[Any, ...]]) -> list[Any]:
    return [np.concatenate(column, axis=-1) for column in zip(*rows, strict=True)]
