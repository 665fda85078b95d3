"""Running the readers of other libraries in a process of their own.

On a damaged file they may print, exit, loop for ever or crash. A process can be stopped.
"""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from solver_core.cancel import checkpoint
from solver_core.errors import InputError

_LEAST_SECONDS = 30
_SLOWEST_BYTES_PER_SECOND = 500_000


def read_in_child(reader: str, path: Path, size: int) -> dict[str, Any]:
    """The arrays that child.py finds in a file of `size` bytes. ValueError if it fails."""
    deadline = time.monotonic() + _LEAST_SECONDS + size / _SLOWEST_BYTES_PER_SECOND
    with TemporaryDirectory(prefix="crafem-") as folder:
        result = Path(folder, "result.npz")
        script = Path(__file__).with_name("child.py")
        command = [sys.executable, "-P", "-X", "utf8", script, reader, path.absolute(), result]
        quiet = subprocess.DEVNULL
        with subprocess.Popen(
            list(map(str, command)), stdin=quiet, stdout=quiet, stderr=quiet
        ) as child:
            try:
                while child.poll() is None:
                    checkpoint()
                    if time.monotonic() > deadline:
                        raise InputError("Reading it did not come to an end, so it seems damaged.")
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(0.05)
            finally:
                child.kill()
        if child.returncode != 0:
            raise ValueError(f"The {reader} reader ended with status {child.returncode}.")
        with np.load(result, allow_pickle=False) as arrays:
            return dict(arrays)
