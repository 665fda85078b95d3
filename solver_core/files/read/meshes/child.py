"""The script `child.py READER FILE RESULT.npz` that isolated.py runs. It imports nothing of ours.

The result has `failure`, with the cause or "" if the file ends early, or else for
- "mat", "hdf5 mat": the numeric variables, with those in a structure as "structure.field";
- "hdf5": "0", "1", … for the datasets that RESULT.json lists;
- "med", "netcdf": the arrays that describe the mesh, and their attributes as "array@NAME";
- a reader of meshio: `points`, `nodes_k` for each block k of cells, `cell:NAME` and `point:NAME`
  for its data, `set_k` for the nodes or cells of each set, and `about`, which describes them.
"""

import builtins
import io
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

_EXODUS_MESH = ("coord", "connect", "eb", "ss_", "ns_", "elem_ss", "side_ss", "node_ns")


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
    import meshio

    builtins.open = _open
    mesh = getattr(meshio, reader).read(path)
    arrays = {"points": np.asarray(mesh.points, dtype=float)}
    for index, cells in enumerate(mesh.cells):
        arrays[f"nodes_{index}"] = np.asarray(cells.data if cells.dim < 3 else [], dtype=np.int64)
    counts = [len(cells) for cells in mesh.cells]
    for name, blocks in mesh.cell_data.items():
        if (
            counts
            and list(map(len, blocks)) == counts
            and len({np.shape(b)[1:] for b in blocks}) == 1
        ):
            arrays[f"cell:{name}"] = np.concatenate(blocks)
    if "crafem_vertex" in mesh.point_data:
        arrays["point:crafem_vertex"] = np.asarray(mesh.point_data["crafem_vertex"])
    sets = list(_sets(mesh))
    arrays |= {f"set_{k}": np.asarray(nodes, dtype=np.int64) for k, (_, nodes) in enumerate(sets)}
    about = {
        "blocks": [(cells.type, cells.dim, len(cells)) for cells in mesh.cells],
        "sets": [str(name) for name, _ in sets],
    }
    numeric = {name: own for name, own in arrays.items() if own.dtype.kind in "fiu"}
    return numeric | {"about": np.array(json.dumps(about))}


def _corners(cells: Any) -> Any:
    shapes = {"line": 2, "triangle": 3, "quad": 4}
    return cells.data[:, : next((n for shape, n in shapes.items() if shape in cells.type), None)]


def _sets(mesh: Any) -> Iterator[tuple[str, Any]]:
    """Yield the name of each set with its (n, 1) nodes or the corners of its cells."""
    for name, nodes in mesh.point_sets.items():
        yield name, np.reshape(nodes, (-1, 1))
    for index, cells in enumerate(mesh.cells):
        if cells.dim not in (1, 2):
            continue
        for name, members in mesh.cell_sets.items():
            if len(members) > index and members[index] is not None:
                rows = np.unique(np.asarray(members[index], dtype=np.int64))
                yield name, _corners(cells)[rows[rows < len(cells)]]


def _read_netcdf(path: str) -> dict[str, Any]:
    from netCDF4 import Dataset  # type: ignore[import-not-found, unused-ignore]

    found = {}
    with Dataset(path) as file:
        file.set_auto_mask(False)
        file.set_auto_chartostring(False)
        for name, variable in file.variables.items():
            if name.startswith(_EXODUS_MESH):
                found[name] = variable[:]
            if hasattr(variable, "elem_type"):
                found[f"{name}@elem_type"] = np.array(variable.elem_type)
    return found


def _read_med(path: str) -> dict[str, Any]:
    import h5py  # type: ignore[import-untyped, unused-ignore]

    found = {}

    def visit(name: str, item: Any) -> None:
        if name.startswith(("ENS_MAA/", "FAS/")):
            if isinstance(item, h5py.Dataset):
                found[name] = item[()]
            for key in {"ESP", "NUM"} & set(item.attrs):
                found[f"{name}@{key}"] = item.attrs[key]
            if "DIM" in item.attrs:  # Version 2 may give only the dimension of the cells.
                found.setdefault(f"{name}@ESP", item.attrs["DIM"])

    with h5py.File(path, locking=False) as file:
        file.visititems(visit)
    return found


def _read_hdf5(path: str, names: list[str]) -> dict[str, Any]:
    import h5py  # type: ignore[import-untyped, unused-ignore]

    with h5py.File(path, locking=False) as file:
        return {str(index): file[name][()] for index, name in enumerate(names)}


def _read_hdf5_mat(path: str) -> dict[str, Any]:
    import h5py  # type: ignore[import-untyped, unused-ignore]

    found = {}

    def visit(name: str, item: Any) -> None:
        """Record a dataset as an array. Octave keeps each variable in a group, as its "value"."""
        if isinstance(item, h5py.Dataset) and "MATLAB_empty" not in item.attrs:
            found[name.replace("/value", "").replace("/", ".")] = np.transpose(item[()])

    with h5py.File(path, locking=False) as file:
        file.visititems(visit)
    return _numeric(found)


def _read_mat(path: str) -> dict[str, Any]:
    from scipy.io import loadmat

    found = {}
    for name, value in loadmat(path, appendmat=False).items():
        found[name] = value
        if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            found |= {f"{name}.{field}": value[field].item() for field in value.dtype.names}
    return _numeric(found)


def _numeric(found: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value
        for name, value in found.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiu"
        if name not in ("file", "allow_pickle", "failure")  # The first are parameters of savez.
    }


_READERS = {"mat": _read_mat, "hdf5 mat": _read_hdf5_mat, "med": _read_med, "netcdf": _read_netcdf}


def _read(reader: str, path: str, names: list[str]) -> dict[str, Any]:
    try:
        if reader == "hdf5":
            return _read_hdf5(path, names)
        return _READERS[reader](path) if reader in _READERS else _read_mesh(reader, path)
    except EOFError:
        return {"failure": np.array("")}
    except Exception as error:
        detail = " ".join(str(error).split()).rstrip(".")[:200]
        if isinstance(error, KeyError) and " " not in detail:
            detail = f"it does not know or cannot find {detail}"
        return {"failure": np.array(detail or "the layout is not what it expects")}


if __name__ == "__main__":
    reader, path, result = sys.argv[1:]
    wanted = json.loads(Path(result).with_suffix(".json").read_bytes())
    np.savez(result, **_read(reader, path, wanted))
