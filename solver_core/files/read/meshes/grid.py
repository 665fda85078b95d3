"""Formats that hold cells and named arrays: which of the arrays tells parts and regions."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver_core.domain.shapes import Domain
from solver_core.files.read.meshes.cells import merged_corners, mesh_or_outline
from solver_core.files.read.meshes.groups import Cells, tell_ignored
from solver_core.files.read.meshes.numbers import Rows, integers
from solver_core.files.read.source import Source
from solver_core.files.signature import Signature
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Floats, Ints

Arrays = Mapping[str, NDArray[Any]]

OUR_REGIONS, _OUR_PARTS, OUR_VERTICES = "crafem_region", "crafem_part", "crafem_vertex"
_USUAL_NAMES = (
    r"crafem(region|part)",
    r"(gmsh)?physical(group)?",
    r"(avsucd|cell|element)?mat(erial)?",
    r"(cell|element|mesh|facet)?(region|subdomain|domain|marker|tag|label|attribute)",
    r"(medit|nastran|ugrid|su2|netgen)(ref|tag|index)|ref|nametoread|cellentity|boundar(y|ie)",
    r"(element)?block|object|zone|part|phase|property|group|entity",
)
"""Of arrays of tags, best first: in lower case, without punctuation and an ending like "_ids"."""
_NO_TAGS = re.compile(r"vtk|gmsh:(geometrical|dim_tags)")
_UNSET = 2**32 - 1


@dataclass(frozen=True, eq=False)
class Grid:
    points: Floats
    blocks: Sequence[tuple[Ints, Ints]]
    """Corners (n, k), and (n,) the row of `cell_data` for each cell"""
    cell_data: Arrays = field(default_factory=dict)
    point_data: Arrays = field(default_factory=dict)
    names: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """By dimension and tag."""


def names_of_fields(fields: Arrays) -> dict[tuple[int, int], str]:
    """Return the names of groups by dimension and tag.

    meshio keeps each of Gmsh's names as an array of the tag and the dimension.
    """
    pairs = {name: np.ravel(pair) for name, pair in fields.items() if np.size(pair) == 2}
    return {(int(pair[1]), int(pair[0])): name for name, pair in pairs.items() if _is_whole(pair)}


def may_hold_tags(name: str, is_integer: bool) -> bool:
    """Tell whether an array of cell data is worth reading."""
    return is_integer or _rank(name) is not None


def tagged_cells(grid: Grid, notices: list[str], *, any_name: bool = False) -> list[Cells]:
    """Return the cells of `grid`, with the tags that tell parts and regions.

    With `any_name`, an array counts as tags whatever its name, if it is the only candidate.
    """
    blocks, used, others = [], set(), []
    is_ghost = grid.cell_data.get("vtkGhostType")
    for nodes, rows in grid.blocks:
        if is_ghost is not None:
            is_own = is_ghost.ravel()[rows].astype(int) & 0b100001 == 0  # Not doubled or hidden.
            nodes, rows = nodes[is_own], rows[is_own]
        dimension = min(nodes.shape[1] - 1, 2)
        names = {tag: name for (own, tag), name in grid.names.items() if own == dimension}
        arrays = {
            name: values.ravel()[rows]
            for name, values in grid.cell_data.items()
            if values.size == len(values) and not _NO_TAGS.match(name)
        }
        whole = [name for name, values in arrays.items() if _is_whole(values)]
        ranked = sorted((rank, name) for name in whole if (rank := _rank(name)) is not None)
        chosen = [name for _, name in ranked]
        if not chosen and any_name and len(whole) == 1:
            counts_cells = len(np.unique(arrays[whole[0]])) > max(50, len(rows) / 2)
            chosen = [] if counts_cells else whole
        if dimension == 1:  # Some programs give lines an array of their own, with 0 in the other.
            chosen = [name for name in chosen if arrays[name].any()]
        used.update(chosen[:1])
        others += [name for name in whole if arrays[name].size and np.ptp(arrays[name]) > 0]
        blocks.append(Cells(nodes, _tags(grid, chosen[0], rows) if chosen else None, names))
        parts = grid.cell_data.get(_OUR_PARTS)
        if parts is not None and parts.shape[1:] == (3,) and nodes.shape[1] == 3:
            triangle, side = np.nonzero(parts[rows])  # Edge k is opposite vertex k.
            ends = nodes[triangle[:, None], (side[:, None] + (1, 2)) % 3]
            blocks.append(Cells(ends, parts[rows][triangle, side]))
    if OUR_REGIONS not in grid.cell_data:
        tell_ignored("Other numbers on the cells", (n for n in others if n not in used), notices)
    return blocks


def mesh_of_grids(
    grids: Sequence[Grid], blocks: Sequence[list[Cells]], source: Source, notices: list[str]
) -> Mesh | Domain:
    """Join the pieces `grids`, with the `blocks` of cells of each, into one mesh or outline."""
    offsets = np.cumsum([0, *(len(grid.points) for grid in grids)])
    points = np.concatenate([grid.points for grid in grids])
    cells = [
        replace(own, nodes=own.nodes + offset)
        for piece, offset in zip(blocks, offsets, strict=False)
        for own in piece
    ]
    # A program that converts our file keeps its cell data, but not its signature.
    is_ours = OUR_REGIONS in grids[0].cell_data
    signature = source.signature or (Signature({}, {}) if is_ours else None)
    corners = [own.nodes.ravel().astype(int) for own in cells if own.nodes.shape[1] > 2]
    if len(grids) == 1 and OUR_VERTICES in grids[0].point_data:
        # In our file of a broken solution, each triangle has three points of its own.
        _, first, vertex = np.unique(grids[0].point_data[OUR_VERTICES].ravel(), True, True)
        points, cells = (
            points[first],
            [replace(own, nodes=vertex[own.nodes.astype(int)]) for own in cells],
        )
    elif not signature and (len(grids) > 1 or share_no_node(corners)):
        merged = merged_corners(points, cells)
        if len(np.unique(points + 0.0, axis=0)) < len(points):
            notices.append("Its pieces or cells share no nodes, so equal corners were merged.")
        cells = merged
    return mesh_or_outline(points, cells, notices, signature)


def share_no_node(corners: list[Ints]) -> bool:
    """Tell whether there are nodes, and none is listed twice."""
    return bool(corners) and len(np.unique(used := np.concatenate(corners))) == len(used)


def polygon_blocks(cells: Rows) -> list[tuple[Ints, Ints]]:
    """Return the blocks of a `Grid` for rows of corners. Single points are left out."""
    return [
        (integers(cells[rows].columns(0, count)), rows)
        for count in np.unique(cells.widths[cells.widths > 1]).tolist()
        for rows in [np.flatnonzero(cells.widths == count)]
    ]


def _rank(name: str) -> int | None:
    plain = re.sub(r"[\W_]", "", name.lower())
    fits = (re.fullmatch(rf"({usual})(id|number|index|nr)?s?", plain) for usual in _USUAL_NAMES)
    return next((rank for rank, fit in enumerate(fits) if fit), None)


def _is_whole(values: NDArray[Any]) -> bool:
    return values.dtype.kind in "iu" or (values.dtype.kind == "f" and (values % 1 == 0).all())


def _tags(grid: Grid, name: str, rows: Ints) -> Ints:
    """Return the tags that the array `name` gives these `rows`, with 0 for no group.

    FEniCS writes the largest number there is for no group.
    """
    values = grid.cell_data[name].ravel()
    if name == "CellEntityIds":
        # Gmsh's sign is an orientation. But where it saves everything, even points, −1 is no group.
        points = np.delete(values, np.concatenate([own for _, own in grid.blocks]))
        values = np.abs(np.where((values == -1) & (-1 in points), 0, values))
    return np.where(values[rows] >= _UNSET, 0, values[rows]).astype(np.int64)
