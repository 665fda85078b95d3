"""`crafem run`: the loop, a line for each level, and then the files."""

import signal
import threading
from argparse import Namespace
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager

from crafem_gui.cli.outputs import Outputs
from crafem_gui.cli.settings import settings_of
from crafem_gui.cli.terminal import say, status, tell
from solver_core.cancel import Cancelled, cancellable, checkpoint
from solver_core.errors import CrafemError
from solver_core.history import Row, Run, fitted_rate
from solver_core.level import Level, Phase
from solver_core.loop import resume_loop
from solver_core.problem.compile import compile_problem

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
    """Whatever ends the loop early is raised after the levels so far have been written."""
    outputs = Outputs(options)
    mesh, problem, strategy, stop = settings_of(options)
    equation = compile_problem(problem, mesh)
    stop.require_applicable(equation)
    outputs.prepare(equation)
    for warning in (*problem.unknown_names(mesh.part_names, mesh.region_names), *equation.warnings):
        tell(f"Warning: {warning}")

    run, last, failure = Run(equation, mesh), None, None
    loop = resume_loop(Level(equation, mesh), strategy, stop)
    with _interruption() as is_interrupted:
        try:
            while True:
                with cancellable(is_interrupted):
                    level = _next_marked(loop)
                    if isinstance(level, str):
                        break
                    longer = run.with_level(level)
                outputs.add_level(level)
                run, last = longer, level
                if not _print_row(run.rows[-1]) and outputs.is_empty:
                    return
            say(level + _rates(run))
        except (CrafemError, Cancelled) as error:
            failure = error
    if last is not None:
        outputs.finish(run, last)
    if failure is not None:
        raise failure


def _next_marked(loop: Generator[Level, None, str]) -> Level | str:
    """The next level after MARK, or why there is none."""
    try:
        while True:
            checkpoint()
            level = next(loop)
            if level.phase == Phase.MARK:
                return level
            if level.phase == Phase.REFINE:
                triangles = level.refinement.mesh.n_triangles
                status(f"Level {level.index + 1}: SOLVE on {triangles:,} triangles")
            else:
                status(f"Level {level.index}: {Phase(level.phase + 1).name}")
    except StopIteration as end:
        return str(end.value)


@contextmanager
def _interruption() -> Iterator[Callable[[], bool]]:
    """Within this block, the first Ctrl-C or request to terminate only raises a flag."""
    received: list[int] = []
    if threading.current_thread() is not threading.main_thread():
        yield lambda: False
        return

    def receive(number: int, frame: object) -> None:
        if received:
            raise KeyboardInterrupt
        received.append(number)

    before = {number: signal.signal(number, receive) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield lambda: bool(received)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _print_row(row: Row) -> bool:
    shown = {name: form for name, form in _COLUMNS.items() if getattr(row, name) is not None}
    line = "".join(f"{getattr(row, name):{width}{kind}}" for name, (width, kind) in shown.items())
    head = "".join(f"{name:>{width}}" for name, (width, _) in shown.items())
    return say(f"{head}\n{line}" if row.level == 0 else line)


def _rates(run: Run) -> str:
    dofs = [row.dofs for row in run.rows]
    rates = [
        f"{name} {rate:.3f}"
        for name in ("estimator", "error")
        if (rate := fitted_rate(dofs, [getattr(row, name) for row in run.rows])) is not None
    ]
    return f" Fitted slopes against DOFs: {', '.join(rates)}." if rates else ""
