"""The formats in which one level is exported."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from solver_core.errors import InputError
from solver_core.files.atomic import atomic_path
from solver_core.files.optional_packages import require_package
from solver_core.files.write.array_files import write_mat, write_npz
from solver_core.files.write.fem_codes import write_freefem, write_gmsh, write_medit
from solver_core.files.write.paraview import (
    write_companion_vtu,
    write_solution_vtu,
    write_vtk,
    write_vtu,
)
from solver_core.files.write.pieces import Progress, no_progress
from solver_core.files.write.xdmf import stem_beside, write_xdmf
from solver_core.level import Level, Phase, solved
from solver_core.problem.equation import Equation


@dataclass(frozen=True)
class MeshFormat:
    title: str
    ending: str
    write: Callable[[Level, Path, Progress], None]
    holds: str
    remark: str = ""
    """What the format drops, or what else its user must know"""

    def require_applicable(self, equation: Equation) -> None:
        if self is _COMPANION and not equation.vanishes_on_boundary:
            raise InputError("The companion K u_T needs u = 0 on the whole boundary.")
        if self.write is write_xdmf:
            require_package("h5py", "XDMF files")


_EVERYTHING = "It holds the solution, indicators, marks, boundary parts and regions."
_GEOMETRY = "It holds the triangles, and boundary parts and regions as numbers."
_DROPS_FIELDS = "This format drops the solution, the indicators and the marks."
_COMPANION = MeshFormat(
    "VTU, companion K u_T",
    ".companion.vtu",
    write_companion_vtu,
    "It holds the continuous quadratic K u_T on six-node triangles, boundary parts and regions.",
    "This format drops the broken solution, the indicators and the marks.",
)
MESH_FORMATS = (
    MeshFormat("VTU", ".vtu", write_vtu, _EVERYTHING),
    MeshFormat(
        "VTU, broken solution",
        ".broken.vtu",
        write_solution_vtu,
        f"{_EVERYTHING} Each triangle has points of its own, so the jumps show.",
    ),
    _COMPANION,
    MeshFormat("Legacy VTK", ".vtk", write_vtk, _EVERYTHING),
    MeshFormat(
        "XDMF",
        ".xdmf",
        write_xdmf,
        _EVERYTHING,
        "An .h5 file with its arrays and two files for DOLFINx go beside it.",
    ),
    MeshFormat("Gmsh", ".msh", write_gmsh, _EVERYTHING),
    MeshFormat("Medit", ".mesh", write_medit, _GEOMETRY, _DROPS_FIELDS),
    MeshFormat("FreeFEM", ".freefem.msh", write_freefem, _GEOMETRY, _DROPS_FIELDS),
    MeshFormat("NumPy", ".npz", write_npz, _EVERYTHING),
    MeshFormat("MATLAB", ".mat", write_mat, _EVERYTHING),
)


def mesh_format_of(path: Path) -> MeshFormat:
    """Return the format with the longest ending that fits."""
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
    chosen.require_applicable(level.equation)
    if chosen is _COMPANION and level.phase < Phase.SOLVE:
        level = solved(level)
    with atomic_path(path) as scratch:
        if chosen.write is not write_xdmf:
            chosen.write(level, scratch, progress)
            return chosen.remark
        write_xdmf(level, scratch, progress, stem := stem_beside(path))
    return f"Its arrays are in {stem}.h5 beside it. In DOLFINx, read {stem}.dolfinx.xdmf."
