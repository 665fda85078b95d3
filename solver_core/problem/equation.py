"""A problem bound to an initial mesh: all that the loop needs to know about the data."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from solver_core.arrays import Bools, Floats, FrozenArrays, Ints, Point
from solver_core.errors import point_text
from solver_core.formula.evaluate import Program
from solver_core.formula.expression import ZERO
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.formulas import Vector, field_error
from solver_core.problem.integrand import Integrand, Patch
from solver_core.problem.statement import METHOD_TITLES, Problem

_LARGEST_VALUE = 1e140  # Values are squared and summed.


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


def require_finite(values: Floats, variables: dict[str, Floats], field: str) -> Floats:
    """Return the `values` of a `Program`, or name a point at which one is not finite."""
    if values.size and not -_LARGEST_VALUE < values.min() <= values.max() < _LARGEST_VALUE:
        is_faulty = ~(np.abs(values) < _LARGEST_VALUE)
        place = place_of_largest(is_faulty, variables)
        fault = "too large" if np.isfinite(values[is_faulty][0]) else "not finite"
        raise field_error(field, f"The value is {fault} at {point_text(place)}.", place)
    return values


def place_of_largest(values: Floats | Bools, variables: dict[str, Floats]) -> Point:
    """The point at which `values`, of the shape of x or with one more axis first, is largest."""
    x, y = variables["x"], variables["y"]
    where = np.unravel_index(np.argmax(values), values.shape)[-x.ndim :]
    return rounded((float(x[where]), float(y[where])), 1e-3 * float(np.ptp(x) + np.ptp(y)))


def rounded(point: Point, precision: float) -> Point:
    """`point` without the decimals that are finer than `precision`."""
    digits = -math.floor(math.log10(precision)) if precision > 0 else 300
    return round(point[0], digits), round(point[1], digits)


def evaluate(nodes: Vector, variables: dict[str, Floats], field: str) -> Floats:
    """(len(nodes), *shape of x) finite values."""
    return require_finite(Program(nodes)(variables), variables, field)


def triangle_variables(
    mesh: Mesh, diffusion_of_region: Floats, triangles: Ints, barycentric: Floats
) -> dict[str, Floats]:
    """x and y, each (Q, n), at the same Q points of n triangles, and the entries of A there."""
    corners = mesh.points.take(mesh.triangles.take(triangles, axis=0).T, axis=0)
    x, y = np.ascontiguousarray(corners.transpose(2, 0, 1))
    return {
        "x": barycentric @ x,
        "y": barycentric @ y,
        **material_variables(mesh, diffusion_of_region, triangles),
    }


def edge_variables(
    mesh: Mesh,
    diffusion_of_region: Floats,
    edges: Ints,
    along: Floats,
    side: int = 0,
    *,
    hairs: int = 1,
) -> dict[str, Floats]:
    """x and y at the fractions `along`, (Q, 1) or (Q, n), of n edges, with their normal and A.

    The points lie a hair inside the edge's triangle number `side`. That makes θ equal 2π, not 0,
    on the lower lip of a slit, and picks one side of an interface.
    """
    start, vector = mesh.points[mesh.edges[edges, 0]], mesh.edge_vectors(edges)
    length = np.hypot(*vector.T)
    nx, ny = vector[:, 1] / length, -vector[:, 0] / length
    hair = hairs * 2.0**-50 * (np.abs(start).sum(axis=1) + length) * (1 if side else -1)
    return {
        "x": start[:, 0] + along * vector[:, 0] + hair * nx,
        "y": start[:, 1] + along * vector[:, 1] + hair * ny,
        "nx": nx,
        "ny": ny,
        **material_variables(mesh, diffusion_of_region, mesh.triangles_of_edge[edges, side]),
    }


def material_variables(mesh: Mesh, of_region: Floats, triangles: Ints) -> dict[str, Floats]:
    """The entries of A on `triangles`; each is one number if there is only one region."""
    matrices = of_region if len(of_region) == 1 else of_region[mesh.region_of_triangle[triangles]]
    return {f"a{i}{j}": matrices[:, i, j] for i in range(2) for j in range(i, 2)}
