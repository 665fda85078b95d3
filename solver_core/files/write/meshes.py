"""The formats in which one level is exported."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from solver_core.errors import InputError
from solver_core.files.atomic import atomic_path
from solver_core.files.write.array_files import write_mat, write_npz
from solver_core.files.write.fem_codes import write_freefem, write_gmsh, write_medit
from solver_core.files.write.paraview import write_vtk, write_vtu, write_xdmf
from solver_core.files.write.pieces import Progress, no_progress
from solver_core.level import Level


@dataclass(frozen=True)
class MeshFormat:
    title: str
    ending: str
    write: Callable[[Level, Path, Progress], None]
    remark: str = ""
    """What the format drops, or what else its user must know"""


_GEOMETRY_ONLY = (
    "This format drops the solution, the indicators and the marks; boundary parts and regions "
    "become numbers."
)
MESH_FORMATS = (
    MeshFormat("VTU", ".vtu", write_vtu),
    MeshFormat("Legacy VTK", ".vtk", write_vtk),
    MeshFormat("XDMF", ".xdmf", write_xdmf, "Its arrays are in the .h5 file beside it."),
    MeshFormat("Gmsh", ".msh", write_gmsh),
    MeshFormat("Medit", ".mesh", write_medit, _GEOMETRY_ONLY),
    MeshFormat("FreeFEM", ".freefem.msh", write_freefem, _GEOMETRY_ONLY),
    MeshFormat("NumPy", ".npz", write_npz),
    MeshFormat("MATLAB", ".mat", write_mat),
)


def mesh_format_of(path: Path) -> MeshFormat:
    """The format with the longest ending that fits."""
    fitting = [known for known in MESH_FORMATS if path.name.lower().endswith(known.ending)]
    if not fitting:
        endings = ", ".join(known.ending for known in MESH_FORMATS)
        raise InputError(f"The name {path.name} must end in one of {endings}.")
    return max(fitting, key=lambda known: len(known.ending))


def write_mesh(
    level: Level, path: Path, chosen: MeshFormat | None = None, progress: Progress = no_progress
) -> str:
    """Write the level, as far as it has come, and return the remark on the format."""
    chosen = chosen or mesh_format_of(path)
    with atomic_path(path) as scratch:
        chosen.write(level, scratch, progress)
    return chosen.remark
