"""The coefficients of the operator −div(A∇u), and h of convection. Stokes has A = νI."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.quadrature.points import RegionConstants
from solver_core.values.arrays import Floats, FrozenArrays, Ints, frozen


@dataclass(frozen=True, eq=False)
class Coefficients(FrozenArrays):
    """They are constant in each region, so they serve every refinement of an initial mesh."""

    diffusion: Floats
    """(regions, 2, 2) A"""
    is_weighted: bool = True
    """Whether the indicator weighs by A"""
    convection: Floats | None = None
    """(parts,) h, and 0 on the parts without convection; None if no part has it"""

    @cached_property
    def least(self) -> Floats:
        """(regions,) the least eigenvalue of A."""
        return frozen(np.linalg.eigvalsh(self.diffusion)[:, 0].copy())

    @cached_property
    def largest(self) -> Floats:
        """(regions,) the largest eigenvalue of A."""
        return frozen(np.linalg.eigvalsh(self.diffusion)[:, 1].copy())

    @cached_property
    def weight(self) -> Floats:
        """(regions,) the indicator's weight a: the least eigenvalue of A, or else 1."""
        return self.least if self.is_weighted else frozen(np.ones(len(self.diffusion)))

    @property
    def contrast(self) -> float:
        return float(self.largest.max() / self.least.min())

    @property
    def is_identity(self) -> bool:
        return bool((self.diffusion == np.eye(2)).all())

    @property
    def constants(self) -> RegionConstants:
        """The entries of A, by the names that they have in manufactured data."""
        return {f"a{i}{j}": self.diffusion[:, i, j] for i in range(2) for j in range(i, 2)}

    def flux(self, mesh: Mesh, gradient: Floats, triangles: Ints | None = None) -> Floats:
        """Compute (n, c, 2) A∇u on n `triangles`, by default all, from the (T, c, 2) ∇u."""
        regions = mesh.region_of_triangle
        if triangles is not None:
            gradient, regions = gradient[triangles], regions[triangles]
        if self.is_identity:
            return gradient
        diffusion = self.diffusion.take(regions, axis=0)
        flux: Floats = gradient[:, :, :1] * diffusion[:, :1] + gradient[:, :, 1:] * diffusion[:, 1:]
        return flux

    def convection_on(self, mesh: Mesh) -> Floats:
        """Return h on each of `mesh.boundary_edges`."""
        parts = mesh.part_of_edge[mesh.boundary_edges]
        return np.zeros(len(parts)) if self.convection is None else self.convection[parts]

    def edge_weights(self, mesh: Mesh, choose: np.ufunc = np.fmin) -> Floats:
        """Return (E,) a_S: the smaller weight beside each edge, or with `np.fmax` the larger."""
        if np.ptp(self.weight) == 0:
            return np.full(mesh.n_edges, self.weight[0])
        of_triangle = np.append(self.weight[mesh.region_of_triangle], np.nan)
        first, second = mesh.triangles_of_edge.T
        weights: Floats = choose(of_triangle[first], of_triangle[second])
        return weights

    def interfaces(self, mesh: Mesh) -> Ints:
        """Find the edges across which A changes."""
        material = np.unique(self.diffusion.reshape(-1, 4), axis=0, return_inverse=True)[1].ravel()
        if not material.any():
            return np.empty(0, dtype=np.int32)
        first, second = material[mesh.region_of_triangle][mesh.triangles_of_edge.T]
        return np.flatnonzero((first != second) & (mesh.part_of_edge == NONE))
