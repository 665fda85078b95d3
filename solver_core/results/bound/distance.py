"""A conforming function v near u_T.

v − u_T is a function of `element` on each triangle. At first v has averages of u_T at the vertices
and the means of u_T on the edges. Conjugate gradients then add a conforming function that vanishes
on the Dirichlet boundary. Any such function gives a bound; they only make it sharp. For Stokes it
has a stream function, whatever the net flux of u_T through a hole.
"""

from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement

import numpy as np

from solver_core.linalg.factorisation import uses_cholesky
from solver_core.results.bound.element import (
    norms_squared,
    numbers_per_vertex,
    stiffness_parts,
    stiffness_weights,
)
from solver_core.results.bound.energy import add_energy
from solver_core.results.bound.frames import Frames
from solver_core.results.bound.unknowns import LocalMap
from solver_core.runtime.cancel import checkpoint
from solver_core.runtime.parallel import over_ranges, parallel_map
from solver_core.solve.system import Solution
from solver_core.values.arrays import Bools, Floats, Ints

_MOST_STEPS = 100
_MOST_PATCHES = 4
_NUMBERS_AT_ONCE = 650_000


def distance_terms(
    frames: Frames, solution: Solution, boundary_values: Floats, rest_squared: float
) -> Floats:
    """(T,) ‖A^½ ∇(v − u_T)‖_T for a v with the mean of u_T on each Dirichlet edge.

    At their ends v has the (V, c) `boundary_values`. The bound also holds `rest_squared`.
    """
    mesh = frames.mesh
    fixed_edges = mesh.boundary_edges[solution.boundary.is_dirichlet]
    is_fixed = np.zeros(mesh.n_points, dtype=bool)
    is_fixed[mesh.edges[fixed_edges]] = True
    values = np.where(is_fixed[:, None], boundary_values, _averages(frames, solution.u))
    components = solution.u.shape[1]
    is_compiled, m = uses_cholesky(mesh, components), numbers_per_vertex(components)
    pieces = over_ranges(
        lambda a, b: _Piece(frames, slice(a, b), solution.u, values, is_compiled),
        mesh.n_triangles,
        _NUMBERS_AT_ONCE // stiffness_parts(components)[:, 0].size,
    )
    patches = [pieces[k::_MOST_PATCHES] for k in range(min(len(pieces), _MOST_PATCHES))]
    precondition = _preconditioner(patches, m, is_fixed, fixed_edges, mesh.n_edges)
    # The dearer a step, the more it must gain.
    least_gain = float(np.clip(1e-7 * mesh.n_triangles, 0.002, 0.025))
    n_unknowns = m * mesh.n_points + mesh.n_edges
    change = _descend(patches, n_unknowns, precondition, least_gain, rest_squared)
    return np.concatenate(parallel_map(lambda piece: piece.norms(change), pieces))


def _at_corners(u: Floats, edges_of_triangle: Ints) -> Floats:
    """(3, n) the values of one component of u_T at the vertices of n triangles."""
    at_midpoints = u.take(edges_of_triangle.T)
    values: Floats = at_midpoints.sum(axis=0) - 2 * at_midpoints
    return values


def _averages(frames: Frames, u: Floats) -> Floats:
    """(V, c) those of u_T at the vertices, in favour of the stiff triangles."""
    mesh = frames.mesh
    vertices, stiffness = mesh.triangles.T.astype(np.intp, order="C").ravel(), frames.stiffness()
    corners = (_at_corners(column, mesh.edges_of_triangle) for column in u.T)
    totals = np.array([np.bincount(vertices, (own * stiffness).ravel()) for own in corners])
    averages: Floats = (totals / np.bincount(vertices, np.tile(stiffness, 3))).T
    return averages


class _Piece:
    """‖A^½ ∇(v − u_T)‖² on so few triangles that their arrays stay in the cache."""

    def __init__(
        self, frames: Frames, block: slice, u: Floats, values: Floats, is_compiled: bool
    ) -> None:
        mesh, components = frames.mesh, u.shape[1]
        self._geometry = frames.jacobian[..., block], frames.inverse[..., block], mesh.areas[block]
        self._parts = stiffness_parts(components)
        self._weights = stiffness_weights(components, *self._geometry[1:])
        self._local = LocalMap(frames, components, block)
        self._is_compiled = is_compiled
        excess = [
            value.take(mesh.triangles[block].T) - _at_corners(own, mesh.edges_of_triangle[block])
            for value, own in zip(values.T, u.T, strict=True)
        ]
        self._excess: Floats = np.stack(excess, axis=1)
        """(3, c, n) the numbers of the first v at the vertices; its others are 0"""
        if components == 2:
            self._excess = np.einsum("ijt,kjt->kit", self._geometry[1], self._excess)

    def _first(self) -> Floats:
        numbers = np.zeros_like(self._local.unknowns, dtype=float)
        numbers[:-3].reshape(3, -1, self._excess.shape[2])[:, : self._excess.shape[1]] = (
            self._excess
        )
        return numbers

    def add_energy(self, change: Floats, slope: Floats, *, with_first: bool) -> float:
        """That of a change of the unknowns, alone or added to the first v."""
        form = self._local, self._parts, self._weights
        first = self._first() if with_first else np.empty((0, 0))
        return add_energy(*form, first, change, slope, is_compiled=self._is_compiled)

    def norms(self, change: Floats) -> Floats:
        numbers = self._first() + self._local.numbers(change)
        return np.asarray(np.sqrt(norms_squared(numbers, *self._geometry)))

    def add_diagonal(self, of_vertex: Floats, of_edge: Floats) -> None:
        """The stiffness matrix's (m, m, V) blocks of the vertices and (E,) entries of the edges."""
        m, unknowns = len(of_vertex), self._local.unknowns.astype(np.intp)
        for k in range(3):
            rows, factors = self._local.of_vertex(k)
            entries = np.tensordot(self._parts[:, rows][:, :, rows], self._weights, (0, 0))
            entries = np.einsum("rst,sjt->rjt", entries, factors)
            entries = np.einsum("rit,rjt->ijt", factors, entries)
            vertices, edges = unknowns[m * k] // m, unknowns[k - 3] - of_vertex[0].size
            for i, j in combinations_with_replacement(range(m), 2):
                np.add.at(of_vertex[i, j], vertices, entries[i, j])
            np.add.at(of_edge, edges, self._parts[:, k - 3, k - 3] @ self._weights)


_Patch = list[_Piece]
"""What one thread works on"""


def _sum_in_place(arrays: Sequence[Floats]) -> Floats:
    total = arrays[0]
    for array in arrays[1:]:
        total += array
    return total


def _preconditioner(
    patches: list[_Patch], m: int, is_fixed: Bools, fixed_edges: Ints, n_edges: int
) -> Callable[[Floats], Floats]:
    """The inverse of the diagonal blocks. It is zero where v is prescribed."""

    def diagonal_of(patch: _Patch) -> tuple[Floats, Floats]:
        of_vertex, of_edge = np.zeros((m, m, len(is_fixed))), np.zeros(n_edges)
        for piece in patch:
            piece.add_diagonal(of_vertex, of_edge)
        return of_vertex, of_edge

    upper, of_edge = map(_sum_in_place, zip(*parallel_map(diagonal_of, patches), strict=True))
    of_edge[fixed_edges] = np.inf
    if m == 1:
        diagonal = np.append(np.where(is_fixed, np.inf, upper[0, 0]), of_edge)
        return lambda slope: slope / diagonal
    # The rows differ in scale by the size of the triangles, whose powers might overflow.
    scale = np.einsum("iiv->iv", upper) ** -0.5
    scale = scale[:, None] * scale
    blocks = (upper + upper.transpose(1, 0, 2) * (1 - np.eye(m))[..., None]) * scale
    inverse = np.cross(blocks[[1, 2, 0]], blocks[[2, 0, 1]], axis=1)
    determinant = (inverse[0] * blocks[0]).sum(axis=0)
    inverse *= np.where(is_fixed | ~(determinant > 0), 0, scale / determinant)
    split = m * len(is_fixed)

    def precondition(slope: Floats) -> Floats:
        at_vertices = np.einsum("ijv,jv->iv", inverse, slope[:split].reshape(-1, m).T.copy())
        return np.append(at_vertices.T, slope[split:] / of_edge)

    return precondition


def _descend(
    patches: list[_Patch],
    n_unknowns: int,
    precondition: Callable[[Floats], Floats],
    least_gain: float,
    rest_squared: float,
) -> Floats:
    """Conjugate gradients, until a step takes less than `least_gain` of the squared bound.

    SciPy's `cg` can end only on the residual, which says little about that.
    """

    def energy(change: Floats, *, with_first: bool) -> tuple[float, Floats]:
        def of_patch(patch: _Patch) -> tuple[float, Floats]:
            slope = np.zeros(n_unknowns)
            return sum(p.add_energy(change, slope, with_first=with_first) for p in patch), slope

        parts = parallel_map(of_patch, patches)
        return sum(value for value, _ in parts), _sum_in_place([slope for _, slope in parts])

    change, direction = np.zeros((2, n_unknowns))
    (value, slope), previous = energy(change, with_first=True), np.inf
    for _ in range(_MOST_STEPS):
        checkpoint()
        scaled = precondition(slope)
        steepness = float(np.einsum("i,i", slope, scaled))
        direction *= steepness / previous
        direction -= scaled
        curvature, response = energy(direction, with_first=False)
        if not (0 < steepness < np.inf and 0 < curvature < np.inf):
            break
        step, previous = steepness / curvature, steepness
        change += np.multiply(direction, step, out=scaled)
        slope += np.multiply(response, step, out=response)
        del scaled, response
        value -= step * steepness
        if step * steepness <= least_gain * (value + rest_squared):
            break
    return change
