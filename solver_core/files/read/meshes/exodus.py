"""Exodus II, the format of Cubit, MOOSE and Trilinos, in netCDF.

Elements count from 1 through all blocks. A side set lists elements, each with one of its sides.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import (
    HIGH_ORDER_NOTICE,
    edge_keys,
    mesh_or_outline,
    not_plane,
)
from solver_core.files.read.meshes.grid import polygon_blocks
from solver_core.files.read.meshes.groups import group, tell_ignored
from solver_core.files.read.meshes.isolated import read_content_in_child
from solver_core.files.read.meshes.numbers import Damage, Rows, rows_of_widths, table_rows
from solver_core.files.read.source import Source, decode
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Ints

_Arrays = Mapping[str, Any]
_SideSet = tuple[str, Ints, Ints]
"""A name, elements counted from 0, and their sides counted from 1"""

_CORNERS = {"TRI": 3, "QUA": 4, "SHE": 4, "BEA": 2, "BAR": 2, "TRU": 2, "EDG": 2, "ROD": 2}
_CORNERS |= {"SPH": 1, "CIR": 1, "POI": 1}
_SHELL_FACES = 2
"""The first two sides of a shell are its top and bottom. Its edges follow."""


@dataclass(frozen=True, eq=False)
class _Block:
    name: str
    kind: str
    corners: Rows
    first: int
    """The number of its first element, from 0"""

    def members(self, side_set: _SideSet) -> tuple[Ints, Ints]:
        """Return the rows of this block in a side set, and their sides."""
        _, elements, sides = side_set
        is_own = (self.first <= elements) & (elements < self.first + len(self.corners))
        return elements[is_own] - self.first, sides[is_own]

    def edges(self, rows: Ints, sides: Ints) -> Ints:
        """Return the (n, 2) nodes of these `sides`, which count from 1 and start with the edges."""
        own = self.corners[rows]
        if ((sides < 1) | (sides > own.widths)).any():
            raise Damage(f"a side set names a side that no {self.kind} element has")
        return np.column_stack([own.column(sides - 1), own.column(sides % own.widths)])


def read_exodus(source: Source, notices: list[str]) -> Mesh | Domain:
    arrays = read_content_in_child("netcdf", source.content)
    axes = arrays.get("coord", [arrays[key] for a in "xyz" if (key := f"coord{a}") in arrays])
    if not len(axes) or not _numbers(arrays, "connect"):
        raise InputError("It is a netCDF file without the nodes and elements of Exodus.")
    blocks = _blocks(arrays, len(axes), notices)
    faces = [block for block in blocks if block.corners.widths.max(initial=0) > 2]
    cells = [
        group(corners, block.name)
        for block in blocks
        for corners, _ in polygon_blocks(block.corners)
    ]
    side_sets = [
        (_title(arrays, "ss", k, "boundary"), arrays[f"elem_ss{k}"] - 1, arrays[f"side_ss{k}"])
        for k in _numbers(arrays, "elem_ss")
    ]
    on_edges = set()
    skipped = _faces_of_triangles(faces, side_sets, len(axes), notices)
    for block in faces:
        offset = _SHELL_FACES if "SHELL" in block.kind else skipped * block.kind.startswith("TRI")
        for side_set in side_sets:
            rows, sides = block.members(side_set)
            if (is_edge := (sides > offset) | (sides < 1)).any():
                cells.append(
                    group(block.edges(rows[is_edge], sides[is_edge] - offset), side_set[0])
                )
                on_edges.add(side_set[0])
    unused = (name for name, _, _ in side_sets if name not in on_edges)
    tell_ignored("Side sets without an edge", unused, notices)
    for k in _numbers(arrays, "node_ns"):
        name = _title(arrays, "ns", k, "nodes")
        if name not in on_edges:  # MOOSE repeats each side set as a node set.
            is_fallback = bool(on_edges) and name.startswith("nodes ")
            cells.append(group(arrays[f"node_ns{k}"][:, None] - 1, name, is_fallback=is_fallback))
    return mesh_or_outline(np.transpose(axes), cells, notices)


def _numbers(arrays: _Arrays, stem: str) -> list[int]:
    return sorted(int(key[len(stem) :]) for key in arrays if re.fullmatch(rf"{stem}\d+", key))


def _title(arrays: _Arrays, kind: str, number: int, stem: str) -> str:
    """Return the name of a block or set, or else `stem` with its id, or "" without a `stem`."""
    names, ids = arrays.get(f"{kind}_names", []), arrays.get(f"{kind}_prop1", [])
    name = names[number - 1].tobytes().partition(b"\0")[0] if number <= len(names) else b""
    own_id = ids[number - 1] if number <= len(ids) else number
    return decode(name).strip() or (stem and f"{stem} {own_id}")


def _blocks(arrays: _Arrays, dimension: int, notices: list[str]) -> list[_Block]:
    blocks, first, numbers = [], 0, _numbers(arrays, "connect")
    for k in numbers:
        nodes, kind = arrays[f"connect{k}"] - 1, str(arrays[f"connect{k}@elem_type"]).upper()
        if kind.startswith("NSIDED"):
            corners = rows_of_widths(nodes, arrays[f"ebepecnt{k}"])
        elif count := _CORNERS.get(kind[:3]):
            if kind.startswith("SHE") and nodes.shape[1] in (2, 3, 6):  # In the plane, a line.
                count = 2 if nodes.shape[1] == 2 or (dimension, nodes.shape[1]) == (2, 3) else 3
            notices += [HIGH_ORDER_NOTICE] if 2 < count < nodes.shape[1] else []
            corners = table_rows(nodes[:, :count])
        else:
            raise not_plane(f"elements of the type {kind[:20]}")
        stem = "region" if corners.widths.max(initial=0) > 2 else "boundary"
        name = _title(arrays, "eb", k, stem * (len(numbers) > 1))
        blocks.append(_Block(name, kind, corners, first))
        first += len(corners)
    return blocks


def _faces_of_triangles(
    faces: list[_Block], side_sets: list[_SideSet], dimension: int, notices: list[str]
) -> int:
    """Tell how many sides of a TRI element come before its edges.

    By the format, a triangle with three coordinates is a shell. But libMesh and MOOSE number its
    edges from 1 there too. So the sides in use decide, and else which of them are boundary.
    """
    triangles = [own for own in faces if own.kind.startswith("TRI") and "SHELL" not in own.kind]
    members = [(block, *block.members(own)) for block in triangles for own in side_sets]
    used = {side for _, _, sides in members for side in np.unique(sides).tolist()}
    if not used or max(used) > 3 or dimension == 2:
        return _SHELL_FACES * (max(used, default=0) > 3)
    every = [
        np.stack([corners, np.roll(corners, 1, axis=1)], axis=2).reshape(-1, 2)
        for block in faces
        for corners, _ in polygon_blocks(block.corners)
    ]
    keys, counts = np.unique(edge_keys(np.concatenate(every)), return_counts=True)
    inner = {0: 0, _SHELL_FACES: 0}
    for block, rows, sides in members:
        is_whole_face = len(rows) == len(block.corners) > 2 and np.ptp(sides) == 0 and sides[0] < 3
        if len(rows) and sides.min() < 3 and not is_whole_face:
            return 0
        for offset in inner:
            edges = block.edges(rows[sides > offset], sides[sides > offset] - offset)
            inner[offset] += int(np.isin(edge_keys(edges), keys[counts > 1]).sum())
    if inner[0] == inner[_SHELL_FACES]:
        notices.append(
            "Its triangles have three coordinates, so side 3 was taken as a shell's first edge. "
            "libMesh and MOOSE mean the third edge: check the boundary parts."
        )
    return 0 if inner[0] < inner[_SHELL_FACES] else _SHELL_FACES
