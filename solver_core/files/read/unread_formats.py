"""Formats that users may bring and CRAFEM does not read, with what to do about each."""

import re

from solver_core.errors import InputError
from solver_core.files.read.source import Source

_MESH = "Convert it to a format such as Gmsh's or VTK's."
_ELMER = "Export it as Gmsh's format: ElmerGrid 2 4 FOLDER."
_OUTLINE = "Export the outline as DXF or SVG."
_FORMATS = (
    # What it is, a pattern for the start of its text, its endings, and the advice.
    ("a pointer of Git LFS", r"\Aversion https://git-lfs", "", "Fetch the file: git lfs pull."),
    ("a web page", r"(?i)\A<(!DOCTYPE )?html", "", "Download the raw file."),
    (
        "a COMSOL file",
        r"^\d+ (Mesh|Geom2) ?(# class)?$|\A# Created by COMSOL(.*\n)+?# Major",
        ".mphtxt .mphbin .mph",
        "Export the mesh as Nastran or the geometry as DXF.",
    ),
    (
        "a script of Gmsh",
        r"(^|; ?)(SetFactory ?\(|(Point|Rectangle|Disk|Plane Surface) ?\(.{1,80}\) ?= ?\{"
        r'|(Merge|Include) ".*" ?;)',
        ".geo_unrolled",
        "Let Gmsh mesh it, and open the .msh file: gmsh -2 FILE.",
    ),
    (
        "a macro triangulation of ALBERTA",
        r"^DIM_OF_WORLD ?:",
        ".amc",
        "Export the mesh as VTK, or save its tables as coordinates.dat and elements.dat.",
    ),
    ("a file of JIGSAW", r"(?i)^mshid ?=", ".jig", "Export the mesh as VTK, OFF or OBJ."),
    ("a file of Fluent in HDF5", "", ".msh.h5 .cas.h5", "Export it in the legacy format, as .msh."),
    ("a geometry of EnSight", r"^node id \w+\nelement id ", "", _MESH),
    ("a mesh of Elmer", "", "mesh.header mesh.nodes mesh.elements mesh.boundary", _ELMER),
    ("a mesh of libMesh", r"\AlibMesh-\d", ".xda .xdr", "Export it as Exodus."),
    ("a grid of ADCIRC or SCHISM", "", "fort.14 .gr3", _MESH),
    ("a surface of GTS", r"\A\d+ \d+ \d+ GtsSurface", ".gts", "Export it as STL."),
    ("a script of OpenSCAD", "", ".scad", _OUTLINE),
    # Netgen saves such a model at the end of its meshes.
    ("a model of Open CASCADE", r"\A(DBRep_DrawableShape\n)?CASCADE Topology", ".fcstd", _OUTLINE),
    ("Gmsh's script for MATLAB", r"^msh\.POS ?=", "", "Save the mesh as .msh."),
    (
        "a script of FreeFEM",
        r"^(border \w+ ?\(\w+ ?=|mesh \w+ ?= ?\w+ ?\()",
        ".edp",
        "Let it save its mesh with savemesh.",
    ),
    ("a geometry of Netgen", r"^(splinecurves2d|algebraic3d)", "", "Let Netgen save its mesh."),
    ("Netgen's binary archive", "", ".vol.bin", "Save the mesh as .vol or .vol.gz."),
    ("a surface mesh of Netgen", r"\Asurfacemesh$", "", "Save the mesh as .vol."),
    ("Octave's binary format", r"\AOctave-1-[LB]", "", "Save it with -v7 or -text."),
    ("an LS-DYNA file", r"(?i)^\*(KEYWORD|ELEMENT_SH?[EO]L)", "", _MESH),
    ("an ANSYS archive", r"(?i)^NBLOCK,", "", _MESH),
    ("a result of Abaqus or CalculiX", "", ".odb .frd .cae", "Open its .inp file."),
    ("an OpenFOAM file", r"^FoamFile", "", _MESH),
    ("a Gambit neutral file", r"^\*\* GAMBIT NEUTRAL", "", _MESH),
    ("a GiD mesh", r"(?i)^MESH .*dimension.*ElemType", "", _MESH),
    ("a DUNE grid", r"(?i)\ADGF$", "", _MESH),
    ("an SMS mesh", r"\AMESH2D", "", _MESH),
    ("a Code_Aster mesh", r"^COOR_[23]D", "", "Export it as MED."),
    ("an old format of FreeFEM", "", ".am_fmt .amdba .ftq .nopo", "Save it as .msh or .mesh."),
    ("a STEP model", r"\AISO-10303", "", _OUTLINE),
    ("an IGES model", "", ".igs .iges", _OUTLINE),
    ("a DWG drawing", r"\AAC10\d\d\x00", "", "Save it as DXF."),
    ("a PDF or PostScript file", r"\A%(PDF-|!PS)", "", _OUTLINE),
    ("a picture of pixels", r"\A(.PNG$|GIF8[79]a|.{6}(JFIF|Exif)\x00)", "", "Trace it as SVG."),
    ("a shapefile", "", ".shp", "Convert it to GeoJSON."),
)


def refuse_unread_format(source: Source, head: str) -> None:
    """Raise an InputError with advice if the file has a known format that CRAFEM does not read.

    `head` is the start of the text, with single spaces and no empty lines.
    """
    name = source.path.name.lower().removesuffix(".gz")
    for what, pattern, endings, advice in _FORMATS:
        if name.endswith(tuple(endings.split())) or (pattern and re.search(pattern, head, re.M)):
            raise InputError(f"It is {what}, which CRAFEM does not read. {advice}")
    if source.content.startswith(b"\x89HDF") and source.suffix in (".h5", ".hdf5"):
        raise InputError("It holds the HDF5 arrays of another file. Open the .xdmf file beside it.")
