"""What we use of numba beyond its documented interface.

If one of these fails after an upgrade, adapt `solver_core/runtime/numba_internals.py`.
"""

import inspect
import os
import pickle
import subprocess
import sys

import numba
import numpy as np
from numba.core import compiler, serialize
from numba.core.runtime import rtsys

from solver_core.runtime.lanes import WIDTH, load, store


def test_a_dispatcher_asks_the_object_in_its_attribute_cache():
    calls = []

    class Recorder:
        def load_overload(self, argument_types, context):
            calls.append(("load", argument_types, hasattr(context, "codegen")))

        def save_overload(self, argument_types, result):
            calls.append(("save", argument_types, result.library.has_dynamic_globals))

    dispatcher = numba.njit(lambda x: x)
    assert hasattr(dispatcher, "_cache"), "Dispatcher._cache is gone."
    dispatcher._cache = Recorder()
    dispatcher(1.0)
    assert calls == [("load", (numba.float64,), True), ("save", (numba.float64,), False)]


def test_a_compile_result_is_reduced_to_bytes_and_rebuilt():
    dispatcher = numba.njit(lambda x: x + 1)
    dispatcher(1)
    (result,) = dispatcher.overloads.values()
    parts = pickle.loads(serialize.dumps(result._reduce()))
    assert compiler.CompileResult._rebuild(dispatcher.targetctx, *parts).entry_point(4) == 5


def test_a_reduced_result_ends_with_the_environments_of_the_functions_that_it_calls():
    dispatcher = numba.njit(lambda array: array.max())
    dispatcher(np.ones(2))
    (result,) = dispatcher.overloads.values()
    found = {(item.globals["__name__"], len(item.consts)) for item in result._reduce()[-1]}
    assert {("numba.np.arraymath", 0), ("numba.np.old_arraymath", 0)} & found  # New, or 0.61


def test_the_allocator_is_started_with_a_context():
    assert len(inspect.signature(rtsys.initialize).parameters) == 1


def test_cached_code_runs_without_the_modules_of_the_compiler(tmp_path):
    """This kernel allocates an array, and calls a function of numba's that raises an error."""
    script = """
import sys, numpy as np
from solver_core.runtime.kernel import compiled_kernel
@compiled_kernel
def largest(n):
    return np.arange(n).max()
try:
    print(largest(5))
    largest(0)
except ValueError:
    print("numba.np.arraymath" in sys.modules)
"""
    command, environment = (
        [sys.executable, "-c", script],
        os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
    )
    outputs = [subprocess.check_output(command, env=environment, text=True) for _ in range(2)]
    assert [output.split() for output in outputs] == [["4", "True"], ["4", "False"]]


def test_an_intrinsic_finds_the_entries_of_an_array():
    source, target = np.arange(20.0), np.zeros(20)
    numba.njit(lambda a, b: store(b, 1, load(a, 3)))(source[2:], target)
    assert target.tolist() == [0, *range(5, 5 + WIDTH), *[0] * (19 - WIDTH)]


def test_an_intrinsic_and_a_dispatcher_show_the_function_that_they_wrap():
    def function():
        pass

    intrinsic, dispatcher = numba.extending.intrinsic(function), numba.njit(function)
    assert intrinsic.__wrapped__ is dispatcher.__wrapped__ is function
    assert hasattr(dispatcher, "py_func") and not hasattr(intrinsic, "py_func")
