"""CRAFEM on Windows' Python, under wine. Qt draws off screen, so no native dialog is tried."""

import shutil

import meshio
import pytest
from PIL import Image

from crafem_gui.cli.outputs import _ENDINGS
from solver_core import open_file
from tests.platforms.pythons import ROOT
from tests.platforms.same_numbers import assert_same_run

pytestmark = pytest.mark.slow

RUN = "-m", "crafem_gui", "run", "--example=l-shape", "--max-levels=4"


@pytest.mark.parametrize("example", ["l-shape", "cavity", "coaxial-cable"])
def test_a_run_gives_the_same_numbers(windows, tmp_path, example):
    assert_same_run(windows, tmp_path, f"--example={example}", "--max-dofs=50000")


def test_an_outline_is_meshed_and_gives_the_same_numbers(windows, tmp_path):
    (tmp_path / "plate.txt").write_text("0 0\n3 0\n3.2 1\n1 1.1\n0.9 2\n0 2.3\n")
    assert_same_run(windows, tmp_path, "plate.txt", "--max-dofs=5000")


def test_every_export_is_written_and_reads_back(windows, tmp_path):
    (folder := tmp_path / "Größe 网格").mkdir()
    names, options = [], []
    for kind, endings in _ENDINGS.items():
        line = ["-0.5,-0.5,0.5,0.5"] if kind == "line" else []
        for index, ending in enumerate(endings):
            names.append(f"{kind}-ü{index}{ending}")
            options += [f"--export-{kind}", *line, names[-1]]
    windows.run(*RUN, *options, folder=folder)

    for name in names:
        stem, _, ending = name.partition(".")
        (path, *_) = sorted(folder.glob(f"{stem}_*.png")) or [folder / name]  # Frames are numbered.
        assert path.stat().st_size > 100, name
        if ending in ("png", "gif"):
            with Image.open(path) as picture:
                assert len(picture.convert("RGB").getcolors(2**24)) > 10, name
    triangles = len(meshio.read(next(folder.glob("mesh-ü?.vtu"))).cells_dict["triangle"])
    for ending in ("vtu", "vtk", "xdmf", "msh", "mesh", "freefem.msh", "npz", "mat"):
        path = next(folder.glob(f"mesh-ü?.{ending}"))
        assert open_file(path).project.mesh.n_triangles == triangles, ending
    windows.run("script-ü0.py", folder=folder)


SAVE_OVER_AN_OPEN_FILE = """
import subprocess, sys
from pathlib import Path

command = [sys.executable, *sys.argv[1:], "--export-table=table.csv"]
(table := Path("table.csv")).write_bytes(b"old")
with table.open("rb"):
    refused = subprocess.run(command, capture_output=True)
assert refused.returncode == 2 and b"close it in the other program" in refused.stderr, refused
assert table.read_bytes() == b"old"
subprocess.run(command, check=True)
"""


def test_a_file_is_replaced_only_once_the_other_program_has_closed_it(windows, tmp_path):
    windows.run("-c", SAVE_OVER_AN_OPEN_FILE, *RUN, folder=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["table.csv"]
    assert (tmp_path / "table.csv").read_bytes().startswith(b"level,")


def test_a_new_users_first_tasks_work_in_the_window(windows):
    print(windows.run("-m", "pytest", "-q", "tests/crafem_gui/test_walks.py"))


WITHOUT_A_CONSOLE = """
import os, sys
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = "offscreen"
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from crafem_gui.__main__ import main

def read_and_close():
    box = QApplication.activeModalWidget()
    Path("seen.txt").write_text(f"{sys.stderr}: {box.text()}", "utf-8")
    box.accept()

application = QApplication([])
QTimer.singleShot(0, read_and_close)
sys.exit(main(["missing.dxf"]))
"""
START_AS_EXPLORER_DOES = """
import subprocess, sys

command = [sys.executable.replace("python.exe", "pythonw.exe"), "-c", sys.argv[1]]
print(subprocess.call(command, creationflags=subprocess.DETACHED_PROCESS, timeout=300))
"""


def test_without_a_console_a_missing_file_is_named_in_a_box(windows, tmp_path):
    code = windows.run("-c", START_AS_EXPLORER_DOES, WITHOUT_A_CONSOLE, folder=tmp_path)
    seen = (tmp_path / "seen.txt").read_text("utf-8")
    assert int(code) == 2 and seen.startswith("None: ") and "missing.dxf" in seen


FROM_A_READ_ONLY_FOLDER = """
import os

os.environ["LOCALAPPDATA"] = os.path.abspath("../user")
import solver_core
from solver_core.runs.warming import large_mesh

assert solver_core.__file__.startswith(os.getcwd())
large_mesh()
"""


def test_a_read_only_installation_compiles_into_the_users_cache(windows, tmp_path):
    site = tmp_path / "site"
    shutil.copytree(
        ROOT / "solver_core", site / "solver_core", ignore=shutil.ignore_patterns("__pycache__")
    )
    paths = sorted(site.rglob("*"))
    for path in (site, *paths):
        path.chmod(0o555)
    windows.run("-c", FROM_A_READ_ONLY_FOLDER, folder=site)
    assert sorted(site.rglob("*")) == paths
    assert any((tmp_path / "user/crafem").glob("*/*.*.*"))


def test_a_sample_of_the_tests_passes(windows):
    print(windows.run_sample_of_tests())
