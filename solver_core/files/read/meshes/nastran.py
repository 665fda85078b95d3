"""Nastran's bulk data, in small, large or free fields."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import HIGH_ORDER_NOTICE, mesh_of_cells, not_plane
from solver_core.files.read.meshes.groups import Cells, tell_ignored
from solver_core.files.read.meshes.numbers import Numbering, fortran_number, section
from solver_core.files.read.source import Source, with_includes
from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Floats

_CORNERS = dict.fromkeys(("CBAR", "CBEAM", "CROD", "CTUBE"), 2)
_CORNERS |= dict.fromkeys(("CTRIA3", "CTRIAR", "CTRIA6", "CTRIAX", "CTRAX3", "CTRAX6"), 3)
_CORNERS |= dict.fromkeys(("CPLSTN3", "CPLSTN6", "CPLSTS3", "CPLSTS6"), 3)
_CORNERS |= dict.fromkeys(("CQUAD", "CQUAD4", "CQUADR", "CQUAD8", "CQUAD9", "CSHEAR"), 4)
_CORNERS |= dict.fromkeys(("CQUADX", "CQUADX4", "CQUADX8"), 4)
_CORNERS |= dict.fromkeys(("CPLSTN4", "CPLSTN8", "CPLSTS4", "CPLSTS8"), 4)
_VOLUMES = ("CTETRA", "CHEXA", "CPENTA", "CPYRA")
_INCLUDE = r"""(?im)^INCLUDE[ \t]+['"]?([^'"\n]*[^'"\s]).*"""
_NAME = re.compile(r'\$HMNAME PROP\s+(\d+)\s*"([^"\n]*)"')


def read_nastran(source: Source, notices: list[str]) -> Mesh:
    """Read a mesh from Nastran's bulk data.

    The property numbers give the regions, and those of bars the boundary parts.
    """
    text = with_includes(source, _INCLUDE, notices)
    bulk = re.split(r"(?im)^[ \t]*BEGIN +BULK.*", text, maxsplit=1)[-1]
    grids, systems, others = [], {}, Counter[str]()
    by_corners: dict[int, list[list[int]]] = {}
    for name, *fields in _cards(bulk):
        with section(name):
            if name == "GRID":
                grids.append([_real(word) for word in [*fields, "", "", ""][:5]])
            elif corners := _CORNERS.get(name):
                row = [int(word or 0) for word in fields[1 : 2 + corners]]
                by_corners.setdefault(corners, []).append(row)
                if name[-1] in "689" and HIGH_ORDER_NOTICE not in notices:
                    notices.append(HIGH_ORDER_NOTICE)
            elif name.startswith(_VOLUMES):
                raise not_plane(f"{name} elements")
            elif name in ("CORD2R", "CORD2C", "CORD2S"):
                systems[int(fields[0])] = name[-1], [_real(word) for word in fields[1:11]]
            elif re.match("C(TRI|QUAD)", name):
                others[name] += 1
    tell_ignored("Elements of unknown types", others, notices)
    if not grids:
        raise InputError("It has no GRID cards.")
    table = np.array(grids)
    for system in np.unique(table[:, 1]).astype(int).tolist():
        own = table[:, 1] == system
        table[own, 2:] = _placed(table[own, 2:], system, systems)
    numbering = Numbering(table[:, 0])
    names = {int(number): name for number, name in _NAME.findall(text)}
    blocks = [
        Cells(numbering.index(rows[:, 1:]), rows[:, 0], names)
        for rows in map(np.array, by_corners.values())
    ]
    return mesh_of_cells(table[:, 2:], blocks, notices)


def _cards(bulk: str) -> Iterator[list[str]]:
    """Yield the name and the fields of each card, with its continuations."""
    card: list[str] = []
    for number, raw in enumerate(bulk.upper().split("\n")):
        if number % 10_000 == 0:
            checkpoint()
        line = raw.partition("$")[0].expandtabs(8).rstrip()
        if line.startswith("ENDDATA"):
            break
        if not line:
            continue
        head = line.partition(",")[0][:8].strip()
        count, width = (4, 16) if "*" in head else (8, 8)
        if "," in line:
            fields = [*line.split(",")[1:], *[""] * count]
            fields = fields[: count if line.count(",") <= count + 1 else -count]
        else:
            fields = [line[start : start + width] for start in range(8, 72, width)]
        if head[:1].isalpha():
            yield from [card] if card else []
            card = [head.strip("* ")]
        if card:
            card += map(str.strip, fields)
    yield from [card] if card else []


def _real(word: str) -> float:
    try:
        return float(word or 0)
    except ValueError:
        return fortran_number(word.replace(" ", ""))


def _placed(points: Floats, system: int, systems: dict[int, tuple[str, list[float]]]) -> Floats:
    """Transform (n, 3) points from the coordinate `system` to the basic one.

    A system is given by its origin, and by points on z and in the x-z plane.
    """
    if system == 0:
        return points
    if system not in systems:
        raise InputError(f"Its coordinate system {system} is not given by a CORD2 card.")
    kind, (parent, *marks) = systems[system]
    outer = {number: own for number, own in systems.items() if number != system}
    origin, on_z, in_plane = _placed(np.reshape(marks, (3, 3)), int(parent), outer)
    y = np.cross(z := on_z - origin, in_plane - origin)
    axes = np.array([axis / np.linalg.norm(axis) for axis in (np.cross(y, z), y, z)])
    radius, (first, second) = points[:, 0], np.radians(points[:, 1:]).T
    if kind == "C":
        points = np.column_stack([radius * np.cos(first), radius * np.sin(first), points[:, 2]])
    elif kind == "S":
        around = np.sin(first) * [np.cos(second), np.sin(second)]
        points = (radius * np.vstack([around, np.cos(first)])).T
    return np.asarray(origin + points @ axes)
