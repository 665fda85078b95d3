"""Edges by falling value, ties by index: the default order of the candidates."""

from dataclasses import dataclass

import numpy as np

from solver_core.values.arrays import Floats, FrozenArrays, Ints


@dataclass(frozen=True, eq=False)
class Ranking(FrozenArrays):
    value_of_edge: Floats
    """(E,)"""
    edge_of_rank: Ints
    """(E,) rank 0 has the largest value"""
    rank_of_edge: Ints
    """(E,)"""


def ranking_of(value_of_edge: Floats) -> Ranking:
    edge_of_rank = np.argsort(-value_of_edge, kind="stable")
    rank_of_edge = np.empty_like(edge_of_rank)
    rank_of_edge[edge_of_rank] = np.arange(len(edge_of_rank))
    return Ranking(value_of_edge, edge_of_rank, rank_of_edge)


def neighbour_in_rank(value_of_edge: Floats, edge: int, direction: int) -> int:
    """Find the edge after (+1) or before (−1) `edge` without sorting. At the end, it is `edge`."""
    values = value_of_edge if direction > 0 else -value_of_edge[::-1]
    at = edge if direction > 0 else len(values) - 1 - edge
    is_later = values < values[at]
    is_later[at + 1 :] |= values[at + 1 :] == values[at]
    if not is_later.any():
        return edge
    found = int(np.argmax(np.where(is_later, values, -np.inf)))
    return found if direction > 0 else len(values) - 1 - found
