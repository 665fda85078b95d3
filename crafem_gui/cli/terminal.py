"""Printing that no terminal, encoding or closed pipe can make fail."""

import errno
import os
import re
import sys
import unicodedata
from contextlib import suppress
from typing import TextIO

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_PLAIN = dict(zip("−–—“”‘’·×", "---\"\"''**", strict=True)) | {"…": "...", "²": "^2"}


def say(text: str) -> bool:
    """Print a result, and return whether anyone still reads them. A full disk is an error."""
    status("")
    return _write(sys.stdout, _harmless(text) + "\n")


def tell(text: str) -> None:
    """Print a note, a warning or an error."""
    status("")
    _write(sys.stderr, _harmless(text) + "\n")


def status(text: str) -> None:
    """On a terminal, show what is going on, in a line that the next output replaces."""
    if sys.stderr is not None and sys.stderr.isatty():
        _write(sys.stderr, f"\r{_harmless(text)[:70]:70}\r")


def _harmless(text: str) -> str:
    """Names from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def _write(stream: TextIO | None, text: str) -> bool:
    if stream is None:
        return False
    encoding = stream.encoding or "utf-8"
    try:
        stream.write("".join(_spelled(character, encoding) for character in text))
        stream.flush()
    except OSError as error:
        # What is left in the buffer would fail again when Python exits.
        with suppress(OSError), open(os.devnull, "w") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
        if stream is sys.stdout and error.errno in _NO_ROOM:
            from solver_core.errors import OutputError  # Late: __main__.py says why.

            raise OutputError(f"Cannot write the standard output: {error.strerror}.") from None
        return False
    return True


def _spelled(character: str, encoding: str) -> str:
    """The character, or if the encoding lacks it the nearest in ASCII: mu for μ."""
    if character.encode(encoding, "ignore"):
        return character
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    stripped = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _PLAIN.get(character) or stripped or "?"
