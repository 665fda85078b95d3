"""A process of its own that fills the cache of kernels, while the caller gets on with its work.

The compiler holds Python's global lock for long stretches, so a thread would not do. The process
runs a module that calls the kernels, and it may outlast a short run by some seconds.
"""

import contextlib
import logging
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import cache

from solver_core.runtime.cache import writable_folder

SOLVER_WARM_UP = "solver_core.runs.warming"
"""The module that calls the kernels of the loop"""

_SIGN = "compiling"
"""A file of this name in the cache tells other runs that they need not start a compiler."""
_LONGEST_SECONDS = 120
"""An older sign was left behind by a process that was killed."""


def start_compiler(module: str) -> subprocess.Popen[bytes]:
    """Run `module` in a new process that has no console."""
    if folder := writable_folder():
        with contextlib.suppress(OSError):
            (folder / _SIGN).touch()
    # -P keeps a file in the user's folder from standing in for a module.
    command, quiet = [sys.executable, "-P", "-m", module], subprocess.DEVNULL
    flags = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    return subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, creationflags=flags)


@cache
def compile_solver_in_background() -> subprocess.Popen[bytes] | None:
    """Start the compiler once, unless one is at work already or its results could not be kept."""
    if (folder := writable_folder()) is None:
        return None
    with contextlib.suppress(OSError):
        if abs(time.time() - (folder / _SIGN).stat().st_mtime) < _LONGEST_SECONDS:
            return None
    with contextlib.suppress(OSError):  # Without a process, the kernels compile when they must.
        return start_compiler(SOLVER_WARM_UP)
    return None


@contextlib.contextmanager
def as_compiler(*, is_urgent: bool) -> Iterator[None]:
    """Wrap the work of a process that exists to compile, and so need not say that it does."""
    logging.disable(logging.WARNING)
    if not is_urgent and hasattr(os, "nice"):
        os.nice(5)
    try:
        yield
    finally:
        if folder := writable_folder():
            with contextlib.suppress(OSError):
                (folder / _SIGN).unlink()
