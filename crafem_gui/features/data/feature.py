"""Adds the Problem section, the modes for conditions and materials, and the gallery."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from crafem_gui.features.data.conditions import ConditionsMode
from crafem_gui.features.data.data_layers import condition_layers, material_layers
from crafem_gui.features.data.default_load import DefaultLoad
from crafem_gui.features.data.gallery import Gallery
from crafem_gui.features.data.materials import MaterialsMode
from crafem_gui.features.data.problem_section import ProblemSection
from crafem_gui.figures.scene import Scene
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import Level, Phase


def install(bench: Workbench) -> None:
    _add_commands(bench)
    section = ProblemSection(bench, _mode_buttons(bench))
    bench.workspace.add_to_setup("Problem", section)
    bench.workspace.add_to_setup("Stop at", section.badge)
    DefaultLoad(bench)
    bench.stage.set_decorator("data.initial", partial(_with_data, True))
    bench.stage.set_decorator("data.later", partial(_with_data, False), only_in="mesh")


def _add_commands(bench: Workbench) -> None:
    document, conditions, materials = bench.document, ConditionsMode(bench), MaterialsMode(bench)

    def leave_materials_for_stokes() -> None:
        if materials.is_active and document.problem.pde == "stokes":
            bench.canvas.leave()

    document.edited.connect(leave_materials_for_stokes)
    add = partial(bench.commands.add, "data")
    tip = "Click sides of the boundary to give them a condition"
    command = add("data.conditions", "Boundary &conditions", tip, conditions.toggle, "Ctrl+B")
    command.caption, command.checked = "Conditions", lambda: conditions.is_active
    command.enabled = lambda: document.mesh is not None
    tip = "Click regions to give them a conductivity A and a source f; for Poisson only"
    command = add("data.materials", "&Materials", tip, materials.toggle, "Ctrl+Shift+B")
    command.caption, command.checked = "Materials", lambda: materials.is_active
    command.enabled = lambda: document.mesh is not None and document.problem.pde == "poisson"
    add = partial(bench.commands.add, "gallery")
    tip = "See all examples, with pictures and what to watch"
    add("examples.gallery", "&Gallery…", tip, lambda: Gallery(bench).open(), "Ctrl+G")


def _mode_buttons(bench: Workbench) -> QWidget:
    """Build the buttons for the modes of conditions and materials.

    They are push buttons, since a flat tool button would not look like a control in this column.
    """
    layout = ui.row(spacing=4)
    for key in ("data.conditions", "data.materials"):
        action = bench.commands.action(key)
        button = ui.push_button(str(bench.commands.by_key[key].caption), "", action.trigger)
        button.setToolTip(action.toolTip())
        button.setCheckable(True)
        button.setEnabled(action.isEnabled())
        action.enabledChanged.connect(button.setEnabled)
        action.toggled.connect(button.setChecked)
        layout.addWidget(button)
    return ui.boxed(layout)


def _with_data(is_for_initial: bool, level: Level, scene: Scene) -> Scene:
    """Add the conditions and materials to `scene`.

    They show on the initial mesh, and in the display of the mesh.
    """
    is_initial = (level.index, level.phase) == (0, Phase.START)
    if scene.field is not None or is_initial != is_for_initial:
        return scene
    mesh, problem = level.mesh, level.equation.problem
    layers = material_layers(mesh, problem)
    if problem.condition_of_part().keys() & set(mesh.part_names):
        layers += condition_layers(mesh, problem)
    return replace(scene, layers=(*layers, *scene.layers)) if layers else scene
