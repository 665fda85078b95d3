"""The script `child.py READER FILE RESULT.npz` that isolated.py runs. It imports nothing of ours.

For a meshio reader the result has `points`, then `nodes_k` and `tags_k` for each block k of cells,
and `about`: JSON with each block's type, dimension and names, and whether CRAFEM wrote the file.
"""

import builtins
import io
import json
import sys
from typing import Any

import numpy as np

_OUR_TAGS = {1: "crafem_part", 2: "crafem_region"}
_TAGS = (
    "gmsh:physical",
    "medit:ref",
    "cell_tags",
    "nastran:ref",
    "su2:tag",
    "netgen:index",
    "avsucd:material",
    "ugrid:ref",
)


class _EndsAtTheEnd:
    """Many of meshio's loops wait for a keyword for ever once the file has ended."""

    _reads_past_the_end = 0

    def readline(self, *size: Any) -> Any:
        return self._counted(super().readline(*size))  # type: ignore[misc]

    def read(self, *size: Any) -> Any:
        return self._counted(super().read(*size))  # type: ignore[misc]

    def _counted(self, content: Any) -> Any:
        self._reads_past_the_end = 0 if content else self._reads_past_the_end + 1
        if self._reads_past_the_end > 1000:
            raise EOFError
        return content


class _Bytes(_EndsAtTheEnd, io.BufferedReader):
    pass


class _Text(_EndsAtTheEnd, io.TextIOWrapper):
    pass


def _open(file: Any, mode: str = "r", *more: Any, **options: Any) -> Any:
    if mode == "rb":
        return _Bytes(io.FileIO(file))
    if mode in ("r", "rt"):
        return _Text(io.BufferedReader(io.FileIO(file)), "utf-8", "replace")
    return io.open(file, mode, *more, **options)  # noqa: UP020


def _read_mesh(reader: str, path: str) -> dict[str, Any]:
    from meshio._helpers import reader_map
    from meshio.gmsh import _gmsh22

    builtins.open = _open
    # Results are of no use here, and meshio fails on those of elements in Gmsh's version 2.
    _gmsh22.cell_data_from_raw = lambda cells, results: {}
    mesh = reader_map[reader](path)
    if "crafem_vertex" in mesh.point_data:
        _join_corners(mesh)
    arrays, blocks = {"points": np.asarray(mesh.points, dtype=float)}, []
    for index, cells in enumerate(mesh.cells):
        is_plane = cells.dim in (1, 2)
        tags, names = _tags(mesh, index) if is_plane else (np.zeros(0), {})
        arrays[f"nodes_{index}"] = np.asarray(cells.data if is_plane else [], dtype=np.int64)
        arrays[f"tags_{index}"] = tags
        blocks.append({"type": cells.type, "dimension": cells.dim, "names": list(names.items())})
    if sides := _boundary_sides(mesh):
        arrays[f"nodes_{len(blocks)}"], arrays[f"tags_{len(blocks)}"] = sides
        blocks.append({"type": "line", "dimension": 1, "names": []})
    about = {"blocks": blocks, "is_ours": _OUR_TAGS[2] in mesh.cell_data}
    return arrays | {"about": np.array(json.dumps(about))}


def _join_corners(mesh: Any) -> None:
    """In our file of a broken solution, each triangle has three points of its own."""
    vertex_of_point = np.ravel(mesh.point_data["crafem_vertex"]).astype(np.int64)
    _, first, vertex_of_point = np.unique(vertex_of_point, return_index=True, return_inverse=True)
    mesh.points = mesh.points[first]
    for cells in mesh.cells:
        cells.data = vertex_of_point[cells.data]


def _boundary_sides(mesh: Any) -> tuple[Any, Any] | None:
    """Lines and their parts, from our files of triangles only: edge k is opposite vertex k."""
    parts = mesh.cell_data.get(_OUR_TAGS[1], [None])[0]
    if np.shape(parts)[1:] != (3,):
        return None
    triangle, side = np.nonzero(parts)
    nodes = mesh.cells[0].data[triangle[:, None], (side[:, None] + (1, 2)) % 3]
    return nodes.astype(np.int64), parts[triangle, side].astype(np.int64)


def _tags(mesh: Any, index: int) -> tuple[Any, dict[int, str]]:
    """A number for each cell of a block, and the names of those numbers."""
    cells = mesh.cells[index]
    names = {
        int(np.ravel(value)[0]): str(name)
        for name, value in mesh.field_data.items()
        if isinstance(value, np.ndarray | list) and np.size(value) == 2
        if np.ravel(value)[1] == cells.dim
    }
    for key in (_OUR_TAGS[cells.dim], *_TAGS):
        if key in mesh.cell_data and np.size(mesh.cell_data[key][index]) == len(cells):
            if key == "cell_tags":
                groups = getattr(mesh, "cell_tags", {})
                names = {int(tag): str(own[0]) for tag, own in groups.items() if len(own)}
            return np.ravel(mesh.cell_data[key][index]).astype(np.int64), names
    tags, names = np.zeros(len(cells), dtype=np.int64), {}
    sets = [
        (name, np.asarray(members[index], dtype=np.int64))
        for name, members in mesh.cell_sets.items()
        if not name.startswith("gmsh:") and len(members) > index and members[index] is not None
    ]
    for tag, (name, members) in enumerate(sorted(sets, key=lambda pair: -pair[1].size), 1):
        tags[members[members < len(tags)]], names[tag] = tag, name
    return tags, names


def _read_mat(path: str) -> dict[str, Any]:
    import h5py  # type: ignore[import-untyped, unused-ignore]
    from scipy.io import loadmat

    if h5py.is_hdf5(path):
        with h5py.File(path) as file:
            found = {
                name: np.transpose(item[()])
                for name, item in file.items()
                if isinstance(item, h5py.Dataset) and "MATLAB_empty" not in item.attrs
            }
    else:
        found = loadmat(path, appendmat=False)
    return {
        name: value
        for name, value in found.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiu"
        if name not in ("file", "allow_pickle")  # These are parameters of savez.
    }


if __name__ == "__main__":
    reader, path, result = sys.argv[1:]
    np.savez(result, **(_read_mat(path) if reader == "mat" else _read_mesh(reader, path)))
