"""Wavefront OBJ, as Blender, MeshLab and CAD programs write it."""

import re
from itertools import pairwise

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import merged_corners, mesh_or_outline
from solver_core.files.read.meshes.grid import share_no_node
from solver_core.files.read.meshes.groups import Cells
from solver_core.files.read.meshes.numbers import Damage, number_rows
from solver_core.files.read.source import Source
from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.cancel import checkpoint

_NAMINGS = ("usemtl", "g", "o")
"""Of these, the first that tells the faces apart names the regions."""
_NO_NAMES = ("default", "defaultobject", "off", "(null)", "None")


def read_obj(source: Source, notices: list[str]) -> Mesh | Domain:
    """Read a mesh or an outline from an OBJ file.

    A corner "7/2/1" is vertex 7, counted from 1; −1 is the latest vertex.
    """
    vertices: list[str] = []
    names = dict.fromkeys(_NAMINGS, "")
    listed: dict[tuple[int, str, str, str], list[list[int]]] = {}
    """By the number of corners, the material, the group and the object"""
    for number, line in enumerate(re.sub(r"\\[ \t]*\n", " ", source.text).split("\n")):
        if number % 20_000 == 0:
            checkpoint()
        key, *words = line.split() or [""]
        if key in names:
            names[key] = "" if (name := " ".join(words)) in _NO_NAMES else name
        elif key == "v":
            vertices.append(" ".join(words[:3]).partition("#")[0] or "v")
        elif key in ("f", "l"):
            corners = _corners(line.partition("#")[0].split()[1:], len(vertices))
            for cell in [corners] if key == "f" else map(list, pairwise(corners)):
                group = len(cell), names["usemtl"], names["g"], names["o"]
                listed.setdefault(group, []).append(cell)
        elif key == "surf":
            raise InputError("It holds free-form surfaces. Export them as a mesh.")
    if not vertices or not listed:
        raise InputError("It holds no faces.")
    rows = number_rows("\n".join(vertices))
    points = rows.columns(0, max(2, int(rows.widths.max())))
    faces = [key for key in listed if key[0] > 2]
    naming = next((k for k in (1, 2, 3) if len({key[k] for key in faces}) > 1), 2)
    blocks = [
        Cells(np.array(cells), names={0: str(key[naming] if key[0] > 2 else key[2] or key[3])})
        for key, cells in listed.items()
    ]
    polygons = [cells.nodes.ravel().astype(int) for cells in blocks if cells.nodes.shape[1] > 2]
    if len({key[3] for key in listed}) > 1 or _are_apart(blocks) or share_no_node(polygons):
        if len(np.unique(points + 0.0, axis=0)) < len(points):
            notices.append("Its objects or cells share no nodes, so equal corners were merged.")
        blocks = merged_corners(points, blocks)
    return mesh_or_outline(points, blocks, notices)


def _corners(words: list[str], count: int) -> list[int]:
    try:
        given = [int(word.partition("/")[0]) for word in words]
    except ValueError:
        raise Damage(f"“{' '.join(words)[:40]}” stands where vertices are expected") from None
    if len(given) < 2:
        raise Damage("a face or line lacks its vertices")
    return [index - 1 if index >= 0 else count + index for index in given]


def _are_apart(blocks: list[Cells]) -> bool:
    """Tell whether there are several groups, each with vertices of its own."""
    by_name: dict[str, list[Cells]] = {}
    for cells in blocks:
        by_name.setdefault(cells.names[0], []).append(cells)
    used = [np.unique(np.concatenate([c.nodes.ravel() for c in own])) for own in by_name.values()]
    return len(used) > 1 and share_no_node([own.astype(int) for own in used])
