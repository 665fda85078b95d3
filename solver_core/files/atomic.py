"""Writing a file so that its path holds either the old content or all of the new."""

import errno
import os
import secrets
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from solver_core.errors import OutputError
from solver_core.files.ownership import IsOwn, is_input, marked_by, may_take
from solver_core.runtime.cancel import checkpoint

_moving = threading.Lock()


@contextmanager
def atomic_path(path: Path, is_own: IsOwn | None = None) -> Iterator[Path]:
    """Yield a scratch path with the name of `path`, and move it into place on success.

    Files that the block writes beside the scratch path (the data of an XDMF file, the levels of
    a series) move too, before the main one. They replace only files with this export's mark, or
    those that `is_own` accepts. A link is written through. A failure raises `OutputError`.
    """
    with _as_output_error(path):
        _check_target(path)
        with _scratch_folder(path.parent) as scratch:
            yield scratch / path.name
            written = sorted(scratch.iterdir(), key=lambda file: file.name == path.name)
            places = [path.with_name(file.name) for file in written]
            targets = [Path(os.path.realpath(place)) for place in places]
            for file, target in zip(written, targets, strict=True):
                checkpoint()
                _prepare(file, target)
            with _moving:
                for place in places:
                    if place != path and not may_take(place, is_own or marked_by(path.name)):
                        raise OutputError(f"Cannot write {path}: {place.name} is in the way.")
                for file, target in zip(written, targets, strict=True):
                    _move(file, target)


def write_text(path: Path, text: str) -> None:
    """Atomically, in UTF-8, with the same line ends on every system."""
    with atomic_path(path) as scratch:
        scratch.write_bytes(text.encode("utf-8", "replace"))


def require_writable(path: Path) -> None:
    """Raise now, before a long computation, the `OutputError` that writing `path` would."""
    with atomic_path(path) as scratch:
        scratch.touch()
        scratch.unlink()


@contextmanager
def _as_output_error(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = (error.strerror or str(error)).rstrip(".")
        if not os.path.isdir(path.parent):  # noqa: PTH112 (Path.is_dir may raise)
            cause = f"there is no folder {path.parent}"
        raise OutputError(f"Cannot write {path}: {cause}.") from error


def _check_target(target: Path) -> None:
    if "\0" in str(target):
        raise OutputError(f"Cannot write {str(target)!r}: no file can have that name.")
    if is_input(target):
        raise OutputError(f"Cannot write {target}: that would overwrite the input.")
    if target.is_dir():
        raise OutputError(f"Cannot write {target}: it is a folder.")
    if target.exists() and not target.is_file():
        raise OutputError(f"Cannot write {target}: it is not an ordinary file.")
    if target.exists() and not os.access(target, os.W_OK):
        raise OutputError(f"Cannot write {target}: the file is read-only.")


def _prepare(file: Path, target: Path) -> None:
    with file.open("rb+") as stream:
        os.fsync(stream.fileno())
    _check_target(target)
    if target.exists():
        shutil.copymode(target, file)


def _move(file: Path, target: Path) -> None:
    try:
        file.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        with _scratch_folder(target.parent) as scratch:  # A link leads to another disk.
            shutil.copyfile(file, copy := scratch / file.name)
            _prepare(copy, target)
            copy.replace(target)


@contextmanager
def _scratch_folder(parent: Path) -> Iterator[Path]:
    """Not from `tempfile`: on Windows that tries a denied folder for ever, and makes one whose
    files only their owner may read, even after they have moved out."""
    folder = parent / f".crafem-{secrets.token_hex(6)}"
    folder.mkdir(0o777 if sys.platform == "win32" else 0o700)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
