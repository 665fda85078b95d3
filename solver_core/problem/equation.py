"""A problem bound to an initial mesh: all that the loop needs to know about the data."""

from dataclasses import dataclass

import numpy as np

from solver_core.errors import point_text
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.problem.coefficients import Coefficients
from solver_core.problem.method_traits import MethodTraits
from solver_core.problem.statement import Problem
from solver_core.quadrature.data import Data, Law
from solver_core.values.arrays import Bools, Floats, Ints, Point


@dataclass(frozen=True, eq=False, kw_only=True)
class Equation(Data):
    """Made by `compile_problem`. It serves every refinement of its initial mesh."""

    problem: Problem
    method: MethodTraits
    coefficients: Coefficients
    offset: Floats
    """(c,) a constant that was taken out of all prescribed and ambient values, and of
    `exact_values`. What is solved for is u less this."""
    ambient_pressure: float = 0.0
    """A constant that was taken out of all tractions and of the exact pressure"""
    conductor_of_part: Ints
    """(parts,) the same number for floating parts that touch, and NONE for other parts"""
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
    def overlooked_load(self) -> float:
        """The allowance, in the energy norm, for features of f that are too slight to be resolved.

        A source of integral m and of any width that floating point can hold has at most the norm
        3 m a^−½ at the distance of the domain's size from a boundary where u is prescribed.
        """
        masses = np.array([load.overlooked for load in self.loads])[self.load_of_region]
        return float(3 * (masses * np.sqrt(len(self.loads) / self.coefficients.least)).max())

    @property
    def is_driven(self) -> bool:
        """Whether any boundary data are not zero."""
        is_shifted = bool(self.offset.any() or self.ambient_pressure)
        return is_shifted or not all(data.is_zero for data in self.boundary)

    @property
    def vanishes_on_boundary(self) -> bool:
        """Whether u = 0 on the whole boundary, as in the paper."""
        return not self.is_driven and all(data.is_dirichlet for data in self.boundary)

    @property
    def obstacle(self) -> str | None:
        """Why these data admit no guaranteed bound of the error, if they do not."""
        if self.jumps and not self.unresolved:
            place = point_text(self.jumps[0])
            return f"The boundary values jump at {place}, so the error has no finite bound."
        return self.unresolved

    def is_dirichlet(self, mesh: Mesh) -> Bools:
        """Tell for each of `mesh.boundary_edges` whether u is prescribed on it."""
        return np.asarray(self.laws(mesh) == Law.DIRICHLET)

    def conductors(self, mesh: Mesh) -> Ints:
        """Return for each of `mesh.boundary_edges` the conductor that it belongs to, or NONE."""
        return self.conductor_of_part[mesh.part_of_edge[mesh.boundary_edges]]

    def count_dofs(self, mesh: Mesh) -> int:
        """Count the free values of u, one for each conductor, and for Stokes the pressures."""
        laws, conductors = self.laws(mesh), self.conductors(mesh)
        bound = mesh.boundary_edges[(laws == Law.DIRICHLET) | (conductors != NONE)]
        if self.method.is_conforming:
            sites = mesh.n_points - len(np.unique(mesh.edges[bound]))
        else:
            sites = mesh.n_edges - len(bound)
        sites += len(np.unique(conductors[conductors != NONE]))
        if self.is_stokes:
            return 2 * sites - int((laws == Law.SLIP).sum()) + mesh.n_triangles
        return sites
