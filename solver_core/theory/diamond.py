"""Lower diamonds (Definition 2.1), and both sides of the lower diamond estimate.

A mesh T^∧ is refined in m places that share no triangle. T_∨ has all m refinements and T_j has all
but number j, so the areas of coarsening Ω(T_j \\ T_∨) are those places.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from solver_core.errors import InputError
from solver_core.mesh.refine import refine
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.runtime.cancel import checkpoint
from solver_core.theory.energy_fall import estimated_on
from solver_core.theory.lattice import coarsest_common_refinement, is_refined, nesting
from solver_core.values.arrays import Bools, Point

_RANDOM_ATTEMPTS = 60
_MOST_NEW_TRIANGLES = 600_000
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Region:
    """A disc. The edges with their midpoint in it are bisected, or else the nearest one is."""

    centre: Point
    radius: float


@dataclass(frozen=True, eq=False)
class Diamond:
    """The lower diamond (T^∧, T_∨; T_1, …, T_m)."""

    coarsest: Mesh
    finest: Mesh
    meshes: tuple[Mesh, ...]
    areas: tuple[Bools, ...]
    """For each j, the triangles of T^∧ that make up Ω(T_j \\ T_∨)"""


@dataclass(frozen=True)
class DiamondEstimate:
    whole: float
    """G(T^∧) − G(T_∨), the left side"""
    parts: tuple[float, ...]
    """G(T_j) − G(T_∨), whose sum is the right side"""
    energy: float
    """G(T_∨)"""

    @property
    def ratio(self) -> float | None:
        """The left side over the right; None if G falls by no more than its rounding."""
        total = sum(self.parts)
        return self.whole / total if total > _ROUNDING * abs(self.energy) else None


def region_at(mesh: Mesh, point: Point) -> Region:
    """Return the disc about `point` with the midpoints of a fiftieth of the edges, or of three."""
    distances = np.hypot(*(mesh.points[mesh.edges].mean(axis=1) - point).T)
    rank = max(2, mesh.n_edges // 50)
    return Region(point, float(np.partition(distances, rank)[rank]))


def lower_diamond(mesh: Mesh, regions: Sequence[Region], rounds: int = 1) -> Diamond:
    """Build the diamond above `mesh` in which each of the `regions` is refined `rounds` times."""
    if len(regions) < 2:
        raise InputError("A lower diamond needs at least two regions.")
    singles, areas = zip(*(_refined_in(mesh, region, rounds) for region in regions), strict=True)
    for i, j in combinations(range(len(regions)), 2):
        if (areas[i] & areas[j]).any():
            raise InputError(
                f"The regions {i + 1} and {j + 1} refine a common triangle, counting the closure. "
                "Put them further apart, or start from a finer mesh."
            )
    meshes = [
        coarsest_common_refinement(*singles[:j], *singles[j + 1 :]) for j in range(len(singles))
    ]
    return Diamond(mesh, coarsest_common_refinement(meshes[0], singles[0]), tuple(meshes), areas)


def random_regions(mesh: Mesh, count: int, seed: int, rounds: int = 1) -> tuple[Region, ...]:
    """Draw random regions that give a lower diamond: `count`, or as many as were found to fit."""
    rng = np.random.default_rng(seed)
    regions: list[Region] = []
    is_taken = np.zeros(mesh.n_triangles, dtype=bool)
    midpoints = mesh.points[mesh.edges].mean(axis=1)
    for attempt in range(_RANDOM_ATTEMPTS):
        free = np.flatnonzero(~is_taken)
        if len(regions) == count or len(free) == 0:
            break
        x, y = midpoints[mesh.edges_of_triangle[rng.choice(free), 0]]
        # Sizes count edges, so that they follow the grading. They shrink as attempts fail.
        share = rng.uniform(0.3, 1) * 0.9**attempt / (5 * count)
        distances = np.hypot(midpoints[:, 0] - x, midpoints[:, 1] - y)
        region = Region((float(x), float(y)), float(np.quantile(distances, share)))
        area = _refined_in(mesh, region, rounds)[1]
        if not (area & is_taken).any() and not area.all():
            regions.append(region)
            is_taken |= area
    if len(regions) < 2:
        raise InputError("This mesh has no room for two regions. Start from a finer one.")
    return tuple(regions)


def diamond_estimate(equation: Equation, diamond: Diamond) -> DiamondEstimate:
    """Solve on each mesh of the diamond."""
    finest, coarsest, *others = (
        estimated_on(equation, mesh).estimate.energy
        for mesh in (diamond.finest, diamond.coarsest, *diamond.meshes)
    )
    return DiamondEstimate(coarsest - finest, tuple(energy - finest for energy in others), finest)


def _refined_in(mesh: Mesh, region: Region, rounds: int) -> tuple[Mesh, Bools]:
    """Refine `mesh` in `region`, and also return the triangles of `mesh` that the result lacks."""
    fine = mesh
    for _ in range(rounds):
        checkpoint()
        distances = np.hypot(*(fine.points[fine.edges].mean(axis=1) - region.centre).T)
        inside = np.flatnonzero(distances <= region.radius)
        if 3 * len(inside) > _MOST_NEW_TRIANGLES:
            raise InputError(
                "A region holds too many edges. Make it smaller, or refine less often."
            )
        fine = refine(fine, inside if len(inside) else [distances.argmin()]).mesh
    return fine, is_refined(nesting(mesh, fine))
