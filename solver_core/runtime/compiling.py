"""The first runs after an installation, while numba's cache is still empty.

The Cholesky factorisation takes longest to compile. So a process of its own compiles it on another
core, and SuperLU solves meanwhile. That process may outlast a short run by some seconds.
"""

import contextlib
import logging
import subprocess
import sys
import time
import zlib
from contextvars import ContextVar
from functools import cache
from pathlib import Path

is_warming = ContextVar("is_warming", default=False)
"""Whether this thread runs in order to compile"""

_LONGEST_SECONDS = 120
_NOTE = "Note: The solver is being compiled for this computer, so this run is slower."
_compilers: list[subprocess.Popen[bytes]] = []


def is_cholesky_ready() -> bool:
    """If not, this sees to it that it will be."""
    from solver_core.linalg.elimination import backward  # The last one that is compiled

    stamp = _stamp(backward.cache_folder)
    if backward.is_loaded or (stamp and stamp.exists()):
        return True
    _begin(stamp, is_warming.get())
    return is_warming.get()


def note_cholesky_ready() -> None:
    from solver_core.linalg.elimination import backward

    if stamp := _stamp(backward.cache_folder):
        with contextlib.suppress(OSError):
            stamp.touch()


def start_quietly(module: str) -> subprocess.Popen[bytes]:
    # -P keeps a file in the user's folder from standing in for a module.
    command, quiet = [sys.executable, "-P", "-m", module], subprocess.DEVNULL
    flags = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    return subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, creationflags=flags)


@cache
def _stamp(folder: Path | None) -> Path | None:
    """A file in the cache, whose name changes with all that makes the cache invalid."""
    import numba

    names = [f"linalg/{name}" for name in ("dissection", "fronts", "lanes", "elimination")]
    names.append("results/bound/energy")
    sources = [(Path(__file__).parents[1] / f"{name}.py").read_bytes() for name in names]
    state = zlib.crc32(b"".join([*sources, f"{sys.version}{numba.__version__}".encode()]))
    return folder and folder / f"{state:08x}.compiled"


@cache
def _begin(stamp: Path | None, is_the_compiler: bool) -> None:
    """Another file tells other runs that one process is at it already."""
    if not is_the_compiler:
        logging.getLogger(__name__).warning(_NOTE + " That happens once." * bool(stamp))
    if stamp is None:
        return
    sign = stamp.with_suffix(".compiling")
    with contextlib.suppress(OSError):
        if not (sign.exists() and abs(time.time() - sign.stat().st_mtime) < _LONGEST_SECONDS):
            sign.touch()
            if not is_the_compiler:
                _compilers.append(start_quietly("solver_core.runs.warming"))
