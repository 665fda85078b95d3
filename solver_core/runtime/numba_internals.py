"""Every use of numba beyond its documented interface. Importing this module imports numba.

Each has a test in `test_numba_internals.py`, which names what an upgrade of numba has changed.
"""

import pickle
from collections.abc import Callable
from typing import Any

from numba.core import compiler, serialize
from numba.core.runtime import rtsys

from solver_core.runtime.cache import CacheEntry
from solver_core.runtime.cache_key import digest


def use_cache(dispatcher: Any, entry: CacheEntry, before_compiling: Callable[[], None]) -> None:
    """Make a function from `numba.njit` keep its machine code in `entry`."""
    dispatcher._cache = _Cache(entry, before_compiling)


def argument_types_in(content: bytes) -> Any:
    """Return the types for which the `content` of a cached file was compiled."""
    return pickle.loads(content)[0]


def address_of_array(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    """Inside an intrinsic, return the pointer to the first entry of an array."""
    return context.make_array(array_type)(context, builder, array).data


class _Cache:
    """What a dispatcher expects of its cache. It calls both methods under the compiler's lock."""

    cache_path = None

    def __init__(self, entry: CacheEntry, before_compiling: Callable[[], None]) -> None:
        self._entry, self._before_compiling = entry, before_compiling

    def load_overload(self, argument_types: Any, context: Any) -> Any:
        content = self._entry.read(_variant(argument_types))
        if content is None:
            self._before_compiling()
            return None
        # Numba's own cache would now import all that the compiler needs, which takes 0.2 s.
        # Finished machine code only needs the allocator.
        rtsys.initialize(context)
        return compiler.CompileResult._rebuild(context, *pickle.loads(pickle.loads(content)[1]))

    def save_overload(self, argument_types: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # It holds addresses of this process.
            return
        *parts, environments = result._reduce()
        parts.append(tuple(filter(_is_needed, environments)))
        content = serialize.dumps((argument_types, serialize.dumps(parts)))
        self._entry.write(_variant(argument_types), content)


def _is_needed(environment: Any) -> bool:
    """Tell whether the environment of a function that a kernel calls must be stored with it.

    An environment holds the Python objects that machine code uses. Those of numba's own functions
    are mostly empty, yet loading one imports its module: for `array.max()`, all of `scipy.linalg`.
    """
    return bool(environment.consts) or not environment.globals["__name__"].startswith("numba.")


def _variant(argument_types: Any) -> str:
    return digest(*map(str, argument_types))
