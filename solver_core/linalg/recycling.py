"""The memory of one level's factor, handed on to the next.

The system clears every fresh page, which costs a fifth of a large factorisation. So while a loop
runs, the memory of the last factor is kept, with room to grow. Untouched room costs nothing.
"""

import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from solver_core.values.arrays import Floats

_ROOM_TO_GROW = 3
_LARGEST_ROOM = 2**28

_lock = threading.RLock()
_loops = 0
_spare: list[Floats] = []


@contextmanager
def recycling() -> Iterator[None]:
    global _loops
    with _lock:
        _loops += 1
    try:
        yield
    finally:
        with _lock:
            _loops -= 1
            release()


def release() -> None:
    """Before other work that needs much memory."""
    with _lock:
        _spare.clear()


def lend(size: int, borrower: object) -> Floats:
    """`size` numbers of any value, for as long as `borrower` lives."""
    with _lock:
        memory = _spare.pop() if _spare else np.empty(0)
    if len(memory) < size:
        del memory
        memory = np.empty(max(size, min(_ROOM_TO_GROW * size, _LARGEST_ROOM)))
    weakref.finalize(borrower, _take_back, memory)
    return memory[:size]


def _take_back(memory: Floats) -> None:
    with _lock:
        _spare[:] = [memory] if _loops else []
