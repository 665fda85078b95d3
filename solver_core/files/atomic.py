"""Writing a file so that its path holds either the old content or all of the new."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from solver_core.errors import OutputError


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the name of `path`, and move it into place on success.

    Files that the block writes beside the scratch path (the data of an XDMF file, the levels of
    a series) move too, before the main one. A failure raises `OutputError`.
    """
    try:
        with tempfile.TemporaryDirectory(prefix=".crafem-", dir=path.parent) as scratch:
            yield Path(scratch, path.name)
            written = sorted(Path(scratch).iterdir(), key=lambda file: file.name == path.name)
            for file in written:
                _prepare(file, path.with_name(file.name))
            for file in written:
                file.replace(path.with_name(file.name))
    except OSError as error:
        raise OutputError(f"Cannot write {path}: {error.strerror or error}.") from error


def _prepare(file: Path, target: Path) -> None:
    with file.open("rb+") as stream:
        os.fsync(stream.fileno())
    if target.is_file():
        if not os.access(target, os.W_OK):
            raise OutputError(f"Cannot write {target}: the file is read-only.")
        shutil.copymode(target, file)
