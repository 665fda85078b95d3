"""A file as a list of pieces, written a little at a time.

Small steps let a long write report progress, be cancelled, and leave the interpreter to others.
"""

import base64
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver_core.runtime.cancel import checkpoint

Progress = Callable[[float], None]
"""Told the share of the work that is done, from 0 to 1."""

_ROWS = 2_000
_BYTES = 3 * 2**18  # Base64 continues across steps only after multiples of three bytes.


def no_progress(share: float) -> None:
    """Ignore the progress, for callers that show none."""


@dataclass(frozen=True, eq=False)
class Rows:
    """Lines of text with a number from each of `columns`, floats in full precision."""

    columns: Sequence[NDArray[Any]]
    """Each (n,) or (n, k)"""

    @property
    def size(self) -> int:
        return sum(column.size for column in self.columns)

    def steps(self) -> Iterator[tuple[bytes, float]]:
        count = len(self.columns[0])
        columns = [own for column in self.columns for own in column.reshape(count, -1).T]
        line = " ".join(["%r"] * len(columns)) + "\n"
        for start in range(0, count, _ROWS):
            rows = list(zip(*(own[start : start + _ROWS].tolist() for own in columns), strict=True))
            yield (line * len(rows) % tuple(chain(*rows))).encode(), len(rows) / count


@dataclass(frozen=True, eq=False)
class Binary:
    """The bytes of an array: raw, or `packed` as VTK's XML files want them (zlib and Base64)."""

    array: NDArray[Any]
    packed: bool = False

    @property
    def size(self) -> int:
        return self.array.size

    def steps(self) -> Iterator[tuple[bytes, float]]:
        raw = np.ascontiguousarray(self.array).ravel().view(np.uint8).data
        blocks = [raw[start : start + _BYTES] for start in range(0, len(raw), _BYTES)]
        if not self.packed:
            yield from ((block.tobytes(), 1 / len(blocks)) for block in blocks)
            return
        packed = []
        for block in blocks:
            packed.append(zlib.compress(block, 1))
            yield b"", 1 / len(blocks)
        header = [len(blocks), _BYTES, len(blocks[-1]), *map(len, packed)]
        yield base64.b64encode(np.array(header, dtype="<u4").tobytes()), 0
        content = b"".join(packed)
        for start in range(0, len(content), _BYTES):
            yield base64.b64encode(content[start : start + _BYTES]), 0


Piece = str | Rows | Binary


def write_pieces(path: Path, pieces: Sequence[Piece], progress: Progress) -> None:
    total, done = sum(piece.size for piece in pieces if not isinstance(piece, str)), 0.0
    with path.open("wb") as stream:
        for piece in pieces:
            if isinstance(piece, str):
                stream.write(piece.encode("utf-8", "replace"))
                continue
            for content, share in piece.steps():
                checkpoint()
                stream.write(content)
                done += share * piece.size
                progress(min(1.0, done / total))
