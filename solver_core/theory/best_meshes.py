"""The mesh of least energy for each number of new vertices: exactly, and then greedily."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver_core.errors import InputError
from solver_core.estimate.accumulation import accumulate
from solver_core.mesh.refine import refine
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.runtime.cancel import checkpoint
from solver_core.theory.batch_energy import batch_energies
from solver_core.theory.energy_fall import estimated_on
from solver_core.theory.forest import Forest, Leaves
from solver_core.theory.lattice import refined_to

MAX_NEW_VERTICES = 20
MAX_MESHES = 300_000
_MAX_DENSE_WORK = 3e11
"""Meshes times the cube of their unknowns"""
_GREEDY_CANDIDATES = 8


@dataclass(frozen=True, eq=False)
class Instance:
    """A refinement of the initial mesh, and its energy G."""

    mesh: Mesh
    new_vertices: int
    energy: float


@dataclass(frozen=True, eq=False)
class Layer:
    """All conforming meshes with one number of new vertices."""

    count: int
    best: Instance
    least_energy_by_new_triangles: dict[int, float]
    """The keys are the values of #(T \\ T_⊥)."""


def mesh_cap(equation: Equation, mesh: Mesh) -> int:
    """Return the most meshes to enumerate: `MAX_MESHES`, or fewer from a large initial mesh."""
    return max(1, min(MAX_MESHES, int(_MAX_DENSE_WORK / (equation.count_dofs(mesh) + 40) ** 3)))


def enumerate_meshes(equation: Equation, mesh: Mesh, new_vertices: int) -> Iterator[Layer]:
    """Yield the layers with 0, 1, …, `new_vertices` new vertices, as far as `mesh_cap` allows.

    Under the matching assumption each mesh arises from one in the layer before by one bisection.
    """
    if equation.outside_theorem:
        raise InputError(f"The theorem does not apply. {' '.join(equation.outside_theorem)}")
    if not 0 <= new_vertices <= MAX_NEW_VERTICES:
        raise InputError(f"Enumeration goes from 0 to at most {MAX_NEW_VERTICES} new vertices.")
    energy = estimated_on(equation, mesh).estimate.energy
    yield Layer(1, Instance(mesh, 0, energy), {0: energy})
    room = mesh_cap(equation, mesh) - 1
    if mesh.n_triangles > 2 * room:  # Not even the next layer fits.
        return
    forest, roots = Forest(mesh), set(range(mesh.n_triangles))
    layer = {0: tuple(range(mesh.n_triangles))}
    for count in range(1, new_vertices + 1):
        layer = _next_layer(forest, layer, room)
        if not layer:
            return
        room -= len(layer)
        meshes = list(layer.values())
        energies = batch_energies(equation, forest, meshes)
        generation = np.array(forest.generation)[list(meshes[energies.argmin()])]
        best = Instance(refined_to(mesh, generation), count, float(energies.min()))
        sizes = np.array([len(leaves) - len(roots.intersection(leaves)) for leaves in meshes])
        by_size = {int(size): float(energies[sizes == size].min()) for size in np.unique(sizes)}
        yield Layer(len(meshes), best, by_size)


def greedy_meshes(equation: Equation, start: Instance) -> Iterator[Instance]:
    """Go on from `start` for ever, each time bisecting the edge that gains most per new vertex.

    Only the edges with the most promising indicators are tried. Better meshes may exist.
    """
    level, new_vertices = estimated_on(equation, start.mesh), start.new_vertices
    while not level.estimate.is_rounding:
        mesh, estimate = level.mesh, level.estimate
        costs = accumulate(mesh, np.ones(mesh.n_edges))
        edges = np.argsort(-estimate.accumulated_squared / costs, kind="stable")
        edges = edges[:_GREEDY_CANDIDATES]
        trials = [estimated_on(equation, refine(mesh, [edge]).mesh) for edge in edges]
        falls = estimate.energy - np.array([trial.estimate.energy for trial in trials])
        level = trials[np.argmax(falls / costs[edges])]
        new_vertices += level.mesh.n_points - mesh.n_points
        yield Instance(level.mesh, new_vertices, level.estimate.energy)


def _next_layer(forest: Forest, layer: dict[int, Leaves], room: int) -> dict[int, Leaves]:
    """Return the meshes with one more vertex, or none if they exceed `room`.

    A mesh's key has a bit for each bisected edge.
    """
    following: dict[int, Leaves] = {}
    for key, leaves in layer.items():
        checkpoint()
        for edge, places in forest.bisectable(leaves):
            if (new_key := key | 1 << edge) not in following:
                following[new_key] = forest.bisected(leaves, places)
        if len(following) > room:
            return {}
    return following
