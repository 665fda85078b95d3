"""The first run after an installation, and the start of each later one."""

import os
import subprocess
import sys

import pytest

from solver_core import Stop, adaptive_loop, load_example, record
from solver_core.linalg import factorisation
from solver_core.mesh.refine import refine_uniformly
from solver_core.runtime import compiler_process, kernel

WATCHED_RUN = """
import sys, solver_core as core
from solver_core import level
from solver_core.runtime.kernel import kernels_of

def present():
    loaded = {k.name for k in kernels_of("solver_core") if k.is_loaded}
    return loaded | {name for name in sys.modules if name.startswith(("numba", "scipy"))}

def watched(phase):
    def run(*arguments):
        before, result = present(), phase(*arguments)
        assert present() == before, (phase.__name__, present() - before)
        return result
    return run

for name in ("solve", "estimate", "mark", "refine"):
    setattr(level, name, watched(getattr(level, name)))
example = core.load_example(sys.argv[1])
core.record(core.adaptive_loop(example.mesh, example.problem, stop=core.Stop(max_dofs=9_000)))
print(sorted({"numba", "scipy.sparse.linalg"} & present()))
"""
EVERY_KERNEL = """
import importlib, pkgutil, crafem_gui.figures, solver_core
from solver_core.runtime.kernel import are_compiled, kernels_of
for package in (solver_core, crafem_gui.figures):
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        importlib.import_module(module.name)
print([k.name for k in kernels_of("solver_core", "crafem_gui") if not are_compiled([k])])
"""


def python(*arguments, **variables):
    command, environment = [sys.executable, *arguments], os.environ | variables
    output = subprocess.check_output(command, env=environment, text=True, stderr=subprocess.STDOUT)
    return output.strip()


@pytest.fixture
def started(monkeypatch, tmp_path):
    """The commands that are started, as if the Cholesky factorisation were not in the cache."""
    commands = []
    monkeypatch.setattr(factorisation, "is_cholesky_compiled", lambda: False)
    monkeypatch.setattr(compiler_process, "writable_folder", lambda: tmp_path)
    monkeypatch.setattr(subprocess, "Popen", lambda command, **_: commands.append(command))
    kernel.announce_compilation.cache_clear()
    compiler_process.compile_solver_in_background.cache_clear()
    yield commands
    compiler_process.compile_solver_in_background.cache_clear()


def errors_of(name):
    example = load_example(name)
    loop = adaptive_loop(example.mesh, example.problem, stop=Stop(max_dofs=9_000))
    return [row.error for row in record(loop, bound=False).rows]


@pytest.mark.parametrize("name", ["l-shape", "colliding-flow"])
def test_until_the_solver_is_compiled_another_gives_the_same_and_says_so(name, request, caplog):
    expected, started = errors_of(name), request.getfixturevalue("started")
    with caplog.at_level("WARNING", "solver_core.runtime"):
        assert errors_of(name) == pytest.approx(expected, rel=1e-6)
    assert [command[-1] for command in started] == ["solver_core.runs.warming"]
    assert caplog.text.count("being compiled") == 1


def test_asking_for_the_solver_starts_no_process(started):
    assert not factorisation.uses_cholesky(refine_uniformly(load_example("l-shape").mesh, 5), 1)
    assert not started


def test_a_second_run_starts_no_compiler_unless_the_first_was_killed(started, tmp_path):
    counts = []
    for is_sign_old in (False, False, True):
        if is_sign_old:
            os.utime(tmp_path / "compiling", (0, 0))
        compiler_process.compile_solver_in_background.__wrapped__()
        counts.append(len(started))
    assert counts == [1, 1, 2]


@pytest.mark.parametrize(
    ("name", "libraries"),
    [("l-shape", ["numba"]), ("cavity", ["numba"])],
)
def test_with_a_full_cache_no_code_is_loaded_inside_a_timed_phase(name, libraries):
    errors_of(name)  # This fills the cache, if need be.
    assert python("-c", WATCHED_RUN, name) == str(libraries)


@pytest.mark.slow
def test_the_set_up_leaves_nothing_to_compile(tmp_path):
    python("-m", "crafem_gui.model.warming", NUMBA_CACHE_DIR=str(tmp_path))
    assert python("-c", EVERY_KERNEL, NUMBA_CACHE_DIR=str(tmp_path)) == "[]"
    for name in ("l-shape", "cylinder", "kellogg"):
        run = "-m", "crafem_gui", "run", "--example", name, "--max-dofs", "20000"
        assert "being compiled" not in python(*run, NUMBA_CACHE_DIR=str(tmp_path))
