"""A small picture of each example, from a short run of it. This works on any thread."""

from dataclasses import replace
from functools import cache

import numpy as np
from PySide6.QtGui import QImage

from crafem_gui.figures.displays import solution_scene
from crafem_gui.figures.layers import with_layers
from crafem_gui.figures.scene import Scene, Viewport
from crafem_gui.figures.theme import Style
from crafem_gui.printing.page import Page
from crafem_gui.shell.controls.images import q_image
from solver_core import Phase, Stop, adaptive_loop, load_example

_DOFS = {"poisson": 1_000, "stokes": 3_000}


def thumbnail(name: str, size: tuple[int, int], style: Style, resolution: float) -> QImage:
    """The solution with its mesh, or the streamlines of a flow."""
    from crafem_gui.printing.output import render_bare

    page = Page(size, resolution=resolution)
    image = q_image(render_bare(_scene(name), page, replace(style, line_scale=0.4)))
    image.setDevicePixelRatio(resolution)
    return image


@cache
def _scene(name: str) -> Scene:
    example = load_example(name)
    assert example.mesh is not None
    levels = adaptive_loop(example.mesh, example.problem, example.strategy, Stop())
    dofs = _DOFS[example.problem.pde]
    level = next(item for item in levels if item.phase == Phase.SOLVE and item.dofs >= dofs)
    if not level.equation.is_stokes:
        return solution_scene(level)
    scene = with_layers(level, solution_scene(level), ["streamlines"])
    home = scene.home
    if home.width < 2 * home.height:
        return scene
    # Of a long channel, show the stretch where the triangles are smallest.
    x = level.mesh.points[level.mesh.triangles[np.argmin(level.mesh.areas)], 0].mean()
    return replace(scene, viewport=Viewport((float(x), home.centre[1]), home.height, home.height))
