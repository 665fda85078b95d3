"""MED, the format of Salome and Code_Aster, in HDF5.

Each node and cell has one family, and each family belongs to any number of named groups.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import HIGH_ORDER_NOTICE, mesh_or_outline, not_plane
from solver_core.files.read.meshes.grid import polygon_blocks
from solver_core.files.read.meshes.groups import Cells, group, tell_ignored
from solver_core.files.read.meshes.isolated import read_content_in_child
from solver_core.files.read.meshes.numbers import Rows
from solver_core.files.read.source import Source, decode
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Ints

_CORNERS = {"SE": 2, "TR": 3, "QU": 4}
_NAME_BYTES = 80
_Arrays = Mapping[str, Any]


def read_med(source: Source, notices: list[str]) -> Mesh | Domain:
    """Read the first time step of the first mesh that has plane cells in a MED file."""
    arrays = read_content_in_child("med", source.content)
    steps: dict[str, str] = {}
    for key in sorted(arrays):
        if found := re.fullmatch(r"(ENS_MAA/([^/]+)(?:/[^/]+)?)/NOE/COO", key):
            steps.setdefault(found[2], found[1])
    if not steps:
        raise InputError("It holds no unstructured mesh.")
    kinds = {
        name: re.findall(rf"(?m)^{re.escape(step)}/MAI/(\w+)/NOD$", "\n".join(arrays))
        for name, step in steps.items()
    }
    name = min(steps, key=lambda own: _unfitness(kinds[own]))
    tell_ignored("Further meshes", (other for other in steps if other != name), notices)
    step, groups = steps[name], _groups_of_families(arrays, name)
    points = arrays[f"{step}/NOE/COO"].reshape(int(arrays[f"ENS_MAA/{name}@ESP"]), -1).T
    blocks = []
    for kind in kinds[name]:
        for corners, rows in _cells(arrays, f"{step}/MAI/{kind}", notices):
            families = arrays.get(f"{step}/MAI/{kind}/FAM")
            families = np.zeros(len(rows), dtype=int) if families is None else families[rows]
            # meshio writes numbers for which it defines no family.
            blocks.append(Cells(corners, np.where(np.isin(families, list(groups)), 0, families)))
            blocks += _groups(corners, families, groups)
    if (families := arrays.get(f"{step}/NOE/FAM")) is not None:
        blocks += _groups(np.arange(len(points))[:, None], families, groups)
    return mesh_or_outline(points, blocks, notices)


def _is_solid(kind: str) -> bool:
    return kind[:2] not in _CORNERS and kind not in ("PO1", "POG", "PO2")


def _unfitness(kinds: list[str]) -> tuple[bool, bool]:
    return any(map(_is_solid, kinds)), all(kind == "PO1" or kind[:2] == "SE" for kind in kinds)


def _cells(arrays: _Arrays, place: str, notices: list[str]) -> list[tuple[Ints, Ints]]:
    """Return the (n, k) corners and (n,) rows of the cells at `place`.

    A table is stored column by column, the corners first.
    """
    kind, nodes = place.rpartition("/")[2], arrays[f"{place}/NOD"] - 1
    if _is_solid(kind):
        raise not_plane(f"cells of MED's type {kind}")
    if kind == "PO1":
        return []
    if kind in ("POG", "PO2"):
        bounds = arrays[f"{place}/INN"] - 1
        notices += [HIGH_ORDER_NOTICE] if kind == "PO2" else []
        return polygon_blocks(Rows(nodes, bounds[:-1], np.diff(bounds) // (1 + (kind == "PO2"))))
    table, corners = nodes.reshape(int(kind[2]), -1).T, _CORNERS[kind[:2]]
    notices += [HIGH_ORDER_NOTICE] if table.shape[1] > corners else []
    return [(table[:, :corners], np.arange(len(table)))]


def _groups_of_families(arrays: _Arrays, mesh: str) -> dict[int, list[str]]:
    groups = {}
    for key, number in arrays.items():
        if key.startswith((f"FAS/{mesh}/", f"ENS_MAA/{mesh}/FAS/")) and key.endswith("@NUM"):
            text = np.asarray(arrays.get(key.removesuffix("@NUM") + "/GRO/NOM", ())).tobytes()
            names = (text[k : k + _NAME_BYTES] for k in range(0, len(text), _NAME_BYTES))
            groups[int(number)] = [decode(own.partition(b"\0")[0]).strip() for own in names]
    return groups


def _groups(nodes: Ints, families: Ints, groups: Mapping[int, list[str]]) -> Iterator[Cells]:
    families_of_group: dict[str, list[int]] = {}
    for family in np.unique(families).tolist():
        for name in groups.get(family, ()):
            families_of_group.setdefault(name, []).append(family)
    for name, own in families_of_group.items():
        yield group(nodes[np.isin(families, own)], name)
