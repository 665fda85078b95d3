"""The formats that meshio reads for us."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import HIGH_ORDER_NOTICE, not_plane
from solver_core.files.read.meshes.grid import Grid, mesh_of_grids, tagged_cells
from solver_core.files.read.meshes.groups import Cells, group
from solver_core.files.read.meshes.isolated import read_in_child
from solver_core.files.read.source import Source
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Ints

_CORNERS = {"line": 2, "curve": 2, "triangle": 3, "quad": 4}


@dataclass(frozen=True)
class MeshioReader:
    module: str
    unread: str = ""
    """A pattern for lines with names or cells that meshio passes over."""

    def __call__(self, source: Source, notices: list[str]) -> Mesh | Domain:
        with TemporaryDirectory(prefix="crafem-") as folder:
            arrays = read_in_child(self.module, self._copy(source, folder), len(source.content))
        about = json.loads(str(arrays["about"]))
        blocks = _blocks(about["blocks"], arrays, notices)
        if all(nodes.shape[1] < 3 for nodes, _ in blocks):
            raise InputError("meshio finds no triangles or quadrilaterals in it.")
        cell_data, point_data = (
            {name.removeprefix(kind): own for name, own in arrays.items() if name.startswith(kind)}
            for kind in ("cell:", "point:")
        )
        sets = _sets(about["sets"], arrays)
        if self.module == "stl":
            notices.append("The format has no node numbers, so equal corners were merged.")
        if self.unread and (found := re.search(self.unread, source.text, re.MULTILINE)):
            line = " ".join(
                source.text[found.start(found.lastindex or 0) :][:60].split("\n")[0].split()
            )
            notices.append(
                f"meshio does not read all that the file names or holds, such as “{line}”."
            )
        grid = Grid(arrays["points"], blocks, cell_data, point_data)
        return mesh_of_grids([grid], [tagged_cells(grid, notices) + sets], source, notices)

    def _copy(self, source: Source, folder: str) -> Path:
        """Copy the file into `folder` as meshio expects it: unpacked, and in plain UTF-8."""
        # UGRID's endings tell how its numbers are stored.
        endings = re.findall(r"\.\w+", source.path.name.removesuffix(".gz"))[-2:]
        copy = Path(folder, "mesh" + ("".join(endings) if self.module == "ugrid" else ""))
        if source.is_binary:
            copy.write_bytes(source.content)
        else:
            lines = source.text.strip().split("\n")
            copy.write_bytes("".join(line.rstrip() + "\n" for line in lines).encode())
        return copy


def _blocks(
    listed: list[tuple[str, int, int]], arrays: dict[str, Any], notices: list[str]
) -> list[tuple[Ints, Ints]]:
    blocks: list[tuple[Ints, Ints]] = []
    start = 0
    for index, (kind, dimension, count) in enumerate(listed):
        if dimension == 3:
            raise not_plane(f"{kind.lower()} cells")
        if dimension and count:
            nodes = arrays[f"nodes_{index}"]
            corners = next((own for shape, own in _CORNERS.items() if shape in kind.lower()), None)
            notices += [HIGH_ORDER_NOTICE] if corners and 2 < corners < nodes.shape[1] else []
            blocks.append((nodes[:, :corners], start + np.arange(count)))
        start += count
    return blocks


def _sets(names: list[str], arrays: dict[str, Any]) -> list[Cells]:
    members: dict[tuple[str, int], list[Ints]] = {}
    for index, name in enumerate(names):
        if name and len(nodes := arrays[f"set_{index}"]):
            members.setdefault((name, nodes.shape[1]), []).append(nodes)
    return [group(np.vstack(lots), name) for (name, _), lots in members.items()]
