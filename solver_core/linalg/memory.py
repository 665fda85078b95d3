"""The memory of one level's Cholesky factor, which the next level uses again.

The operating system clears every fresh page, which costs a fifth of a large factorisation. So a
loop keeps the memory of its last factor, with room to grow. Untouched room costs nothing.
"""

import weakref

import numpy as np

from solver_core.values.arrays import Floats

_ROOM_TO_GROW = 8
_LARGEST_ROOM = 2**28


class FactorMemory:
    """Lends an array to one factor after another. Factors that live together each get their own."""

    def __init__(self) -> None:
        self._spare: list[Floats] = []
        self._is_open = True

    def __reduce__(self) -> tuple[type["FactorMemory"], tuple[()]]:
        """A copy of a level does not take the spare array along."""
        return FactorMemory, ()

    def lend(self, size: int, borrower: object) -> Floats:
        """Return `size` numbers of any value, which are the `borrower`'s as long as it lives."""
        try:
            array = self._spare.pop()
        except IndexError:
            array = np.empty(0)
        if len(array) < size:
            del array
            array = np.empty(max(size, min(_ROOM_TO_GROW * size, _LARGEST_ROOM)))
        weakref.finalize(borrower, self._take_back, array)
        return array[:size]

    def release(self) -> None:
        """Free the spare array, ahead of other work that needs much memory."""
        self._spare.clear()

    def close(self) -> None:
        """Free the spare array, and keep none from now on."""
        self._is_open = False
        self.release()

    def _take_back(self, array: Floats) -> None:
        self._spare[:] = [array] if self._is_open else []
