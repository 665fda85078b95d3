"""The formats that meshio reads: how each is recognised, and its cells as a mesh."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from solver_core.errors import InputError
from solver_core.files.read.cells import HIGH_ORDER_NOTICE, Cells, mesh_of_cells
from solver_core.files.read.isolated import read_in_child
from solver_core.files.read.source import Source
from solver_core.files.signature import Signature
from solver_core.mesh.triangulation import Mesh

_HDF5 = b"\x89HDF"
_CORNERS = {"line": 2, "curve": 2, "triangle": 3, "quad": 4}


@dataclass(frozen=True)
class MeshioFormat:
    name: str
    reader: str
    suffixes: str
    pattern: str = ""
    """Found near the start of the text, or for HDF5 among the bytes."""

    def read(self, source: Source, notices: list[str]) -> Mesh:
        if re.match(r"\s*<", source.head) and "<!ENTITY" in source.text:
            raise InputError("It declares XML entities, which CRAFEM does not expand.")
        with TemporaryDirectory(prefix="crafem-") as folder:
            arrays = read_in_child(
                self.reader, self._clean_copy(source, folder), len(source.content)
            )
        about = json.loads(str(arrays["about"]))
        blocks = []
        for index, block in enumerate(about["blocks"]):
            kind, nodes = block["type"].lower(), arrays[f"nodes_{index}"]
            if block["dimension"] == 3:
                raise InputError(f"The mesh is 3D: it has {kind} cells. CRAFEM needs a plane mesh.")
            if not nodes.size:
                continue
            corners = next((count for shape, count in _CORNERS.items() if shape in kind), None)
            if corners and 2 < corners < nodes.shape[1]:
                notices.append(HIGH_ORDER_NOTICE)
            blocks.append(Cells(nodes[:, :corners], arrays[f"tags_{index}"], dict(block["names"])))
        if self.reader == "stl":
            notices.append("The format has no node numbers, so equal corners were merged.")
        # A program that converts our file keeps its cell data, but not its signature.
        signature = source.signature or (Signature({}, {}) if about["is_ours"] else None)
        return mesh_of_cells(arrays["points"], blocks, notices, signature)

    def _clean_copy(self, source: Source, folder: str) -> Path:
        """The file as meshio expects it: unpacked, in plain UTF-8 and with its usual ending."""
        refers_to_others = self.reader == "abaqus" and "*INCLUDE" in source.text.upper()
        if refers_to_others or self.reader in ("xdmf", "dolfin-xml", "ugrid"):
            return source.path
        is_binary = source.is_binary or re.search(
            r"(?i)^(format )?binary|encoding=.raw|MeshFormat\s+\S+ 1 ", source.head, re.MULTILINE
        )
        suffix = ".meshb" if is_binary and self.reader == "medit" else self.suffixes.split()[0]
        copy = Path(folder, "mesh" + suffix)
        if is_binary:
            copy.write_bytes(source.content)
        else:
            text = re.sub(r"\A<\?xml[^>]*>", "", source.text.strip())
            copy.write_bytes("".join(line.rstrip() + "\n" for line in text.split("\n")).encode())
        return copy


_BY_TEXT = (
    MeshioFormat("Gmsh", "gmsh", ".msh", r"^\s*\$MeshFormat"),
    MeshioFormat("VTK", "vtk", ".vtk", r"\A\s*# vtk DataFile"),
    MeshioFormat("VTU", "vtu", ".vtu", r"<VTKFile"),
    MeshioFormat("XDMF", "xdmf", ".xdmf .xmf", r"<Xdmf"),
    MeshioFormat("DOLFIN XML", "dolfin-xml", ".xml", r"<dolfin"),
    MeshioFormat("Medit", "medit", ".mesh .meshb", r"^\s*MeshVersionFormatted"),
    MeshioFormat("PLY", "ply", ".ply", r"\A\s*ply\s"),
    MeshioFormat("OFF", "off", ".off", r"^OFF\s"),
    MeshioFormat("STL", "stl", ".stl", r"^\s*facet normal"),
    MeshioFormat("Abaqus", "abaqus", ".inp", r"(?i)^\*node\b"),
    MeshioFormat("Nastran", "nastran", ".bdf .fem .nas", r"^BEGIN BULK"),
    MeshioFormat("Netgen", "netgen", ".vol", r"^mesh3d"),
    MeshioFormat("SU2", "su2", ".su2", r"^\s*NDIME\s*="),
    MeshioFormat("Kratos", "mdpa", ".mdpa", r"^Begin (Nodes|ModelPartData)"),
    MeshioFormat("PERMAS", "permas", ".post .dato", r"^\s*\$(COOR|ENTER COMPONENT)\b"),
    MeshioFormat("Tecplot", "tecplot", ".tec", r"(?i)^\s*ZONE\b[^\n]*="),
    MeshioFormat("ANSYS", "ansys", ".msh", r"^\((2 [23]\)|10 \()"),
    MeshioFormat("FLAC3D", "flac3d", ".f3grid", r"^\* GRIDPOINTS"),
    MeshioFormat("OBJ", "obj", ".obj", r"^v( +\S+){3}\s*\n(v|f|vn|vt) "),
    MeshioFormat("AVS-UCD", "avsucd", ".avs", r"^\d+ +\d+ +(tri|quad)( +\d+){3}"),
    MeshioFormat("UGRID", "ugrid", ".ugrid"),
    MeshioFormat("Exodus", "exodus", ".e .exo .ex2", r"\ACDF[\x01\x02\x05]"),
)
_IN_HDF5 = (
    MeshioFormat("MED", "med", ".med", "ENS_MAA"),
    MeshioFormat("MOAB", "h5m", ".h5m", "tstt"),
    MeshioFormat("CGNS", "cgns", ".cgns", "GridCoordinates"),
    MeshioFormat("Exodus", "exodus", ".e .exo .ex2", "num_el_blk"),
    MeshioFormat("HMF", "hmf", ".hmf", "TopologyType"),
)


def by_content(source: Source) -> MeshioFormat | None:
    if source.content.startswith(_HDF5):
        return next((f for f in _IN_HDF5 if f.pattern.encode() in source.content), None)
    if re.match(rb"\x01\0\0\0[\x01-\x04]\0\0\0\x03\0\0\0", source.content):
        return next(f for f in _BY_TEXT if f.reader == "medit")
    head = "\n".join(" ".join(line.split()) for line in source.head.split("\n") if line.strip())
    return next((f for f in _BY_TEXT if f.pattern and re.search(f.pattern, head, re.M)), None)


def by_suffix(source: Source) -> MeshioFormat | None:
    """For files that have no mark near their start, such as binary STL."""
    return next((f for f in _BY_TEXT + _IN_HDF5 if source.suffix in f.suffixes.split()), None)
