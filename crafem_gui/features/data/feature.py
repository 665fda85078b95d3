"""Adds the Problem section, the modes for conditions and materials, and the gallery."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from crafem_gui.features.data.conditions import ConditionsMode
from crafem_gui.features.data.data_layers import condition_layers, material_layers
from crafem_gui.features.data.default_load import DefaultLoad
from crafem_gui.features.data.materials import MaterialsMode
from crafem_gui.features.data.problem_section import ProblemSection
from crafem_gui.figures.scene import Scene
from crafem_gui.shell.commands import Command
from crafem_gui.shell.controls.boxes import boxed, row
from crafem_gui.shell.controls.roles import push_button
from crafem_gui.shell.workbench import Workbench
from solver_core.level import Level, Phase


def install(bench: Workbench) -> None:
    _add_commands(bench)
    section = ProblemSection(bench, _mode_buttons(bench))
    bench.workspace.add_to_setup("Problem", section)
    bench.workspace.add_to_setup("Stop at", section.badge)
    DefaultLoad(bench)

    def show_data_on_bare_meshes() -> None:
        bench.stage.set_decorator("data", partial(_with_data, bench.stage.chosen == "mesh"))

    bench.stage.displays_changed.connect(show_data_on_bare_meshes)
    show_data_on_bare_meshes()


def _add_commands(bench: Workbench) -> None:
    document, conditions, materials = bench.document, ConditionsMode(bench), MaterialsMode(bench)

    def leave_materials_for_stokes() -> None:
        if materials.is_active and document.problem.pde == "stokes":
            bench.canvas.leave()

    document.edited.connect(leave_materials_for_stokes)
    bench.commands.add(
        Command(
            "data.conditions",
            "Boundary &conditions",
            "Click sides of the boundary to give them a condition",
            conditions.toggle,
            "data",
            shortcuts=("Ctrl+B",),
            caption="Conditions",
            enabled=lambda: document.mesh is not None,
            checked=lambda: conditions.is_active,
        ),
        Command(
            "data.materials",
            "&Materials",
            "Click regions to give them a diffusion coefficient; for Poisson only",
            materials.toggle,
            "data",
            shortcuts=("Ctrl+Shift+B",),
            caption="Materials",
            enabled=lambda: document.mesh is not None and document.problem.pde == "poisson",
            checked=lambda: materials.is_active,
        ),
        Command(
            "examples.gallery",
            "&Gallery…",
            "See all examples, with pictures and what to watch",
            partial(_open_gallery, bench),
            "gallery",
            shortcuts=("Ctrl+G",),
        ),
    )


def _mode_buttons(bench: Workbench) -> QWidget:
    """Push buttons, since a flat tool button would not look like a control in this column."""
    layout = row(spacing=4)
    for key in ("data.conditions", "data.materials"):
        action = bench.commands.action(key)
        button = push_button(action.iconText(), "", action.trigger)
        button.setToolTip(action.toolTip())
        button.setCheckable(True)
        button.setEnabled(action.isEnabled())
        action.enabledChanged.connect(button.setEnabled)
        action.toggled.connect(button.setChecked)
        layout.addWidget(button)
    return boxed(layout)


def _open_gallery(bench: Workbench) -> None:
    from crafem_gui.features.data.gallery import Gallery

    Gallery(bench).open()


def _with_data(on_any_level: bool, level: Level, scene: Scene) -> Scene:
    """Conditions and materials show on the initial mesh, and in the display of the mesh."""
    if scene.field is not None or not (
        on_any_level or (level.index, level.phase) == (0, Phase.START)
    ):
        return scene
    mesh, problem = level.mesh, level.equation.problem
    layers = material_layers(mesh, problem)
    if problem.condition_of_part().keys() & set(mesh.part_names):
        layers += condition_layers(mesh, problem)
    return replace(scene, layers=(*layers, *scene.layers)) if layers else scene
