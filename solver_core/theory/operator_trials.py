"""Each operator applied to a discrete solution, with what the paper claims of it measured."""

from dataclasses import dataclass

import numpy as np

from solver_core.level import Level, Phase, solved
from solver_core.mark.strategies import Strategy, mark
from solver_core.mesh.refine import refine, refine_uniformly
from solver_core.mesh.triangulation import Mesh
from solver_core.runs.history import Run
from solver_core.runtime.cancel import checkpoint
from solver_core.solve.elements import broken_gradient, vertex_values
from solver_core.theory.companion import companion, interpolated_companion
from solver_core.theory.distances import (
    companion_distances_squared,
    distances_squared,
    gradient_squares,
    tangential_jumps,
)
from solver_core.theory.energy_fall import estimated_on
from solver_core.theory.interpolation import interpolate, interpolate_function, values_at
from solver_core.theory.lattice import is_bisected, is_refined, nesting
from solver_core.theory.transfer import transfer
from solver_core.values.arrays import Floats

_SAMPLED_TRIANGLES = 20_000
_TRIANGLES_AT_ONCE = 30_000


@dataclass(frozen=True, eq=False)
class Sampled:
    """A function on `mesh`, by its (T, 3, c) values at the corners of a mesh that may be finer."""

    mesh: Mesh
    sampling: Mesh
    values: Floats

    @property
    def scalar(self) -> Floats:
        """(T, 3) the values of a scalar, or the length of a vector."""
        if self.values.shape[2] == 1:
            return self.values[:, :, 0]
        return np.hypot(self.values[:, :, 0], self.values[:, :, 1])


@dataclass(frozen=True, eq=False)
class Trial:
    """An operator P applied to v. Defects are relative to ‖∇_NC v‖."""

    argument: Sampled
    image: Sampled
    difference: Sampled
    """v − P v"""
    mean_defect: float
    """How far P changes the means of the gradient over the coarse triangles"""
    conservation_defect: float | None
    """How far P changes v on T ∩ T*; None if there are no such triangles"""
    constant: float | None
    """The left side of the operator's estimate over its right side; None if that is 0"""


def with_solution(level: Level) -> Level:
    """Return `level`, solved if it is not yet."""
    return level if level.phase >= Phase.SOLVE else solved(level)


def nested_levels(run: Run, level: Level, apart: int, strategy: Strategy) -> tuple[Level, Level]:
    """Return solved levels T ≤ T*: `level` and the one `apart` before it.

    This goes only as far back as `run` does. Level 0 is paired with its successor, which `strategy`
    gives if the run has none.
    """
    if level.index > 0:
        index = max(0, level.index - apart)
        return estimated_on(run.equation, run.mesh_at(index), index), with_solution(level)
    first = estimated_on(run.equation, level.mesh)
    edges = (
        run.choices[0].edges if run.choices else mark(first.mesh, first.estimate, strategy).marked
    )
    return first, estimated_on(run.equation, refine(first.mesh, edges).mesh, 1)


def interpolation_trial(coarse: Level, fine: Level) -> Trial:
    """Compute I_T u_T*, and measure the constant in ‖h_T⁻¹ (v − I v)‖ ≤ Λ ‖∇_NC (v − I v)‖."""
    w = fine.solution.u
    v = interpolate(coarse.mesh, fine.mesh, w)
    values, gradients = distances_squared(coarse.mesh, v, fine.mesh, w)
    size = float(gradient_squares(fine.mesh, w).sum())
    difference = _difference(coarse.mesh, v, fine.mesh, w)
    return Trial(
        _sampled(fine.mesh, w),
        _sampled(coarse.mesh, v),
        Sampled(fine.mesh, fine.mesh, -difference.values),
        *_defects(coarse.mesh, v, fine.mesh, w, values + gradients, size),
        _quotient(float(values.sum()), float(gradients.sum()), size),
    )


def companion_trial(level: Level) -> Trial:
    """Compute K_T u_T, and measure its constant.

    That is the C in ‖h_T⁻¹ (v − K v)‖² + ‖∇_NC (v − K v)‖² ≤ C² ‖∇_NC v‖².
    """
    mesh, v = level.mesh, level.solution.u
    conforming, image = companion(mesh, v), sampled_companion(mesh, v)
    first = mesh.triangles_of_edge[:, 0]
    means = interpolate_function(mesh, lambda points: conforming.at(first, points), degree=2)
    size = float(gradient_squares(mesh, v).sum())
    return Trial(
        _sampled(mesh, v),
        image,
        Sampled(mesh, image.sampling, _at_corners(mesh, v, image.sampling) - image.values),
        _quotient(float(gradient_squares(mesh, means - v).sum()), size) or 0.0,
        None,
        _quotient(float(np.sum(companion_distances_squared(mesh, v))), size),
    )


def interpolated_companion_trial(coarse: Level, fine: Level) -> Trial:
    """Compute (I_T* ∘ K_T) u_T, and measure its constant as for K."""
    v = coarse.solution.u
    w = interpolated_companion(coarse.mesh, fine.mesh, v)
    return _prolongation(
        coarse.mesh, v, fine.mesh, w, float(gradient_squares(coarse.mesh, v).sum())
    )


def transfer_trial(coarse: Level, fine: Level) -> Trial:
    """Compute J u_T, and measure the constant of Theorem 3.1 against the jumps on S(T) \\ S(T*)."""
    mesh, v = coarse.mesh, coarse.solution.u
    jumps = tangential_jumps(mesh, v)[is_bisected(mesh, nesting(mesh, fine.mesh))]
    return _prolongation(mesh, v, fine.mesh, transfer(mesh, fine.mesh, v), float((jumps**2).sum()))


def sampled_companion(mesh: Mesh, v: Floats) -> Sampled:
    """Evaluate K v at the vertices and midpoints of `mesh`, and in between if the mesh is small."""
    times = int(np.clip(np.log(_SAMPLED_TRIANGLES / mesh.n_triangles) / np.log(4), 1, 4))
    sampling = refine_uniformly(mesh, times)
    conforming = companion(mesh, v)
    if times == 1:  # REFINE numbers the new vertices as their edges.
        at_points = np.concatenate([conforming.at_vertices, conforming.at_midpoints])
    else:
        holder = np.empty(sampling.n_points, dtype=np.int32)
        holder[sampling.triangles] = nesting(mesh, sampling).parent_of_triangle[:, None]
        at_points = conforming.at(holder, sampling.points)
    return Sampled(mesh, sampling, at_points[sampling.triangles])


def _prolongation(coarse: Mesh, v: Floats, fine: Mesh, w: Floats, right_side: float) -> Trial:
    distances = np.sum(distances_squared(coarse, v, fine, w), axis=0)
    size = float(gradient_squares(coarse, v).sum())
    return Trial(
        _sampled(coarse, v),
        _sampled(fine, w),
        _difference(coarse, v, fine, w),
        *_defects(coarse, v, fine, w, distances, size),
        _quotient(float(distances.sum()), right_side, size),
    )


def _defects(
    coarse: Mesh, v: Floats, fine: Mesh, w: Floats, distances: Floats, size: float
) -> tuple[float, float | None]:
    refinement = nesting(coarse, fine)
    parents, is_kept = refinement.parent_of_triangle, ~is_refined(refinement)
    change = broken_gradient(fine, w) - broken_gradient(coarse, v)[parents]
    integrals = [
        np.bincount(parents, fine.areas * own) for own in change.reshape(len(parents), -1).T
    ]
    of_means = _quotient((np.square(integrals) / coarse.areas).sum(), size) or 0.0
    of_kept = _quotient(float(distances[is_kept].sum()), size) or 0.0
    return of_means, of_kept if is_kept.any() else None


def _quotient(left_squared: float, right_squared: float, size_squared: float = 0.0) -> float | None:
    """Return the quotient of two norms, given their squares.

    It is None if the right side is 0, or mere rounding against the size of the function.
    """
    is_zero = right_squared <= 1e-24 * size_squared
    return None if is_zero else float(np.sqrt(left_squared / right_squared))


def _sampled(mesh: Mesh, v: Floats) -> Sampled:
    return Sampled(mesh, mesh, vertex_values(mesh, v))


def _difference(coarse: Mesh, v: Floats, fine: Mesh, w: Floats) -> Sampled:
    return Sampled(fine, fine, _at_corners(coarse, v, fine) - vertex_values(fine, w))


def _at_corners(coarse: Mesh, v: Floats, fine: Mesh) -> Floats:
    """Evaluate v in CR(T) at the corners of the triangles of T*, as (T*, 3, c)."""
    parents = nesting(coarse, fine).parent_of_triangle
    values = np.empty((fine.n_triangles, 3, v.shape[1]))
    for start in range(0, fine.n_triangles, _TRIANGLES_AT_ONCE):
        checkpoint()
        rows = slice(start, start + _TRIANGLES_AT_ONCE)
        for k, vertices in enumerate(fine.triangles[rows].T):
            values[rows, k] = values_at(coarse, v, parents[rows], fine.points[vertices])
    return values
