"""More ways to see a solution."""

from dataclasses import replace

import numpy as np

from crafem_gui.figures.displays import (
    Display,
    colour_limit,
    is_poisson,
    is_stokes,
    single,
    solution_scene,
)
from crafem_gui.figures.scene import Camera, ColourField, Contours, Scene, Vectors
from solver_core import fields
from solver_core.level import Level, Phase

LINE_ON_DARK = "#ffffff"
_ERROR_DECADES = 3


def contour_scene(level: Level) -> Scene:
    scene = solution_scene(level)
    assert scene.field is not None
    values = scene.field.values
    return replace(
        scene, layers=(Contours(values, fields.even_levels(values), colour=LINE_ON_DARK),)
    )


def gradient_scene(level: Level) -> Scene:
    sizes = fields.gradient_size(level)
    limits = 0.0, colour_limit(sizes, level.mesh.areas)
    return Scene(level.mesh, ColourField(sizes, "|∇u|", limits=limits))


def error_scene(level: Level) -> Scene:
    errors = fields.local_error(level)
    assert errors is not None
    largest = float(errors.max())
    limits = (max(float(errors.min()), largest / 10**_ERROR_DECADES), largest)
    field = ColourField(
        errors, "error on each triangle", colour_map="plasma", log=largest > 0, limits=limits
    )
    return Scene(level.mesh, field)


def surface_scene(level: Level) -> Scene:
    return replace(solution_scene(level), camera=Camera())


def arrow_scene(level: Level) -> Scene:
    return replace(solution_scene(level), layers=(Vectors(level.solution.u, colour=LINE_ON_DARK),))


def streamline_scene(level: Level) -> Scene:
    psi = fields.stream_function(level.mesh, level.solution.u)
    layers = tuple(
        Contours(
            np.where(lines.is_crossed[:, None], psi.values, np.nan),
            lines.levels,
            colour=LINE_ON_DARK,
        )
        for lines in psi.streamlines
    )
    return replace(solution_scene(level), layers=layers)


DISPLAYS = (
    Display("contours", "Contour lines", Phase.SOLVE, single(contour_scene), is_poisson),
    Display("surface", "Surface in 3D", Phase.SOLVE, single(surface_scene), is_poisson),
    Display("arrows", "Arrows", Phase.SOLVE, single(arrow_scene), is_stokes),
    Display("streamlines", "Streamlines", Phase.SOLVE, single(streamline_scene), is_stokes),
    Display("gradient", "Gradient size", Phase.SOLVE, single(gradient_scene)),
    Display(
        "error",
        "True error",
        Phase.SOLVE,
        single(error_scene),
        lambda equation: bool(equation.exact_fields),
    ),
)
