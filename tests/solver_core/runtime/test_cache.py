"""The cache of compiled kernels: what makes it out of date, and what if it is unusable."""

import os
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest
from llvmlite import binding
from numba import TypingError

from solver_core.runtime import cache, cache_key, kernel, lanes
from solver_core.runtime.kernel import are_compiled, compiled_kernel, load_from_cache


def forget():
    """Forget what a process finds out only once."""
    for function in (cache._folders, cache.writable_folder, cache_key.computer_key):
        function.cache_clear()
    kernel.announce_compilation.cache_clear()


@pytest.fixture
def folder(tmp_path, monkeypatch, caplog):
    """An empty cache. The kernels that a test defines are not listed among the program's."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(kernel, "_defined", [])
    forget()
    with caplog.at_level("WARNING", "solver_core.runtime"):
        yield tmp_path
    monkeypatch.undo()
    forget()


def define(expression="2 * x", **names):
    """Each call gives a new kernel, as a new process would have it."""
    names |= {"__name__": "sample"}
    exec(f"def function(x): return {expression}", names)
    return compiled_kernel(names["function"])


def module_with(**names):
    module = ModuleType("supplier")
    vars(module).update(names)
    return module


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("sample.*")}


def test_a_kernel_is_compiled_once_and_that_is_said_once(folder, caplog):
    assert not are_compiled([define()])
    assert (define()(3), define()(1.5)) == (6, 3.0)
    assert caplog.text.count("being compiled") == 1 and len(files_in(folder)) == 2
    forget()
    later = define()
    assert are_compiled([later]) and not later.is_loaded
    load_from_cache([later])
    assert later.is_loaded and (later(4), later(0.5)) == (8, 1.0)
    assert caplog.text.count("being compiled") == 1


@pytest.mark.parametrize(
    ("expression", "make"),
    [
        ("x * given", lambda n: n),
        ("x * given[1][0]", lambda n: ((0, 0), (n, 0))),
        ("x * given[1500]", lambda n: np.where(np.arange(3000) == 1500, n, 0)),
        ("x * given.SIZES[0]", lambda n: module_with(SIZES=(n,))),
        ("given(x)", lambda n: define("x * size", size=n)),
        ("(lambda: x * given)()", lambda n: n),
    ],
    ids=["number", "tuple", "array", "module", "kernel", "inner function"],
)
def test_a_kernel_follows_what_it_takes_from_elsewhere(folder, expression, make):
    """An upgrade leaves the old cache in place."""
    assert [define(expression, given=make(n))(10) for n in (2, 3)] == [20, 30]
    assert len(files_in(folder)) == 1


def test_a_kernel_follows_the_file_of_its_intrinsics(tmp_path):
    (tmp_path / "user.py").write_text(
        "from solver_core.runtime.kernel import compiled_kernel\n"
        "from supplier import broadcast, sum_of_lanes\n"
        "@compiled_kernel\n"
        "def total(): return sum_of_lanes(broadcast(1.0))\n"
    )
    source = Path(lanes.__file__).read_text("utf-8")
    command = [sys.executable, "-B", "-c", "import user; print(user.total())"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for width in (8, 4):
        (tmp_path / "supplier.py").write_text(source.replace("H = 8", f"H = {width}"), "utf-8")
        assert float(subprocess.check_output(command, cwd=tmp_path, env=environment)) == width


def test_the_cache_of_another_processor_does_not_count_and_is_left_alone(folder, monkeypatch):
    define()(1)
    before = files_in(folder)
    monkeypatch.setattr(binding, "get_host_cpu_name", lambda: "another")
    forget()
    assert not are_compiled([define()])
    assert define("3 * x")(1) == 3
    assert before.items() < files_in(folder).items()


@pytest.mark.parametrize("damage", [lambda old: b"", lambda old: old[:900] + b"x" + old[901:]])
def test_a_damaged_file_is_compiled_again(folder, damage):
    define()(1)
    ((path, content),) = files_in(folder).items()
    path.write_bytes(damage(content))
    load_from_cache([later := define()])
    assert not later.is_loaded and later(2) == 4
    assert cache.read_file(path) is not None


def test_a_typing_error_deletes_nothing(folder):
    sample = define("x + 1")
    sample(1)
    before = files_in(folder)
    with pytest.raises(TypingError):
        sample(None)
    assert before and files_in(folder) == before


def refuse_files_under(monkeypatch, forbidden):
    """As Windows does in a protected folder, whose permissions claim that it can be written."""
    attempts, real_open = [], os.open

    def guarded(path, *arguments, **options):
        if forbidden in Path(path).parents:
            attempts.append(path)
            raise PermissionError(13, "Access is denied")
        return real_open(path, *arguments, **options)

    monkeypatch.setattr(os, "open", guarded)
    forget()
    return attempts


def test_a_read_only_installation_is_tried_once_and_still_read(folder, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setattr(cache, "_HERE", installation := folder / "installation")
    for variable in ("XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(variable, str(folder / "user"))
    forget()
    define()(1)
    attempts = refuse_files_under(monkeypatch, installation)
    assert (define()(2), define()(0.5), define()(True)) == (4, 1.0, 2)
    assert (len(files_in(installation)), len(files_in(folder / "user")), len(attempts)) == (1, 2, 1)


def test_without_any_folder_a_kernel_still_runs_and_says_why_it_is_slow(
    folder, monkeypatch, caplog
):
    refuse_files_under(monkeypatch, folder)
    assert define()(2) == 4
    assert "No folder can be written" in caplog.text and not files_in(folder)
