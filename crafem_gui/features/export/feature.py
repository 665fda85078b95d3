"""The Export menu. Its dialogs and writers are imported when they are first needed."""

from crafem_gui.shell.commands import Command
from crafem_gui.shell.workbench import Workbench
from solver_core import Phase


def install(bench: Workbench) -> None:
    runner = bench.runner

    def has_picture() -> bool:
        return any(scene.mesh or scene.layers for scene in bench.stage.picture.scenes)

    def has_rows() -> bool:
        return runner.run is not None and bool(runner.run.rows)

    def is_solved() -> bool:
        return runner.level is not None and runner.level.phase >= Phase.SOLVE

    def has_cut() -> bool:
        return is_solved() and bench.document.view.cut_line is not None

    def has_history() -> bool:
        return has_rows() or any(item.run.rows for item in bench.document.kept)

    def add(group: str, action: str, title: str, tip: str, *keys: str) -> Command:
        def run() -> None:
            from crafem_gui.features.export import actions

            getattr(actions, action)(bench)

        key = f"export.{action.replace('_', '-')}"
        return bench.commands.add(group, key, title, tip, run, *keys)

    tip = "The mesh view as shown, as PDF, SVG, PNG or TikZ"
    add("export-figures", "view", "Mesh &view…", tip, "Ctrl+E").enabled = has_picture
    add("export-figures", "plot", "&Plot…", "Any plot, as PDF, SVG, PNG or TikZ")
    tip = "The levels or one marking, as a GIF or as PNG frames"
    add("export-figures", "animation", "&Animation…", tip).enabled = has_rows
    tip = "The scenes, the phases of the run or the steps of a walk, as a PDF with a page each"
    slides = add("export-figures", "slides", "S&lides…", tip)
    slides.enabled = lambda: has_rows() or bool(runner.level and bench.document.bookmarks)
    tip = "The mesh and results of any level, for ParaView, Gmsh, FreeFEM, NumPy or MATLAB"
    add("export-meshes", "mesh", "&Mesh…", tip, "Ctrl+Shift+E").enabled = lambda: bool(runner.level)
    tip = "All levels as a .pvd series"
    add("export-meshes", "series", "ParaView s&eries…", tip).enabled = has_rows
    tip = "The results of the level on show with their ±, as a LaTeX table or as CSV"
    add("export-numbers", "results", "&Results…", tip).enabled = is_solved
    tip = "The levels of a run, or a comparison of runs, as CSV or as a LaTeX table with rates"
    add("export-numbers", "history", "&History…", tip).enabled = has_history
    tip = "Flux, force, probes and the L² error on each level, as CSV"
    add("export-numbers", "quantities", "&Quantities…", tip).enabled = has_rows
    tip = "The values along the cut line, as CSV"
    add("export-numbers", "cut_line", "&Cut line…", tip).enabled = has_cut
    tip = "A script that repeats this run"
    add("export-other", "script", "Python &script…", tip).enabled = has_rows
    tip = "Put the mesh view on the clipboard as an image"
    add("copy", "copy_view", "Copy mesh &view", tip, "Ctrl+Shift+C").enabled = has_picture
    add("copy", "copy_plot", "Copy &plot", "Put the plot on the clipboard as an image")
