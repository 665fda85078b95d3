"""A level as named arrays, for NumPy and for MATLAB."""

import sys
from pathlib import Path
from struct import pack

import numpy as np

from solver_core.files.signature import signature_of
from solver_core.files.write.fields import (
    Fields,
    boundary_by_part,
    edge_fields,
    has_companion,
    point_fields,
    triangle_fields,
)
from solver_core.files.write.pieces import Progress
from solver_core.level import Level
from solver_core.quadrature.data import Law
from solver_core.runtime.cancel import checkpoint

_INT8, _INT32, _UINT32, _MATRIX, _UTF16, _UTF32 = 1, 5, 6, 14, 17, 18
_CELL, _CHAR = 1, 4


def write_npz(level: Level, path: Path, progress: Progress) -> None:
    """Write the level as NumPy arrays. Indices count from 0, and the newest vertex comes first."""
    mesh = level.mesh
    arrays = _fields(level) | {
        "points": mesh.points,
        "triangles": mesh.triangles,
        "edges": mesh.edges,
        "edges_of_triangle": mesh.edges_of_triangle,
        "part_names": np.array(mesh.part_names),
        "region_names": np.array(mesh.region_names),
        "crafem": np.array(signature_of(mesh).encode()),
    }
    checkpoint()
    progress(0.5)
    with path.open("wb") as stream:
        np.savez(stream, **arrays)  # type: ignore[arg-type]


def write_mat(level: Level, path: Path, progress: Progress) -> None:
    """Write the level as MATLAB arrays, in the conventions of AFEM courses.

    Numbers are doubles, indices count from 1, and a refinement edge joins the first two nodes.
    """
    from scipy.io import savemat

    mesh = level.mesh
    boundary_edges = mesh.edges[mesh.boundary_edges]
    laws = level.equation.laws(mesh)
    tables = _fields(level) | {
        "coordinates": mesh.points,
        "elements": np.roll(mesh.triangles, -1, axis=1) + 1,
        "edges": mesh.edges + 1,
        "element2edges": mesh.edges_of_triangle + 1,
        "boundary": mesh.edges[boundary_by_part(mesh)[0]] + 1,
        **{law.name.lower(): boundary_edges[laws == law] + 1 for law in Law},
    }
    checkpoint()
    progress(0.5)
    variables = {name: table.astype(float) for name, table in tables.items()}
    savemat(path, {**variables, "crafem": signature_of(mesh)}, appendmat=False, oned_as="column")
    with path.open("ab") as stream:
        for key, names in (("part_names", mesh.part_names), ("region_names", mesh.region_names)):
            stream.write(_matrix(_CELL, (len(names), 1), key, b"".join(map(_text, names))))


def _text(name: str) -> bytes:
    """Encode `name` as a character array in UTF-16, as MATLAB saves it.

    Octave would cut SciPy's UTF-8 short after an umlaut.
    """
    is_wide = any(ord(letter) > 0xFFFF for letter in name)
    kind, encoding = (_UTF32, "utf-32") if is_wide else (_UTF16, "utf-16")
    content = name.encode(f"{encoding}-{sys.byteorder[0]}e", "replace")
    return _matrix(_CHAR, (1, len(name)), "", _element(kind, content))


def _matrix(kind: int, shape: tuple[int, int], name: str, content: bytes) -> bytes:
    """Encode an array of a MAT-file of level 5: its flags, its shape, its name and its data."""
    head = (_UINT32, pack("=2I", kind, 0)), (_INT32, pack("=2i", *shape)), (_INT8, name.encode())
    return _element(_MATRIX, b"".join(_element(*own) for own in head) + content)


def _element(kind: int, content: bytes) -> bytes:
    return pack("=2I", kind, len(content)) + content + bytes(-len(content) % 8)


def _fields(level: Level) -> Fields:
    fields = edge_fields(level) | triangle_fields(level)
    if has_companion(level):
        fields["companion_at_vertices"] = point_fields(level)["companion"]
    return {name: values[:, :2] if values.ndim > 1 else values for name, values in fields.items()}
