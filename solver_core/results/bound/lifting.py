"""The cost of Dirichlet data that the conforming function v cannot take exactly.

On a Dirichlet edge from a to b, the defect d = g − v vanishes at both ends. It is carried into the
edge's triangle abc by a function that vanishes on the other two sides. Where a polynomial does not
resolve d, the triangle is cut into four similar ones: the function is linear on the two that miss
the edge, and the other two are treated in the same way. That follows kinks and powers like r^0.1.

A gradient is given by its derivatives by λ_b and λ_c. Since energy does not depend on scale in the
plane, one 2 × 2 matrix turns those into energy on all the similar triangles of an edge.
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
from solver_core.solve.system import Solution
from solver_core.values.arrays import Floats, Ints

_NODES = (1 - np.cos(np.arange(9) * np.pi / 8)) / 2
_SAFETY = 10
"""What a piece's interpolant misses is taken as this many times its distance from the one with half
as many nodes. For r^α at an end of the piece, that is enough down to α = 0.005."""
_NEGLIGIBLE = 0.1
_ROUNDING = 2.0**-48
_MOST_PIECES = 300_000


def dirichlet_values(equation: Equation, mesh: Mesh) -> Floats:
    """(V, c) g at the ends of the Dirichlet edges: exactly 0 where either neighbour has g = 0."""
    edges = mesh.boundary_edges
    totals, counts = np.zeros((mesh.n_points, equation.components)), np.zeros(mesh.n_points)
    for data, positions in nonzero_data(equation, mesh):
        if data.is_dirichlet:
            # Exactly at a corner, a formula may be undefined or on another branch.
            inset = np.minimum(_ROUNDING * _reach(mesh, edges[positions]), 0.01)
            values = _sample(equation, data, mesh, edges[positions], np.array([inset, 1 - inset]))
            np.add.at(totals, mesh.edges[edges[positions]], values.T)
            np.add.at(counts, mesh.edges[edges[positions]], 1)
    ends = mesh.edges[edges[equation.is_dirichlet(mesh)]].ravel()
    is_driven = (counts > 0) & (counts == np.bincount(ends, minlength=mesh.n_points))
    return np.divide(totals, counts[:, None], out=np.zeros_like(totals), where=is_driven[:, None])


def lifting_terms(
    equation: Equation, frames: Frames, solution: Solution, boundary_values: Floats, typical: float
) -> Floats:
    """(T,) at least ‖A^½ ∇w‖_T for a w that equals g − v on the Dirichlet boundary.

    For Stokes w is divergence-free. Little effort goes into what is far below `typical`.
    """
    mesh = frames.mesh
    terms = np.zeros(mesh.n_triangles)
    for data, positions in nonzero_data(equation, mesh):
        if not data.is_dirichlet:
            continue
        edges = mesh.boundary_edges[positions]
        triangles = mesh.triangles_of_edge[edges, 0]
        own = np.argmax(mesh.edges_of_triangle[triangles] == edges[:, None], axis=1)
        first, second = frames.inverse[..., triangles].transpose(0, 2, 1)
        slopes, rows = np.array([-first - second, first, second]), np.arange(len(edges))
        scale = np.sqrt(mesh.areas[triangles])
        if equation.is_stokes:
            scale *= _cost_of_no_divergence(frames.jacobian[..., triangles])
        metric = np.array([slopes[(own + 2) % 3, rows].T, slopes[own, rows].T]) * scale
        start, end = boundary_values[mesh.edges[edges]].transpose(1, 2, 0)
        defect = _Defect(equation, data, mesh, edges, start, end, solution.u[edges].T)
        np.add.at(terms, triangles, _lift(defect, metric, typical))
    return terms


def _cost_of_no_divergence(jacobian: Floats) -> Floats:
    """(1 + 2/β²)^½, where β = sin(θ/2) / 2 is below the inf-sup constant of a triangle whose least
    angle is θ (Costabel and Dauge).
    """
    a, b, c = np.sort(np.linalg.norm(sides_of(jacobian), axis=1), axis=0)
    doubled_area = jacobian[0, 0] * jacobian[1, 1] - jacobian[0, 1] * jacobian[1, 0]
    angle = np.arctan2(2 * doubled_area, b * b + c * c - a * a)
    return np.asarray(np.sqrt(1 + 8 / np.sin(angle / 2) ** 2))


@dataclass(frozen=True)
class _Defect:
    """g − v on `edges`, where v is the parabola with the (c, n) `start`, `end` and `mean`."""

    equation: Equation
    data: BoundaryData
    mesh: Mesh
    edges: Ints
    start: Floats
    end: Floats
    mean: Floats

    def __call__(self, rows: Ints, along: Floats) -> Floats:
        """(c, Q, n) at the (Q, n) fractions of the edges `rows`."""
        start, end, mean = (values[:, None, rows] for values in (self.start, self.end, self.mean))
        g = _sample(self.equation, self.data, self.mesh, self.edges[rows], along)
        bulge = 3 * ((mean - start) + (mean - end))
        return np.asarray(g - start - along * (end - start + (1 - along) * bulge))


def _lift(defect: _Defect, metric: Floats, typical: float) -> Floats:
    """(n,) the norms of the liftings. `metric` is (2, 2, n): ∇λ_b and ∇λ_c, scaled."""
    mesh, edges = defect.mesh, defect.edges
    count, reach = len(edges), _reach(mesh, edges)
    # Samples can miss a narrow hat, so no piece may be wider than those of the quadrature.
    known = edge_intervals(defect.equation, mesh, defect.data, edges)
    places = known.row + 1j * known.start
    size = np.abs([defect.start, defect.end, defect.mean]).max(axis=(0, 1))
    rise = np.ptp([defect.start, defect.end, defect.mean], axis=0).max(axis=0)
    energy: Floats = np.zeros(count)
    width = 1.0
    # Each piece has its edge, its place on it, and the lifting's values at the corners above it.
    rows = np.arange(count)
    offset: Floats = np.zeros(count)
    left, right, top = np.zeros((3, len(defect.mean), count))
    while len(rows):
        if len(rows) > _MOST_PIECES + 4 * count:
            place = _place(mesh, edges[rows[len(rows) // 2]], offset[len(rows) // 2])
            raise NoBound(f"The boundary values vary too fast to be resolved near {place}.")
        here = metric[..., rows]
        inner = defect(rows, offset + width * _NODES[1:-1, None])
        bulge = inner - left[:, None] - _NODES[1:-1, None] * (right - left)[:, None]
        resolved, missed = (_norm(b @ bulge, c @ bulge, here) for b, c in _fan_matrices())
        resolved += _norm((right - left)[:, None], (top - left)[:, None], here)
        missed *= _SAFETY

        so_far = np.sqrt(energy + np.bincount(rows, resolved**2, count))[rows]
        is_done = missed <= _NEGLIGIBLE * np.maximum(so_far, typical * np.sqrt(width))
        steepness = rise[rows] + np.abs(bulge).max(axis=(0, 1)) / width
        noise = _ROUNDING * (size[rows] + reach[rows] * steepness)
        is_done |= missed <= 10 * _SAFETY * noise * np.abs(here).max(axis=(0, 1))
        is_done &= width <= known.width[np.searchsorted(places, rows + 1j * offset, "right") - 1]
        is_done |= width <= 4 * _ROUNDING * reach[rows]

        middle, upper_left, upper_right = inner[:, 3], (top + left) / 2, (top + right) / 2
        across = np.stack([upper_right - upper_left] * 2, axis=1)
        upward = np.stack([top - upper_left, upper_right - middle], axis=1)
        linear = 2 * _norm(across, upward, here) ** 2
        energy += np.bincount(rows, np.where(is_done, (resolved + missed) ** 2, linear), count)

        width, go = width / 2, ~is_done
        rows, offset = np.tile(rows[go], 2), np.append(offset[go], offset[go] + width)
        halves = np.array([[left, middle, upper_left], [middle, right, upper_right]])
        left, right, top = np.concatenate(halves[..., go], axis=-1)
    return np.sqrt(energy)


def _norm(by_b: Floats, by_c: Floats, metric: Floats) -> Floats:
    """(n,) from the (c, Q, n) derivatives at Q points of equal weight."""
    gradient = by_b * metric[0, :, None, None] + by_c * metric[1, :, None, None]
    return np.asarray(np.sqrt((gradient * gradient).sum(axis=(0, 1)).mean(axis=0)))


@cache
def _fan_matrices() -> Floats:
    """From a bulge r(s) at the inner `_NODES` to the derivatives of (1 − λ_c) r(λ_b / (1 − λ_c)).

    They are r′ and s r′ − r, here at Gauss points and weighted. First for the interpolant, then for
    its distance from the one at every second node.
    """
    s, weights = gauss(len(_NODES))
    matrices = np.zeros((2, 2, len(s), len(_NODES)))
    for index, stride in enumerate((1, 2)):
        nodes = _NODES[::stride]
        for column, values in enumerate(np.eye(len(nodes))):
            r = np.polynomial.Chebyshev.fit(nodes, values, len(nodes) - 1)
            slope = r.deriv()(s)
            matrices[index, :, :, stride * column] = slope, s * slope - r(s)
    matrices[1] -= matrices[0]
    return np.asarray(matrices[..., 1:-1] * np.sqrt(len(s) * weights)[:, None])


def _reach(mesh: Mesh, edges: Ints) -> Floats:
    """(n,) the size of the edges' coordinates, in units of their lengths."""
    size = np.abs(mesh.points[mesh.edges[edges, 0]]).sum(axis=1)
    return np.asarray(1 + size / np.hypot(*mesh.edge_vectors(edges).T))


def _sample(
    equation: Equation, data: BoundaryData, mesh: Mesh, edges: Ints, along: Floats
) -> Floats:
    """(c, Q, n) g"""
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
