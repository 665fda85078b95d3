"""The hidden folders in which files are written before they move into place."""

import hashlib
import os
import re
import secrets
import shutil
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_NAME = re.compile(r"\.crafem-[0-9a-f]{12}(?:-([0-9a-f]{8})-(\d{1,9}))?")
"""A random word, the computer and the process. The first release wrote only the word."""
_STALE_SECONDS = 3600


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Make a folder in `parent` for the block, and remove those that killed processes left there.

    It is not from `tempfile`: on Windows that tries a denied folder for ever, and makes one whose
    files only their owner may read, even after they have moved out.
    """
    for left in parent.glob(".crafem-*"):
        with suppress(OSError):
            if _is_abandoned(left):
                shutil.rmtree(left, ignore_errors=True)
    folder = parent / f".crafem-{secrets.token_hex(6)}-{_computer()}-{os.getpid()}"
    folder.mkdir(0o777 if sys.platform == "win32" else 0o700)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _computer() -> str:
    return hashlib.sha256(os.fsencode(socket.gethostname())).hexdigest()[:8]


def _is_abandoned(folder: Path) -> bool:
    """Tell whether the folder's process has ended.

    If that cannot be asked, tell whether the folder has long been untouched.
    """
    import psutil

    if not (name := _NAME.fullmatch(folder.name)):
        return False
    touched = max(own.lstat().st_mtime for own in (folder, *folder.iterdir()))
    if name[1] != _computer():
        return time.time() - touched > _STALE_SECONDS
    try:
        process = psutil.Process(int(name[2]))
        is_successor = process.create_time() > touched + _STALE_SECONDS  # Numbers are used again.
        return is_successor or process.status() == psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)
