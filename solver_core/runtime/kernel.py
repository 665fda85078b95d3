"""Kernels: loops over arrays that numba compiles to machine code.

A small input runs in the interpreter, so the first picture and the first steps neither import
numba nor wait for it. Without `fastmath` both routes round alike and give identical results.
"""

import logging
import threading
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from solver_core.runtime.cache import CacheEntry, cached_files, read_file, writable_folder
from solver_core.runtime.cache_key import code_key
from solver_core.runtime.cancel import checkpoint

_INTERPRETED_SIZE = 6_000
_OPTIONS = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
_NOTE = "Note: The solver is being compiled for this computer, so this run is slower."

_P = ParamSpec("_P")
_R = TypeVar("_R")

_lock = threading.Lock()
_defined: list["Kernel[Any, Any]"] = []


class Kernel(Generic[_P, _R]):
    """A function in numba's subset of Python. Compiled, it releases the GIL and is cached on disk.

    It may call other kernels, and use numbers, tuples and arrays of any module as constants.
    """

    def __init__(self, function: Callable[_P, _R], *, interpret_small: bool) -> None:
        self.name = f"{function.__module__}.{function.__name__}"
        self.__wrapped__, self.__doc__ = function, function.__doc__
        self._interpret_small = interpret_small
        self._dispatcher: Any = None
        self._has_code = False
        self._fastmath = () if interpret_small else ("contract", "reassoc")
        _defined.append(self)

    def __call__(self, *args: _P.args, **kwargs: _P.kwargs) -> _R:
        if self._interpret_small and not self.is_loaded and _is_small(args):
            return self.__wrapped__(*args, **kwargs)
        result: _R = self._compiled()(*args, **kwargs)
        return result

    @property
    def is_loaded(self) -> bool:
        """Whether this process holds the machine code for some types of arguments."""
        if not self._has_code and self._dispatcher is not None:
            self._has_code = bool(self._dispatcher.signatures)  # It takes longer than many a call.
        return self._has_code

    def load(self, files: list[Path]) -> None:
        """Load each variant of this kernel that is intact among the cache's `files`."""
        from solver_core.runtime.numba_internals import argument_types_in

        for content in filter(None, map(read_file, self.cache_entry.files(files))):
            self._compiled().compile(argument_types_in(content))

    @cached_property
    def cache_entry(self) -> CacheEntry:
        return CacheEntry(self.name, code_key(self.__wrapped__, (_OPTIONS, self._fastmath)))

    def _compiled(self) -> Any:
        """Return numba's dispatcher, which loads or compiles the code when it is called."""
        with _lock:
            if self._dispatcher is None:
                import numba

                from solver_core.runtime.numba_internals import use_cache

                _let_kernels_call_kernels()
                jit = numba.njit(**_OPTIONS, fastmath=set(self._fastmath) or False)
                dispatcher = jit(self.__wrapped__)
                use_cache(dispatcher, self.cache_entry, announce_compilation)
                self._dispatcher = dispatcher
        return self._dispatcher


def kernel(function: Callable[_P, _R]) -> Kernel[_P, _R]:
    """Decorate a loop that is interpreted while all its array arguments are small."""
    return Kernel(function, interpret_small=True)


def compiled_kernel(function: Callable[_P, _R]) -> Kernel[_P, _R]:
    """Decorate a loop that is always compiled, and whose sums may be reordered for SIMD."""
    return Kernel(function, interpret_small=False)


def inlined_kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Decorate a part of a `compiled_kernel`, whose code is copied into each of its callers."""
    import numba

    inlined: Callable[_P, _R] = numba.njit(inline="always")(function)
    return inlined


def kernels_of(*packages: str) -> list[Kernel[Any, Any]]:
    """Return the kernels in those modules of the `packages` that have been imported."""
    prefixes = tuple(f"{package}." for package in packages)
    return [item for item in _defined if item.name.startswith(prefixes)]


def are_compiled(kernels: Iterable[Kernel[Any, Any]]) -> bool:
    """Tell whether the machine code of all `kernels` is in this process or in the cache."""
    waiting = [item for item in kernels if not item.is_loaded]
    files = cached_files() if waiting else []
    return all(item.cache_entry.files(files) for item in waiting)


def load_from_cache(kernels: Iterable[Kernel[Any, Any]]) -> None:
    """Load those `kernels` that the cache holds. This compiles nothing."""
    waiting = [item for item in kernels if not item.is_loaded]
    files = cached_files() if waiting else []
    for item in waiting:
        checkpoint()
        item.load(files)


@cache
def announce_compilation() -> None:
    """Tell the user, once in a process, why the work is held up."""
    ending = "That happens once." if writable_folder() else "No folder can be written to keep it."
    logging.getLogger(__name__).warning("%s %s", _NOTE, ending)


@cache
def _let_kernels_call_kernels() -> None:
    import numba.extending

    numba.extending.typeof_impl.register(Kernel, lambda item, _: numba.typeof(item._compiled()))


def _is_small(args: tuple[object, ...]) -> bool:
    return all(arg.size <= _INTERPRETED_SIZE for arg in args if isinstance(arg, np.ndarray))
