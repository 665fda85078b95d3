"""Which files an export may replace besides the one that the user named.

A file that goes beside the named one carries a mark, made from both names. So the same export knows
its own files again, and leaves all others alone. An input is never replaced, whoever wrote it.
"""

import hashlib
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path
from unicodedata import normalize

IsOwn = Callable[[Path], bool]
"""Whether an earlier run of the same export wrote a file."""

MARK_START = "CRAFEM export "
_END_BYTES = 65_536
_spared: ContextVar[tuple[tuple[Path, ...], tuple[Path, ...]]] = ContextVar(
    "spared", default=((), ())
)


@contextmanager
def sparing(inputs: Iterable[Path], promised: Iterable[Path] = ()) -> Iterator[None]:
    """Protect `inputs` from being replaced in this block, and reserve the `promised` paths.

    A promised path is written only by an export that names it.
    """
    token = _spared.set((tuple(inputs), tuple(promised)))
    try:
        yield
    finally:
        _spared.reset(token)


def is_input(path: Path) -> bool:
    return any(is_same_file(path, own) for own in _spared.get()[0])


def is_same_file(first: Path, second: Path) -> bool:
    """Tell whether two paths name one file, also through links and where the disk ignores case."""
    with suppress(OSError, ValueError):
        return first.samefile(second)
    return False


def mark_of(owner: str, name: str) -> str:
    """Return the ASCII mark for the start or end of the file `name` that goes beside `owner`."""
    names = normalize("NFC", f"{owner}/{name}").encode("utf-8", "backslashreplace")
    return MARK_START + hashlib.sha256(names).hexdigest()[:16]


def marked_by(owner: str) -> IsOwn:
    return lambda file: mark_of(owner, file.name).encode() in ends_of(file)


def ends_of(file: Path) -> bytes:
    """Read the first and the last bytes of `file`, or none if it is no readable ordinary file."""
    with suppress(OSError):
        if file.is_file():
            with file.open("rb") as stream:
                start = stream.read(_END_BYTES)
                stream.seek(max(len(start), file.stat().st_size - _END_BYTES))
                return start + stream.read()
    return b""


def may_take(file: Path, is_own: IsOwn) -> bool:
    """Tell whether `file` may be written or removed although the user did not name it."""
    if any(_place(file) == _place(own) for own in _spared.get()[1]):
        return False
    return not os.path.lexists(file) or (not is_input(file) and is_own(file))


def free_stem(path: Path, stem: str, rest: str, is_own: IsOwn | None = None) -> str:
    """Return a free stem for files beside `path` whose names go on like `rest`.

    It is `stem`, or else `stem`-2 and so on.
    """
    is_own = is_own or marked_by(path.name)
    folder = os.path.realpath(path.parent)
    promised = [own for own in _spared.get()[1] if os.path.realpath(own.parent) == folder]
    present = [*_listed(path.parent), *promised]
    stems = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(
        own for own in stems if all(may_take(file, is_own) for file in _like(present, own, rest))
    )


def remove_leftovers(
    folder: Path, stem: str, rest: str, written: Iterable[str], is_own: IsOwn
) -> list[str]:
    """Remove what the same export wrote before but not now, and return the names."""
    kept = {normalize("NFC", name).casefold() for name in written}
    leftovers = [
        file
        for file in _like(_listed(folder), stem, rest)
        if normalize("NFC", file.name).casefold() not in kept and may_take(file, is_own)
    ]
    for file in leftovers:
        with suppress(OSError):
            file.unlink()
    return [file.name for file in leftovers if not os.path.lexists(file)]


def _listed(folder: Path) -> list[Path]:
    with suppress(OSError, ValueError):
        return list(folder.iterdir())
    return []


def _like(files: Iterable[Path], stem: str, rest: str) -> list[Path]:
    """Select the `files` whose names are `stem` followed by the pattern `rest`.

    Case and the encoding of accents are ignored, as some disks ignore them.
    """
    pattern = re.compile(re.escape(normalize("NFC", stem)) + rest, re.IGNORECASE)
    return [file for file in files if pattern.fullmatch(normalize("NFC", file.name))]


def _place(path: Path) -> str:
    return os.path.realpath(path).casefold()
