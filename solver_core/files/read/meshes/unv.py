"""Universal files (UNV), as Salome, Gmsh and the versions of I-DEAS write them."""

import re

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import HIGH_ORDER_NOTICE, mesh_or_outline, not_plane
from solver_core.files.read.meshes.groups import Cells, group, tell_ignored
from solver_core.files.read.meshes.numbers import (
    TOO_FEW,
    Damage,
    Numbering,
    integers,
    number_rows,
    numbers,
    section,
)
from solver_core.files.read.source import Source
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Ints

_NODES, _NODES_ON_ONE_LINE = ("781", "2411"), "15"
_ELEMENTS = {"2412": (6, 1, 2, 3), "780": (8, 1, 3, 5), "71": (7, 2, 3, 0)}
"""The length of an element's head, the places of its type and property, and what a beam adds"""
_GROUPS = dict.fromkeys(("2435", "2452", "2467", "2477"), 4)
_GROUPS |= dict.fromkeys(("752", "2417", "2429", "2430", "2432"), 2)
"""The numbers for each member"""
_NODE, _ELEMENT = 7, 8
_CORNERS = {kind: 3 if kind % 10 < 4 else 4 for kind in range(41, 97) if 0 < kind % 10 < 7}
_CORNERS |= {71: 4, 74: 3} | dict.fromkeys((11, 21, 22, 23, 24), 2)


def read_unv(source: Source, notices: list[str]) -> Mesh | Domain:
    """Read a mesh or an outline from a universal file.

    Datasets stand between lines of −1, and start with their number.
    """
    nodes, elements, groups = [], [], []
    for dataset in re.split(r"\n[ \t]*-1[ \t]*(?=\n)", f"\n{source.text}\n"):
        number, _, body = dataset.strip().partition("\n")
        with section(number := number.strip()):
            if number in _NODES:
                rows = number_rows(body)
                nodes.append((rows[::2].column(0), rows[1::2].first(len(rows) / 2).columns(0, 3)))
            elif number == _NODES_ON_ONE_LINE:
                # Its columns are so narrow that a minus sign may touch the number before it.
                rows = number_rows(re.sub(r"([eEdD][+-]\d+| \d+)-", r"\1 -", body))
                nodes.append((rows.column(0), rows.columns(4, 3)))
            elif number in _ELEMENTS:
                elements += _elements(integers(numbers(body)), _ELEMENTS[number], notices)
            elif number in _GROUPS:
                groups += _groups(body, _GROUPS[number])
    if not nodes or not elements:
        raise InputError("It lacks nodes or elements, which are in UNV's datasets 2411 and 2412.")
    numbering = Numbering(np.concatenate([labels for labels, _ in nodes]))
    tables = [(own[:, 0], own[:, 1], numbering.index(own[:, 2:])) for own in elements]
    blocks, unused = [], []
    for name, members in groups:
        listed, listed_nodes = (members[members[:, 0] == kind, 1] for kind in (_ELEMENT, _NODE))
        found = [group(corners[np.isin(labels, listed)], name) for labels, _, corners in tables]
        if any(len(cells.nodes) for cells in found):
            blocks += found
        elif len(listed_nodes):
            blocks.append(group(numbering.index(listed_nodes)[:, None], name))
        else:
            unused.append(name)
    tell_ignored("Empty groups", unused, notices)
    has_regions = any(len(cells.nodes) and cells.nodes.shape[1] > 2 for cells in blocks)
    whole = [
        Cells(corners, None if has_regions or corners.shape[1] == 2 else tags)
        for _, tags, corners in tables
    ]
    points = np.concatenate([own for _, own in nodes])
    return mesh_or_outline(points, whole + blocks, notices)


def _elements(values: Ints, layout: tuple[int, int, int, int], notices: list[str]) -> list[Ints]:
    """Parse a dataset of elements into rows of a label, a property and the corners.

    Other nodes lie between the corners.
    """
    by_corners: dict[int, list[list[int]]] = {}
    position, view, is_curved = 0, values.data, False
    length, kind_at, tag_at, for_beams = layout
    while position < len(values):
        if len(head := view[position : position + length]) < length:
            raise Damage(TOO_FEW)
        label, kind, tag, count = head[0], head[kind_at], head[tag_at], head[-1]
        start = position + length + (for_beams if kind < 35 else 0)
        if count < 1 or (position := start + count) > len(values):
            raise Damage(TOO_FEW)
        if 100 < kind < 120:
            raise not_plane("solid elements")
        if (corners := _CORNERS.get(kind)) and count >= corners:
            step = count - 1 if corners == 2 else count // corners
            row = [label, tag, *view[start:position:step][:corners]]
            by_corners.setdefault(corners, []).append(row)
            is_curved |= count > corners
        elif count > 2:
            raise InputError(f"It has elements of UNV's type {kind}, which CRAFEM does not read.")
    notices += [HIGH_ORDER_NOTICE] if is_curved else []
    return [np.array(rows) for rows in by_corners.values()]


def _groups(body: str, width: int) -> list[tuple[str, Ints]]:
    """Return each group's name, and the (n, 2) kinds and labels of its members.

    The file has eight numbers to a line.
    """
    lines, position, groups = [line for line in body.split("\n") if line.strip()], 0, []
    while position < len(lines):
        count = int(lines[position].split()[-1])
        name, start = lines[position + 1].strip(), position + 2
        position = start + (max(count, 0) * width + 7) // 8
        members = integers(numbers(" ".join(lines[start:position]))).reshape(count, width)
        groups.append((name, members[:, :2]))
    return groups
