"""The key under which a kernel's machine code is cached. It alone decides what is out of date.

One half describes the computer, and the other the kernel with all that it uses. Numba's own cache
would not do: it overlooks constants and functions from other files, and it cannot tell whether it
holds a kernel without trying to compile it.
"""

import hashlib
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_FORMAT = 1
"""Raise this when the content of a cached file changes its form."""
_LIBRARIES = {"llvmlite", "numba", "numpy", *sys.stdlib_module_names}
"""Their versions are part of the computer's key."""
_SETTINGS_WITHOUT_EFFECT = {"NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS"}


def digest(*parts: object) -> str:
    """Return sixteen hexadecimal digits that depend on the `repr` of each part."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


@cache
def computer_key() -> str:
    """Describe the processor, the versions of Python and the compiler, and numba's settings."""
    import llvmlite
    import numba
    from llvmlite import binding

    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on some processors, and then it uses none.
        features = ""
    processor = binding.get_process_triple(), binding.get_host_cpu_name(), features
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    names = {name for name in os.environ if name.startswith("NUMBA_")} - _SETTINGS_WITHOUT_EFFECT
    return digest(
        _FORMAT, processor, versions, [(name, os.environ[name]) for name in sorted(names)]
    )


def code_key(function: Callable[..., object], options: object) -> str:
    """Describe the bytecode of `function`, and each constant and function that it refers to."""
    return digest(options, *_describe(function, (), set()))


def _describe(value: Any, names: tuple[str, ...], seen: set[int]) -> Iterator[object]:
    """Yield all of `value` that numba builds into a function whose code holds the `names`."""
    if value is None or isinstance(value, int | float | complex | str | bytes | np.generic):
        yield value
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, tuple | frozenset):
        yield len(value), getattr(value, "_fields", None)
        for item in value if isinstance(value, tuple) else sorted(value, key=repr):
            yield from _describe(item, names, seen)
    elif isinstance(value, Enum | np.dtype | slice):
        yield value
    elif isinstance(value, type):
        members = list(value) if issubclass(value, Enum) else getattr(value, "_fields", None)
        yield value.__qualname__, members
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames, value.co_argcount
        yield from _describe(value.co_consts, names, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if value.__name__.partition(".")[0] not in _LIBRARIES:
            # Without its own name, two modules that import each other cannot recur for ever.
            for name in names:
                if name in vars(value):
                    others = tuple(other for other in names if other != name)
                    yield from _describe(vars(value)[name], others, seen)
    elif _is_intrinsic(value):
        # An intrinsic runs ordinary Python to write instructions, so its whole file counts.
        yield value.__name__, _file_digest(inspect.getfile(value.__wrapped__))
    elif callable(value):
        yield from _describe_function(inspect.unwrap(value), seen)


def _describe_function(function: Any, seen: set[int]) -> Iterator[object]:
    yield getattr(function, "__qualname__", None)
    if not isinstance(function, FunctionType) or id(function) in seen:
        return
    seen.add(id(function))
    if function.__module__.partition(".")[0] in _LIBRARIES:
        return
    names = _names_in(function.__code__)
    cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    used = tuple(function.__globals__[name] for name in names if name in function.__globals__)
    yield from _describe((function.__code__, function.__defaults__, cells, used), names, seen)


def _is_intrinsic(value: object) -> bool:
    """Of all that numba wraps around a function, only an intrinsic has no `py_func`."""
    is_numbas = type(value).__module__.partition(".")[0] == "numba"
    return is_numbas and hasattr(value, "__wrapped__") and not hasattr(value, "py_func")


def _names_in(code: CodeType) -> tuple[str, ...]:
    """Return the names of the globals and attributes in `code` and in its inner functions."""
    inner = (_names_in(item) for item in code.co_consts if isinstance(item, CodeType))
    return sum(inner, code.co_names)


@cache
def _file_digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()
