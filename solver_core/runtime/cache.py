"""The files that hold compiled kernels: one for each kernel and each list of argument types.

A file is written whole under another name and then renamed, so any number of processes can share
a folder. It starts with a checksum, and a damaged file counts as a missing one.
"""

import contextlib
import hashlib
import os
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from solver_core.runtime.cache_key import computer_key, digest

_HERE = Path(__file__).parent
_CHECKSUM_SIZE = hashlib.sha256().digest_size


@dataclass(frozen=True)
class CacheEntry:
    """All files of one kernel, which are named `name.key.variant`."""

    name: str
    key: str

    def files(self, among: list[Path]) -> list[Path]:
        """Pick this kernel's files from a result of `cached_files`."""
        prefix = f"{self.name}.{self.key}."
        return [path for path in among if path.name.startswith(prefix)]

    def read(self, variant: str) -> bytes | None:
        found = (read_file(folder / f"{self.name}.{self.key}.{variant}") for folder in _folders())
        return next(filter(None, found), None)

    def write(self, variant: str, content: bytes) -> None:
        """Store a variant, and delete those of the kernel's older code. Failure is no error."""
        if (folder := writable_folder()) is None:
            return
        partial = folder / _unused_name()
        with contextlib.suppress(OSError):
            try:
                partial.write_bytes(hashlib.sha256(content).digest() + content)
                partial.replace(folder / f"{self.name}.{self.key}.{variant}")
            finally:
                partial.unlink(missing_ok=True)
            for path in folder.iterdir():
                name, *key_and_variant = path.name.rsplit(".", 2)
                if name == self.name and key_and_variant[0] != self.key:
                    path.unlink(missing_ok=True)


def cached_files() -> list[Path]:
    """List the files that have been compiled for this computer."""
    files: list[Path] = []
    for folder in _folders():
        with contextlib.suppress(OSError):
            files += folder.iterdir()
    return files


def read_file(path: Path) -> bytes | None:
    """Return what was stored in a file of the cache, unless it is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_SIZE], stored[_CHECKSUM_SIZE:]
    return content if hashlib.sha256(content).digest() == checksum else None


@cache
def writable_folder() -> Path | None:
    """Return the first folder of the cache that accepts a file, if there is one.

    Each gets a single attempt. On Windows `tempfile`, by which numba probes a folder, takes a
    refusal for a clash of names and tries billions of others (numba issue 8755).
    """
    for folder in _folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            probe = folder / _unused_name()
            probe.touch(exist_ok=False)
            probe.unlink()
            return folder
    return None


@cache
def _folders() -> list[Path]:
    """Return the folder that the user chose, or else the installation's and then the user's."""
    own = Path("crafem", digest(str(_HERE), computer_key()))
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen).absolute() / own]
    folders = [_HERE / "__pycache__" / computer_key()]
    with contextlib.suppress(RuntimeError):  # The user has no home folder.
        folders.append(_user_cache() / own)
    return folders


def _user_cache() -> Path:
    variable, usual = {
        "win32": ("LOCALAPPDATA", "AppData/Local"),
        "darwin": ("XDG_CACHE_HOME", "Library/Caches"),
    }.get(sys.platform, ("XDG_CACHE_HOME", ".cache"))
    return Path(os.environ.get(variable) or Path.home() / usual)


def _unused_name() -> str:
    return f"partial-{os.urandom(8).hex()}"
