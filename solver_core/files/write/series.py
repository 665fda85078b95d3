"""The levels of a run as files, and the .pvd file that makes them a series in ParaView."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from solver_core.files.atomic import atomic_path
from solver_core.files.ownership import free_stem, mark_of, marked_by, remove_leftovers
from solver_core.files.write.paraview import file_name_in_xml, write_solution_vtu
from solver_core.files.write.pieces import Progress, no_progress
from solver_core.level import Level
from solver_core.runs.history import Run

SERIES_ENDING = ".pvd"
_NUMBERED = r"_\d{4,}\.vtu"


def write_series(run: Run, path: Path, progress: Progress = no_progress) -> str:
    """Write the .pvd file `path`, and beside it each level's broken solution. Returns a remark."""
    stem, names = free_stem(path, path.stem, _NUMBERED), []
    with atomic_path(path) as scratch:
        for level in levels_with_progress(run, progress):
            names.append(f"{stem}_{level.index:04}.vtu")
            write_solution_vtu(level, file := scratch.with_name(names[-1]), no_progress)
            add_mark(file, path.name)
        scratch.write_bytes(collection(names).encode())
    remove_leftovers(path.parent, stem, _NUMBERED, names, marked_by(path.name))
    return f"Its levels are beside it, from {names[0]} on."


def levels_with_progress(run: Run, progress: Progress) -> Iterator[Level]:
    """Replay each level of `run` and report progress, even if there is only the initial mesh."""
    # Besides its share of the triangles, each level has a cost of its own.
    costs = [row.triangles + 5_000 for row in run.rows]
    total, done = sum(costs), 0
    for level in run.levels() if run.index or run.phase else [run.level_at(0)]:
        yield level
        done += sum(costs[level.index : level.index + 1])
        progress(done / total if total else 1.0)


def add_mark(file: Path, owner: str) -> None:
    """Mark the XML file as written by the export `owner`, so that it can be recognised later."""
    with file.open("ab") as stream:
        stream.write(f"<!-- {mark_of(owner, file.name)} -->\n".encode())


def collection(names: Sequence[str]) -> str:
    """Return the text of a .pvd file."""
    entries = "".join(
        f'<DataSet timestep="{index}" file="{file_name_in_xml(name)}"/>\n'
        for index, name in enumerate(names)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<VTKFile type="Collection" version="0.1">\n'
        f"<Collection>\n{entries}</Collection>\n</VTKFile>\n"
    )
