"""A conforming function v near u_T.

v − u_T is a function of `element` on each triangle. At first v has averages of u_T at the vertices
and the means of u_T on the edges. Conjugate gradients then add a conforming function that vanishes
on the Dirichlet boundary. Any such function gives a bound; they only make it sharp. For Stokes it
has a stream function, whatever the net flux of u_T through a hole.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from solver_core.arrays import Bools, Floats, Ints
from solver_core.bound.element import (
    norms_squared,
    numbers_per_vertex,
    stiffness_parts,
    stiffness_weights,
)
from solver_core.bound.frames import Frames
from solver_core.bound.unknowns import LocalMap
from solver_core.cancel import checkpoint
from solver_core.parallel import over_ranges, parallel_map
from solver_core.solve.system import Solution

_MOST_STEPS = 100
_MOST_PATCHES = 4
_LEAST_PATCH = 20_000
_NUMBERS_AT_ONCE = 300_000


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
    size = max(_LEAST_PATCH, -(-mesh.n_triangles // _MOST_PATCHES))
    patches = over_ranges(
        lambda a, b: _Patch(frames, slice(a, b), solution.u, values), mesh.n_triangles, size
    )
    precondition = _preconditioner(patches, is_fixed, fixed_edges)
    # The dearer a step, the more it must gain.
    least_gain = float(np.clip(1e-7 * mesh.n_triangles, 0.002, 0.025))
    change = _descend(patches, precondition, least_gain, rest_squared)
    return np.concatenate(parallel_map(lambda patch: patch.norms(change), patches))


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


class _Patch:
    """‖A^½ ∇(v − u_T)‖² on a range of triangles, which one thread works on."""

    def __init__(self, frames: Frames, block: slice, u: Floats, values: Floats) -> None:
        mesh, components = frames.mesh, u.shape[1]
        self._frames, self._block, self._components = frames, block, components
        self._geometry = frames.jacobian[..., block], frames.inverse[..., block], mesh.areas[block]
        self._parts = stiffness_parts(components)
        self._weights = stiffness_weights(components, *self._geometry[1:])
        self._to_numbers = LocalMap(frames, components, block).matrix()
        self.n_unknowns = self._to_numbers.shape[1]
        excess = [
            value.take(mesh.triangles[block].T) - _at_corners(own, mesh.edges_of_triangle[block])
            for value, own in zip(values.T, u.T, strict=True)
        ]
        self._excess = np.stack(excess, axis=1)
        """(3, c, n) the numbers of the first v at the vertices; its others are 0"""
        if components == 2:
            self._excess = np.einsum("ijt,kjt->kit", self._geometry[1], self._excess)

    def _pieces(self) -> Iterator[slice]:
        count, size = self._weights.shape[1], _NUMBERS_AT_ONCE // self._parts[:, 0].size
        for start in range(0, count, size):
            yield slice(start, min(start + size, count))

    def _numbers(self, change: Floats, *, with_first: bool) -> Floats:
        numbers: Floats = (self._to_numbers @ change).reshape(self._parts.shape[1], -1)
        if with_first:
            numbers[:-3].reshape(3, -1, numbers.shape[1])[:, : self._components] += self._excess
        return numbers

    def energy(self, change: Floats, *, with_first: bool) -> tuple[float, Floats]:
        """That of a change of the unknowns, alone or added to the first v; half its gradient."""
        numbers, total = self._numbers(change, with_first=with_first), 0.0
        stacked = self._parts.reshape(-1, len(numbers))
        for piece in self._pieces():
            products = (stacked @ numbers[:, piece]).reshape(*self._parts.shape[:2], -1)
            forces = np.einsum("mit,mt->it", products, self._weights[:, piece])
            total += float(np.einsum("it,it", forces, numbers[:, piece]))
            numbers[:, piece] = forces
        return total, self._to_numbers.T @ numbers.ravel()

    def norms(self, change: Floats) -> Floats:
        arrays = self._numbers(change, with_first=True), *self._geometry
        squares = [norms_squared(*(a[..., piece] for a in arrays)) for piece in self._pieces()]
        return np.asarray(np.sqrt(np.concatenate(squares)))

    def diagonal(self) -> tuple[Floats, Floats]:
        """The stiffness matrix's (m, m, V) blocks of the vertices and (E,) entries of the edges."""
        mesh, m, first = self._frames.mesh, numbers_per_vertex(self._components), self._block.start
        of_vertex, of_edge = np.zeros((m, m, mesh.n_points)), np.zeros(mesh.n_edges)
        for piece in self._pieces():
            block, weights = slice(first + piece.start, first + piece.stop), self._weights[:, piece]
            local = LocalMap(self._frames, self._components, block)
            for k in range(3):
                rows, factors = local.of_vertex(k)
                entries = np.tensordot(self._parts[:, rows][:, :, rows], weights, (0, 0))
                entries = np.einsum("rst,sjt->rjt", entries, factors)
                entries = np.einsum("rit,rjt->ijt", factors, entries)
                vertices = local.vertices[k].astype(np.intp)
                for i, j in zip(*np.triu_indices(m), strict=True):
                    np.add.at(of_vertex[i, j], vertices, entries[i, j])
                np.add.at(of_edge, local.edges[k], self._parts[:, k - 3, k - 3] @ weights)
        return of_vertex, of_edge


def _sum_in_place(arrays: Sequence[Floats]) -> Floats:
    total = arrays[0]
    for array in arrays[1:]:
        total += array
    return total


def _preconditioner(
    patches: list[_Patch], is_fixed: Bools, fixed_edges: Ints
) -> Callable[[Floats], Floats]:
    """The inverse of the diagonal blocks. It is zero where v is prescribed."""
    upper, of_edge = map(_sum_in_place, zip(*parallel_map(_Patch.diagonal, patches), strict=True))
    of_edge[fixed_edges] = np.inf
    m = len(upper)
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
    precondition: Callable[[Floats], Floats],
    least_gain: float,
    rest_squared: float,
) -> Floats:
    """Conjugate gradients, until a step takes less than `least_gain` of the squared bound.

    SciPy's `cg` can end only on the residual, which says little about that.
    """

    def energy(change: Floats, *, with_first: bool) -> tuple[float, Floats]:
        parts = parallel_map(lambda patch: patch.energy(change, with_first=with_first), patches)
        return sum(value for value, _ in parts), _sum_in_place([slope for _, slope in parts])

    change, direction = np.zeros((2, patches[0].n_unknowns))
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
