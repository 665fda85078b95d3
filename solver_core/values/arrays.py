"""Array types, and the freezing that lets results cross threads."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Point = tuple[float, float]
Line = tuple[Point, Point]

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Make `array` read-only and return it."""
    array.flags.writeable = False
    return array


def read_only(array: Floats) -> Floats:
    """Return a contiguous read-only view.

    Thus one compiled kernel serves frozen and other arrays.
    """
    return frozen(np.ascontiguousarray(array, dtype=np.float64).view())


class FrozenArrays:
    """Base of the dataclasses whose array fields become read-only on construction."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                frozen(value)
