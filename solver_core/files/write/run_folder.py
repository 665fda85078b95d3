"""The folder of `crafem run --out`. A run replaces the earlier one there, and nothing else."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from solver_core.errors import OutputError
from solver_core.files.atomic import FileInUse, atomic_path, require_writable, write_text
from solver_core.files.ownership import MARK_START, ends_of, marked_by, may_take, remove_leftovers
from solver_core.files.signature import find_signature
from solver_core.files.write.paraview import write_edges_vtu, write_solution_vtu, write_vtu
from solver_core.files.write.pieces import no_progress
from solver_core.files.write.readings import write_quantities
from solver_core.files.write.result_table import RESULT_COLUMNS
from solver_core.files.write.series import SERIES_ENDING, add_mark, collection
from solver_core.files.write.tables import write_table
from solver_core.level import Level
from solver_core.runs.history import COLUMNS, Run
from solver_core.values.arrays import Point

_HISTORY, _QUANTITIES, _INDEX = "history.csv", "quantities.csv", f"series{SERIES_ENDING}"
_RESULTS_FILE = r"results(?:-\d+)?\.csv"
_LEVEL_FILES = {"mesh": write_vtu, "edges": write_edges_vtu, "solution": write_solution_vtu}
_LEVEL_FILE = rf"(?:{'|'.join(_LEVEL_FILES)})_(\d{{4,}})(?:-\d+)?\.vtu"
_OWNER = ""
"""No file has this name, so no other export has the same marks."""
_FEWEST_COLUMNS = 13
"""Of a history. Later releases add theirs at the end."""


class RunFolder:
    def __init__(self, path: Path, *, all_levels: bool) -> None:
        self.path, self._all_levels = path, all_levels
        self._written: list[list[str]] = []
        self._earlier: set[str] = set()

    @staticmethod
    def may_write(name: str) -> bool:
        return (
            name in (_HISTORY, _QUANTITIES, _INDEX) or re.fullmatch(_LEVEL_FILE, name) is not None
        )

    def prepare(self) -> None:
        """Make the folder, and refuse now what could not be written."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise OutputError(f"Cannot make the folder {self.path}: {cause}.") from None
        for name in (_HISTORY, _QUANTITIES, *(_INDEX,) * self._all_levels):
            self._require_own(name)
        self._earlier = _unmarked_levels(self.path)

    def add_level(self, level: Level) -> None:
        """Write a level's files, such as mesh_0007.vtu, edges_0007.vtu and solution_0007.vtu.

        All three are written, or none.
        """
        names = [self._free_name(f"{stem}_{level.index:04}") for stem in _LEVEL_FILES]
        with atomic_path(self.path / names[0], self._is_own) as scratch:
            for name, write in zip(names, _LEVEL_FILES.values(), strict=True):
                write(level, scratch.with_name(name), no_progress)
                add_mark(scratch.with_name(name), _OWNER)
        self._written.append(names)

    def finish(
        self,
        run: Run,
        last: Level,
        probes: Sequence[Point] = (),
        write_results: Callable[[Path], None] | None = None,
    ) -> str:
        """Write the rest, and remove what would pass for a part of it. Returns a remark.

        The results take longest, so they come last. A user's own results.csv stays as it is.
        """
        results = self._free_name("results", ".csv")
        remove_leftovers(self.path, results, "", (), self._is_own)
        writers: dict[str, Callable[[Path], None]] = {
            _HISTORY: lambda path: write_table([(run.label, run.rows)], path),
            _QUANTITIES: lambda path: write_quantities(run, probes, path),
        }
        if self._all_levels:
            series = collection([names[-1] for names in self._written])
            writers[_INDEX] = lambda path: write_text(path, series)
        failures = [own for name, write in writers.items() if (own := self._write(name, write))]
        if not self._all_levels:
            try:
                self.add_level(last)
            except OutputError as error:
                raise OutputError(" ".join([*failures, str(error)])) from error
            remove_leftovers(self.path, _INDEX, "", (), self._is_own)
        written = [name for names in self._written for name in names]
        removed = remove_leftovers(self.path, "", _LEVEL_FILE, written, self._is_own)
        if write_results:
            written.append(results)
            failures += filter(None, [self._write(results, write_results)])
        remarks = []
        if levels := len({re.sub(_LEVEL_FILE, r"\1", name) for name in removed}):
            plural = "s" * (levels > 1)
            remarks += [f"The files of {levels} level{plural} of an earlier run were removed."]
        if moved := [name for name in written if "-" in name]:
            more = f" and {len(moved) - 1} more" * (len(moved) > 1)
            remarks += [f"Other files have their usual names, so it wrote {moved[0]}{more}."]
        if failures:
            raise OutputError(" ".join([*failures, "All other files were written.", *remarks]))
        return " ".join(remarks)

    def _write(self, name: str, write: Callable[[Path], None]) -> str:
        """Write a file, and return the cause of a failure, or nothing.

        A file in use gets a stand-in.
        """
        try:
            self._require_own(name)
            write(self.path / name)
        except FileInUse as error:
            paths = (self.path / name.replace(".", f"-{number}.") for number in count(2))
            with suppress(OutputError):
                write(other := next(path for path in paths if may_take(path, lambda _: False)))
                return f"{error} This run's is in {other.name}."
            return str(error)
        except OutputError as error:
            return str(error)
        return ""

    def _require_own(self, name: str) -> None:
        require_writable(file := self.path / name)
        if not may_take(file, self._is_own):
            raise OutputError(
                f"Cannot write {file}: the file there is not from a run of CRAFEM. Move it, or "
                "take another folder."
            )

    def _free_name(self, stem: str, ending: str = ".vtu") -> str:
        names = (stem + f"-{number}" * (number > 1) + ending for number in count(1))
        return next(name for name in names if self._is_free(self.path / name))

    def _is_free(self, file: Path) -> bool:
        if not may_take(file, self._is_own):
            return False
        try:
            if os.path.lexists(file):
                require_writable(file)
        except FileInUse:
            return False
        return True

    def _is_own(self, file: Path) -> bool:
        """Tell whether a run has written `file`.

        Tables have no room for a mark, so their first line tells.
        """
        text = ends_of(file).decode("utf-8-sig", "replace")
        if file.name == _HISTORY:
            columns = tuple(text.partition("\n")[0].split(","))
            return columns == tuple(COLUMNS[: max(len(columns), _FEWEST_COLUMNS)])
        if file.name == _QUANTITIES:
            return re.match(r'level,dofs,"?flux ', text) is not None
        if re.fullmatch(_RESULTS_FILE, file.name):
            return text.startswith(",".join(RESULT_COLUMNS) + "\n")
        if file.name == _INDEX:
            return text == collection(re.findall(r'file="(solution_[-\d]+\.vtu)"', text))
        return file.name in self._earlier or marked_by(_OWNER)(file)


def _unmarked_levels(folder: Path) -> set[str]:
    """Find the level files of the first release, which set no marks. They come in threes."""
    names = set()
    with suppress(OSError):
        for file in folder.glob("mesh_*.vtu"):
            own = [stem + file.name.removeprefix("mesh") for stem in _LEVEL_FILES]
            mesh, edges, solution = (ends_of(folder / name) for name in own)
            is_signed = find_signature(mesh) and find_signature(solution)
            is_unmarked = MARK_START.encode() not in mesh + edges + solution
            if is_signed and is_unmarked and edges[:150] == mesh[:150]:
                names.update(own)
    return names
