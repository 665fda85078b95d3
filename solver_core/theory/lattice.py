"""The lattice (𝕋, ≤) of the conforming refinements of an initial mesh (Section 2.1).

A mesh is the list of the leaves of its bisection forest, and their generations in depth-first order
determine it. So all comparisons are of integers, at any depth. Equal meshes number their triangles
and edges alike, though not always their vertices.
"""

from dataclasses import replace
from functools import reduce

import numpy as np

from solver_core.errors import InputError
from solver_core.mesh.refine import Refinement, refine
from solver_core.mesh.triangulation import NONE, Mesh, connect
from solver_core.runtime.cancel import checkpoint
from solver_core.runtime.kernel import kernel
from solver_core.values.arrays import Bools, Ints, frozen

NOT_NESTED = (
    "This needs nested meshes, and those that follow curves are not. "
    "Switch off “Follow the curves” to keep their polygons."
)
_LARGEST_SAMPLE = 1_000_000


def is_coarsening(coarse: Mesh, fine: Mesh) -> bool:
    """Tell whether `fine` is a refinement of `coarse`: T ≤ T*."""
    _require_same_bottom(coarse, fine)
    return len(_common_leaves(coarse.generation, fine.generation)[0]) == coarse.n_triangles


def finest_common_coarsening(first: Mesh, *others: Mesh) -> Mesh:
    """Return the finest common coarsening T_1 ∧ … ∧ T_m of the meshes."""
    _require_same_bottom(first, *others)
    generations = (mesh.generation for mesh in (first, *others))
    generation = reduce(lambda a, b: frozen(_common_leaves(a, b)[0]), generations)
    corners, sides, leaves = _merged(
        first.triangles, first.edges_of_triangle, first.generation, generation
    )
    vertices, triangles = np.unique(corners, return_inverse=True)
    mesh = connect(
        first.points[vertices],
        triangles.reshape(-1, 3),
        region_of_triangle=first.region_of_triangle[leaves],
        region_names=first.region_names,
        part_of_side=first.part_of_edge[sides],
        part_names=first.part_names,
    )
    return replace(mesh, generation=generation)


def coarsest_common_refinement(first: Mesh, *others: Mesh) -> Mesh:
    """Return the coarsest common refinement T_1 ∨ … ∨ T_m of the meshes."""
    _require_same_bottom(first, *others)
    return reduce(lambda mesh, other: refined_to(mesh, other.generation), others, first)


def intermediate_triangulation(coarse: Mesh, fine: Mesh) -> Refinement:
    """Return T̂ ∧ T*: the coarsest refinement of T that bisects the edges that T* bisects."""
    return refine(coarse, np.flatnonzero(is_bisected(coarse, nesting(coarse, fine))))


def refined_to(mesh: Mesh, generation: Ints) -> Mesh:
    """Return the coarsest refinement of `mesh` that also refines the forest with these leaves."""
    target = frozen(generation.astype(np.int16))
    while (is_too_coarse := _common_leaves(mesh.generation, target)[1]).any():
        checkpoint()
        mesh = refine(mesh, mesh.edges_of_triangle[is_too_coarse, 0]).mesh
    return mesh


def nesting(coarse: Mesh, fine: Mesh) -> Refinement:
    """Find where the triangles and edges of T* lie in T, however many bisections lie between."""
    if not is_coarsening(coarse, fine):
        raise InputError("The second mesh is no refinement of the first.")
    arrays = (coarse.generation, coarse.edges_of_triangle, fine.generation, fine.edges_of_triangle)
    return Refinement(fine, *_ancestors(*arrays, fine.n_edges))


def is_refined(refinement: Refinement) -> Bools:
    """Tell for each coarse triangle whether it is in T \\ T*, as (T,)."""
    return np.bincount(refinement.parent_of_triangle) > 1


def is_bisected(coarse: Mesh, refinement: Refinement) -> Bools:
    """Tell for each coarse edge whether it is in S(T) \\ S(T*), as (E,)."""
    parents = refinement.parent_of_edge
    return np.bincount(parents[parents != NONE], minlength=coarse.n_edges) > 1


def is_new(coarse: Mesh, refinement: Refinement) -> Bools:
    """Tell for each fine edge whether it is in S(T*) \\ S(T), as (E*,)."""
    parents = refinement.parent_of_edge
    is_missing: Bools = (parents == NONE) | is_bisected(coarse, refinement)[parents]
    return is_missing


def count_new_triangles(mesh: Mesh) -> int:
    """Count the triangles that are not in the initial mesh: #(T \\ T_⊥)."""
    return int(np.count_nonzero(mesh.generation))


def have_same_bottom(first: Mesh, *others: Mesh) -> bool:
    """Tell whether the meshes are refinements of one initial mesh."""

    def bottom(mesh: Mesh) -> Ints:
        roots = frozen(np.zeros(mesh.n_triangles, dtype=np.int16))
        return _merged(mesh.triangles, mesh.edges_of_triangle, mesh.generation, roots)[0]

    corners = first.points[bottom(first)]
    return all(np.array_equal(corners, mesh.points[bottom(mesh)]) for mesh in others)


def sample_refinement(mesh: Mesh, rounds: int, seed: int | None) -> Mesh:
    """Refine `rounds` times, at a random tenth of the edges, or at all if there is no `seed`."""
    rng = np.random.default_rng(seed or 0)
    for _ in range(rounds):
        checkpoint()
        if mesh.n_triangles > _LARGEST_SAMPLE // 4:
            raise InputError(
                f"That mesh could exceed {_LARGEST_SAMPLE:,} triangles. Take fewer rounds."
            )
        count = mesh.n_edges if seed is None else 1 + mesh.n_edges // 10
        mesh = refine(mesh, rng.choice(mesh.n_edges, count, replace=False)).mesh
    return mesh


def _require_same_bottom(first: Mesh, *others: Mesh) -> None:
    if any(mesh.follows_curves for mesh in (first, *others)):
        raise InputError(NOT_NESTED)
    if not have_same_bottom(first, *others):
        raise InputError("The meshes do not come from the same initial mesh.")


@kernel
def _common_leaves(first: Ints, second: Ints) -> tuple[Ints, Bools]:
    """Return the leaves that remain where two forests are cut to their common part.

    Also tell for each leaf of the first whether the second goes deeper there.
    """
    common = np.empty(min(len(first), len(second)), dtype=np.int16)
    is_deeper = np.zeros(len(first), dtype=np.bool_)
    is_finished = np.zeros(max(first.max(), second.max()) + 1, dtype=np.bool_)

    def past_subtree(leaves: Ints, start: int, depth: int) -> int:
        # Two finished subtrees of one depth are siblings, so they carry as binary digits do.
        while not is_finished[depth]:
            level = leaves[start]
            start += 1
            while is_finished[level]:
                is_finished[level] = False
                level -= 1
            is_finished[level] = True
        is_finished[depth] = False
        return start

    i, j, count = 0, 0, 0
    while i < len(first):
        depth = min(first[i], second[j])
        common[count], is_deeper[i] = depth, second[j] > first[i]
        i, j, count = past_subtree(first, i, depth), past_subtree(second, j, depth), count + 1
    return common[:count], is_deeper


@kernel
def _merged(
    triangles: Ints, edges_of_triangle: Ints, generation: Ints, target: Ints
) -> tuple[Ints, Ints, Ints]:
    """Undo bisections down to the generations `target`, of which there may be too many.

    Returns the vertices of each ancestor, a fine edge on each of its sides, and one of its leaves.
    """
    corners = np.empty((len(target), 3), dtype=np.int32)
    sides = np.empty((len(target), 3), dtype=np.int32)
    leaves = np.empty(len(target), dtype=np.int32)
    # For each depth: v1 and two sides of a first child (m, v0, v1) that waits for its sibling.
    waiting = np.full((generation.max() + 1, 3), NONE, dtype=np.int32)
    count = 0
    for t in range(len(triangles)):
        v0, v1, v2 = triangles[t, 0], triangles[t, 1], triangles[t, 2]
        e0, e1, e2 = edges_of_triangle[t, 0], edges_of_triangle[t, 1], edges_of_triangle[t, 2]
        depth = generation[t]
        while depth > target[count] and waiting[depth, 0] != NONE:
            v0, v1, v2 = v2, waiting[depth, 0], v1
            e0, e1, e2 = waiting[depth, 2], e0, waiting[depth, 1]
            waiting[depth, 0] = NONE
            depth -= 1
        if depth > target[count]:
            waiting[depth, 0], waiting[depth, 1], waiting[depth, 2] = v2, e0, e1
        else:
            corners[count, 0], corners[count, 1], corners[count, 2] = v0, v1, v2
            sides[count, 0], sides[count, 1], sides[count, 2] = e0, e1, e2
            leaves[count] = t
            count += 1
    return corners[:count], sides[:count], leaves[:count]


@kernel
def _ancestors(
    coarse_generation: Ints,
    coarse_edges: Ints,
    fine_generation: Ints,
    fine_edges: Ints,
    n_fine_edges: int,
) -> tuple[Ints, Ints]:
    """Bisect each coarse triangle down to its leaves, and hand its edges on to the children."""
    parent_of_triangle = np.empty(len(fine_generation), dtype=np.int32)
    parent_of_edge = np.empty(n_fine_edges, dtype=np.int32)
    leaf = 0
    for t in range(len(coarse_generation)):
        edges = coarse_edges[t]
        stack = [(np.int64(coarse_generation[t]), edges[0], edges[1], edges[2])]
        while stack:
            depth, e0, e1, e2 = stack.pop()
            if depth < fine_generation[leaf]:
                stack.append((depth + 1, e1, np.int32(NONE), e0))
                stack.append((depth + 1, e2, e0, np.int32(NONE)))
            else:
                parent_of_triangle[leaf] = t
                for k, edge in enumerate((e0, e1, e2)):
                    parent_of_edge[fine_edges[leaf, k]] = edge
                leaf += 1
    return parent_of_triangle, parent_of_edge
