"""The discrete Poisson problem: ∫ A∇_NC u · ∇_NC v = ∫ f v + ∫ g v.

The matrix of a region with a large A holds constants only up to rounding, and that error can
outweigh a weak neighbour. So each solve is checked, and if need be corrected, by a residual that is
formed from the triangles' gradients, in which a constant cancels exactly.
"""

import numpy as np

from solver_core.errors import SolverError
from solver_core.linalg.factorisation import Solver, factorise
from solver_core.linalg.unknowns import Unknowns
from solver_core.mesh.triangulation import NONE
from solver_core.runtime.cancel import checkpoint
from solver_core.solve.elements import against_normals, element_matrices, gradient_from
from solver_core.solve.system import System
from solver_core.values.arrays import Floats, Ints

_HIGH_CONTRAST = 1e4
_STIFFENING = 2.0**-49
_AIM, _TOLERANCE = 1e-18, 1e-8
"""Of the algebraic error's energy, relative to that of u"""
_MOST_STEPS = 300


def solve_poisson(system: System) -> tuple[Floats, Floats, None]:
    """(sites, 1) u, its gradient, and no pressure."""
    is_high = system.coefficients.contrast > _HIGH_CONTRAST
    solver = _factorise(system, _STIFFENING * is_high)
    start = _gradient(system, system.prescribed) if system.prescribed.any() else None
    change = solver(system.load if start is None else _residual(system, start))
    u = change if start is None else system.prescribed + change
    gradient = _gradient(system, u)
    if is_high:
        solver = _with_constants(system, solver)
    else:
        energy = _energy(system, gradient)
        # This is the residual at u, applied to the change.
        action = energy if start is None else _energy(system, gradient, gradient - start)
        if abs(_dot(system.load, change) - action) <= _TOLERANCE * energy:
            return u, gradient, None
    return *_corrected(system, solver, u, gradient), None


def _dot(a: Floats, b: Floats) -> float:
    return float(np.einsum("ec,ec", a, b))


def _gradient(system: System, u: Floats) -> Floats:
    return gradient_from(system.mesh, system.sites, u)


def _action(system: System, gradient: Floats) -> Floats:
    """(sites, 1) ∫ A `gradient` · ∇v for each basis function v."""
    flux = system.coefficients.flux(system.mesh, gradient)
    return against_normals(system.mesh, system.sites, len(system.is_free), flux)


def _residual(system: System, gradient: Floats) -> Floats:
    residual = _action(system, gradient)
    return np.subtract(system.load, residual, out=residual)


def _energy(system: System, gradient: Floats, other: Floats | None = None) -> float:
    """∫ A `gradient` · `other`, by default with itself."""
    flux = system.coefficients.flux(system.mesh, gradient)
    return float(
        np.einsum("t,tcd,tcd", system.mesh.areas, gradient if other is None else other, flux)
    )


def _factorise(system: System, stiffening: float) -> Solver:
    """`stiffening` raises the diagonal by more than rounding can lower it."""
    mesh = system.mesh

    def matrices_of(triangles: Ints) -> Floats:
        matrices = element_matrices(mesh, system.coefficients.diffusion, 1, triangles)
        return matrices * (1 + stiffening * np.eye(3)) if stiffening else matrices

    return factorise(matrices_of, Unknowns(mesh, system.sites, system.is_free), system.head_start)


def _with_constants(system: System, solver: Solver) -> Solver:
    """Add the correction by a constant on each stiff island, which the factor gets wrong."""
    mesh = system.mesh
    stiffness = system.coefficients.largest
    decades = np.floor(np.log10(stiffness / stiffness.min()))
    islands = [
        _islands(system, np.flatnonzero(decades[mesh.region_of_triangle] >= decade))
        for decade in np.unique(decades[decades >= 3])
    ]

    def solve(residual: Floats) -> Floats:
        change = solver(residual)
        for sites, island, compliance in islands:
            change[sites, 0] += (compliance * np.bincount(island, residual[sites, 0]))[island]
        return change

    return solve


def _islands(system: System, triangles: Ints) -> tuple[Ints, Ints, Floats]:
    """The free sites of `triangles`, their connected island, and 1/energy of the 1 on each."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    mesh, count = system.mesh, len(system.is_free)
    sides = system.sites[triangles]
    links = (np.ones(2 * len(sides)), (sides[:, :2].ravel(), sides[:, 1:].ravel()))
    _, labels = connected_components(coo_array(links, shape=(count,) * 2), directed=False)
    sites = np.flatnonzero(np.bincount(sides.ravel(), minlength=count) * system.is_free)
    island = np.unique(labels[sites], return_inverse=True)[1]
    island_of_site = np.full(count, NONE)
    island_of_site[sites] = island

    of_side = island_of_site[system.sites]
    rim = np.flatnonzero((of_side != of_side[:, :1]).any(axis=1))
    corners, of_side = mesh.points[mesh.triangles[rim]], of_side[rim]
    normals = (corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]])[:, :, ::-1] * (1.0, -1.0)
    diffusion = system.coefficients.diffusion[mesh.region_of_triangle[rim]]
    entries = np.einsum("tid,tde,tje->tij", normals, diffusion, normals)
    rows = (entries * (of_side[:, :, None] == of_side[:, None])).sum(axis=2) / mesh.areas[rim, None]
    energy = np.bincount(of_side.ravel() + 1, rows.ravel(), island.max(initial=0) + 2)[1:]
    return sites, island, 1 / np.where(energy > 0, energy, np.inf)


def _corrected(
    system: System, solver: Solver, u: Floats, gradient: Floats
) -> tuple[Floats, Floats]:
    """Conjugate gradients, preconditioned by `solver`. Returns u and its gradient."""
    residual, direction, previous = _residual(system, gradient), np.zeros_like(u), np.inf
    for _ in range(_MOST_STEPS):
        checkpoint()
        change = solver(residual)
        error = _dot(residual, change)
        if not error > _AIM * _energy(system, gradient):
            break
        direction = change + error / previous * direction
        along = _gradient(system, direction)
        step, previous = error / _energy(system, along), error
        u, gradient = u + step * direction, gradient + step * along
        residual = residual - step * _action(system, along)

    # The updated residual knows nothing of what rounding has done to u itself.
    rounded = _gradient(system, u)
    residual = _residual(system, rounded)
    coefficients = system.coefficients
    # This stands in for the energy of a constant u.
    noise = min(1e-28 * coefficients.largest.max(), 1e-15 * coefficients.least.min()) * _dot(u, u)
    if abs(_dot(residual, solver(residual))) > _TOLERANCE * _energy(system, rounded) + noise:
        raise SolverError(
            "The linear system cannot be solved to four digits in floating point. The contrast of "
            f"A is {coefficients.contrast:.3g}; lower it, or the domain's length "
            "over its width."
        )
    return u, rounded
