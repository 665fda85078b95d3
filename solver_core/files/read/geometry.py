"""Telling a file's format, and reading it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from solver_core.cancel import Cancelled
from solver_core.domain.edit import named
from solver_core.domain.meshing import mesh_domain
from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read import meshio_formats
from solver_core.files.read.corner_list import read_corner_list
from solver_core.files.read.dxf import BINARY_DXF, read_dxf
from solver_core.files.read.fem_codes import read_freefem, read_mfem
from solver_core.files.read.gis import WKT_START, read_geojson, read_wkt
from solver_core.files.read.matlab import is_table_of_a_set, read_mat, read_npz, read_tables
from solver_core.files.read.source import Source, load
from solver_core.files.read.svg import read_svg
from solver_core.files.read.table import word_rows
from solver_core.files.read.triangle import read_node_and_ele, read_poly
from solver_core.limits import MAX_OUTLINE_BYTES
from solver_core.mesh.triangulation import Mesh

_Reader = Callable[[Source, list[str]], Domain | Mesh]
_OUTLINE_READERS = (read_corner_list, read_dxf, read_geojson, read_poly, read_svg, read_wkt)


@dataclass(frozen=True)
class Loaded:
    domain: Domain | None
    """The shapes of an outline, with all sides named; None for a mesh file."""
    mesh: Mesh
    format: str
    notices: tuple[str, ...]
    """A sentence for each thing that was changed or left out."""


def read_geometry(path: str | Path) -> Loaded:
    """The outline or mesh in a file, or an InputError that names the file and the cause."""
    path = Path(path)
    name = "readable"
    notices: list[str] = []
    try:
        try:
            source = load(path)
            name, reader = _detect(source)
            if reader in _OUTLINE_READERS:
                source.check_size(MAX_OUTLINE_BYTES, "an outline")
            with np.errstate(all="ignore"):
                found = reader(source, notices)
        except (InputError, Cancelled):
            raise
        except Exception as error:  # Parsers fail on damaged files in every conceivable way.
            raise InputError(f"It is damaged, or no {name} file that CRAFEM can use.") from error
        domain = named(found) if isinstance(found, Domain) else None
        mesh = found if isinstance(found, Mesh) else mesh_domain(found)
    except InputError as error:
        message = f"{path.name or path} cannot be opened. {error}"
        raise InputError(message, place=error.place) from error
    return Loaded(domain, mesh, name, tuple(dict.fromkeys(notices)))


def _detect(source: Source) -> tuple[str, _Reader]:
    if source.content.startswith(b"PK\x03\x04"):
        return "NumPy", read_npz
    if re.match(rb"MATLAB \d\.\d MAT-file", source.content):
        return "MATLAB", read_mat
    # A drawing's variables and layer names can look like the keywords of any mesh format.
    is_dxf = not source.is_binary and re.search(r"^ *0 *\nSECTION *$", source.head, re.MULTILINE)
    if is_dxf or source.content.startswith(BINARY_DXF):
        return "DXF", read_dxf
    if known := meshio_formats.by_content(source):
        return known.name, known.read
    if not source.is_binary and (found := _detect_text(source)):
        return found
    if known := meshio_formats.by_suffix(source):
        return known.name, known.read
    if source.is_binary:
        raise InputError("It is a binary file in no format that CRAFEM reads.")
    return "corner list", read_corner_list


def _detect_text(source: Source) -> tuple[str, _Reader] | None:
    head = source.head.strip()
    if is_table_of_a_set(source):
        return "MATLAB tables", read_tables
    if not head:
        raise InputError("It is empty.")
    if head.startswith("<") and re.search(r"<(\w+:)?svg[\s>]", head):
        return "SVG", read_svg
    if re.match(r'[\[\s]*\{\s*"', head) or re.search(r'"coordinates"\s*:', head):
        return "GeoJSON", read_geojson
    if head.startswith("MFEM "):
        return "MFEM", read_mfem
    if any(
        re.match(r"[\s(]*[-+.\d]+\s+[-+.\d]", head[m.end() :]) for m in WKT_START.finditer(head)
    ):
        return "WKT", read_wkt
    if source.suffix in (".node", ".ele"):
        return "Triangle mesh", read_node_and_ele

    rows = word_rows(head)
    counts = [int(word) for word in rows[0] if word.isdecimal() and len(word) < 12] if rows else []
    if len(rows) < 4 or len(counts) != len(rows[0]):
        return ("Triangle .poly", read_poly) if source.suffix == ".poly" and len(rows) < 4 else None
    if len(counts) == 4 and counts[1] in (2, 3):
        is_as_announced = len(rows[1]) == 1 + sum(counts[1:]) and rows[1][0] in ("0", "1")
        if source.suffix == ".poly" or (is_as_announced and counts[0] > 2):
            return "Triangle .poly", read_poly
    if len(counts) == 3 and (
        source.suffix == ".msh"
        or source.signature
        or len(source.text.split()) == 3 + np.dot(counts, (3, 4, 3)) > 15
    ):
        return "FreeFEM", read_freefem
    return None
