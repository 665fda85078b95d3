"""Instance optimality (Theorem 2.6), measured: the algorithm's meshes against the best ones."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver_core.level import Level, Phase
from solver_core.loop import resume_loop
from solver_core.mark.strategies import Strategy
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.runs.history import Run
from solver_core.runtime.cancel import checkpoint
from solver_core.stopping import Stop
from solver_core.theory.best_meshes import Instance, Layer, enumerate_meshes, greedy_meshes
from solver_core.theory.lattice import count_new_triangles

MUS = (0.1, 0.3, 0.5, 0.7, 0.9, 1.0)
_TIE = 1e-10
"""Energies that differ by less than this share count as equal."""


@dataclass(frozen=True)
class Constants:
    """The observed C of a sequence of meshes. The theorem's C is at least that large."""

    by_triangles: float
    """Against the enumerated meshes, with #(T \\ T_⊥) as the size, as in the theorem"""
    by_vertices: float
    """Against the enumerated meshes, with the new vertices as the size"""
    with_greedy: float
    """The same, against the greedy meshes too"""


@dataclass(frozen=True, eq=False)
class Study:
    """The best meshes that are known so far, and the algorithm's meshes for each μ."""

    layers: tuple[Layer, ...]
    greedy: tuple[Instance, ...]
    algorithm: dict[float, tuple[Instance, ...]]
    is_capped: bool = False
    """Whether the cap ended the enumeration early"""

    @property
    def frontier(self) -> tuple[Instance, ...]:
        """The best meshes by rising size; the first `len(layers)` are exact."""
        return (*(layer.best for layer in self.layers), *self.greedy)

    def constants(self, instances: Sequence[Instance]) -> Constants:
        by_vertices = [(item.new_vertices, item.energy) for item in instances]
        rivals = [(item.new_vertices, item.energy) for item in self.frontier]
        return Constants(
            by_triangles=observed_constant(
                [(count_new_triangles(item.mesh), item.energy) for item in instances],
                [x for layer in self.layers for x in layer.least_energy_by_new_triangles.items()],
            ),
            by_vertices=observed_constant(by_vertices, rivals[: len(self.layers)]),
            with_greedy=observed_constant(by_vertices, rivals),
        )


def observed_constant(
    levels: Iterable[tuple[int, float]], rivals: Sequence[tuple[int, float]]
) -> float:
    """Return the infimum of all C ≥ 1 with G(T_k) ≤ G(T) whenever C · size(T) ≤ size(T_k).

    The `levels` T_k and their `rivals` T are pairs of size and energy.
    """
    ratios = (
        size / rival_size
        for size, energy in levels
        for rival_size, rival_energy in rivals
        if rival_size > 0 and rival_energy < energy * (1 - _TIE)
    )
    return max(1.0, max(ratios, default=1.0))


def study(
    equation: Equation,
    mesh: Mesh,
    exact_vertices: int,
    greedy_vertices: int = 0,
    mus: Sequence[float] = MUS,
) -> Iterator[Study]:
    """Enumerate up to `exact_vertices` new vertices, and search greedily up to `greedy_vertices`.

    Yields the state after each new best mesh. The algorithm runs until it has passed that mesh in
    both size and energy, so no later level could change a constant.
    """
    sources = {mu: _algorithm(equation, mesh, mu) for mu in mus}

    def caught_up(state: Study) -> Study:
        best, algorithm = state.frontier[-1], dict(state.algorithm)
        for mu, source in sources.items():
            while not _has_passed(algorithm[mu], best) and (item := next(source, None)):
                algorithm[mu] += (item,)
        return replace(state, algorithm=algorithm)

    state = Study((), (), dict.fromkeys(mus, ()))
    for layer in enumerate_meshes(equation, mesh, exact_vertices):
        yield (state := caught_up(replace(state, layers=(*state.layers, layer))))
    if len(state.layers) <= exact_vertices:
        yield (state := replace(state, is_capped=True))
    search = greedy_meshes(equation, state.frontier[-1])
    while state.frontier[-1].new_vertices < greedy_vertices and (item := next(search, None)):
        yield (state := caught_up(replace(state, greedy=(*state.greedy, item))))


def is_same_instance(run: Run, other: Run) -> bool:
    """Tell whether two runs share problem and initial mesh, so that their energies compare."""
    first, second = run.initial_mesh, other.initial_mesh
    return run.equation.problem == other.equation.problem and (
        first is second
        or all(
            np.array_equal(getattr(first, name), getattr(second, name))
            for name in ("points", "triangles", "region_of_triangle", "region_names")
        )
    )


def instances_of(run: Run, rival: Instance) -> tuple[Instance, ...]:
    """Return the levels of a run, until it has passed `rival` in both size and energy."""
    instances: list[Instance] = []
    known = None
    for row in run.rows:
        if _has_passed(instances, rival):
            break
        known = Level(run.equation, run.mesh_at(row.level, known), row.level)
        new_vertices = known.mesh.n_points - run.initial_mesh.n_points
        instances.append(Instance(known.mesh, new_vertices, row.energy))
    return tuple(instances)


def _has_passed(instances: Sequence[Instance], rival: Instance) -> bool:
    return bool(instances) and (
        instances[-1].new_vertices >= rival.new_vertices
        and instances[-1].energy * (1 - _TIE) <= rival.energy
    )


def _algorithm(equation: Equation, mesh: Mesh, mu: float) -> Iterator[Instance]:
    first = Level(replace(equation, exact_fields=()), mesh)
    for level in resume_loop(first, Strategy(mu=mu), Stop()):
        checkpoint()
        if level.phase == Phase.ESTIMATE:
            yield Instance(level.mesh, level.mesh.n_points - mesh.n_points, level.estimate.energy)
