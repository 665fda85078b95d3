"""Running the readers of other libraries in a process of their own.

On a damaged file they may print, exit, loop for ever or crash. A process can be stopped.
"""

import json
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from solver_core.errors import InputError
from solver_core.runtime.cancel import checkpoint

_LEAST_SECONDS = 30
_SLOWEST_BYTES_PER_SECOND = 500_000


def read_in_child(reader: str, path: Path, size: int, *names: str) -> dict[str, Any]:
    """The arrays that child.py finds in a file of `size` bytes."""
    library = {"mat": "SciPy", "hdf5": "HDF5"}.get(reader, "meshio")
    deadline = time.monotonic() + _LEAST_SECONDS + size / _SLOWEST_BYTES_PER_SECOND
    with TemporaryDirectory(prefix="crafem-") as folder:
        result = Path(folder, "result.npz")
        script = Path(__file__).with_name("child.py")
        command = [sys.executable, "-P", "-X", "utf8", script, reader, path.absolute(), result]
        result.with_suffix(".json").write_text(json.dumps(names), "ascii")
        quiet = subprocess.DEVNULL
        with subprocess.Popen(
            list(map(str, command)), stdin=quiet, stdout=quiet, stderr=quiet
        ) as child:
            try:
                while child.poll() is None:
                    checkpoint()
                    if time.monotonic() > deadline:
                        raise InputError(f"{library} does not come to an end with it.")
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(0.05)
            finally:
                child.kill()
        if child.returncode != 0:
            raise InputError(f"{library} stopped with status {child.returncode} while reading it.")
        with np.load(result, allow_pickle=False) as arrays:
            if "failure" in arrays and not str(arrays["failure"]):
                raise InputError("It is damaged: it ends too early.")
            if "failure" in arrays:
                what = path.name if reader == "hdf5" else "it"
                raise InputError(
                    f"The reader of {library} cannot follow {what}: {arrays['failure']}."
                )
            return dict(arrays)
