"""The files of several levels, and the .pvd file that makes them a series in ParaView."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from solver_core.files.atomic import atomic_path, write_text
from solver_core.files.signature import find_signature
from solver_core.files.write.paraview import (
    file_name_in_xml,
    write_edges_vtu,
    write_solution_vtu,
    write_vtu,
)
from solver_core.files.write.pieces import Progress, no_progress
from solver_core.history import Run
from solver_core.level import Level

SERIES_ENDING = ".pvd"
_LEVEL_FILES = {"mesh": write_vtu, "edges": write_edges_vtu, "solution": write_solution_vtu}
_INDEX = f"series{SERIES_ENDING}"


def is_name_of_level_file(name: str) -> bool:
    """Whether `write_level_files` or `write_level_index` may write a file of that name."""
    return name == _INDEX or _level_of(name) is not None


def write_level_files(level: Level, folder: Path) -> None:
    """mesh_0007.vtu, edges_0007.vtu and solution_0007.vtu: all three or none."""
    with atomic_path(folder / _numbered("mesh", level.index)) as scratch:
        for stem, write in _LEVEL_FILES.items():
            write(level, scratch.with_name(_numbered(stem, level.index)), no_progress)


def write_level_index(count: int, folder: Path) -> None:
    """series.pvd, for the level files of the first `count` levels."""
    write_text(folder / _INDEX, _collection("solution", count))


def remove_other_levels(folder: Path, own: range, *, has_index: bool) -> int:
    """Remove the level files and the index that an earlier run left, and count those levels.

    ParaView would show them as part of the new run. Files that are not CRAFEM's stay.
    """
    removed = 0
    for index in {_level_of(file.name) for file in folder.glob("mesh_*.vtu")}:
        if index is not None and index not in own:
            files = [folder / _numbered(stem, index) for stem in _LEVEL_FILES]
            with suppress(OSError):
                if all(map(Path.is_file, files)) and find_signature(files[0].read_bytes()):
                    for file in files:
                        file.unlink()
                    removed += 1
    with suppress(OSError):
        text = (folder / _INDEX).read_text("utf-8", "replace")
        if not has_index and text == _collection("solution", text.count("<DataSet")):
            (folder / _INDEX).unlink()
    return removed


def write_series(run: Run, path: Path, progress: Progress = no_progress) -> str:
    """`path` and beside it the broken solution of each level. Returns a remark."""
    with atomic_path(path) as scratch:
        for level in levels_with_progress(run, progress):
            file = scratch.with_name(_numbered(path.stem, level.index))
            write_solution_vtu(level, file, no_progress)
        scratch.write_bytes(_collection(path.stem, level.index + 1).encode())
    return f"Its levels are beside it, from {_numbered(path.stem, 0)} on."


def levels_with_progress(run: Run, progress: Progress) -> Iterator[Level]:
    """Each level of `run` again, even if there is only the initial mesh."""
    # Besides its share of the triangles, each level has a cost of its own.
    costs = [row.triangles + 5_000 for row in run.rows]
    total, done = sum(costs), 0
    for level in run.levels() if run.index or run.phase else [run.level_at(0)]:
        yield level
        done += sum(costs[level.index : level.index + 1])
        progress(done / total if total else 1.0)


def _numbered(stem: str, index: int) -> str:
    return f"{stem}_{index:04}.vtu"


def _level_of(name: str) -> int | None:
    found = re.fullmatch(rf"(?:{'|'.join(_LEVEL_FILES)})_(\d{{4,}})\.vtu", name)
    return int(found[1]) if found else None


def _collection(stem: str, count: int) -> str:
    entries = "".join(
        f'<DataSet timestep="{index}" file="{file_name_in_xml(_numbered(stem, index))}"/>\n'
        for index in range(count)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<VTKFile type="Collection" version="0.1">\n'
        f"<Collection>\n{entries}</Collection>\n</VTKFile>\n"
    )
