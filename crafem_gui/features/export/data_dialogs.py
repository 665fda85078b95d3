"""The dialogs for the mesh of a level, for its results, and for the history."""

from pathlib import Path

from crafem_gui.features.export.dialog import ExportDialog
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import InputError, Level, Phase
from solver_core.files.write.comparison_table import write_named_comparison
from solver_core.files.write.meshes import MESH_FORMATS, mesh_format_of, write_mesh
from solver_core.files.write.pieces import Progress
from solver_core.files.write.result_table import write_results
from solver_core.files.write.tables import write_table
from solver_core.runs.history import Run, supply_bounds

_MISSING = {
    Phase.START: "solved, so there is only its mesh",
    Phase.SOLVE: "estimated, so it has no indicators or marks",
    Phase.ESTIMATE: "marked",
}
_MESHES = {known.ending: known for known in MESH_FORMATS}
_COMPARISON = "comparison"
_TABLES = {
    ".csv": ("CSV", "A row for each level, in full precision."),
    ".tex": ("LaTeX table", "Error and estimator with their rates, as a tabular to \\input."),
}
_RESULTS = {
    ".tex": ("LaTeX table", "Each result with the digits that are right, as a tabular to \\input."),
    ".csv": ("CSV", "Each result and its ± in full precision, and why it has no guarantee."),
}


class MeshDialog(ExportDialog):
    def __init__(self, bench: Workbench, run: Run, shown: Level) -> None:
        titles = {str(index): f"Level {index}" for index in range(run.index + 1)}
        for row in run.rows:
            titles[str(row.level)] += f" · {row.triangles:,} triangles"
        levels = ui.Choice("Level", "The level whose mesh is exported", titles)
        levels.set_key(str(shown.index))
        formats = {ending: (known.title, known.holds) for ending, known in _MESHES.items()}
        super().__init__(bench, "mesh", levels, formats)
        self._run, self._shown = run, shown

    def refresh(self) -> None:
        chosen = _MESHES[self.format.key]
        try:
            chosen.require_applicable(self._run.equation)
        except InputError as error:
            self.tell(str(error), is_fault=True)
            return
        is_last, missing = int(self.subject.key) == self._run.index, _MISSING.get(self._run.phase)
        so_far = f"This level has not been {missing}." if is_last and missing else ""
        self.tell(" ".join(filter(None, (chosen.holds, chosen.remark, so_far))))

    def save(self) -> None:
        run, shown, index, ending = self._run, self._shown, int(self.subject.key), self.format.key

        def write(path: Path, progress: Progress) -> str:
            # A typed ending of another format wins over the list.
            chosen = _MESHES[ending] if ending.endswith(path.suffix) else mesh_format_of(path)
            return write_mesh(_level_of(run, index, shown), path, chosen, progress)

        self.save_as(f"level-{index}", write)


def _level_of(run: Run, index: int, shown: Level) -> Level:
    """Return all that the run knows of a level, computed again unless `shown` has it."""
    needed = min(run.phase, Phase.MARK) if index == run.index else Phase.MARK
    if shown.index == index and shown.phase >= needed:
        return shown
    return run.level_at(index, shown if shown.index <= index else None)


class ResultsDialog(ExportDialog):
    def __init__(self, bench: Workbench, run: Run, shown: Level) -> None:
        dofs = {row.level: row.dofs for row in run.rows} | {shown.index: shown.dofs}
        titles = {str(index): f"Level {index} · {count:,} DOFs" for index, count in dofs.items()}
        levels = ui.Choice("Level", "The level whose results are exported", titles)
        levels.set_key(str(shown.index))
        super().__init__(bench, "results", levels, _RESULTS)
        self._run, self._shown = run, shown
        self.note.setMinimumHeight(2 * self.fontMetrics().lineSpacing())

    def save(self) -> None:
        run, shown, index = self._run, self._shown, int(self.subject.key)
        probes = self.bench.document.probes

        def write(path: Path, progress: Progress) -> None:
            level = shown if index == shown.index else run.level_at(index)
            write_results(level, probes, path, progress)

        self.save_as("results", write)


class HistoryDialog(ExportDialog):
    def __init__(self, bench: Workbench) -> None:
        present, named = bench.runner.run, [(item.name, item.run) for item in bench.document.kept]
        if present and all(run is not present for _, run in named):
            named.insert(0, (present.label, present))
        named = [(name, run) for name, run in named if run.rows]
        titles = {str(index): " ".join(name.split()) for index, (name, _) in enumerate(named)}
        now = [str(i) for i, (_, run) in enumerate(named) if present and run.slots is present.slots]
        if len(named) > 1:
            titles |= {key: f"Now: {titles[key]}" for key in now}
            titles["all"] = f"All {len(named)} runs"
            titles[_COMPARISON] = "Comparison: a row for each run"
        runs = ui.Choice("Run", "The run whose numbers are exported", titles, room=6)
        runs.set_key(next(iter(now), "all"))
        super().__init__(bench, "history", runs, _TABLES)
        self._named = named
        self.note.setMinimumHeight(2 * self.fontMetrics().lineSpacing())

    def refresh(self) -> None:
        super().refresh()
        if self.subject.key == _COMPARISON:
            self.tell("The DOFs, the cost, the fitted rates and the efficiency index of each run.")

    def save(self) -> None:
        if self.subject.key == _COMPARISON:
            runs = self._named
            self.save_as(_COMPARISON, lambda path, _: write_named_comparison(runs, path))
            return
        named = self._named if self.subject.key == "all" else [self._named[int(self.subject.key)]]

        def write(path: Path, progress: Progress) -> None:
            if path.suffix.lower() != ".tex":
                for _, run in named:
                    for row in supply_bounds(run):
                        progress(row.dofs / run.rows[-1].dofs)
            write_table([(name, run.rows) for name, run in named], path)

        self.save_as("history", write)
