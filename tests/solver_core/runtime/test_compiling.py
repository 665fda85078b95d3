"""An empty cache, a damaged one, and a full one."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from solver_core import Stop, adaptive_loop, load_example, record
from solver_core.linalg import elimination, factorisation
from solver_core.runtime import compiling

AREAS = """
from solver_core import load_example
from solver_core.mesh.refine import refine_uniformly
print(refine_uniformly(load_example("l-shape").mesh, 5).areas.sum())
"""
EVERY_KERNEL = """
import gc, importlib, pkgutil, crafem_gui.figures, solver_core
from solver_core.runtime.kernel import Kernel
for package in (solver_core, crafem_gui.figures):
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        importlib.import_module(module.name)
names = {item._function.__name__: item for item in gc.get_objects() if type(item) is Kernel}
print([name for name, item in names.items() if not any(item.cache_folder.glob(f"*.{name}-*.nbc"))])
"""


def python(*arguments, **variables):
    command, environment = [sys.executable, *arguments], os.environ | variables
    return subprocess.check_output(command, env=environment, text=True).strip()


def test_a_damaged_cache_is_compiled_again(tmp_path):
    assert python("-c", AREAS, NUMBA_CACHE_DIR=str(tmp_path)) == "3.0"
    files = sorted(tmp_path.rglob("*.nb[ic]"))
    assert {path.name.split(".")[0] for path in files} == {"refine", "triangulation"}
    for path in files:
        if path.name.startswith("refine") and path.suffix == ".nbi":
            path.write_bytes(b"")
        elif path.suffix == ".nbc":
            path.write_bytes(path.read_bytes()[:500] + b"garbage")
    assert python("-c", AREAS, NUMBA_CACHE_DIR=str(tmp_path)) == "3.0"
    assert all(path.stat().st_size > 600 for path in tmp_path.rglob("*.nbc"))


def test_a_kernel_follows_what_it_takes_from_another_file(tmp_path):
    """As after an upgrade, which leaves the old cache in place."""
    (tmp_path / "user.py").write_text(
        "from solver_core.runtime.kernel import compiled_kernel\n"
        "from supplier import SIZE, spread, sum_of\n"
        "@compiled_kernel\n"
        "def total(): return SIZE * sum_of(spread(1.0))\n"
    )
    lanes = Path(elimination.__file__).with_name("lanes.py").read_text("utf-8")

    def total(source):
        (tmp_path / "supplier.py").write_text(source, "utf-8")
        script = f"import sys; sys.path.insert(0, {str(tmp_path)!r}); import user"
        return float(python("-B", "-c", f"{script}; print(user.total())"))

    assert total(lanes + "SIZE = 1") == 8
    assert total(lanes.replace("WIDTH = 8", "WIDTH = 4") + "SIZE = 1") == 4
    assert total(lanes + "SIZE = 3") == 24


@pytest.mark.parametrize("name", ["l-shape", "colliding-flow"])
def test_until_the_solver_is_compiled_another_gives_the_same_and_says_so(
    name, monkeypatch, tmp_path, caplog
):
    def errors():
        example = load_example(name)
        loop = adaptive_loop(example.mesh, example.problem, stop=Stop(max_dofs=9_000))
        return [row.error for row in record(loop, bound=False).rows]

    expected, started = errors(), []
    cold = type("Cold", (), {"is_loaded": False, "cache_folder": tmp_path})
    monkeypatch.setattr(elimination, "backward", cold)
    monkeypatch.setattr(factorisation, "is_cholesky_ready", compiling.is_cholesky_ready)
    monkeypatch.setattr(compiling, "start_quietly", started.append)
    assert errors() == pytest.approx(expected, rel=1e-6)
    assert started == ["solver_core.runs.warming"] and caplog.text.count("being compiled") == 1


@pytest.mark.slow
def test_the_set_up_leaves_nothing_to_compile(tmp_path):
    python("-m", "crafem_gui.model.warming", NUMBA_CACHE_DIR=str(tmp_path))
    assert python("-c", EVERY_KERNEL, NUMBA_CACHE_DIR=str(tmp_path)) == "[]"
