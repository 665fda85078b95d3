"""Writing a file so that its path holds either the old content or all of the new."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from solver_core.cancel import checkpoint
from solver_core.errors import OutputError


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the name of `path`, and move it into place on success.

    Files that the block writes beside the scratch path (the data of an XDMF file, the levels of
    a series) move too, before the main one. A link is written through. A failure raises
    `OutputError`.
    """
    with _as_output_error(path):
        _check_target(path)
        with tempfile.TemporaryDirectory(prefix=".crafem-", dir=path.parent) as scratch:
            yield Path(scratch, path.name)
            written = sorted(Path(scratch).iterdir(), key=lambda file: file.name == path.name)
            targets = [Path(os.path.realpath(path.with_name(file.name))) for file in written]
            for file, target in zip(written, targets, strict=True):
                checkpoint()
                _prepare(file, target)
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
    if file.stat().st_dev == target.parent.stat().st_dev:
        file.replace(target)
    else:  # A link that leads to another disk.
        with atomic_path(target) as scratch:
            shutil.copyfile(file, scratch)
