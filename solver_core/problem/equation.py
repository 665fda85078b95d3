"""A problem bound to an initial mesh: all that the loop needs to know about the data."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from solver_core.errors import point_text
from solver_core.formula.expression import ZERO
from solver_core.formula.fields import Vector
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.statement import METHOD_TITLES, Problem
from solver_core.quadrature.integrand import Integrand, Patch
from solver_core.values.arrays import Bools, Floats, FrozenArrays, Ints, Point


@dataclass(frozen=True)
class BoundaryData:
    """Dirichlet values, or flux or traction, as functions of x, y and the outer normal."""

    is_dirichlet: bool
    value: Vector
    field: str = dataclasses.field(compare=False)
    """The field of the problem that they come from. Equal data are integrated together."""
    is_delicate: bool = dataclasses.field(default=False, compare=False)
    """Whether they have features that equal pieces of the edges would miss"""

    @property
    def is_zero(self) -> bool:
        return all(node is ZERO for node in self.value)


@dataclass(frozen=True, eq=False)
class Equation(FrozenArrays):
    """Made by `compile_problem`. It serves every refinement of its initial mesh."""

    problem: Problem
    load: Vector
    """f, with one component for Poisson and two for Stokes"""
    diffusion_of_region: Floats
    """(regions, 2, 2) A, which is νI for Stokes"""
    weight_of_region: Floats
    """(regions,) the indicator's weight a: the least eigenvalue of A, or 1 if it is unweighted"""
    boundary: tuple[BoundaryData, ...]
    boundary_of_part: Ints
    """(parts,) index into `boundary`"""
    exact_fields: Vector
    """∇u row by row, then p if it is known; empty where the true error is unknown"""
    resolution: float
    """Cells larger than this are integrated piecewise."""
    interpolation_constant: float
    """Λ"""
    gamma: float
    load_integrand: Integrand
    exact_integrand: Integrand | None
    """Of `exact_fields`, and for Poisson of their sum, whose variance gives their covariance"""
    jumps: tuple[Point, ...] = ()
    """Where the Dirichlet data jump"""
    jump_heights: tuple[float, ...] = ()
    """By what share of their range"""
    unresolved: str | None = None
    """A sentence that says where the data cannot be integrated reliably"""
    warnings: tuple[str, ...] = ()
    outside_theorem: tuple[str, ...] = ()
    """Why the instance optimality theorem does not cover these data; empty if it does."""
    curl: "Equation | None" = None
    """For the pressure-robust method: an equation whose load is curl f, to integrate that"""
    breaks: Patch | None = None
    """For the pressure-robust method: where f may jump"""

    @property
    def components(self) -> int:
        return len(self.load)

    @property
    def is_stokes(self) -> bool:
        return self.problem.pde == "stokes"

    @property
    def is_conforming(self) -> bool:
        return self.problem.method == "p1"

    @property
    def is_pressure_robust(self) -> bool:
        return self.problem.method == "pressure-robust"

    @property
    def other_method(self) -> str | None:
        """The title of the method, unless it is the paper's."""
        method = self.problem.method
        return None if method == "crouzeix-raviart" else METHOD_TITLES[method]

    @property
    def weighted_constant_squared(self) -> float:
        """The least C with |∫ f (v − I v)|² ≤ C ‖a^−½ h f‖² ‖A^½ ∇v‖² that follows from Λ."""
        least = np.linalg.eigvalsh(self.diffusion_of_region)[:, 0]
        return self.interpolation_constant**2 * float((self.weight_of_region / least).max())

    @property
    def is_driven(self) -> bool:
        """Whether any boundary data are not zero."""
        return not all(data.is_zero for data in self.boundary)

    @property
    def vanishes_on_boundary(self) -> bool:
        """Whether u = 0 on the whole boundary, as in the paper."""
        return all(data.is_dirichlet and data.is_zero for data in self.boundary)

    @property
    def obstacle(self) -> str | None:
        """Why these data admit no guaranteed bound of the error, if they do not."""
        if self.jumps and not self.unresolved:
            place = point_text(self.jumps[0])
            return f"The boundary values jump at {place}, so the error has no finite bound."
        return self.unresolved

    def is_dirichlet(self, mesh: Mesh) -> Bools:
        """For each of `mesh.boundary_edges`, whether u is prescribed on it."""
        kinds = np.array([data.is_dirichlet for data in self.boundary])
        return kinds[self.boundary_of_part[mesh.part_of_edge[mesh.boundary_edges]]]

    def count_dofs(self, mesh: Mesh) -> int:
        """Free edges, or for P1 vertices; for Stokes twice the free edges plus the triangles."""
        if self.is_conforming:
            fixed = mesh.edges[mesh.boundary_edges[self.is_dirichlet(mesh)]]
            return mesh.n_points - len(np.unique(fixed))
        free_edges = mesh.n_edges - int(self.is_dirichlet(mesh).sum())
        return 2 * free_edges + mesh.n_triangles if self.is_stokes else free_edges
