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
from solver_core.files.optional_packages import require_package
from solver_core.runtime.cancel import checkpoint

_LEAST_SECONDS = 30
_SLOWEST_BYTES_PER_SECOND = 500_000
_NEEDS = {
    # By reader: the package, and the files that need it.
    "hdf5": ("h5py", "XDMF files with their arrays in HDF5"),
    "hdf5 mat": ("h5py", "MAT-files of version 7.3 or in HDF5, unlike those saved with -v7,"),
    "med": ("h5py", "MED files"),
    "h5m": ("h5py", "MOAB files"),
    "cgns": ("h5py", "CGNS files"),
    "hmf": ("h5py", "HMF files"),
    "netcdf": ("netCDF4", "Exodus files"),
}
_LIBRARIES = {"mat": "SciPy", "netcdf": "netCDF"} | dict.fromkeys(
    ("hdf5", "hdf5 mat", "med"), "HDF5"
)


def read_content_in_child(reader: str, content: bytes) -> dict[str, Any]:
    """Call `read_in_child` on the `content` of a file, which may have been unpacked."""
    with TemporaryDirectory(prefix="crafem-") as folder:
        (unpacked := Path(folder, "content")).write_bytes(content)
        return read_in_child(reader, unpacked, len(content))


def read_in_child(reader: str, path: Path, size: int, *names: str) -> dict[str, Any]:
    """Run child.py on a file of `size` bytes, and return the arrays that it finds."""
    if reader in _NEEDS:
        require_package(*_NEEDS[reader])
    library = _LIBRARIES.get(reader, "meshio")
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
