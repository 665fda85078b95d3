"""The energy of a lifting of the Dirichlet data that the conforming function v cannot take.

On a Dirichlet edge from a to b, the remainder r = g − v vanishes at both ends. The lifting extends
it into the edge's triangle abc, and vanishes on the other two sides. Where a polynomial does not
resolve r, the triangle is cut into four similar ones. The lifting is linear on the two that miss
the edge. The other two each stand on a segment of the edge, and are treated like the first. So the
segments become short at kinks, and at powers of the distance from a point.

A gradient is given by its derivatives by the barycentric coordinates λ_b and λ_c. In the plane,
energy does not depend on scale. So one 2 × 2 matrix, the metric, turns those derivatives into
energy on all the similar triangles of an edge.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from solver_core.errors import point_text
from solver_core.formula.evaluate import Program
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.quadrature.boundary_moments import nonzero_data
from solver_core.quadrature.data import BoundaryData
from solver_core.quadrature.edge_intervals import edge_intervals
from solver_core.quadrature.points import edge_variables
from solver_core.quadrature.rules import gauss
from solver_core.results.bound.frames import Frames, sides_of
from solver_core.results.bound.reasons import NoBound
from solver_core.solve.system import Solution, own_sides
from solver_core.values.arrays import Floats, Ints

_NODES = (1 - np.cos(np.arange(9) * np.pi / 8)) / 2
"""The Chebyshev points at which the remainder is interpolated on each segment"""
_SAFETY = 10
"""The error of that interpolant is taken as this many times its distance from the one with half the
degree. For a power α of the distance from an end of the segment, that is enough from α = 0.005."""
_NEGLIGIBLE = 0.1
"""A segment is not halved if that error is below this share of the edge's term."""
_ROUNDING = 2.0**-48
_MOST_SEGMENTS = 300_000


def dirichlet_values(equation: Equation, mesh: Mesh) -> Floats:
    """Return g at the vertices, as (V, c). It is exactly 0 at the ends of an edge with g = 0."""
    edges = mesh.boundary_edges
    totals, counts = np.zeros((mesh.n_points, equation.components)), np.zeros(mesh.n_points)
    for data, positions in nonzero_data(equation, mesh):
        if data.is_dirichlet:
            # Exactly at a corner, a formula may be undefined or on another branch.
            inset = np.minimum(_ROUNDING * relative_positions(mesh, edges[positions]), 0.01)
            values = _sample(equation, data, mesh, edges[positions], np.array([inset, 1 - inset]))
            np.add.at(totals, mesh.edges[edges[positions]], values.T)
            np.add.at(counts, mesh.edges[edges[positions]], 1)
    ends = mesh.edges[edges[equation.is_dirichlet(mesh)]].ravel()
    is_driven = (counts > 0) & (counts == np.bincount(ends, minlength=mesh.n_points))
    return np.divide(totals, counts[:, None], out=np.zeros_like(totals), where=is_driven[:, None])


def lifting_terms(
    equation: Equation, frames: Frames, solution: Solution, boundary_values: Floats, typical: float
) -> Floats:
    """Bound ‖A^½ ∇z‖_T on each triangle, for a z that equals g − v on the Dirichlet boundary.

    For Stokes z is divergence-free. At the vertices v has the (V, c) `boundary_values`. A term far
    below the `typical` one of a triangle is bounded crudely, which saves time.
    """
    mesh = frames.mesh
    terms = np.zeros(mesh.n_triangles)
    for data, positions in nonzero_data(equation, mesh):
        if not data.is_dirichlet:
            continue
        edges = mesh.boundary_edges[positions]
        triangles = mesh.triangles_of_edge[edges, 0]
        metric = edge_metrics(frames, edges)
        if equation.is_stokes:
            metric *= _divergence_factor(frames.jacobian[..., triangles])
        start, end = boundary_values[mesh.edges[edges]].transpose(1, 2, 0)
        # The data of a curve have a net flux through its polygon, which the solver takes out of the
        # means. The polygon's data differ from g by that times a bubble, and so does v.
        means = solution.boundary.mean[positions] if mesh.follows_curves else solution.u[edges]
        remainder = _Remainder(equation, data, mesh, edges, start, end, means.T)
        np.add.at(terms, triangles, _lift(remainder, metric, typical))
    return terms


def edge_metrics(frames: Frames, edges: Ints) -> Floats:
    """Return |T|^½ ∇λ_b and |T|^½ ∇λ_c, as (2, 2, n), for n boundary `edges` from a to b."""
    triangles, own = own_sides(frames.mesh, edges)
    first, second = frames.inverse[..., triangles].transpose(0, 2, 1)
    barycentric, rows = np.array([-first - second, first, second]), np.arange(len(edges))
    metrics = np.array([barycentric[(own + 2) % 3, rows].T, barycentric[own, rows].T])
    return np.asarray(metrics * np.sqrt(frames.mesh.areas[triangles]))


def _divergence_factor(jacobian: Floats) -> Floats:
    """Return the factor (1 + 2/β²)^½ by which a lifting may grow when its divergence is removed.

    β = sin(θ/2) / 2 is below the inf-sup constant of a triangle whose least angle is θ, by a
    theorem of Costabel and Dauge.
    """
    a, b, c = np.sort(np.linalg.norm(sides_of(jacobian), axis=1), axis=0)
    doubled_area = jacobian[0, 0] * jacobian[1, 1] - jacobian[0, 1] * jacobian[1, 0]
    angle = np.arctan2(2 * doubled_area, b * b + c * c - a * a)
    return np.asarray(np.sqrt(1 + 8 / np.sin(angle / 2) ** 2))


@dataclass(frozen=True)
class _Remainder:
    """The function g − v on `edges`. There v has the (c, n) `start`, `end` and `mean`."""

    equation: Equation
    data: BoundaryData
    mesh: Mesh
    edges: Ints
    start: Floats
    end: Floats
    mean: Floats

    def __call__(self, rows: Ints, along: Floats) -> Floats:
        """Evaluate it at the (Q, n) fractions `along` the edges `rows`, as (c, Q, n)."""
        start, end, mean = (values[:, None, rows] for values in (self.start, self.end, self.mean))
        g = _sample(self.equation, self.data, self.mesh, self.edges[rows], along)
        bubble = 3 * ((mean - start) + (mean - end))
        return np.asarray(g - start - along * (end - start + (1 - along) * bubble))


def _lift(remainder: _Remainder, metric: Floats, typical: float) -> Floats:
    """Bound the norm of each edge's lifting. The `metric` is that of `edge_metrics`."""
    mesh, edges = remainder.mesh, remainder.edges
    count, position = len(edges), relative_positions(mesh, edges)
    # Samples can miss a narrow hat, so no segment may be longer than those of the quadrature.
    quadrature = edge_intervals(remainder.equation, mesh, remainder.data, edges)
    # Complex numbers sort by their real part first, so these sort by edge and then along it.
    places = quadrature.row + 1j * quadrature.start
    size = np.abs([remainder.start, remainder.end, remainder.mean]).max(axis=(0, 1))
    rise = np.ptp([remainder.start, remainder.end, remainder.mean], axis=0).max(axis=0)
    energy: Floats = np.zeros(count)
    width = 1.0
    # A segment has an edge, an offset on it, and the lifting's values at its triangle's corners.
    rows = np.arange(count)
    offset: Floats = np.zeros(count)
    left, right, top = np.zeros((3, len(remainder.mean), count))
    while len(rows):
        if len(rows) > _MOST_SEGMENTS + 4 * count:
            place = _place(mesh, edges[rows[len(rows) // 2]], offset[len(rows) // 2])
            raise NoBound(f"The boundary values vary too fast to be resolved near {place}.")
        here = metric[..., rows]
        inner = remainder(rows, offset + width * _NODES[1:-1, None])
        bubble = inner - left[:, None] - _NODES[1:-1, None] * (right - left)[:, None]
        resolved, missed = (
            extension_norms(b @ bubble, c @ bubble, here) for b, c in _extension_matrices()
        )
        resolved += extension_norms((right - left)[:, None], (top - left)[:, None], here)
        missed *= _SAFETY

        so_far = np.sqrt(energy + np.bincount(rows, resolved**2, count))[rows]
        is_done = missed <= _NEGLIGIBLE * np.maximum(so_far, typical * np.sqrt(width))
        # Halving cannot help once the error is that of rounding the values and the positions.
        steepness = rise[rows] + np.abs(bubble).max(axis=(0, 1)) / width
        noise = _ROUNDING * (size[rows] + position[rows] * steepness)
        is_done |= missed <= 10 * _SAFETY * noise * np.abs(here).max(axis=(0, 1))
        is_done &= (
            width <= quadrature.width[np.searchsorted(places, rows + 1j * offset, "right") - 1]
        )
        is_done |= width <= 4 * _ROUNDING * position[rows]

        middle, upper_left, upper_right = inner[:, 3], (top + left) / 2, (top + right) / 2
        across = np.stack([upper_right - upper_left] * 2, axis=1)
        upward = np.stack([top - upper_left, upper_right - middle], axis=1)
        linear = 2 * extension_norms(across, upward, here) ** 2
        energy += np.bincount(rows, np.where(is_done, (resolved + missed) ** 2, linear), count)

        width, is_halved = width / 2, ~is_done
        rows, offset = (
            np.tile(rows[is_halved], 2),
            np.append(offset[is_halved], offset[is_halved] + width),
        )
        halves = np.array([[left, middle, upper_left], [middle, right, upper_right]])
        left, right, top = np.concatenate(halves[..., is_halved], axis=-1)
    return np.sqrt(energy)


def extension_norms(by_b: Floats, by_c: Floats, metric: Floats) -> Floats:
    """Return n norms from the (c, Q, n) derivatives by λ_b and λ_c at Q points of equal weight."""
    gradient = by_b * metric[0, :, None, None] + by_c * metric[1, :, None, None]
    return np.asarray(np.sqrt((gradient * gradient).sum(axis=(0, 1)).mean(axis=0)))


@cache
def _extension_matrices() -> Floats:
    """Return the matrices that differentiate the extension (1 − λ_c) r(λ_b / (1 − λ_c)) of r.

    They take the values at the inner `_NODES` of an r that vanishes at both ends. They give the
    derivatives r′ and s r′ − r at the Gauss points s, scaled by the roots of the weights. The first
    two are for the interpolant, and the other two for its difference from that of half the degree.
    """
    s, weights = gauss(len(_NODES))
    matrices = np.zeros((2, 2, len(s), len(_NODES)))
    for index, stride in enumerate((1, 2)):
        nodes = _NODES[::stride]
        for column, values in enumerate(np.eye(len(nodes))):
            r = np.polynomial.Chebyshev.fit(nodes, values, len(nodes) - 1)
            derivative = r.deriv()(s)
            matrices[index, :, :, stride * column] = derivative, s * derivative - r(s)
    matrices[1] -= matrices[0]
    return np.asarray(matrices[..., 1:-1] * np.sqrt(len(s) * weights)[:, None])


def relative_positions(mesh: Mesh, edges: Ints) -> Floats:
    """Return the size of each edge's coordinates in units of its length, which scales rounding."""
    size = np.abs(mesh.points[mesh.edges[edges, 0]]).sum(axis=1)
    return np.asarray(1 + size / np.hypot(*mesh.edge_vectors(edges).T))


def _sample(
    equation: Equation, data: BoundaryData, mesh: Mesh, edges: Ints, along: Floats
) -> Floats:
    """Evaluate g at the (Q, n) fractions `along` the `edges`, as (c, Q, n)."""
    values = Program(data.value)(edge_variables(mesh, equation.constants, edges, along))
    if not np.isfinite(values).all():
        _, point, edge = np.argwhere(~np.isfinite(values))[0]
        place = _place(mesh, edges[edge], along[point, edge])
        raise NoBound(f"The boundary values are not finite at {place}.")
    return values


def _place(mesh: Mesh, edge: int, along: float) -> str:
    start, end = mesh.points[mesh.edges[edge]]
    x, y = start + round(along, 6) * (end - start)
    return point_text((x, y))
