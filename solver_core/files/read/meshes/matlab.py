"""The tables of AFEM courses as text files, and meshes as arrays in .mat, Octave and .npz files."""

import io
import re
import zipfile
from collections.abc import Mapping

import numpy as np

from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import mesh_of_cells
from solver_core.files.read.meshes.groups import Cells, listing, tell_ignored
from solver_core.files.read.meshes.isolated import read_content_in_child
from solver_core.files.read.meshes.named_arrays import named_arrays_mesh
from solver_core.files.read.meshes.numbers import integers, numbers, section
from solver_core.files.read.source import Source
from solver_core.files.read.table import read_table
from solver_core.files.signature import Signature
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Floats
from solver_core.values.limits import MAX_FILE_BYTES, check_count

_POINTS = ("c4n", "coordinates")
_ELEMENTS = ("n4e", "elements", "elements3", "elements4")
_PARTS = {"n4sdb": "Dirichlet", "n4snb": "Neumann", "dirichlet": "Dirichlet", "neumann": "Neumann"}
_TABLES = (*_POINTS, *_ELEMENTS, *_PARTS)
_FILE_NAME = re.compile(rf"(.*?)({'|'.join(_TABLES)})(\.(?:dat|txt|csv))", re.IGNORECASE)


def is_table_of_a_set(source: Source) -> bool:
    """Tell whether the file is one of a set of tables that make up a mesh.

    The tables are bare numbers, so only names tell. A lone coordinates.dat lists corners.
    """
    name = _FILE_NAME.fullmatch(source.path.name)
    return name is not None and (
        name[2].lower() != "coordinates"
        or any(source.sibling(name[1] + table + name[3]) for table in _ELEMENTS)
    )


def read_tables(source: Source, notices: list[str]) -> Mesh:
    name = _FILE_NAME.fullmatch(source.path.name)
    assert name is not None
    tables = {}
    for table in _TABLES:
        if member := source.sibling(name[1] + table + name[3]):
            try:
                tables[table] = read_table(member.text).numbers
            except InputError as error:
                raise InputError(f"In {member.path.name}: {error}") from None
    style = 0 if "4" in name[2][:2] else 1
    for needed in (_POINTS, _ELEMENTS):
        if not tables.keys() & set(needed):
            raise InputError(f"It needs {name[1]}{needed[style]}{name[3]} in the same folder.")
    return _mesh_of_tables(tables, notices)


def read_mat(source: Source, notices: list[str]) -> Mesh:
    is_hdf5 = b"\x89HDF" in (source.content[:4], source.content[512:516])
    arrays = read_content_in_child("hdf5 mat" if is_hdf5 else "mat", source.content)
    return _mesh_of_arrays(arrays, notices, source.signature)


def read_octave_text(source: Source, notices: list[str]) -> Mesh:
    """Read a mesh from Octave's text format.

    Each variable or field has lines that start with #, and then its numbers.
    """
    arrays: dict[str, Floats] = {}
    for variable in re.split(r"(?m)^[ \t]*[#%] name: *", source.text)[1:]:
        name, _, rest = variable.partition("\n")
        head = dict(re.findall(r"(?m)^[ \t]*[#%] (\w+): *(.*\S)", rest))
        if re.fullmatch(r"(global )?(u?int\d+ |float )?matrix", head.get("type", "")):
            with section(name := name.strip()):
                values = numbers(re.sub(r"[#%].*", "", rest).replace("NA", "nan"))
                if rank := int(head.get("ndims", 0)):
                    arrays[name] = values[rank:].reshape(integers(values[:rank]), order="F")
                else:
                    arrays[name] = values.reshape(int(head["rows"]), int(head["columns"]))
    return _mesh_of_arrays(arrays, notices, source.signature)


def read_npz(source: Source, notices: list[str]) -> Mesh:
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        check_count(sum(m.file_size for m in archive.infolist()), MAX_FILE_BYTES, "bytes unpacked")
        if not any(name.endswith(".npy") for name in archive.namelist()):
            raise InputError(
                "It is an archive or a workbook. Unpack it, or save the corners as CSV."
            )
    arrays, objects = {}, []
    with np.load(io.BytesIO(source.content), allow_pickle=False) as stored:
        for name in stored:
            try:
                arrays[name] = stored[name]
            except ValueError:
                objects.append(name)
    numeric = {name: own for name, own in arrays.items() if own.dtype.kind in "fiu"}
    if objects and len(numeric) < 2:
        raise InputError(f"It holds Python objects, which are never unpickled: {listing(objects)}.")
    tell_ignored("Arrays of Python objects", objects, notices)
    return _mesh_of_arrays(numeric, notices, source.signature)


def _mesh_of_arrays(
    arrays: Mapping[str, Floats], notices: list[str], signature: Signature | None
) -> Mesh:
    if signature and all(name in arrays for name in ("region", "edges", "boundary_part")):
        return _exported_mesh(arrays, notices, signature)
    structures: dict[str, dict[str, Floats]] = {"": {}}
    for key, values in arrays.items():
        owner, _, name = key.rpartition(".")
        if values.ndim == 2:
            structures.setdefault(owner, {})[name.lower()] = values
    for variables in structures.values():
        if variables.keys() & set(_POINTS) and variables.keys() & set(_ELEMENTS):
            return _mesh_of_tables(
                {k: own for k, own in variables.items() if k in _TABLES}, notices
            )
        if found := named_arrays_mesh(variables, notices):
            return found
    held = f" It has {listing(arrays)}." if arrays else ""
    raise InputError(
        "It needs arrays of numbers such as points and triangles, coordinates and elements, "
        f"node and elem, or p and t.{held}"
    )


def _exported_mesh(arrays: Mapping[str, Floats], notices: list[str], signature: Signature) -> Mesh:
    if "points" in arrays:
        points, triangles, edges = arrays["points"], arrays["triangles"], arrays["edges"]
    else:
        points, edges = arrays["coordinates"], arrays["edges"] - 1
        triangles = np.roll(arrays["elements"], 1, axis=1) - 1
    parts = arrays["boundary_part"].ravel()
    blocks = [Cells(triangles, arrays["region"].ravel()), Cells(edges[parts > 0], parts[parts > 0])]
    return mesh_of_cells(points, blocks, notices, signature)


def _mesh_of_tables(tables: Mapping[str, Floats], notices: list[str]) -> Mesh:
    points = next(tables[name] for name in _POINTS if name in tables)
    is_numbered = points.shape[1] > 2 and np.array_equal(points[:, 0], np.arange(len(points)) + 1)
    cells = {
        name: table[:, int(is_numbered) :].astype(float)
        for name, table in tables.items()
        if name not in _POINTS and table.size
    }
    first = 1
    if any(cells[name].min() == 0 for name in cells if name in _ELEMENTS):
        first = 0
        notices.append("Its nodes were taken as counted from 0.")
    blocks = []
    for name, nodes in cells.items():
        if name in _PARTS:
            blocks.append(Cells(nodes[:, :2] - first, names={0: _PARTS[name]}))
        elif nodes.shape[1] == 3 or (nodes.shape[1] == 4 and points.shape[1] - is_numbered == 2):
            # In these tables the refinement edge joins the first two nodes.
            blocks.append(Cells(np.roll(nodes, 1, axis=1) - first))
        else:
            raise InputError(f"The rows of {name} are not triangles. CRAFEM needs a plane mesh.")
    return mesh_of_cells(points[:, int(is_numbered) :], blocks, notices)
