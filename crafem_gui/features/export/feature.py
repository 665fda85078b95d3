"""The Export menu. Its dialogs and writers are imported when they are first needed."""

from collections.abc import Callable

from crafem_gui.shell.workbench import Workbench
from solver_core import Phase


def install(bench: Workbench) -> None:
    runner = bench.runner

    def has_picture() -> bool:
        return any(scene.mesh or scene.layers for scene in bench.stage.picture.scenes)

    def has_plot() -> bool:
        return bool(bench.plots.by_key)

    def has_mesh() -> bool:
        return runner.level is not None

    def has_rows() -> bool:
        return runner.run is not None and bool(runner.run.rows)

    def has_cut() -> bool:
        is_solved = runner.level is not None and runner.level.phase >= Phase.SOLVE
        return is_solved and bench.document.view.cut_line is not None

    def has_history() -> bool:
        return has_rows() or any(item.run.rows for item in bench.document.kept)

    def add(
        action: str, title: str, tip: str, group: str, enabled: Callable[[], bool], *keys: str
    ) -> None:
        def run() -> None:
            from crafem_gui.features.export import actions

            getattr(actions, action)(bench)

        key = f"export.{action.replace('_', '-')}"
        bench.commands.add(group, key, title, tip, run, *keys).enabled = enabled

    formats = "as PDF, SVG, PNG or TikZ"
    tip = f"The mesh view as shown, {formats}"
    add("view", "Mesh &view…", tip, "export-figures", has_picture, "Ctrl+E")
    add("plot", "&Plot…", f"Any plot, {formats}", "export-figures", has_plot)
    tip = "The levels or one marking, as a GIF or as PNG frames"
    add("animation", "&Animation…", tip, "export-figures", has_rows)
    tip = "The mesh and results of any level, for ParaView, Gmsh, FreeFEM, NumPy or MATLAB"
    add("mesh", "&Mesh…", tip, "export-meshes", has_mesh, "Ctrl+Shift+E")
    add("series", "ParaView s&eries…", "All levels as a .pvd series", "export-meshes", has_rows)
    tip = "The numbers of one run or of all, as CSV or as a LaTeX table with rates"
    add("history", "&History…", tip, "export-numbers", has_history)
    tip = "Flux, force, probes and the L² error on each level, as CSV"
    add("quantities", "&Quantities…", tip, "export-numbers", has_rows)
    tip = "The values along the cut line, as CSV"
    add("cut_line", "&Cut line…", tip, "export-numbers", has_cut)
    add("script", "Python &script…", "A script that repeats this run", "export-other", has_rows)
    tip = "Put the mesh view on the clipboard as an image"
    add("copy_view", "Copy mesh &view", tip, "copy", has_picture, "Ctrl+Shift+C")
    add("copy_plot", "Copy &plot", "Put the plot on the clipboard as an image", "copy", has_plot)
