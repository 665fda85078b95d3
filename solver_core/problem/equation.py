"""A problem bound to an initial mesh: all that the loop needs to know about the data."""

from dataclasses import dataclass

import numpy as np

from solver_core.errors import point_text
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.coefficients import Coefficients
from solver_core.problem.method_traits import MethodTraits
from solver_core.problem.statement import Problem
from solver_core.quadrature.data import Data, Law
from solver_core.values.arrays import Bools, Point


@dataclass(frozen=True, eq=False, kw_only=True)
class Equation(Data):
    """Made by `compile_problem`. It serves every refinement of its initial mesh."""

    problem: Problem
    method: MethodTraits
    coefficients: Coefficients
    interpolation_constant: float
    """Λ"""
    gamma: float
    jumps: tuple[Point, ...] = ()
    """Where the Dirichlet data jump"""
    jump_heights: tuple[float, ...] = ()
    """By what share of their range"""
    unresolved: str | None = None
    """A sentence that says where the data cannot be integrated reliably"""
    warnings: tuple[str, ...] = ()
    outside_theorem: tuple[str, ...] = ()
    """Why the instance optimality theorem does not cover these data; empty if it does."""

    @property
    def is_stokes(self) -> bool:
        return self.problem.pde == "stokes"

    @property
    def other_method(self) -> str | None:
        """The title of the method, unless it is the paper's."""
        return None if self.method.is_the_papers else self.method.title

    @property
    def weighted_constant_squared(self) -> float:
        """The least C with |∫ f (v − I v)|² ≤ C ‖a^−½ h f‖² ‖A^½ ∇v‖² that follows from Λ."""
        ratios = self.coefficients.weight / self.coefficients.least
        return self.interpolation_constant**2 * float(ratios.max())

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
        return np.asarray(self.laws(mesh) == Law.DIRICHLET)

    def count_dofs(self, mesh: Mesh) -> int:
        """Free edges, or for P1 vertices; for Stokes twice the free edges plus the triangles."""
        if self.method.is_conforming:
            fixed = mesh.edges[mesh.boundary_edges[self.is_dirichlet(mesh)]]
            return mesh.n_points - len(np.unique(fixed))
        free_edges = mesh.n_edges - int(self.is_dirichlet(mesh).sum())
        return 2 * free_edges + mesh.n_triangles if self.is_stokes else free_edges
