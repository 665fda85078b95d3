"""The formats, and how each is told from a file's content."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes.abaqus import read_abaqus
from solver_core.files.read.meshes.dolfin import read_dolfin
from solver_core.files.read.meshes.exodus import read_exodus
from solver_core.files.read.meshes.fem_codes import read_freefem, read_mfem
from solver_core.files.read.meshes.fluent import read_fluent
from solver_core.files.read.meshes.gmsh import read_gmsh
from solver_core.files.read.meshes.matlab import (
    is_table_of_a_set,
    read_mat,
    read_npz,
    read_octave_text,
    read_tables,
)
from solver_core.files.read.meshes.med import read_med
from solver_core.files.read.meshes.medit import BINARY_MEDIT, read_medit
from solver_core.files.read.meshes.meshio_formats import MeshioReader
from solver_core.files.read.meshes.nastran import read_nastran
from solver_core.files.read.meshes.netgen import is_neutral, read_netgen, read_neutral
from solver_core.files.read.meshes.obj import read_obj
from solver_core.files.read.meshes.off import OFF_START, read_off
from solver_core.files.read.meshes.ply import read_ply
from solver_core.files.read.meshes.su2 import read_su2
from solver_core.files.read.meshes.unv import read_unv
from solver_core.files.read.meshes.vtk_legacy import read_legacy_vtk
from solver_core.files.read.meshes.vtk_xml import read_vtk_xml
from solver_core.files.read.meshes.xdmf import read_xdmf
from solver_core.files.read.outlines.corner_list import read_corner_list
from solver_core.files.read.outlines.dxf import BINARY_DXF, read_dxf
from solver_core.files.read.outlines.femm import read_femm
from solver_core.files.read.outlines.gis import WKT_START, read_geojson, read_wkt
from solver_core.files.read.outlines.svg import read_svg
from solver_core.files.read.source import Source
from solver_core.files.read.table import word_rows
from solver_core.files.read.triangle import read_node_and_ele, read_poly
from solver_core.files.read.unread_formats import refuse_unread_format
from solver_core.mesh.triangulation import Mesh


@dataclass(frozen=True)
class Format:
    name: str
    read: Callable[[Source, list[str]], Domain | Mesh]
    pattern: str = ""
    """Found near the start of the text, or for HDF5 among the bytes."""
    suffixes: str = ""
    """For files that have no mark near their start, such as binary STL."""
    is_outline: bool = False


_MATLAB = Format("MATLAB", read_mat)
_MEDIT = Format(
    "Medit",
    read_medit,
    r"^(MeshVersionFormatted|Dimension\s[23]\s(.*\n)*?Vertices\b)",
    ".mesh .meshb",
)
_POLY = Format("Triangle .poly", read_poly, is_outline=True)
_SVG = Format("SVG", read_svg, is_outline=True)
_BY_TEXT = (
    Format("FEMM", read_femm, r"(?i)^\[(Format|NumPoints)\] ?= ?\d", ".fee .feh .fec", True),
    Format("Gmsh", read_gmsh, r"^\$(MeshFormat|NOD$)"),
    Format("VTK", read_legacy_vtk, r"(?i)\A# vtk DataFile", ".vtk"),
    Format("VTU", read_vtk_xml, r"<VTKFile[^>]*UnstructuredGrid", ".vtu"),
    Format("VTK XML", read_vtk_xml, r"<VTKFile", ".vtp"),
    Format("XDMF", read_xdmf, r"<Xdmf", ".xdmf .xmf"),
    Format("DOLFIN XML", read_dolfin, r"<dolfin"),
    _MEDIT,
    Format("UNV", read_unv, r"\A-1\n\d{2,4}$", ".unv"),
    Format("PLY", read_ply, r"\Aply\s", ".ply"),
    Format("OFF", read_off, rf"^{OFF_START}(\s|\d+ \d)", ".off"),
    Format("STL", MeshioReader("stl"), r"^facet normal", ".stl"),
    Format("Abaqus", read_abaqus, r"(?i)^\* ?(node|heading|include|part) ?(,|$)", ".inp"),
    Format(
        "Nastran", read_nastran, r"(?i)^(BEGIN BULK|GRID\*?[ ,]+\d+[ ,].*\d\.)", ".bdf .fem .nas"
    ),
    Format("Netgen", read_netgen, r"^mesh3d", ".vol"),
    Format("SU2", read_su2, r"^NDIME ?=", ".su2"),
    Format(
        "Kratos",
        MeshioReader("mdpa", r"Begin SubModelPart .*"),
        r"^Begin (Nodes|ModelPartData)",
        ".mdpa",
    ),
    Format(
        "PERMAS",
        MeshioReader("permas", r"\$[EN]SET"),
        r"^\$(COOR|ENTER COMPONENT)\b",
        ".post .dato",
    ),
    Format(
        "Tecplot",
        MeshioReader("tecplot", r"(?is)\A.*?^\s*ZONE\b.*?^\s*(ZONE)\b"),
        r"(?i)^ZONE\b[^\n]*=",
        ".tec",
    ),
    Format("Fluent", read_fluent, r"^\((2 [23] ?\)|([23]0)?10 ?\()", ".cas"),
    Format("FLAC3D", MeshioReader("flac3d"), r"^\* GRIDPOINTS", ".f3grid"),
    Format("OBJ", read_obj, r"^v( \S+){2,7}\n(v|f|vn|vt) ", ".obj"),
    Format("AVS-UCD", MeshioReader("avsucd"), r"^\d+ \d+ (tri|quad)( \d+){3}", ".avs"),
    Format("Exodus", read_exodus, r"\ACDF[\x01\x02\x05]"),
)
_IN_HDF5 = (
    Format("MED", read_med, "ENS_MAA", ".med"),
    Format("MOAB", MeshioReader("h5m"), "tstt", ".h5m"),
    Format("CGNS", MeshioReader("cgns"), "GridCoordinates", ".cgns"),
    Format("Exodus", read_exodus, "num_el_blk", ".e .exo .ex2"),
    Format("HMF", MeshioReader("hmf"), "TopologyType", ".hmf"),
    Format("Octave", read_mat, "OCTAVE_NEW_FORMAT"),
)
_BY_SUFFIX_ONLY = (
    Format("UGRID", MeshioReader("ugrid"), suffixes=".ugrid"),
    Format("Gmsh", read_gmsh, suffixes=".msh"),
)


def format_of(source: Source) -> Format:
    if found := _by_first_bytes(source):
        return found
    # A drawing's variables, names and texts can look like the keywords of any mesh format.
    is_dxf = not source.is_binary and re.search(r"^ *0 *\nSECTION *$", source.head, re.MULTILINE)
    if is_dxf or source.content.startswith(BINARY_DXF):
        return Format("DXF", read_dxf, is_outline=True)
    head = "\n".join(" ".join(line.split()) for line in source.head.split("\n") if line.strip())
    refuse_unread_format(source, head)
    if head.startswith("<") and re.search(r"<(\w+:)?svg[\s>]", head) and not source.is_binary:
        return _SVG
    if found := next((f for f in _BY_TEXT if re.search(f.pattern, head, re.MULTILINE)), None):
        return found
    if not source.is_binary and (found := _by_words(source)):
        return found
    known = (*_BY_TEXT, *_IN_HDF5, *_BY_SUFFIX_ONLY)
    if found := next((own for own in known if source.suffix in own.suffixes.split()), None):
        return found
    if source.is_binary and source.suffix == ".mat":  # Version 4 has no header.
        return _MATLAB
    if source.is_binary:
        raise InputError("It is a binary file in no format that CRAFEM reads.")
    return Format("corner list", _read_corners, is_outline=True)


def _read_corners(source: Source, notices: list[str]) -> Domain:
    """Read a list of corners, or else say whether the file is XML or a script.

    The list is tried first, since some XML, such as KML, has a corner on each line.
    """
    try:
        return read_corner_list(source, notices)
    except InputError:
        if root := re.match(r"\s*(?:<[?!][^>]*>\s*)*<([A-Za-z][\w:.-]*)", source.head):
            kind = root[1][:40]
            raise InputError(
                f"It is XML of the kind <{kind}>, which CRAFEM does not read."
            ) from None
        lines = [line for line in source.head.split("\n") if line.strip()]
        if 2 * sum(bool(re.search(r"\w\]? ?= ?\S|; ?\}|\} ?;", own)) for own in lines) > len(lines):
            raise InputError(
                "It is a script or a list of settings, in no format that CRAFEM reads. Export the "
                "outline as DXF or SVG, or the mesh in Gmsh's or VTK's format."
            ) from None
        raise


def _by_first_bytes(source: Source) -> Format | None:
    if source.content.startswith(b"PK\x03\x04"):
        return Format("NumPy", read_npz)
    if re.match(rb"MATLAB \d\.\d MAT-file", source.content):
        return _MATLAB
    if re.match(BINARY_MEDIT, source.content):
        return _MEDIT
    if source.content.startswith(b"\x89HDF"):
        return next((own for own in _IN_HDF5 if own.pattern.encode() in source.content), None)
    return None


def _by_words(source: Source) -> Format | None:
    head = source.head.strip()
    if is_table_of_a_set(source):
        return Format("MATLAB tables", read_tables)
    if not head:
        raise InputError("It is empty.")
    if re.match(r'[\[\s]*\{\s*"', head) or re.search(r'"coordinates"\s*:', head):
        return Format("GeoJSON", read_geojson, is_outline=True)
    if re.search(r"(?m)^[#%] type: ", head) and len(re.findall("[#%] name: ", source.text)) > 1:
        return Format("Octave", read_octave_text)  # A single matrix lists corners.
    if head.startswith("MFEM "):
        return Format("MFEM", read_mfem)
    if any(
        re.match(r"[\s(]*[-+.\d]+\s+[-+.\d]", head[m.end() :]) for m in WKT_START.finditer(head)
    ):
        return Format("WKT", read_wkt, is_outline=True)
    if source.suffix in (".node", ".ele"):
        return Format("Triangle mesh", read_node_and_ele)
    if is_neutral(source):
        return Format("Netgen neutral", read_neutral)

    rows = word_rows(head)
    counts = [int(word) for word in rows[0] if word.isdecimal() and len(word) < 12] if rows else []
    if len(rows) < 4 or len(counts) != len(rows[0]):
        return _POLY if source.suffix == ".poly" and len(rows) < 4 else None
    if len(counts) == 4 and counts[1] in (2, 3):
        is_as_announced = len(rows[1]) == 1 + sum(counts[1:]) and rows[1][0] in ("0", "1")
        if source.suffix == ".poly" or (is_as_announced and counts[0] > 2):
            return _POLY
    if len(counts) == 3 and (
        source.suffix == ".msh"
        or source.signature
        or len(source.text.split()) == 3 + np.dot(counts, (3, 4, 3)) > 15
    ):
        return Format("FreeFEM", read_freefem)
    return None
