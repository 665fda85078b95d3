"""Loops over arrays that numba compiles once they are large enough to need it.

A small input runs in the interpreter, so the first picture and the first steps neither import
numba nor wait for it. Without `fastmath` both routes round alike and give identical results.
"""

import inspect
import threading
import traceback
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

_INTERPRETED_SIZE = 6_000
_lock = threading.Lock()

_P = ParamSpec("_P")
_R = TypeVar("_R")


class Kernel(Generic[_P, _R]):
    """A function in numba's subset of Python. Compiled, it releases the GIL and is cached on disk.

    Kernels may call kernels of their own module only: see `_cache_name`.
    """

    def __init__(self, function: Callable[_P, _R], *, interpret_small: bool) -> None:
        self._function = function
        self._interpret_small = interpret_small
        self._dispatcher: Any = None
        self.__doc__ = function.__doc__

    def __call__(self, *args: _P.args, **kwargs: _P.kwargs) -> _R:
        if self._interpret_small and not self.is_loaded and _is_small(args):
            return self._function(*args, **kwargs)
        try:
            result: _R = self._compiled()(*args, **kwargs)
        except Exception as error:
            # Compiled code leaves no frames, so these are of loading it, and it has not yet run.
            frames = traceback.walk_tb(error.__traceback__)
            if not any(
                frame.f_globals.get("__name__", "").startswith("numba.") for frame, _ in frames
            ):
                raise
            # A file of this kernel, or of one that it calls, may be damaged.
            module, folder = self._function.__module__.rpartition(".")[2], self.cache_folder
            for path in folder.glob(f"{module}.*.nb[ic]") if folder else ():
                path.unlink(missing_ok=True)
            result = self._compiled()(*args, **kwargs)
        return result

    @property
    def cache_folder(self) -> Path | None:
        folder = self._compiled().stats.cache_path
        return None if folder is None else Path(folder)

    @property
    def is_loaded(self) -> bool:
        return self._dispatcher is not None and bool(self._dispatcher.overloads)

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this when another kernel calls this one."""
        return self._compiled()._numba_type_

    def _compiled(self) -> Any:
        with _lock:
            if self._dispatcher is None:
                import numba

                self._function.__qualname__ = _cache_name(self._function)
                options = {
                    "nogil": True,
                    "no_cfunc_wrapper": True,
                    "error_model": "numpy",
                    "fastmath": False if self._interpret_small else {"contract", "reassoc"},
                }
                try:
                    self._dispatcher = numba.njit(cache=True, **options)(self._function)
                except RuntimeError:  # No folder is writable, so there can be no cache.
                    self._dispatcher = numba.njit(**options)(self._function)
        return self._dispatcher


def _cache_name(function: Callable[..., object]) -> str:
    """numba's cache notices edits to the kernel's own file only. After an upgrade it would keep old
    constants and intrinsics of other modules, so this name changes with them.
    """
    state = 0
    for name, value in sorted(function.__globals__.items()):
        if isinstance(value, int | float):
            state = zlib.crc32(f"{name}={value}".encode(), state)
        elif type(value).__module__ == "numba.core.extending":
            state = zlib.crc32(Path(inspect.getfile(inspect.unwrap(value))).read_bytes(), state)
    return f"{state:08x}.{function.__name__}"


def _is_small(args: tuple[object, ...]) -> bool:
    return all(arg.size <= _INTERPRETED_SIZE for arg in args if isinstance(arg, np.ndarray))


def kernel(function: Callable[_P, _R]) -> Kernel[_P, _R]:
    """Decorate a loop that is interpreted while all its array arguments are small."""
    return Kernel(function, interpret_small=True)


def compiled_kernel(function: Callable[_P, _R]) -> Kernel[_P, _R]:
    """Decorate a loop that is always compiled, and whose sums may be reordered for SIMD."""
    return Kernel(function, interpret_small=False)
