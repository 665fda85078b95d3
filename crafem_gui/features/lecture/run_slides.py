"""The slides that compare whole runs, on the L-shape whose solution is the corner's alone."""

import numpy as np

from crafem_gui.features.lecture.material import curve_of, error_ratio, run_of
from crafem_gui.features.lecture.slide import Slide
from crafem_gui.figures.chart import Axis, Chart, Series
from crafem_gui.figures.convergence import line_of
from crafem_gui.figures.scene import Scene, Texts, Viewport
from crafem_gui.figures.sentences import rate_text
from solver_core import Run, Strategy
from solver_core.runs.comparison import rate_of

SIZES = (30, 130, 550, 2_200, 9_000)
"""About the DOFs of the uniform meshes"""
THETAS = (0.3, 0.5, 0.7, 0.9, 0.99)
_OURS, _UNIFORM = Strategy(), Strategy("uniform")
_RIVALS = (Strategy("maximum"), Strategy("doerfler", theta=0.3))
_DOFS = Axis("unknowns (DOFs)", log=True, integer=True)


def why_adapt(size: int) -> Slide:
    runs = {"Uniform": run_of(_UNIFORM), "Adaptive": run_of(_OURS)}
    levels = [_nearest(run, SIZES[size]) for run in runs.values()]
    paragraphs = (
        "At the inner corner the solution is infinitely steep, and most of the error arises there. "
        "A uniform mesh wastes its unknowns elsewhere.",
        "An <b>adaptive</b> mesh finds the corner by itself. It repeats: <b>solve</b>, "
        "<b>estimate</b> the error, <b>mark</b> edges, <b>refine</b> them.",
    )
    series = tuple(_series(run, name, 1 - i) for i, (name, run) in enumerate(runs.items()))
    chart = Chart(series, _DOFS, Axis("error", log=True), highlights=tuple(enumerate(levels)))
    scenes = tuple(_scene(*item, SIZES[size]) for item in runs.items())
    return Slide(paragraphs, scenes, chart=chart)


def promise(position: int) -> Slide:
    doerfler = Strategy("doerfler", theta=THETAS[position])
    paragraphs = (
        "This rule has a proof. For <b>every μ</b> it is <b>instance optimal</b>: up to fixed "
        "factors in size and error, each of its meshes is as good as the best one possible.",
        "Dörfler’s rule, here on the first page’s problem, marks a share θ of all η². It is sure "
        "of the best slope, −½, only if θ is below a limit that one rarely knows.",
    )
    series = [
        _series(run_of(Strategy(mu=mu)), f"μ = {mu:g}", colour)
        for mu, colour in ((0.1, 2), (0.5, 0), (0.9, 3))
    ]
    series.append(_series(run_of(doerfler), f"θ = {doerfler.theta:g}", 1))
    chart = Chart(tuple(series), _DOFS, Axis("error", log=True))
    return Slide(paragraphs, _pair(doerfler, SIZES[3]), chart=chart)


def price(size: int) -> Slide:
    runs = [run_of(strategy) for strategy in (_OURS, *_RIVALS)]
    plain, doerfler = (f"{100 * (error_ratio(runs[0], run) - 1):.0f}&nbsp;%" for run in runs[1:])
    paragraphs = (
        "It does not promise the least error. At equal DOFs, its error here is "
        f"<b>{plain} above</b> the plain maximum’s, and <b>{doerfler} above</b> Dörfler’s "
        "with a good θ.",
        "What it offers is a guarantee that needs no tuning. (The theorem assumes zero boundary "
        "values; this example goes beyond it.)",
    )
    series = []
    for run, name, colour in zip(runs, ("modified", "plain", "Dörfler"), (0, 2, 1), strict=True):
        dofs, errors = (values[curve_of(run)[0] >= 100] for values in curve_of(run))
        series.append(Series(dofs, errors * np.sqrt(dofs), name, colour=colour, line=line_of(run)))
    chart = Chart(tuple(series), _DOFS, Axis("error × √DOFs: low is good", limits=(0, 2)))
    return Slide(paragraphs, _pair(_RIVALS[1], SIZES[size]), chart=chart)


def _pair(rival: Strategy, dofs: int) -> tuple[Scene, ...]:
    """Draw a mesh of our strategy and one of `rival`, both with about `dofs` DOFs.

    Ours is the one to match in size: it has more levels to choose from.
    """
    other = run_of(rival)
    dofs = other.rows[_nearest(other, dofs)].dofs
    ours = _scene(f"Modified, μ = {_OURS.mu:g}", run_of(_OURS), dofs)
    return ours, _scene(rival.label, other, dofs)


def _nearest(run: Run, dofs: int) -> int:
    return int(np.abs(np.log(curve_of(run)[0] / dofs)).argmin())


def _scene(name: str, run: Run, dofs: int) -> Scene:
    row = run.rows[_nearest(run, dofs)]
    mesh = run.mesh_at(row.level)
    places = np.array([(0, 1.17), (0.53, -0.38), (0.53, -0.62)])  # above the L, and in its notch
    texts = Texts(places, (name, f"{row.dofs:,} DOFs", f"error {row.error:.3f}"), colour="text")
    return Scene(mesh, layers=(texts,), viewport=Viewport((0, 0.12), 2.1, 2.4))


def _series(run: Run, name: str, colour: int) -> Series:
    label = f"{name}, slope {rate_text(rate_of(run, 'error') or 0.0)}"
    return Series(*curve_of(run), label, colour=colour, line=line_of(run))
