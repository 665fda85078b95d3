"""The dialogs for the mesh of a level, and for the history."""

from pathlib import Path

from crafem_gui.features.export.dialog import ExportDialog
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import InputError, Level, Phase
from solver_core.files.write.meshes import MESH_FORMATS, mesh_format_of, write_mesh
from solver_core.files.write.pieces import Progress
from solver_core.files.write.tables import NamedRows, write_table
from solver_core.history import Run, supply_bounds

_MISSING = {
    Phase.START: "solved, so there is only its mesh",
    Phase.SOLVE: "estimated, so it has no indicators or marks",
    Phase.ESTIMATE: "marked",
}
_TABLES = {
    ".csv": ("CSV", "A row for each level, in full precision."),
    ".tex": ("LaTeX table", "Error and estimator with their rates, as a tabular to \\input."),
}


class MeshDialog(ExportDialog):
    def __init__(self, bench: Workbench, run: Run, shown: Level) -> None:
        formats = {known.ending: known.title for known in MESH_FORMATS}
        super().__init__(bench, "mesh", "Export mesh", formats)
        self._run, self._shown = run, shown
        levels = {str(index): f"Level {index}" for index in range(run.index + 1)}
        for row in run.rows:
            levels[str(row.level)] += f" · {row.triangles:,} triangles"
        self._level = ui.Choice("Level", "The level whose mesh is exported", levels)
        self._level.set_key(str(shown.index))
        self._level.chosen.connect(self.refresh)
        self.form.addRow("Level", self._level)
        self.form.addRow("Format", self.format)

    def refresh(self) -> None:
        chosen = mesh_format_of(Path("a" + self.format.key))
        try:
            chosen.require_applicable(self._run.equation)
        except InputError as error:
            self.tell(str(error), is_fault=True)
            return
        is_last, missing = int(self._level.key) == self._run.index, _MISSING.get(self._run.phase)
        so_far = f"This level has not been {missing}." if is_last and missing else ""
        self.tell(" ".join(filter(None, (chosen.holds, chosen.remark, so_far))))

    def save(self) -> None:
        run, shown, index, ending = self._run, self._shown, int(self._level.key), self.format.key

        def write(path: Path, progress: Progress) -> str:
            # A typed ending of another format wins over the list.
            chosen = mesh_format_of(Path("a" + ending) if ending.endswith(path.suffix) else path)
            return write_mesh(_level_of(run, index, shown), path, chosen, progress)

        endings = [known.ending for known in MESH_FORMATS]
        self.save_as(f"level-{index}", write, endings)


def _level_of(run: Run, index: int, shown: Level) -> Level:
    """All that the run knows of a level, computed again unless `shown` has it."""
    needed = min(run.phase, Phase.MARK) if index == run.index else Phase.MARK
    if shown.index == index and shown.phase >= needed:
        return shown
    return run.level_at(index, shown if shown.index <= index else None)


def histories(bench: Workbench) -> list[NamedRows]:
    """The present run, unless it is also kept, and the kept ones."""
    run, kept = bench.runner.run, bench.document.kept
    is_new = run is not None and all(item.run is not run for item in kept)
    present = [(run.label, run.rows)] if run and is_new else []
    named = [*present, *((item.name, item.run.rows) for item in kept)]
    return [(name, rows) for name, rows in named if rows]


class HistoryDialog(ExportDialog):
    def __init__(self, bench: Workbench) -> None:
        formats = {ending: title for ending, (title, _) in _TABLES.items()}
        super().__init__(bench, "history", "Export history", formats)
        self._runs, run = histories(bench), bench.runner.run
        self._present, self._kept = run, bench.document.kept
        titles = {str(index): " ".join(name.split()) for index, (name, _) in enumerate(self._runs)}
        present = [str(i) for i, (_, rows) in enumerate(self._runs) if run and rows is run.rows]
        if len(self._runs) > 1:
            titles |= {key: f"Now: {titles[key]}" for key in present}
            titles["all"] = f"All {len(self._runs)} runs"
        self._which = ui.Choice("Run", "The run whose numbers are exported", titles, room=6)
        self._which.set_key(next(iter(present), "all"))
        self.form.addRow("Run", self._which)
        self.form.addRow("Format", self.format)
        self.note.setMinimumHeight(2 * self.fontMetrics().lineSpacing())

    def refresh(self) -> None:
        self.tell(_TABLES[self.format.key][1])

    def save(self) -> None:
        runs = self._runs if self._which.key == "all" else [self._runs[int(self._which.key)]]
        known = [self._present, *(item.run for item in self._kept)]
        sources = [run for run in known if run and any(rows is run.rows for _, rows in runs)]

        def write(path: Path, progress: Progress) -> None:
            if path.suffix.lower() != ".tex":
                for run in sources:
                    for row in supply_bounds(run):
                        progress(row.dofs / run.rows[-1].dofs)
            write_table(runs, path)

        self.save_as("history", write, tuple(_TABLES))
