"""What the theory says of two nested meshes T ≤ T*, and so of each step of a run."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver_core.cancel import checkpoint
from solver_core.estimate.indicators import volume_terms
from solver_core.estimate.true_error import energy_density
from solver_core.history import Row, Run, replay
from solver_core.level import Level, Phase
from solver_core.mesh.refine import Refinement
from solver_core.theory.lattice import count_new_triangles, is_bisected, is_refined, nesting


@dataclass(frozen=True)
class Fall:
    """The fall of the energy from T to T*, and what it is equivalent to."""

    energy: float
    """G(T) − G(T*)"""
    lower_bound: float
    """¼ `difference_squared` + (γ/2 − Λ²) `data_squared`"""
    upper_bound: float
    """¾ `difference_squared` + (γ + Λ²) `data_squared`"""
    difference_squared: float
    """‖A^½ ∇_NC (u_T* − u_T)‖²"""
    pressure_difference_squared: float
    """‖p_T* − p_T‖²; 0 for Poisson"""
    data_squared: float
    """‖h_T f‖² on Ω(T \\ T*)"""
    indicators_squared: float
    """η²(S(T) \\ S(T*))"""


@dataclass(frozen=True)
class Step:
    """From the level k − 1 of a run to the level k."""

    fall: Fall
    closure_ratio: float
    """#(T_k \\ T_⊥) / Σ_{j<k} #M_j"""


def energy_fall(coarse: Level, fine: Level, refinement: Refinement | None = None) -> Fall:
    """Compare two estimated levels, given their `refinement` if it is known already.

    The bounds are those in the proof of Lemmas 3.4 and 4.2. With a diffusion A, Young's inequality
    in that proof divides Λ² by the least eigenvalue of A.
    """
    equation = coarse.equation
    refinement = refinement or nesting(coarse.mesh, fine.mesh)
    parents = refinement.parent_of_triangle
    change = fine.solution.gradient - coarse.solution.gradient[parents]
    difference = float(energy_density(equation, fine.mesh, change).sum())
    pressure_difference = 0.0
    if coarse.solution.pressure is not None and fine.solution.pressure is not None:
        pressure_change = fine.solution.pressure - coarse.solution.pressure[parents]
        pressure_difference = float((fine.mesh.areas * pressure_change**2).sum())
    data = float(volume_terms(coarse.mesh, coarse.solution)[0][is_refined(refinement)].sum())
    least_diffusion = float(np.linalg.eigvalsh(equation.diffusion_of_region).min())
    constant_squared = equation.interpolation_constant**2 / least_diffusion
    indicators = coarse.estimate.indicator_squared[is_bisected(coarse.mesh, refinement)]
    return Fall(
        energy=coarse.estimate.energy - fine.estimate.energy,
        lower_bound=difference / 4 + (equation.gamma / 2 - constant_squared) * data,
        upper_bound=3 * difference / 4 + (equation.gamma + constant_squared) * data,
        difference_squared=difference,
        pressure_difference_squared=pressure_difference,
        data_squared=data,
        indicators_squared=float(indicators.sum()),
    )


def steps(run: Run, known: Level | None = None) -> Iterator[tuple[Step, Level]]:
    """Each step of `run`, with the estimated level that it leads to.

    A level from an earlier call, given as `known`, resumes from there.
    """
    coarse = known
    for level in _again(run, known):
        if level.phase == Phase.REFINE:
            coarse = level
        elif level.phase == Phase.ESTIMATE and coarse is not None:
            marked = sum(len(choice.edges) for choice in run.choices[: level.index])
            fall = energy_fall(coarse, level, coarse.refinement)
            yield Step(fall, count_new_triangles(level.mesh) / marked), level


def total_error(row: Row, is_stokes: bool) -> float | None:
    """(‖∇_NC(u − u_T)‖² + ‖p − p_T‖² + osc²)^½, or None unless u, and p for Stokes, are known."""
    if row.error is None or (is_stokes and row.pressure_error is None):
        return None
    return float(np.hypot.reduce([row.error, row.pressure_error or 0.0, row.oscillation]))


def total_errors_against_finest(run: Run, finest: Level | None = None) -> Iterator[float]:
    """The total error of each level but the last, with the last in place of the exact solution.

    It is too small on the levels close to the last. `finest` is that level, if it is at hand.
    """
    if len(run.rows) < 2:
        return
    finest = finest or run.level_at(len(run.rows) - 1)
    for level in _again(run, None):
        if (level.index + 1, level.phase) == (finest.index, Phase.MARK):
            return
        if level.phase == Phase.ESTIMATE:
            fall = energy_fall(level, finest)
            squares = fall.difference_squared + fall.pressure_difference_squared
            yield float(np.sqrt(squares + level.estimate.oscillation**2))


def _again(run: Run, known: Level | None) -> Iterator[Level]:
    """Each phase after `known`, up to the last ESTIMATE."""
    if run.rows:
        first = known or Level(run.equation, run.initial_mesh)
        for level in replay(first, run.choices, len(run.rows) - 1, Phase.ESTIMATE):
            checkpoint()
            yield level
