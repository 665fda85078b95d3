"""`crafem run`: the loop, a line for each level, and then the files."""

import math
import signal
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from crafem_gui.cli.outputs import Outputs
from crafem_gui.cli.settings import input_of, settings_of
from crafem_gui.cli.terminal import say, status, tell
from crafem_gui.figures.sentences import bound_text, polygon_caveat, rounded_up
from solver_core import CrafemError, Level, Phase, Run
from solver_core.linalg.factorisation import load_kernels
from solver_core.loop import resume_loop
from solver_core.methods.table import compile_problem
from solver_core.problem.texts import assumed_load, unused_definitions
from solver_core.runs.comparison import is_short, rate_of
from solver_core.runtime.cancel import Cancelled, cancellable, checkpoint

_FEW_DOFS, _FEW_LEVELS = 200, 5
"""A run that stops by then usually needs no compiled code."""
_COLUMNS = {
    "level": (5, "d"),
    "triangles": (11, "d"),
    "dofs": (11, "d"),
    "estimator": (12, ".4e"),
    "error": (12, ".4e"),
    "marked": (9, "d"),
    "bisected": (10, "d"),
    "seconds": (9, ".3f"),
}


def run_command(options: Namespace) -> None:
    """Run the loop. What ends it early is raised after the levels so far have been written."""
    outputs = Outputs(options)
    opened, mesh = input_of(options)
    problem, strategy, stop = settings_of(opened, options)
    equation = compile_problem(problem, mesh)
    stop.require_applicable(equation)
    stop.require_known_quantity(equation, mesh)
    probes = tuple(dict.fromkeys([*opened.project.probes, *options.probe]))
    outputs.prepare(equation, mesh, replace(opened.project, probes=probes, stop=stop), opened.files)
    unknown = problem.unknown_names(mesh.part_names, mesh.region_names)
    for warning in (*unknown, *unused_definitions(problem), *equation.warnings):
        tell(f"Warning: {warning}")

    if not (problem.f.strip() or problem.exact.strip()):
        tell(f"Note: no f is given, so f = {assumed_load(equation, mesh)}.")

    if (stop.max_dofs or math.inf) > _FEW_DOFS and (stop.max_levels or math.inf) > _FEW_LEVELS:
        load_kernels()  # The loop would need them soon, and interpret its first levels until then.
    run, last = Run(equation, mesh), None
    ending: str | CrafemError | Cancelled
    loop = resume_loop(Level(equation, mesh), strategy, stop)
    with _interruption() as is_interrupted:
        try:
            while True:
                with cancellable(is_interrupted):
                    checkpoint()
                    level = next(loop)
                    longer = run.with_level(level) if level.phase >= Phase.MARK else run
                    if level.phase == Phase.MARK and not options.no_bound:
                        status(f"Level {level.index}: the guaranteed bound")
                        longer.slots[-1].receive(level.bound)
                    if level.phase == Phase.MARK and options.out:
                        longer.quantities[-1].measure(level, probes, with_l2=True)
                if level.phase == Phase.MARK and (stop.quantity or not outputs.is_empty):
                    outputs.add_level(level)
                    last = level
                run = longer
                if level.phase == Phase.REFINE and not _print_row(run) and outputs.is_empty:
                    return
                status(_next_phase(level))
                del level  # The next SOLVE can then use its memory.
        except StopIteration as end:
            ending = end.value
        except (CrafemError, Cancelled) as error:
            ending = error
    try:
        if run.phase == Phase.MARK:
            _print_row(run)
        if isinstance(ending, str):
            if last is not None and (result := stop.result_text(last)) not in ending:
                ending += f" {result}"  # Another rule came first.
            say(ending + _guarantee(run) + _rates(run))
    finally:
        if last is not None:
            outputs.finish(run.with_level(last), last)
    if not isinstance(ending, str):
        raise ending


def _next_phase(level: Level) -> str:
    if level.phase == Phase.REFINE:
        return f"Level {level.index + 1}: SOLVE on {level.refinement.mesh.n_triangles:,} triangles"
    return f"Level {level.index}: {Phase(level.phase + 1).name}"


@contextmanager
def _interruption() -> Iterator[Callable[[], bool]]:
    """Within this block, the first Ctrl-C or request to terminate only raises a flag."""
    received: list[int] = []

    def receive(number: int, frame: object) -> None:
        if received:
            raise KeyboardInterrupt
        received.append(number)

    is_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    before = {number: signal.signal(number, receive) for number in numbers}
    try:
        yield lambda: bool(received)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _print_row(run: Run) -> bool:
    row = run.rows[-1]
    shown = {name: form for name, form in _COLUMNS.items() if getattr(row, name) is not None}
    line = "".join(f"{getattr(row, name):{width}{kind}}" for name, (width, kind) in shown.items())
    head = "".join(f"{name:>{width}}" for name, (width, _) in shown.items())
    return say(f"{head}\n{line}" if row.level == 0 else line)


def _guarantee(run: Run) -> str:
    bound = run.rows[-1].bound
    if bound is None or bound.value is None:
        return f" There is no guaranteed bound. {bound.reason}" if bound else ""
    share = "" if bound.relative is None else f", or {bound_text(bound)} of the energy norm of u"
    return f" Guaranteed bound: {rounded_up(bound.value, 3):g}{share}.{polygon_caveat(bound)}"


def _rates(run: Run) -> str:
    fitted = {name: rate_of(run, name) for name in ("estimator", "error")}
    rates = [f"{name} {rate:.3f}" for name, rate in fitted.items() if rate is not None]
    is_doubtful = any(is_short(run, name, is_compared=False) for name in fitted)
    doubt = " The run is too short to trust them." * is_doubtful
    return f" Fitted slopes against DOFs: {', '.join(rates)}.{doubt}" if rates else ""
