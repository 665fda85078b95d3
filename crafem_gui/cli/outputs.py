"""The files of `crafem run`: checked before the loop starts, and written when it has ended."""

import os
import re
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from crafem_gui.cli.terminal import say, status, tell
from crafem_gui.qt_libraries import why_qt_cannot_start
from solver_core.errors import CrafemError, InputError, OutputError
from solver_core.files.atomic import require_writable
from solver_core.files.write.meshes import MESH_FORMATS, mesh_format_of, write_mesh
from solver_core.files.write.pieces import Progress
from solver_core.files.write.script import write_script
from solver_core.files.write.series import (
    SERIES_ENDING,
    level_file_names,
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


def _script(run: Run, level: Level, path: Path, progress: Progress) -> str:
    return write_script(run, path)


def _drawing(options: Namespace, equation: Equation) -> object:
    if reason := why_qt_cannot_start(for_window=False):
        raise OutputError(reason)
    from crafem_gui.cli.drawing import Drawing

    return Drawing(options, equation)


_FIGURES = (".svg", ".pdf", ".png", ".tex", ".tikz")
_EXPORTS: dict[str, dict[str, _Export | None]] = {
    "mesh": {known.ending: _mesh for known in MESH_FORMATS}
    | {SERIES_ENDING: _series}
    | dict.fromkeys(_FIGURES),
    "plot": dict.fromkeys(_FIGURES),
    "animation": dict.fromkeys((".gif", ".png")),
    "table": {".csv": _table, ".tex": _table},
    "script": {".py": _script},
}
"""By option and ending. None stands for the method of `Drawing` that is named like the option."""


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
        for kind, by_ending in _EXPORTS.items():
            flag = f"--export-{kind}"
            for path in getattr(options, f"export_{kind}"):
                if path.suffix.lower() not in by_ending:
                    endings = ", ".join(by_ending)
                    raise InputError(f"{flag} {path}: the name must end in one of {endings}.")
                if (place := os.path.realpath(path)) in taken:
                    raise InputError(f"{flag} {path} would overwrite {taken[place]}.")
                taken[place] = f"the file of {flag}"
                if export := by_ending[path.suffix.lower()]:
                    self._exports.append((path, export))
                else:
                    self._drawn.append((path, kind))

    @property
    def is_empty(self) -> bool:
        return self._folder is None and not self._exports

    def prepare(self, equation: Equation) -> None:
        """Make the folder, and refuse any export that could not be written."""
        if self._drawn:
            drawing = _drawing(self._options, equation)
            self._exports += [(path, getattr(drawing, kind)) for path, kind in self._drawn]
        for path, export in self._exports:
            if export is _mesh:
                mesh_format_of(path).require_applicable(equation)
        if self._folder is not None:
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
                raise OutputError(f"Cannot make the folder {self._folder}: {cause}.") from None
            require_writable(self._folder / "history.csv")
        for path, _ in self._exports:
            require_writable(path)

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
        write_table([(run.label, run.rows)], folder / "history.csv")
        if self._all_levels:
            write_level_index(len(run.rows), folder)
        else:
            write_level_files(last, folder)
        first = 0 if self._all_levels else last.index
        own = {name for index in range(first, last.index + 1) for name in level_file_names(index)}
        names = (file.name for file in folder.glob("*.vtu") if file.name not in own)
        if any(re.fullmatch(r"(mesh|edges|solution)_\d{4,}\.vtu", name) for name in names):
            return "It also holds level files of an earlier run."
        return ""
