"""The two spaces in which a pair is improved: test functions for v, and curls for σ.

They are orthogonal, so the best pair takes the projection of its defect onto each. Every element of
these spaces keeps the pair valid, so the accuracy of the factors decides only how sharp it gets.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from solver_core.errors import SolverError
from solver_core.linalg.factorisation import Solver, factorise
from solver_core.linalg.unknowns import Unknowns
from solver_core.mesh.summary import components as connected
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.quadrature.data import Law
from solver_core.results.bound.constraints import slip_vertices
from solver_core.results.bound.convection import ConvectionEdges
from solver_core.results.bound.element import (
    basis_gradients,
    gradients,
    quadrature_points,
    stiffness_parts,
    stiffness_weights,
    unknowns_per_vertex,
)
from solver_core.results.bound.field import Field
from solver_core.results.bound.frames import Frames
from solver_core.results.bound.unknowns import LocalMap
from solver_core.values.arrays import Floats, Ints

_STIFFENING = 1e-13
"""The diagonal is raised by this share. That settles each constant which the energy leaves open."""


class _Ties:
    """Each unknown is its `factor` times the value on its `site`. A fixed one has factor 0."""

    def __init__(self, count: int) -> None:
        self.site: Ints = np.arange(count, dtype=np.int32)
        self.factor = np.ones(count)

    def join(self, unknowns: Ints, labels: Ints) -> None:
        """Give the same value to all `unknowns` with the same label."""
        _, first, group = np.unique(labels, return_index=True, return_inverse=True)
        self.site[unknowns] = unknowns[first][group]

    def direct(self, x: Ints, y: Ints, directions: Floats) -> None:
        """Let the vectors with the unknowns `x` and `y` be multiples of the (n, 2) `directions`."""
        self.site[y] = x
        self.factor[x], self.factor[y] = directions.T


class _Space(ABC):
    """A space of fields, each given by k coefficients on every triangle."""

    _ties: _Ties
    _unknowns: Ints
    """(k, T)"""
    _to_edges: Floats
    """(3, 3, n) from the start, the end and the mean on each convection edge to the field there"""

    def __init__(self, frames: Frames, convection: ConvectionEdges, components: int) -> None:
        self._frames, self._convection, self._components = frames, convection, components
        self._on_edge = convection.local + np.array([[0], [0], [3]])

    def field(self, coefficients: Floats) -> Field:
        own = coefficients[self._on_edge, self._convection.triangles]
        on_edges = np.einsum("ijn,jn->in", self._to_edges, own)
        return Field(self._frames.mesh, self._inside(coefficients), on_edges)

    def take_from(self, target: Field) -> Floats:
        """Subtract from `target`, in place, about its nearest element. Return its coefficients."""
        products = self._transposed(target.inside)
        products *= self._frames.mesh.areas / len(target.inside)
        of_edges = np.einsum("ijn,in->jn", self._to_edges, target.on_edges)
        np.add.at(products, (self._on_edge, self._convection.triangles), of_edges)
        site, factor = self._ties.site, self._ties.factor
        right_side = np.bincount(site, factor * self._assembled(products), len(site))
        del products
        values = np.nan_to_num(
            self._solver(right_side.astype(float)[:, None])[site, 0], posinf=0, neginf=0
        )
        coefficients = self._coefficients(factor * values)
        field = self.field(coefficients)
        # This step is 1 for an exact solve. With it, a poor solve does no harm.
        energy = field.dot(field)
        step = field.dot(target) / energy if 0 < energy < np.inf else 0.0
        for own, part in ((target.inside, field.inside), (target.on_edges, field.on_edges)):
            own -= np.multiply(part, step, out=part)
        coefficients *= step
        return coefficients

    @cached_property
    def _solver(self) -> Solver:
        mesh, ties, beside = self._frames.mesh, self._ties, self._convection.triangles
        of_edges = np.einsum("kin,kjn->nij", self._to_edges, self._to_edges)
        diagonal = np.arange(len(self._unknowns))

        def matrices_of(triangles: Ints) -> Floats:
            matrices = self._matrices(triangles)
            if len(edges := np.flatnonzero(np.isin(beside, triangles))):
                order, own = np.argsort(triangles), self._on_edge[:, edges].T
                rows = order[np.searchsorted(triangles, beside[edges], sorter=order)]
                np.add.at(
                    matrices, (rows[:, None, None], own[..., None], own[:, None]), of_edges[edges]
                )
            matrices[:, diagonal, diagonal] *= 1 + _STIFFENING
            factors = ties.factor[self._unknowns[:, triangles].T]
            matrices *= factors[:, :, None]
            matrices *= factors[:, None]
            return matrices

        is_free = np.bincount(ties.site, np.abs(ties.factor), len(ties.site)) > 0
        sites = np.ascontiguousarray(ties.site[self._unknowns.T])
        try:
            return factorise(matrices_of, Unknowns(mesh, sites, is_free))
        except SolverError:
            return np.zeros_like

    @abstractmethod
    def _inside(self, coefficients: Floats) -> Floats:
        """Evaluate the field at the quadrature points."""

    @abstractmethod
    def _transposed(self, inside: Floats) -> Floats:
        """Apply the transpose of `_inside`."""

    @abstractmethod
    def _matrices(self, triangles: Ints) -> Floats:
        """Return the (n, k, k) energies of the unknowns inside the `triangles`."""

    def _coefficients(self, values: Floats) -> Floats:
        return values.take(self._unknowns)

    def _assembled(self, products: Floats) -> Floats:
        """Apply the transpose of `_coefficients`."""
        totals = np.bincount(self._unknowns.ravel(), products.ravel(), len(self._ties.site))
        return np.asarray(totals, dtype=float)


class TestFunctions(_Space):
    """The fields Dφ of the test functions φ that are built from the bound's `element`."""

    def __init__(
        self,
        frames: Frames,
        convection: ConvectionEdges,
        components: int,
        laws: Ints,
        conductors: Ints,
    ) -> None:
        super().__init__(frames, convection, components)
        mesh, m = frames.mesh, unknowns_per_vertex(components)
        self._local = LocalMap(frames, components, slice(0, mesh.n_triangles))
        self._unknowns, self._to_edges = self._local.unknowns, convection.matrices()
        self._ties = ties = _Ties(m * mesh.n_points + mesh.n_edges)
        fixed, slip = (mesh.boundary_edges[laws == law] for law in (Law.DIRICHLET, Law.SLIP))
        floating = mesh.boundary_edges[conductors != NONE]
        ties.join(_nodes(mesh, floating).ravel(), np.repeat(conductors[conductors != NONE], 3))
        held = mesh.edges[fixed].ravel()
        if components == 2:
            vertices, tangents, is_corner = slip_vertices(mesh, slip)
            ties.direct(3 * vertices, 3 * vertices + 1, tangents)
            held = np.append(held, vertices[is_corner])
            # The stream function is constant along each wall, and free to differ between walls.
            walls = np.append(fixed, slip)
            ties.join(3 * mesh.edges[walls].ravel() + 2, np.repeat(_chains(mesh, walls), 2))
        ties.factor[m * held[:, None] + np.arange(components)] = 0.0
        ties.factor[m * mesh.n_points + fixed] = 0.0

    def _inside(self, coefficients: Floats) -> Floats:
        return gradients(coefficients, self._frames.jacobian, self._frames.inverse)

    def _transposed(self, inside: Floats) -> Floats:
        if self._components == 2:
            inside = np.einsum("bct,qbet->qcet", self._frames.jacobian, inside)
        reference = np.einsum("qcet,det->qcdt", inside, self._frames.inverse)
        basis = basis_gradients(self._components).reshape(-1, len(self._unknowns))
        return np.asarray(basis.T @ reference.reshape(len(basis), -1))

    def _matrices(self, triangles: Ints) -> Floats:
        matrices = _stiffness(self._frames, self._components, triangles)
        if self._components == 1:
            return matrices
        maps = self._local.matrices(triangles)
        return np.asarray(maps.transpose(0, 2, 1) @ matrices @ maps)

    def _coefficients(self, values: Floats) -> Floats:
        if self._components == 1:
            return super()._coefficients(values)
        return self._local.coefficients(values)

    def _assembled(self, products: Floats) -> Floats:
        if self._components == 1:
            return super()._assembled(products)
        totals = np.zeros(len(self._ties.site))
        self._local.add_transposed(products, totals)
        return totals


class Curls(_Space):
    """The fields of the fluxes curl ψ that add nothing to the equation of any test function.

    ψ is continuous and quadratic, with a component for each of u. The flux through the boundary is
    ∂ψ/∂t. So ψ is constant along flux sides, is the same at both ends of a floating stretch, and
    has no tangential part on slip sides.
    """

    def __init__(
        self, frames: Frames, convection: ConvectionEdges, components: int, laws: Ints
    ) -> None:
        super().__init__(frames, convection, components)
        mesh = frames.mesh
        count, nodes = (
            mesh.n_points + mesh.n_edges,
            (mesh.triangles, mesh.n_points + mesh.edges_of_triangle),
        )
        self._unknowns = np.array(
            [row + k * count for k in range(components) for own in nodes for row in own.T]
        )
        derivative = np.array([(-1, 1, 0), np.sqrt(3) * np.array([1, 1, -2]), (0, 0, 0)])
        self._to_edges = -derivative[..., None] / np.sqrt(convection.weights)
        self._scale = 1 / np.linalg.det(frames.roots)[mesh.region_of_triangle]
        self._turned = frames.inverse[:, ::-1] * np.outer([1, -1], self._scale)
        """(2, 2, T) from a gradient on the reference triangle to the field of the curl"""
        along = quadrature_points(components)
        from_midpoints = 1 - 2 * np.column_stack([1 - along.sum(axis=1), along])
        self._basis = np.einsum("qk,kdi->qdi", from_midpoints, basis_gradients(1)[:, 0])
        self._ties = _stream_ties(mesh, components, laws)

    def with_linear_fluxes(self, rows: Ints, linear: Floats) -> Floats:
        """Return a ψ whose flux through the boundary edges at `rows` has the (n, c) coefficients
        of the Legendre polynomial of degree 1. It is 0 on all other edges.
        """
        mesh = self._frames.mesh
        edges, values = mesh.boundary_edges[rows], np.zeros(len(self._ties.site))
        lengths = np.hypot(*mesh.edge_vectors(edges).T)
        of_edges = values.reshape(self._components, -1)[:, mesh.n_points :]
        of_edges[:, edges] = -linear.T * lengths / np.sqrt(12)
        return self._coefficients(values)

    def curl(self, coefficients: Floats) -> Floats:
        """Evaluate A^−½ curl ψ at the quadrature points, with its trace."""
        own = coefficients.reshape(self._components, 6, -1)
        reference = (self._basis.reshape(-1, 6) @ own).reshape(
            self._components, -1, 2, own.shape[2]
        )
        return np.asarray(np.einsum("cqdt,det->qcet", reference, self._turned, order="C"))

    def _inside(self, coefficients: Floats) -> Floats:
        values = self.curl(coefficients)
        if self._components == 2:
            values[:, 0, 0] = (values[:, 0, 0] - values[:, 1, 1]) / 2
            values[:, 1, 1] = -values[:, 0, 0]
        return values

    def _transposed(self, inside: Floats) -> Floats:
        """Apply the transpose of `_inside`. A defect has no trace, so none needs to be removed."""
        reference = np.einsum("qcet,det->cqdt", inside, self._turned, order="C")
        reference = reference.reshape(self._components, -1, inside.shape[3])
        return np.asarray(self._basis.reshape(-1, 6).T @ reference).reshape(self._unknowns.shape)

    def _matrices(self, triangles: Ints) -> Floats:
        scale, matrices = self._scale[triangles, None, None], _stiffness(self._frames, 1, triangles)
        if self._components == 2:
            inverse, areas = (
                self._frames.inverse[..., triangles],
                self._frames.mesh.areas[triangles],
            )
            by_x, by_y = np.einsum("qdi,det->etqi", basis_gradients(1)[:, 0], inverse)
            traces = np.concatenate([by_y, -by_x], axis=2)
            plain, matrices = (
                matrices,
                traces.transpose(0, 2, 1) @ traces * (areas / -6)[:, None, None],
            )
            matrices[:, :6, :6] += plain
            matrices[:, 6:, 6:] += plain
        matrices *= scale * scale
        return matrices


def _stream_ties(mesh: Mesh, components: int, laws: Ints) -> _Ties:
    count = mesh.n_points + mesh.n_edges
    ties, of_components = _Ties(components * count), count * np.arange(components)
    flux, floating, slip = (
        mesh.boundary_edges[laws == law] for law in (Law.NEUMANN, Law.FLOATING, Law.SLIP)
    )
    # A floating stretch joins its two ends, which are the vertices that it has only once.
    ends = np.flatnonzero(
        np.bincount(mesh.edges[floating].ravel())[mesh.edges[floating].ravel()] == 1
    )
    ends = ends[np.argsort(_chains(mesh, floating)[ends // 2], kind="stable")]
    links = np.vstack([mesh.edges[flux], mesh.edges[floating].ravel()[ends].reshape(-1, 2)])
    label_of_vertex = connected(mesh.n_points, *links.T)
    nodes = np.append(links, mesh.n_points + flux)
    labels = label_of_vertex[np.append(links, mesh.edges[flux, 0])]
    for first in of_components:
        ties.join(first + nodes, labels)
    if len(slip):
        vertices, tangents, is_corner = slip_vertices(mesh, slip)
        vectors = mesh.edge_vectors(slip)
        tangents = np.vstack([tangents, vectors / np.hypot(*vectors.T)[:, None]])
        sliding = np.append(vertices, mesh.n_points + slip)
        ties.direct(sliding, sliding + count, tangents[:, ::-1] * (1, -1))
        held = np.append(vertices[is_corner], nodes[np.isin(labels, label_of_vertex[vertices])])
        ties.factor[held[:, None] + of_components] = 0.0
    return ties


def _stiffness(frames: Frames, components: int, triangles: Ints) -> Floats:
    weights = stiffness_weights(
        components, frames.inverse[..., triangles], frames.mesh.areas[triangles]
    )
    return np.tensordot(weights, stiffness_parts(components), (0, 0))


def _nodes(mesh: Mesh, edges: Ints) -> Ints:
    """Return the (n, 3) unknowns of a scalar quadratic on the `edges`."""
    return np.column_stack([mesh.edges[edges], mesh.n_points + edges])


def _chains(mesh: Mesh, edges: Ints) -> Ints:
    """Give the same label to those of the `edges` that are connected."""
    starts, ends = mesh.edges[edges].T
    return np.asarray(connected(mesh.n_points, starts, ends)[starts])
