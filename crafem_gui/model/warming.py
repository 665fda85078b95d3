"""Having the compiled kernels ready before a mesh is large enough to need them.

The compiler holds Python's global lock for long stretches, which would stall the window. So a
process of its own fills numba's cache on disk, and the window only loads from there.
"""

import contextlib
import os
import sys
import time
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

import solver_core
from solver_core.runtime.cancel import checkpoint
from solver_core.runtime.compiling import start_quietly

if TYPE_CHECKING:
    from crafem_gui.model.jobs import Jobs

COMPILING = "compile"
"""The lane that is busy until the cache is filled"""
_LANE = "warm-up"
_PACKAGES = Path(solver_core.__file__).parent, Path(__file__).parents[1]


def warm_up() -> None:
    """Compile the kernels of a run and of its pictures, or load them from the cache."""
    from crafem_gui.figures.warm_up import warm_up as warm_up_figures
    from solver_core.results.warming import warm_up as warm_up_fields
    from solver_core.runs.warming import warm_up_loop

    for step in (warm_up_loop, warm_up_figures, warm_up_fields):
        checkpoint()
        step()


def warm_up_in_background(jobs: "Jobs", state_folder: Path) -> None:
    stamp = state_folder / "compiled.txt"

    def check(_: object) -> bool:
        import_module("scipy.sparse.linalg")  # All that the first step lacks.
        with contextlib.suppress(OSError):
            return stamp.read_text("utf-8") == _installation()
        return False

    def compile_(_: object) -> None:
        with contextlib.suppress(OSError):
            if _compile_apart():
                stamp.write_text(_installation(), "utf-8")

    def load(_: object = None) -> None:
        jobs.start(_LANE, lambda _: warm_up())

    jobs.start(
        _LANE, check, lambda ready: load() if ready else jobs.start(COMPILING, compile_, load)
    )


def _installation() -> str:
    """Changes whenever numba's cache becomes invalid."""
    from importlib.metadata import version

    latest = max(path.stat().st_mtime for folder in _PACKAGES for path in folder.rglob("*.py"))
    return ascii((sys.version, version("numba"), str(_PACKAGES[0]), latest))


def _compile_apart() -> bool:
    with start_quietly(__name__) as process:
        try:
            while process.poll() is None:
                checkpoint()
                time.sleep(0.05)
        finally:
            process.kill()
    return process.returncode == 0


if __name__ == "__main__":
    from crafem_gui.figures.warm_up import warm_up as warm_up_figures
    from solver_core.runs.warming import warm_up_others

    if hasattr(os, "nice"):
        os.nice(5)
    with start_quietly("solver_core.runs.warming"):  # The loop's kernels, on another core
        warm_up_figures()
        warm_up_others()
