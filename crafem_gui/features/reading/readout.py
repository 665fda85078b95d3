"""The values under the cursor, in the status bar."""

import math
from functools import partial

import numpy as np

from crafem_gui.shell.workbench import Pointer, Workbench
from solver_core import Level, Phase
from solver_core.results.probe import evaluate, values_at

_KEY = "readout"


def add_readout(bench: Workbench) -> None:
    canvas, jobs = bench.canvas, bench.jobs
    last: Pointer | None = None

    def move(pointer: Pointer | None) -> None:
        nonlocal last
        level, scene = bench.stage.picture.level, bench.stage.picture.scenes[0]
        if pointer and level and canvas.mode is None and not scene.is_surface:
            jobs.queue(_KEY, lambda _: _reading(level, pointer), partial(canvas.set_readout, _KEY))
        elif last:
            jobs.cancel(_KEY)
            canvas.set_readout(_KEY, "")
        last = pointer

    canvas.hovered.connect(move)
    bench.stage.changed.connect(lambda: move(last))


def _reading(level: Level, pointer: Pointer) -> str:
    place = ", ".join(_coordinate(value, pointer.pixel) for value in pointer.point)
    parts = [f"({place})"]
    point = np.array([pointer.point])
    match values_at(level, point)[0].tolist() if level.phase >= Phase.SOLVE else []:
        case [u] if not math.isnan(u):
            slope = np.linalg.norm(evaluate(level, point, "gradient"))
            parts += [f"u = {u:.4g}", f"|∇u| = {slope:.4g}"]
        case [u, v, p] if not math.isnan(u):
            parts += [f"u = ({u:.4g}, {v:.4g})", f"|u| = {math.hypot(u, v):.4g}", f"p = {p:.4g}"]
    return "    ".join(parts).replace("-", "−")


def _coordinate(value: float, pixel: float) -> str:
    """Format a coordinate with as many digits as a pixel resolves."""
    decimals = -math.floor(math.log10(pixel))
    if decimals <= 8:
        return f"{value:z.{max(0, decimals)}f}"
    return f"{round(value, decimals):z.15g}"
