"""VTK's cell types, which XDMF and SU2 use as well."""

import numpy as np

from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import HIGH_ORDER_NOTICE, not_plane
from solver_core.files.read.meshes.numbers import Rows, integers, table_rows
from solver_core.values.arrays import Floats, Ints
from solver_core.values.limits import MAX_TRIANGLES, check_count

VERTICES, POLYLINE, STRIP, POLYGON, PIXEL, _CURVED_POLYGON = 2, 4, 6, 7, 8, 36
_TYPES_OF_CORNERS = {2: (3, 21, 35, 68, 75), 3: (5, 22, 34, 69, 76), 4: (9, 23, 28, 30, 70, 77)}
_VOLUMES = {
    "tetrahedra": (10, 24, 71, 78),
    "hexahedra": (11, 12, 25, 29, 33, 72, 79),
    "prisms": (13, 15, 16, 26, 31, 32, 73, 80),
    "pyramids": (14, 27, 37, 74, 81),
    "polyhedra": (41, 42),
}


def corners_of_type(kind: int) -> int:
    for corners, kinds in _TYPES_OF_CORNERS.items():
        if kind in kinds:
            return corners
    for name, volumes in _VOLUMES.items():
        if kind in volumes:
            raise not_plane(name)
    raise InputError(f"It has cells of VTK's type {kind}, which CRAFEM does not read.")


def blocks_of_types(types: Ints, rows: Rows, notices: list[str]) -> list[tuple[Ints, Ints]]:
    """Return blocks of (n, corners) lines and polygons, with the (n,) rows that they come from."""
    blocks = []
    for kind in np.unique(types[types > VERTICES]).tolist():
        cells = np.flatnonzero(types == kind)
        if kind in (POLYLINE, STRIP):
            corners = 2 if kind == POLYLINE else 3
            counts = np.maximum(rows.widths[cells] - corners + 1, 0)
            cells = np.repeat(cells, counts)
            steps = np.arange(len(cells)) - np.repeat(np.cumsum(counts) - counts, counts)
            nodes = rows[cells].columns(steps, corners)
            if kind == STRIP:  # Every other triangle runs the other way round.
                nodes[steps % 2 == 1] = nodes[steps % 2 == 1, ::-1]
            is_proper = (nodes != np.roll(nodes, 1, axis=1)).all(axis=1)
            blocks.append((nodes[is_proper], cells[is_proper]))
        elif kind in (POLYGON, _CURVED_POLYGON):
            for width in np.unique(rows.widths[cells]).tolist():
                own = cells[rows.widths[cells] == width]
                blocks.append((rows[own].columns(0, width if kind == POLYGON else width // 2), own))
        elif kind == PIXEL:
            blocks.append((rows[cells].columns(0, 4)[:, [0, 1, 3, 2]], cells))
        else:
            blocks.append((rows[cells].columns(0, corners_of_type(kind)), cells))
        if kind > 20 and (rows.widths[cells] > blocks[-1][0].shape[1]).any():
            notices.append(HIGH_ORDER_NOTICE)
    return [(integers(nodes), cells) for nodes, cells in blocks]


def structured_cells(sizes: list[int]) -> tuple[Ints, Rows]:
    """Return the types and nodes of the cells of a grid with so many points in x, y and z."""
    counts = [size for size in sizes if size > 1]
    if len(counts) == 3:
        raise not_plane("hexahedra")
    if len(counts) < 2:
        raise InputError("Its grid is a single row of points.")
    width, height = counts
    check_count(2 * (width - 1) * (height - 1), MAX_TRIANGLES, "triangles")
    first = (np.arange(height - 1)[:, None] * width + np.arange(width - 1)).reshape(-1, 1)
    return np.full(len(first), PIXEL), table_rows(first + np.array([0, 1, width, width + 1]))


def lattice(axes: list[Floats]) -> Floats:
    """Return the (n, 3) points of a rectilinear grid, with x running fastest."""
    return np.column_stack([own.ravel("F") for own in np.meshgrid(*axes, indexing="ij")])


def joined(lists: list[tuple[int, Rows]]) -> tuple[Ints, Rows]:
    """Return the types and nodes of polydata, which has a list of cells for each type."""
    lists = [(0, table_rows(np.zeros((0, 1), dtype=int))), *lists]
    offsets = np.cumsum([0, *(len(rows.values) for _, rows in lists)])
    return np.concatenate([np.full(len(rows), kind) for kind, rows in lists]), Rows(
        np.concatenate([rows.values for _, rows in lists]),
        np.concatenate([rows.starts + own for (_, rows), own in zip(lists, offsets, strict=False)]),
        np.concatenate([rows.widths for _, rows in lists]),
    )
