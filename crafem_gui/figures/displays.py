"""The ways to show a level."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from crafem_gui.figures.contour_values import parse_values
from crafem_gui.figures.layers import EVEN_LEVELS, PRESSURE, applies, panes_with_layers
from crafem_gui.figures.scene import Camera, ColourField, Edges, Scene, Scenes
from solver_core import InputError, Level, Phase
from solver_core.mesh.triangulation import NONE
from solver_core.problem.equation import Equation
from solver_core.results import scalars
from solver_core.runs.view import ContourLevels, LayerName
from solver_core.solve.elements import vertex_values
from solver_core.values.arrays import Bools, Floats, Ints

_FEW_EDGES = 300
"""Among more, the forced edges must be fine lines, or they would bury the marked ones."""
_TAIL, _REACH = 0.005, 0.3
_OVERSHOOT = 0.05
"""A pressure that passes zero by less than this share of its range has one sign."""


@dataclass(frozen=True)
class Display:
    key: str
    title: str
    needs: Phase
    build: Callable[[Level], Scene | Scenes]
    applies: Callable[[Equation], bool] = lambda _: True
    layers: tuple[LayerName, ...] = ()
    """Those that are part of it, whichever others are chosen"""

    def scenes(self, level: Level) -> Scenes:
        """Return the display's scenes of `level`, or the phase's while it has nothing to show."""
        is_ready = level.phase >= self.needs and self.applies(level.equation)
        shown = self.build(level) if is_ready else phase_scenes(level)
        return (shown,) if isinstance(shown, Scene) else shown


def solution_scene(level: Level) -> Scene:
    """Draw u, or for the Stokes problem the speed."""
    if level.equation.is_stokes:
        return Scene(level.mesh, ColourField(scalars.speed(level), "speed |u|"))
    return Scene(level.mesh, ColourField(vertex_values(level.mesh, level.solution.u)[:, :, 0], "u"))


def surface_scene(level: Level) -> Scene:
    return replace(solution_scene(level), camera=Camera())


def gradient_scene(level: Level) -> Scene:
    sizes = scalars.gradient_size(level)
    limits = 0.0, colour_limit(sizes, level.mesh.areas)
    return Scene(level.mesh, ColourField(sizes, "|∇u|", limits=limits))


def error_scene(level: Level) -> Scene:
    errors = scalars.local_error(level)
    assert errors is not None
    return _three_decades(level, errors, "error on each triangle", "blue-yellow")


def size_scene(level: Level) -> Scene:
    return Scene(level.mesh, ColourField(np.sqrt(level.mesh.areas), "mesh size h", log=True))


def pressure_scene(level: Level) -> Scene:
    pressure = level.solution.pressure
    assert pressure is not None
    low, high = (quantile(pressure, level.mesh.areas, share) for share in (_TAIL, 1 - _TAIL))
    low, high = _end(low, pressure.min(), high - low), _end(high, pressure.max(), high - low)
    if min(-low, high) <= _OVERSHOOT * (high - low):
        return Scene(level.mesh, ColourField(pressure, PRESSURE, limits=(low, high)))
    limit = colour_limit(pressure, level.mesh.areas)
    field = ColourField(pressure, PRESSURE, colour_map="blue-red", limits=(-limit, limit))
    return Scene(level.mesh, field)


def colour_limit(values: Floats, areas: Floats) -> float:
    """Return the size at which the colour bar ends.

    It is the greatest size, or at a singularity one that only half a per cent of the area exceeds.
    """
    sizes = np.abs(values)
    usual = quantile(sizes, areas, 1 - _TAIL)
    return _end(usual, sizes.max(), usual)


def _end(usual: float, extreme: float, spread: float) -> float:
    """Choose the value at which a colour bar ends.

    It is the `extreme` one, unless that takes too many of the bar's colours.
    """
    return float(extreme if abs(extreme - usual) <= _REACH * spread else usual)


def quantile(values: Floats, areas: Floats, share: float) -> float:
    step = 1 + len(areas) // 20_000
    return float(np.quantile(values[::step], share, weights=areas[::step], method="inverted_cdf"))


def indicator_scene(level: Level) -> Scene:
    return _three_decades(level, level.estimate.indicator_squared, "η²(S)")


def accumulated_scene(level: Level) -> Scene:
    return _three_decades(level, level.estimate.accumulated_squared, "η² with forced edges")


def _three_decades(level: Level, values: Floats, label: str, colour_map: str = "heat") -> Scene:
    largest = float(values.max())
    limits = (max(float(values.min()), 1e-3 * largest), largest)
    field = ColourField(values, label, colour_map=colour_map, log=largest > 0, limits=limits)
    return Scene(level.mesh, field)


def marks_scene(level: Level) -> Scene:
    marks = level.marks
    return Scene(level.mesh, layers=mark_layers(marks.marked, marks.bisected))


def mark_layers(marked: Ints, is_bisected: Bools) -> list[Edges]:
    """Draw the edges that are bisected without being marked, and over them the marked ones."""
    is_forced = is_bisected.copy()
    is_forced[marked] = False
    forced = np.flatnonzero(is_forced)
    width = 1.8 if len(is_bisected) <= _FEW_EDGES else 1.0
    name = f"forced ({len(forced):,})"
    return [
        Edges(forced, colour="closure", width=width, dash="dashed", label=name),
        Edges(marked, colour="marked", width=4.0, label=f"marked ({len(marked):,})"),
    ]


def refinement_scene(level: Level) -> Scene:
    refinement = level.refinement
    new = np.flatnonzero(refinement.parent_of_edge == NONE)
    layer = Edges(new, colour="new_edge", width=1.8, label=f"new edges ({len(new):,})")
    return Scene(refinement.mesh, layers=(layer,))


def answer_scenes(level: Level) -> Scenes:
    if level.equation.is_stokes:
        return solution_scene(level), pressure_scene(level)
    return (solution_scene(level),)


def phase_scenes(level: Level) -> Scenes:
    """Draw what the level's last phase has produced."""
    match level.phase:
        case Phase.START:
            return (Scene(level.mesh),)
        case Phase.SOLVE:
            return answer_scenes(level)
        case Phase.ESTIMATE:
            return (indicator_scene(level),)
        case Phase.MARK:
            return (marks_scene(level),)
    return (refinement_scene(level),)


def is_poisson(equation: Equation) -> bool:
    return not equation.is_stokes


def is_stokes(equation: Equation) -> bool:
    return equation.is_stokes


FOLLOW_PHASE = Display("phase", "Each phase", Phase.START, phase_scenes)
ANSWER = Display("answer", "The solution", Phase.SOLVE, answer_scenes)
DISPLAYS = (
    FOLLOW_PHASE,
    Display("mesh", "Mesh", Phase.START, lambda level: Scene(level.mesh)),
    Display("mesh-size", "Mesh size", Phase.START, size_scene),
    Display("indicators", "Indicators", Phase.ESTIMATE, indicator_scene),
    Display("accumulated", "Sums over forced edges", Phase.ESTIMATE, accumulated_scene),
    Display("marks", "Marked edges", Phase.MARK, marks_scene),
    Display("solution", "Solution u", Phase.SOLVE, solution_scene, is_poisson),
    Display(
        "flow-net", "Flow net", Phase.SOLVE, solution_scene, is_poisson, ("contours", "flow-lines")
    ),
    Display("speed", "Speed", Phase.SOLVE, solution_scene, is_stokes),
    Display("pressure", "Pressure", Phase.SOLVE, pressure_scene, is_stokes),
    Display("surface", "Surface in 3D", Phase.SOLVE, surface_scene, is_poisson),
    Display("gradient", "Gradient size", Phase.SOLVE, gradient_scene),
    Display("error", "True error", Phase.SOLVE, error_scene, lambda e: bool(e.exact_fields)),
)
LAYER_WORDS = (*get_args(LayerName)[1:], "no-mesh")


def named_display(text: str, equation: Equation, contours: ContourLevels = EVEN_LEVELS) -> Display:
    """Parse a display and its layers, as in "speed+streamlines".

    Layers alone lie over the solution.
    """
    known = {item.key: item for item in DISPLAYS[1:] if item.applies(equation)}
    layers = [name for name in LAYER_WORDS if applies(name, equation.problem.pde)]
    words = []
    for word in re.split(r"(?<!\d[eE])\+", text):
        name, is_set, setting = (part.strip() for part in word.partition("="))
        if is_set and name in ("contours", "contours-at"):
            word, contours = "contours", _typed_levels(name, setting)
        words.append(word.strip())
    key = ("speed" if equation.is_stokes else "solution") if words[0] in layers else words.pop(0)
    if key not in known or not {*words} <= {*layers}:
        raise InputError(
            f"“{text}” does not apply to this problem. Show one of {', '.join(known)}, "
            f"and add any of +{', +'.join(layers)}."
        )
    display, names = known[key], words if "no-mesh" in words else [*words, "mesh"]
    names = [*names, *display.layers, *["contours"] * ("labels" in names)]
    return Display(
        text,
        display.title,
        max(display.needs, Phase.SOLVE if {*words} - {"no-mesh"} else Phase.START),
        lambda level: panes_with_layers(level, display.scenes(level), names, contours),
    )


def _typed_levels(name: str, setting: str) -> ContourLevels:
    """Read the end of "contours=20" or of "contours-at=0,5,10"."""
    if name == "contours-at" and (values := parse_values(setting)):
        return ContourLevels(values=values)
    if name == "contours" and re.fullmatch(r"[0-9]{1,9}", setting):
        return ContourLevels(count=int(setting))
    raise InputError("Write contours=20 for a number of lines, or contours-at=0,5,10 for values.")
