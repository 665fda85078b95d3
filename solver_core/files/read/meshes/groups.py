"""The cells that a file lists, and one name for each from the groups that it belongs to."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from solver_core.values.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Cells:
    """Nodes, lines, triangles or larger polygons, all with the same number of corners.

    A cell that belongs to several groups is listed once for each. A group of nodes stands for
    the boundary edges between them.
    """

    nodes: Floats | Ints
    """(n, corners) counted from 0"""
    tags: Floats | Ints | None = None
    """(n,) the boundary part or region of each; 0 without a name means none"""
    names: Mapping[int, str] = field(default_factory=dict)
    """By tag."""
    is_fallback: bool = False
    """Whether a program made the names up, so that any other name goes before them."""


def group(nodes: Floats | Ints, name: str, *, is_fallback: bool = False) -> Cells:
    return Cells(nodes, None, {0: name}, is_fallback)


@dataclass(frozen=True, eq=False)
class Named:
    """Cells with one name each."""

    nodes: list[Ints]
    """(n, corners) for each number of corners"""
    labels: list[Ints]
    """(n,) indices of `names`"""
    names: list[str]
    """The first is "", for none."""
    numbers: dict[str, int]
    """The tag of each name that was made from a bare number."""


def named_cells(blocks: Sequence[Cells], stem: str, notices: list[str]) -> Named:
    """List each cell once, named after the smallest of its groups. Tag 7 is called "`stem` 7"."""
    index, numbers, is_fallback = {"": 0}, {}, {"": True}
    by_corners: dict[int, list[tuple[Ints, Ints]]] = {}
    for cells in blocks:
        given = np.zeros(len(cells.nodes)) if cells.tags is None else cells.tags
        tags, tag_of_cell = np.unique(given.astype(np.int64), return_inverse=True)
        own = []
        for tag in tags.tolist():
            if not (name := cells.names.get(tag, "")) and tag:
                numbers[name := f"{stem} {tag}"] = tag
            is_fallback[name] = is_fallback.get(name, True) and (cells.is_fallback or not name)
            own.append(index.setdefault(name, len(index)))
        listed = cells.nodes.astype(np.int64), np.array(own, dtype=np.int64)[tag_of_cell]
        by_corners.setdefault(cells.nodes.shape[1], []).append(listed)
    names = list(index)
    nodes = [np.concatenate([own for own, _ in alike]) for alike in by_corners.values()]
    labels = [np.concatenate([own for _, own in alike]) for alike in by_corners.values()]
    sizes = sum((np.bincount(own, minlength=len(names)) for own in labels), np.zeros(len(names)))
    if np.count_nonzero(sizes) > 1:
        keys = [
            (not name, is_fallback[name], size, name in numbers)
            for name, size in zip(names, sizes, strict=True)
        ]
        rank = np.argsort(sorted(range(len(names)), key=keys.__getitem__))
        hidden: set[int] = set()
        for k in range(len(nodes)):
            nodes[k], labels[k], lost = _once(nodes[k], labels[k], rank)
            hidden.update(lost.tolist())
        if overlapped := [names[k] for k in sorted(hidden) if not is_fallback[names[k]]]:
            notices.append(
                "Where groups overlap, the narrower one gives the name. That hides all or part "
                f"of {listing(overlapped)}."
            )
    return Named(nodes, labels, names, numbers)


def _once(nodes: Ints, labels: Ints, rank: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the cells in order, each with its label of least rank, and the labels that lost.

    A cell that one group lists twice stays twice: that is a fault of the mesh.
    """
    corners = np.sort(nodes, axis=1)
    order = np.lexsort((rank[labels], *corners.T))
    corners, ordered = corners[order], labels[order]
    is_copy = np.r_[False, (corners[1:] == corners[:-1]).all(axis=1)]
    loses = is_copy & (ordered != np.roll(ordered, 1))
    kept = np.flatnonzero(~loses)
    first_listed = np.minimum.reduceat(order, kept)
    by_listing = np.argsort(first_listed)
    return nodes[first_listed[by_listing]], ordered[kept[by_listing]], np.unique(ordered[loses])


def listing(names: Iterable[str]) -> str:
    """Quote the first few distinct `names` for a notice, and count the rest."""
    distinct = [f"“{name[:60]}”" for name in dict.fromkeys(names)]
    more = f" and {len(distinct) - 8:,} more" if len(distinct) > 8 else ""
    return ", ".join(distinct[:8]) + more


def tell_ignored(what: str, names: Iterable[str], notices: list[str]) -> None:
    """Add a notice that `names` were ignored. `what` is a plural noun that starts the sentence."""
    if listed := listing(names):
        notices.append(f"{what} were ignored: {listed}.")
