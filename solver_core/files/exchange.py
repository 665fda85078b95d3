"""A level for other programs. The writers are imported when they are first needed."""

import os
from pathlib import Path
from typing import Any

from solver_core.level import Level
from solver_core.results.solved_level import require_level


def to_meshio(level: Level) -> Any:
    """Return a `meshio.Mesh` of the triangles, with the fields of a VTU file."""
    import meshio

    from solver_core.files.write.fields import cell_fields, in_space, point_fields

    require_level(level)
    return meshio.Mesh(
        in_space(level.mesh.points),
        [("triangle", level.mesh.triangles.copy())],
        point_data={name: own.copy() for name, own in point_fields(level).items()},
        cell_data={name: [own.copy()] for name, own in cell_fields(level).items()},
    )


def write_mesh(level: Level, path: str | os.PathLike[str]) -> None:
    """Write the level with its fields, in the format that the ending of `path` names."""
    from solver_core.files.write import meshes

    require_level(level)
    meshes.write_mesh(level, Path(path))
