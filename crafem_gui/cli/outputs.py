"""The files of `crafem run`: checked before the loop starts, and written when it has ended."""

import os
from argparse import Namespace
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from crafem_gui.cli.arguments import coordinates
from crafem_gui.cli.terminal import say, status, tell
from crafem_gui.printing.page import FIGURE_ENDINGS
from solver_core import CrafemError, InputError, Level, Mesh, Project, Run
from solver_core.files.atomic import require_writable
from solver_core.files.ownership import sparing
from solver_core.files.write.meshes import MESH_FORMATS, mesh_format_of, write_mesh
from solver_core.files.write.pieces import Progress
from solver_core.files.write.readings import write_cut
from solver_core.files.write.result_table import write_results
from solver_core.files.write.run_folder import RunFolder
from solver_core.files.write.script import write_script
from solver_core.files.write.series import SERIES_ENDING, write_series
from solver_core.files.write.tables import write_table
from solver_core.problem.equation import Equation
from solver_core.results.cut import require_crossing
from solver_core.results.probe import locate
from solver_core.runs.view import View
from solver_core.values.arrays import Line
from solver_core.values.limits import require_line

_ENDINGS = {
    "mesh": (*(known.ending for known in MESH_FORMATS), SERIES_ENDING, *FIGURE_ENDINGS),
    "plot": FIGURE_ENDINGS,
    "animation": (".gif", ".png"),
    "slides": (".pdf",),
    "table": (".csv", ".tex"),
    "results": (".csv", ".tex"),
    "script": (".py",),
    "line": (".csv", *FIGURE_ENDINGS),
}
"""That each --export option takes"""
_TABLES = ("table", "results")


def _line(text: str) -> Line:
    x0, y0, x1, y1 = coordinates(text, "X0,Y0,X1,Y1")
    require_line(line := ((x0, y0), (x1, y1)))
    return line


def _is_drawn(kind: str, path: Path) -> bool:
    return kind == "animation" or (kind not in _TABLES and path.suffix.lower() in FIGURE_ENDINGS)


def _lies_in(path: Path, folder: Path) -> bool:
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


class Outputs:
    def __init__(self, options: Namespace) -> None:
        self._options = options
        self._all_levels: bool = options.all_levels
        self._folder = RunFolder(options.out, all_levels=self._all_levels) if options.out else None
        self._inputs: Sequence[Path] = ()
        if self._all_levels and self._folder is None:
            raise InputError("--all-levels needs --out DIR.")
        self._exports: list[tuple[Path, str]] = []
        """Each with its kind"""
        self._lines = {Path(name): _line(text) for text, name in options.export_line}
        self._project, self._view = Project(), View()
        taken = {os.path.realpath(options.file): "the input"} if options.file else {}
        if options.file and self._is_in_the_way(options.file):
            raise InputError(f"--out {options.out} would overwrite the input.")
        for kind, known in _ENDINGS.items():
            flag, given = f"--export-{kind}", getattr(options, f"export_{kind}")
            for path in [Path(name) for _, name in given] if kind == "line" else given:
                if path.suffix.lower() not in known:
                    endings = ", ".join(dict.fromkeys(known))
                    raise InputError(f"{flag} {path}: the name must end in one of {endings}.")
                if (place := os.path.realpath(path)) in taken:
                    raise InputError(f"{flag} {path} would overwrite {taken[place]}.")
                if self._is_in_the_way(path):
                    raise InputError(f"{flag} {path} would overwrite a file of --out.")
                taken[place] = f"the file of {flag}"
                self._exports.append((path, kind))
        self._exports.sort(key=lambda export: _is_drawn(export[1], export[0]))

    def _is_in_the_way(self, path: Path) -> bool:
        """Whether the files of `--out` may take the place of `path`, or of the levels beside it."""
        place = Path(os.path.realpath(path))
        if self._folder is None or place.parent != Path(os.path.realpath(self._folder.path)):
            return False
        beside = f"{place.stem}_0000.vtu" if place.suffix.lower() == SERIES_ENDING else ""
        return any(map(RunFolder.may_write, (place.name, beside)))

    @property
    def is_empty(self) -> bool:
        return self._folder is None and not self._exports

    def prepare(
        self, equation: Equation, mesh: Mesh, project: Project, inputs: Sequence[Path]
    ) -> None:
        """Make the folder, and refuse any export that could not be written or is an input."""
        self._inputs, self._project = inputs, project
        self._view = project.view or View()
        if quantity := self._options.line_quantity:
            if quantity in ("velocity", "pressure") and not equation.is_stokes:
                raise InputError(f"--line-quantity {quantity} needs Stokes.")
            if not self._lines:
                tell("Note: --line-quantity has no effect without --export-line.")
            self._view = replace(self._view, cut_quantity=quantity)
        if has_figures := any(_is_drawn(kind, path) for path, kind in self._exports):
            from crafem_gui.cli.drawing import Drawing

            self._drawing = Drawing(self._options, equation, project.figures, self._view)
        for path, kind in self._exports:
            if kind == "line":
                require_crossing(mesh, self._lines[path])
            elif kind == "mesh" and path.suffix.lower() not in (SERIES_ENDING, *FIGURE_ENDINGS):
                mesh_format_of(path).require_applicable(equation)
        # An export may lie in the new folder, so only the others can be tried before it is made.
        with self._sparing():
            for path, _ in self._exports:
                if not (self._folder and _lies_in(self._folder.path, path.parent)):
                    require_writable(path)
            if self._folder is not None:
                self._folder.prepare()
                for path, _ in self._exports:
                    require_writable(path)
        reads_probes = self._folder or self._options.export_results
        for x, y in project.probes if reads_probes else ():
            if not len(locate(mesh, np.array([(x, y)]))[0]):
                tell(f"Warning: the probe at ({x:g}, {y:g}) lies outside the domain.")
        if self._options.probe and not reads_probes:
            tell("Note: --probe has no effect without --out.")
        if not has_figures:
            for name in ("show", "size", "font_size", "font", "legend", "with_plot"):
                if getattr(self._options, name) is not None:
                    tell(f"Note: --{name.replace('_', '-')} has no effect without a figure.")

    def add_level(self, level: Level) -> None:
        if self._folder is not None and self._all_levels:
            status(f"Level {level.index}: writing its files")
            with self._sparing():
                self._folder.add_level(level)

    def finish(self, run: Run, last: Level) -> None:
        """One file that fails does not cost the others; the first failure is raised at the end."""
        failures = []
        folder = [(self._folder.path, "folder")] if self._folder else []
        for path, kind in (*folder, *self._exports):

            def progress(share: float, name: str = path.name) -> None:
                status(f"{share:4.0%} of {name}")

            try:
                progress(0)
                with self._sparing():
                    remark = self._write(kind, path, run, last, progress)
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

    def _write(
        self, kind: str, path: Path, run: Run, last: Level, progress: Progress
    ) -> str | None:
        """Returns a remark, if there is one."""
        probes, stop = self._project.probes, self._project.stop
        asked = [stop.quantity] if stop.quantity else []
        results = partial(write_results, last, probes, progress=progress, asked=asked)
        if kind == "folder" and self._folder:
            return self._folder.finish(
                run, last, probes, None if self._options.no_bound else results
            )
        if kind == "results":
            results(path)
            return None
        if _is_drawn(kind, path):
            return self._drawing.save(kind, path, run, last, self._lines.get(path), progress)
        if kind == "script":
            return write_script(run, path, self._project.domain, stop)
        if path.suffix.lower() == SERIES_ENDING:
            return write_series(run, path, progress)
        if kind == "mesh":
            return write_mesh(last, path, progress=progress)
        if kind == "line":
            write_cut(last, self._lines[path], path, self._view.cut_quantity)
        else:
            write_table([(run.label, run.rows)], path)
        return None

    def _sparing(self) -> AbstractContextManager[None]:
        return sparing(self._inputs, (path for path, _ in self._exports))
