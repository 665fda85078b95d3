"""The constants that a factor gets wrong: those on an island that is far stiffer than its hold.

The matrix of such an island holds a constant only up to rounding, and that error can outweigh the
weak neighbour, or the weak convection, that alone determines the constant.
"""

import numpy as np

from solver_core.linalg.factorisation import Solver
from solver_core.mesh.triangulation import NONE
from solver_core.problem.pieces import connected_groups
from solver_core.solve.system import System
from solver_core.values.arrays import Floats, Ints, frozen

_HIGH_CONTRAST = 1e4


def has_stiff_islands(system: System) -> bool:
    """Tell whether the contrast of A, or of A against h, is high enough to have such islands."""
    return system.coefficients.contrast > _HIGH_CONTRAST or _has_weak_convection(system)


def _has_weak_convection(system: System) -> bool:
    if system.convection is None or system.pieces is None:
        return False
    pieces = system.pieces.of_triangle[system.convection.triangles]
    hold = np.bincount(pieces, system.convection.matrices.sum(axis=(1, 2)))[pieces]
    return bool(_HIGH_CONTRAST * hold.min() < system.coefficients.largest.max())


def with_island_constants(system: System, solver: Solver) -> Solver:
    """Extend `solver` by a correction that is constant on each stiff island."""
    mesh = system.mesh
    stiffness = system.coefficients.largest
    decades = np.floor(np.log10(stiffness / stiffness.min()))
    least = 0 if _has_weak_convection(system) else 3
    islands = [
        _islands(system, np.flatnonzero(decades[mesh.region_of_triangle] >= decade))
        for decade in np.unique(decades[decades >= least])
    ]

    def solve(residual: Floats) -> Floats:
        change = solver(residual)
        for sites, island, compliance in islands:
            change[sites, 0] += (compliance * np.bincount(island, residual[sites, 0]))[island]
        return change

    return solve


def _islands(system: System, triangles: Ints) -> tuple[Ints, Ints, Floats]:
    """Return the free sites of `triangles`, the connected island of each, and for each island the
    inverse energy of the function that is 1 on it.
    """
    mesh, count = system.mesh, len(system.is_free)
    sides = system.sites[triangles]
    links = np.column_stack([sides[:, :2].ravel(), sides[:, 1:].ravel()])
    labels = connected_groups(frozen(links), count)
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
    if convection := system.convection:
        of_side = island_of_site[system.sites[convection.triangles]]
        rows = (convection.matrices * (of_side[:, :, None] == of_side[:, None])).sum(axis=2)
        energy = energy + np.bincount(of_side.ravel() + 1, rows.ravel(), len(energy) + 1)[1:]
    return sites, island, 1 / np.where(energy > 0, energy, np.inf)
