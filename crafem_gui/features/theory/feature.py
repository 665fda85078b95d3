"""Adds the Theory tab, and the companion K u to the displays."""

from dataclasses import replace

from crafem_gui.features.theory.tab import TheoryTab
from crafem_gui.figures.displays import Display
from crafem_gui.figures.scene import Scene
from crafem_gui.shell.workbench import Workbench
from solver_core import Level, Phase
from solver_core.problem.equation import Equation
from solver_core.theory.companion import why_no_companion


def install(bench: Workbench) -> None:
    tip = "Measure what the paper proves, on this problem"
    bench.workspace.add_tab("theory", "Theory", tip, TheoryTab(bench))
    display = Display("companion", "Companion K u", Phase.SOLVE, _companion_scenes, _has_companion)
    bench.stage.add_display(display)


def _has_companion(equation: Equation) -> bool:
    return why_no_companion(equation) is None


def _companion_scenes(level: Level) -> tuple[Scene, ...]:
    from crafem_gui.features.theory.scenes import function_scene
    from solver_core.theory.operator_trials import sampled_companion

    # K u lives on the level's polygon, so the finer mesh that samples it must not follow curves.
    mesh = level.mesh
    polygon = replace(mesh, curved_edges=mesh.curved_edges[:0], bends=mesh.bends[:0])
    return (function_scene(sampled_companion(polygon, level.solution.u), "K u"),)
