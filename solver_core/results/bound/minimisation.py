"""Preconditioned conjugate gradients that shorten the distance between v and u_T.

They minimise the energy of v − u_T over conforming corrections of the first guess, whose unknowns
are those of `unknowns`. For Stokes a correction is the curl of a stream function. The stream
function of u_T itself is never formed, so a hole with a net flux needs no cut.
"""

from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement

import numpy as np

from solver_core.linalg.factorisation import uses_cholesky
from solver_core.mesh.triangulation import Mesh
from solver_core.results.bound.constraints import Constraints
from solver_core.results.bound.convection import ConvectionEdges
from solver_core.results.bound.element import (
    coefficients_of_corners,
    stiffness_parts,
    stiffness_weights,
    unknowns_per_vertex,
)
from solver_core.results.bound.energy import add_energy
from solver_core.results.bound.frames import Frames
from solver_core.results.bound.unknowns import LocalMap
from solver_core.runtime.cancel import checkpoint
from solver_core.runtime.parallel import over_ranges, parallel_map
from solver_core.values.arrays import Floats

_MOST_STEPS = 100
_MOST_GROUPS = 4
"""Each group of blocks is one thread's task, and sums into a gradient of its own."""
_FLOATS_PER_BLOCK = 650_000


def minimise_distance(
    frames: Frames,
    convection: ConvectionEdges,
    first_gaps: Floats,
    constraints: Constraints,
    residual_squared: float,
) -> Floats:
    """Return the (3m + 3, T) coefficients of v − u_T for a v that is nearly the best one.

    `first_gaps` is (c, 3, T): the first guess less u_T, at the corners of each triangle.
    """
    mesh, components = frames.mesh, len(first_gaps)
    is_compiled, m = uses_cholesky(mesh, components), unknowns_per_vertex(components)
    blocks = over_ranges(
        lambda a, b: _Block(frames, slice(a, b), first_gaps, is_compiled),
        mesh.n_triangles,
        _FLOATS_PER_BLOCK // stiffness_parts(components)[:, 0].size,
    )
    groups: list[list[_Term]] = [
        [*blocks[k::_MOST_GROUPS]] for k in range(min(len(blocks), _MOST_GROUPS))
    ]
    if len(convection.edges):
        groups[-1].append(_ConvectionTerm(mesh, convection, first_gaps))
    n_unknowns = m * mesh.n_points + mesh.n_edges

    def energy(correction: Floats, with_first_guess: bool) -> tuple[float, Floats]:
        def of_group(group: list[_Term]) -> tuple[float, Floats]:
            gradient = np.zeros(n_unknowns)
            values = [term.add_energy(correction, gradient, with_first_guess) for term in group]
            return sum(values), gradient

        values, gradients = zip(*parallel_map(of_group, groups), strict=True)
        return sum(values), _sum_in_place(gradients)

    def diagonal(group: list[_Term]) -> tuple[Floats, Floats]:
        of_vertex, of_edge = np.zeros((m, m, mesh.n_points)), np.zeros(mesh.n_edges)
        for term in group:
            term.add_diagonal(of_vertex, of_edge)
        return of_vertex, of_edge

    of_vertex, of_edge = map(_sum_in_place, zip(*parallel_map(diagonal, groups), strict=True))
    precondition = _preconditioner(of_vertex, of_edge, constraints)
    del of_vertex
    # On a large mesh a step takes long, so it must gain more to be worth it.
    least_gain = float(np.clip(1e-7 * mesh.n_triangles, 0.002, 0.025))
    correction = _conjugate_gradients(
        energy, precondition, n_unknowns, least_gain, residual_squared
    )
    del precondition, of_edge
    coefficients = np.empty((3 * m + 3, mesh.n_triangles))
    parallel_map(lambda block: block.write_coefficients(correction, coefficients), blocks)
    return coefficients


class _Block:
    """The energy of v − u_T on a range of triangles, so few that their arrays stay in the cache."""

    def __init__(
        self, frames: Frames, triangles: slice, first_gaps: Floats, is_compiled: bool
    ) -> None:
        components, inverse = len(first_gaps), frames.inverse[..., triangles]
        self._triangles, self._is_compiled = triangles, is_compiled
        self._parts = stiffness_parts(components)
        self._weights = stiffness_weights(components, inverse, frames.mesh.areas[triangles])
        self._local = LocalMap(frames, components, triangles)
        self._inverse, self._first_gaps = inverse, first_gaps[..., triangles]

    def _first_coefficients(self) -> Floats:
        return coefficients_of_corners(self._first_gaps, self._inverse)

    def add_energy(self, correction: Floats, gradient: Floats, with_first_guess: bool) -> float:
        """Return the energy of `correction`, alone or added to the first guess less u_T.

        Half the energy's gradient is added to `gradient`.
        """
        form = self._local, self._parts, self._weights
        offset = self._first_coefficients() if with_first_guess else np.empty((0, 0))
        return add_energy(*form, offset, correction, gradient, is_compiled=self._is_compiled)

    def write_coefficients(self, correction: Floats, coefficients: Floats) -> None:
        """Fill this block's columns of the `coefficients` of v − u_T."""
        own = coefficients[:, self._triangles]
        np.add(self._first_coefficients(), self._local.coefficients(correction), out=own)

    def add_diagonal(self, of_vertex: Floats, of_edge: Floats) -> None:
        """Add the stiffness matrix's diagonal: (E,) for the edges, (m, m, V) for the vertices.

        Of each vertex's m × m matrix, only the upper triangle is filled.
        """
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


class _ConvectionTerm:
    """The energy ∫ h (v − u_T)² on the convection edges. Its methods are those of a `_Block`."""

    def __init__(self, mesh: Mesh, convection: ConvectionEdges, first_gaps: Floats) -> None:
        self._edges, self._ends = convection.edges, mesh.edges[convection.edges].T
        self._unknowns = np.vstack([self._ends, mesh.n_points + self._edges])
        self._matrices = convection.matrices()
        self._first = np.zeros(self._unknowns.shape)
        self._first[:2] = first_gaps[0, convection.local[:2], convection.triangles]

    def add_energy(self, correction: Floats, gradient: Floats, with_first_guess: bool) -> float:
        values = correction[self._unknowns] + with_first_guess * self._first
        traces = np.einsum("ijn,jn->in", self._matrices, values)
        np.add.at(gradient, self._unknowns, np.einsum("ijn,in->jn", self._matrices, traces))
        return float(np.square(traces).sum())

    def add_diagonal(self, of_vertex: Floats, of_edge: Floats) -> None:
        diagonal = np.square(self._matrices).sum(axis=0)
        np.add.at(of_vertex[0, 0], self._ends, diagonal[:2])
        of_edge[self._edges] += diagonal[2]


_Term = _Block | _ConvectionTerm


def _sum_in_place(arrays: Sequence[Floats]) -> Floats:
    total = arrays[0]
    for array in arrays[1:]:
        total += array
    return total


def _preconditioner(
    of_vertex: Floats, of_edge: Floats, constraints: Constraints
) -> Callable[[Floats], Floats]:
    """Invert the diagonal that `add_diagonal` fills, on the unknowns that are free.

    Every direction of search is a result of this function, so all of them keep the constraints.
    """
    m, is_fixed = len(of_vertex), constraints.is_fixed
    of_edge[constraints.fixed_edges] = np.inf
    if m == 1:
        diagonal = np.append(np.where(is_fixed, np.inf, of_vertex[0, 0]), of_edge)
        return lambda gradient: gradient / diagonal
    # The rows differ in scale by the size of the triangles, whose powers might overflow.
    scale = np.einsum("iiv->iv", of_vertex) ** -0.5
    scale = scale[:, None] * scale
    matrices = (of_vertex + of_vertex.transpose(1, 0, 2) * (1 - np.eye(m))[..., None]) * scale
    inverse = np.cross(matrices[[1, 2, 0]], matrices[[2, 0, 1]], axis=1)
    determinant = (inverse[0] * matrices[0]).sum(axis=0)
    inverse *= np.where(is_fixed | ~(determinant > 0), 0, scale / determinant)
    # A sliding vertex moves along its tangent only, and keeps its value of the stream function.
    (x, y), own = constraints.tangents.T, of_vertex[..., constraints.sliding]
    tangents = np.array([x, y, np.zeros_like(x)])
    stiffness = own[0, 0] * x * x + 2 * own[0, 1] * x * y + own[1, 1] * y * y
    inverse[..., constraints.sliding] = tangents[:, None] * tangents / stiffness
    split = m * len(is_fixed)

    def precondition(gradient: Floats) -> Floats:
        at_vertices = np.einsum("ijv,jv->iv", inverse, gradient[:split].reshape(-1, m).T.copy())
        return np.append(at_vertices.T, gradient[split:] / of_edge)

    return precondition


def _conjugate_gradients(
    energy: Callable[[Floats, bool], tuple[float, Floats]],
    precondition: Callable[[Floats], Floats],
    n_unknowns: int,
    least_gain: float,
    residual_squared: float,
) -> Floats:
    """Iterate until a step lowers the squared bound by less than the share `least_gain`.

    SciPy's `cg` can stop only on the size of the gradient, which says little about that.
    """
    correction, direction = np.zeros((2, n_unknowns))
    (value, gradient), previous_norm_squared = energy(correction, True), np.inf
    for _ in range(_MOST_STEPS):
        checkpoint()
        preconditioned = precondition(gradient)
        norm_squared = float(np.einsum("i,i", gradient, preconditioned))
        direction *= norm_squared / previous_norm_squared
        direction -= preconditioned
        curvature, matrix_times_direction = energy(direction, False)
        if not (0 < norm_squared < np.inf and 0 < curvature < np.inf):
            break
        step, previous_norm_squared = norm_squared / curvature, norm_squared
        # The two temporary vectors are reused and then dropped, to keep the peak of memory low.
        correction += np.multiply(direction, step, out=preconditioned)
        gradient += np.multiply(matrix_times_direction, step, out=matrix_times_direction)
        del preconditioned, matrix_times_direction
        gain = step * norm_squared
        value -= gain
        if gain <= least_gain * (value + residual_squared):
            break
    return correction
