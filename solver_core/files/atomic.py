"""Writing a file so that its path holds either the old content or all of the new."""

import errno
import os
import shutil
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from solver_core.errors import OutputError
from solver_core.files.ownership import IsOwn, is_input, marked_by, may_take
from solver_core.files.scratch import scratch_folder
from solver_core.runtime.cancel import checkpoint

_moving = threading.Lock()
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)
"""In seconds. A virus scanner or a backup holds a new file only for a moment."""


class FileInUse(OutputError):
    """Another program holds a file, which on Windows keeps it from being replaced."""


@contextmanager
def atomic_path(path: Path, is_own: IsOwn | None = None) -> Iterator[Path]:
    """Yield a scratch path with the name of `path`, and move it into place on success.

    Files that the block writes beside the scratch path (the data of an XDMF file, the levels of
    a series) move too, before the main one. They replace only files with this export's mark, or
    those that `is_own` accepts. A link is written through. A failure raises `OutputError`.
    """
    with _as_output_error(path):
        _check_target(path)
        with scratch_folder(path.parent) as scratch:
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
    """Write `text` atomically, in UTF-8, with the same line ends on every system.

    Excel takes a CSV file for UTF-8 only if it starts with a byte order mark. ASCII needs none.
    """
    is_marked = path.suffix.lower() == ".csv" and not text.isascii()
    with atomic_path(path) as scratch:
        scratch.write_bytes(text.encode("utf-8-sig" if is_marked else "utf-8", "replace"))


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
    if target.exists():
        _patiently(lambda: _try_out(target), target)


def _try_out(target: Path) -> None:
    """Ask for the rights to write and to replace a file, and change nothing."""
    with suppress(FileNotFoundError):
        os.close(os.open(target, os.O_WRONLY))
        if os.name == "nt":
            target.rename(target)


def _patiently(step: Callable[[], object], target: Path) -> None:
    """Repeat `step` for a moment while a file is held."""
    for pause in (*_PAUSES, 0):
        try:
            step()
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
            time.sleep(pause)
        else:
            return
    raise FileInUse(
        f"Cannot write {target}: it is in use, or protected. If it is open, close it in the other "
        "program."
    )


def _prepare(file: Path, target: Path) -> None:
    def flush() -> None:
        with file.open("rb+") as stream:
            os.fsync(stream.fileno())

    _patiently(flush, target)
    _check_target(target)
    if target.exists():
        shutil.copymode(target, file)


def _move(file: Path, target: Path) -> None:
    try:
        _patiently(lambda: file.replace(target), target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        with scratch_folder(target.parent) as scratch:  # A link leads to another disk.
            shutil.copyfile(file, copy := scratch / file.name)
            _prepare(copy, target)
            _patiently(lambda: copy.replace(target), target)
