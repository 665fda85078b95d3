"""The boundary as closed loops, and its division into sides."""

from collections.abc import Container, Iterator
from itertools import count

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Bools, Floats, Ints

_SHARP_TURN = np.radians(32)
_LONE_TURN = np.radians(12)
_MOST_SIDES = 200


def boundary_loops(mesh: Mesh) -> list[Ints]:
    """Return the boundary edges by loop, with the domain on the left, from the lowest vertex on."""
    edges = mesh.boundary_edges
    start, end = mesh.edges[edges].T
    leaving = np.zeros(mesh.n_points, dtype=np.int64)
    leaving[start] = np.arange(len(edges))
    following = leaving[end].tolist()
    seen = [False] * len(edges)
    loops = []
    for index in np.lexsort(mesh.points[start].T).tolist():
        loop = []
        while not seen[index]:
            seen[index] = True
            loop.append(index)
            index = following[index]
        if loop:
            loops.append(edges[loop])
    return loops


def cross(first: Floats, second: Floats) -> Floats:
    """Compute the (...,) determinants of two arrays (..., 2) of vectors."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def side_starts(corners: Floats) -> Bools:
    """Tell for each point of an (n, 2) ring whether it is a real corner.

    Those are the sharp turns, and milder ones between straight runs. A ring that is jagged all
    over, like a coast, has none: nobody would pick its sides one by one.
    """
    leaving = np.roll(corners, -1, axis=0) - corners
    arriving = np.roll(leaving, 1, axis=0)
    turn = np.abs(np.arctan2(cross(arriving, leaving), (arriving * leaving).sum(axis=1)))
    nearby = np.maximum(np.roll(turn, 1), np.roll(turn, -1))
    starts: Bools = (turn > _SHARP_TURN) | ((turn > _LONE_TURN) & (nearby < turn / 10))
    return starts if np.count_nonzero(starts) <= _MOST_SIDES else np.zeros_like(starts)


def runs_of_ring(starts: Bools) -> Ints:
    """Return the (n,) number of the run that each side of a ring is in, given where runs start."""
    return (np.cumsum(starts) - int(starts[0])) % max(1, int(np.count_nonzero(starts)))


def unused_names(stem: str, taken: Container[str]) -> Iterator[str]:
    """Yield the names "stem 1", "stem 2", ... that are not `taken`."""
    return (name for number in count(1) if (name := f"{stem} {number}") not in taken)
