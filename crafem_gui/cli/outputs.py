"""The files of `crafem run`: checked before the loop starts, and written when it has ended."""

import os
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

from crafem_gui.cli.terminal import say, status, tell
from crafem_gui.printing.page import FIGURE_ENDINGS
from solver_core.domain.shapes import Domain
from solver_core.errors import CrafemError, InputError, OutputError
from solver_core.files.atomic import require_writable
from solver_core.files.write.meshes import MESH_FORMATS, mesh_format_of, write_mesh
from solver_core.files.write.pieces import Progress
from solver_core.files.write.script import write_script
from solver_core.files.write.series import (
    SERIES_ENDING,
    is_name_of_level_file,
    remove_other_levels,
    write_level_files,
    write_level_index,
    write_series,
)
from solver_core.files.write.tables import write_table
from solver_core.history import Run
from solver_core.level import Level
from solver_core.problem.equation import Equation

_Export = Callable[[Run, Level, Path, Progress], str]
"""Writes a run, given with its last level, and returns a remark or an empty text."""


def _mesh(run: Run, level: Level, path: Path, progress: Progress) -> str:
    return write_mesh(level, path, progress=progress)


def _series(run: Run, level: Level, path: Path, progress: Progress) -> str:
    return write_series(run, path, progress)


def _table(run: Run, level: Level, path: Path, progress: Progress) -> str:
    write_table([(run.label, run.rows)], path)
    return ""


def _script(
    run: Run, level: Level, path: Path, progress: Progress, domain: Domain | None = None
) -> str:
    return write_script(run, path, domain)


def _drawing(options: Namespace, equation: Equation) -> object:
    from crafem_gui.cli.drawing import Drawing

    return Drawing(options, equation)


_HISTORY = "history.csv"
_EXPORTS: dict[str, dict[str, _Export | None]] = {
    "mesh": {known.ending: _mesh for known in MESH_FORMATS}
    | {SERIES_ENDING: _series}
    | dict.fromkeys(FIGURE_ENDINGS),
    "plot": dict.fromkeys(FIGURE_ENDINGS),
    "animation": dict.fromkeys((".gif", ".png")),
    "table": {".csv": _table, ".tex": _table},
    "script": {".py": _script},
}
"""By option and ending. None stands for the method of `Drawing` that is named like the option."""


def _lies_in(path: Path, folder: Path) -> bool:
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


class Outputs:
    def __init__(self, options: Namespace) -> None:
        self._options = options
        self._folder: Path | None = options.out
        self._all_levels: bool = options.all_levels
        if self._all_levels and self._folder is None:
            raise InputError("--all-levels needs --out DIR.")
        self._exports: list[tuple[Path, _Export]] = []
        self._drawn: list[tuple[Path, str]] = []
        taken = {os.path.realpath(options.file): "the input"} if options.file else {}
        if options.file and self._is_in_the_way(options.file):
            raise InputError(f"--out {self._folder} would overwrite the input.")
        for kind, by_ending in _EXPORTS.items():
            flag = f"--export-{kind}"
            for path in getattr(options, f"export_{kind}"):
                if path.suffix.lower() not in by_ending:
                    endings = ", ".join(by_ending)
                    raise InputError(f"{flag} {path}: the name must end in one of {endings}.")
                if (place := os.path.realpath(path)) in taken:
                    raise InputError(f"{flag} {path} would overwrite {taken[place]}.")
                if self._is_in_the_way(path):
                    raise InputError(f"{flag} {path} would overwrite a file of --out.")
                taken[place] = f"the file of {flag}"
                if export := by_ending[path.suffix.lower()]:
                    self._exports.append((path, export))
                else:
                    self._drawn.append((path, kind))

    def _is_in_the_way(self, path: Path) -> bool:
        """Whether the files of `--out` may take the place of `path`, or of the levels beside it."""
        place = Path(os.path.realpath(path))
        if self._folder is None or place.parent != Path(os.path.realpath(self._folder)):
            return False
        beside = f"{place.stem}_0000.vtu" if place.suffix.lower() == SERIES_ENDING else ""
        return place.name == _HISTORY or any(map(is_name_of_level_file, (place.name, beside)))

    @property
    def is_empty(self) -> bool:
        return self._folder is None and not self._exports

    def prepare(self, equation: Equation, domain: Domain | None) -> None:
        """Make the folder, and refuse any export that could not be written."""
        if self._drawn:
            drawing = _drawing(self._options, equation)
            self._exports += [(path, getattr(drawing, kind)) for path, kind in self._drawn]
        for index, (path, export) in enumerate(self._exports):
            if export is _script:
                self._exports[index] = path, partial(_script, domain=domain)
            if export is _mesh:
                mesh_format_of(path).require_applicable(equation)
        # An export may lie in the new folder, so only the others can be tried before it is made.
        for path, _ in self._exports:
            if not (self._folder and _lies_in(self._folder, path.parent)):
                require_writable(path)
        if self._folder is not None:
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
                raise OutputError(f"Cannot make the folder {self._folder}: {cause}.") from None
            for path in (self._folder / _HISTORY, *(path for path, _ in self._exports)):
                require_writable(path)
        if not self._drawn:
            for name in ("show", "size", "font_size"):
                if getattr(self._options, name) is not None:
                    tell(f"Note: --{name.replace('_', '-')} has no effect without a figure.")

    def add_level(self, level: Level) -> None:
        if self._folder is not None and self._all_levels:
            status(f"Level {level.index}: writing its files")
            write_level_files(level, self._folder)

    def finish(self, run: Run, last: Level) -> None:
        """One file that fails does not cost the others; the first failure is raised at the end."""
        failures = []
        folder = [] if self._folder is None else [(self._folder, self._fill_folder)]
        for path, export in [*folder, *self._exports]:

            def progress(share: float, name: str = path.name) -> None:
                status(f"{share:4.0%} of {name}")

            try:
                progress(0)
                remark = export(run, last, path, progress)
            except CrafemError as error:
                failures.append(error)
                continue
            say(f"Wrote {path}")
            if remark:
                tell(f"Note on {path}: {remark}")
        for failure in failures[1:]:
            tell(f"crafem: {failure}")
        if failures:
            raise failures[0]

    def _fill_folder(self, run: Run, last: Level, folder: Path, progress: Progress) -> str:
        write_table([(run.label, run.rows)], folder / _HISTORY)
        if self._all_levels:
            write_level_index(len(run.rows), folder)
        else:
            write_level_files(last, folder)
        own = range(0 if self._all_levels else last.index, last.index + 1)
        if count := remove_other_levels(folder, own, has_index=self._all_levels):
            return f"The files of {count} level{'s' * (count > 1)} of an earlier run were removed."
        return ""
