"""Files that the real programs write now. docs/opening-files.md says how to get them."""

import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from solver_core import Problem, Stop, adaptive_loop, record
from solver_core.files.write.meshes import write_mesh
from tests.exported_runs import PLATE_PARTS, PLATE_REGIONS, last_level, plate_run
from tests.meshes import rectangle
from tests.opened import Opened, saved

pytestmark = pytest.mark.slow

# The plate is 3 × 1, with steel left of x = 1 and a hole of ½ × ½ in the copper.
REGIONS = {"steel": 1, "copper": 1.75}
PARTS = {"inlet": 1, "outlet": 1, "wall": 6, "hole": 2}
_NO_MESHES = ("", ".h5", ".pvd")


def run(folder, *command):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def python_with(module):
    """CRAFEM_OTHER_PYTHON may name that of a conda environment."""
    pythons = os.environ.get("CRAFEM_OTHER_PYTHON", ""), sys.executable, "/usr/bin/python3"
    for python in filter(shutil.which, pythons):
        if not subprocess.run([python, "-c", f"import {module}"], capture_output=True).returncode:
            return python
    pytest.skip(f"{module} is not installed")


def written_by(module, folder):
    """The files that a script in programs/ writes."""
    run(folder, python_with(module), Path(__file__).with_name("programs") / f"with_{module}.py")
    files = [own for own in sorted(folder.iterdir()) if own.suffix not in _NO_MESHES]
    assert len(files) > 3
    return files


def failures(files, check):
    found = {}
    for path in files:
        try:
            check(path.name, Opened(path))
        except (AssertionError, ValueError) as error:
            found[path.name] = str(error)[:300]
    return found


def test_gmsh(tmp_path):
    def check(name, opened):
        if name.startswith("numbers"):
            parts = {f"boundary {k}": length for k, length in enumerate(PARTS.values(), 1)}
            opened.check({"region 5": 1, "region 6": 1.75}, parts, 1e-5)
        else:
            regions = {"domain": 2.75} if name.startswith("lines") or ".su2" in name else REGIONS
            opened.check(regions, PARTS)
            assert ("“outside”" in opened.notices) == name.startswith("overlapping")

    assert failures(written_by("gmsh", tmp_path), check) == {}


def test_netgen(tmp_path):
    def check(name, opened):
        if name.startswith("numbers"):
            assert opened.regions == pytest.approx({"region 1": 1, "region 2": 1.75}, rel=1e-5)
        else:
            opened.check(REGIONS, PARTS)

    assert failures(written_by("netgen", tmp_path), check) == {}


def test_vtk(tmp_path):
    def check(name, opened):
        regions = {"domain": 3} if name.startswith("bare") else {"region 1": 1, "region 2": 2}
        assert opened.check(regions, {}).perimeter == pytest.approx(8)

    assert failures(written_by("vtk", tmp_path), check) == {}


def check_rectangle(name, opened):
    if name.startswith("bare"):
        opened.check({"domain": 3}, {})
    else:
        opened.check({"region 1": 1, "region 2": 2}, {"boundary 7": 1, "boundary 8": 3}, 1e-6)


@pytest.mark.parametrize("module", ["dolfin", "dolfinx"])
def test_fenics(tmp_path, module):
    assert failures(written_by(module, tmp_path), check_rectangle) == {}


def test_freefem(tmp_path):
    script = """int[int] labels = [0, 0, 8, 7];
    mesh plate = change(square(6, 3, [3 * x, y], label=labels), fregion=1 + (x > 1));
    savemesh(plate, "a.msh");
    savemesh(plate, "a.mesh");"""
    run(tmp_path, "FreeFem++-nw", saved(tmp_path, "a.edp", script))
    assert failures([tmp_path / "a.msh", tmp_path / "a.mesh"], check_rectangle) == {}


def test_mmg(tmp_path):
    start = """MeshVersionFormatted 2 Dimension 2 Vertices 6 0 0 0 1 0 0 3 0 0 3 1 0 1 1 0 0 1 0
    Edges 3 6 1 7 4 5 8 5 6 8 Triangles 4 1 2 5 1 1 5 6 1 2 3 4 2 2 4 5 2 End"""
    saved(tmp_path, "start.mesh", start)
    files = [tmp_path / name for name in ("a.mesh", "b.meshb", "c.msh", "d.mshb")]
    for path in files:
        run(tmp_path, "mmg2d_O3", "start.mesh", "-hmax", "0.3", "-out", path)
    run(tmp_path, "mmg2d_O3", "start.mesh", "-3dMedit", "1", "-out", "e.mesh")
    assert failures([*files, tmp_path / "e.mesh"], check_rectangle) == {}


def test_octave(tmp_path):
    script = """p = [0 1 3 3 1 0; 0 0 0 1 1 1]; t = int32([1 1 2 2; 2 5 3 4; 5 6 4 5; 1 1 2 2]);
    e = [6 4 5; 1 5 6; 0 0 0; 1 1 1; 7 8 8; 1 2 1; 0 0 0]; note = "x"; mesh.p = p; mesh.e = e;
    mesh.t = t; save text.mat p e t note; save -zip zip.mat p e t; save -v6 v6.mat p e t;
    save -v7 v7.mat p e t; save -hdf5 hdf5.mat p e t; save text-struct.txt mesh;
    save -v7 struct.mat mesh; t = double(t); save -v4 v4.mat p e t;"""
    run(tmp_path, "octave-cli", "--eval", script)
    assert failures(sorted(tmp_path.iterdir()), check_rectangle) == {}


def test_octave_reads_our_names_whole(tmp_path):
    names = ("Außenrand", "中", "𝛤 1", "left")
    solved = record(
        adaptive_loop(
            replace(rectangle(1, 1), part_names=names), Problem(), stop=Stop(max_levels=1)
        )
    )
    write_mesh(last_level(solved), tmp_path / "a.mat")
    script = 'load a.mat; printf("%s\\n", part_names{:})'
    assert tuple(run(tmp_path, "octave-cli", "--eval", script).splitlines()) == names


@pytest.fixture
def exported(tmp_path):
    """Writes the solved rectangle 3 × 1 under a name."""
    solved = record(adaptive_loop(rectangle(3, 1), Problem(), stop=Stop(max_levels=2)))

    def write(name):
        write_mesh(last_level(solved), tmp_path / name)
        return name

    return write


AREA_BY = {
    "gmsh": """import gmsh, sys
gmsh.initialize()
gmsh.open(sys.argv[1])
mesh = gmsh.model.mesh
print(mesh.getElementQualities(mesh.getElementsByType(2)[0], "volume").sum())""",
    "vtk": """import sys, vtk
is_legacy = sys.argv[1].endswith(".vtk")
reader = vtk.vtkUnstructuredGridReader() if is_legacy else vtk.vtkXMLUnstructuredGridReader()
reader.SetFileName(sys.argv[1])
sums = vtk.vtkIntegrateAttributes(input_connection=reader.GetOutputPort())
sums.Update()
print(sums.GetOutput().GetCellData().GetArray("Area").GetValue(0))""",
}


@pytest.mark.parametrize(
    ("module", "name"),
    [("gmsh", "a.msh")]
    + [("vtk", f"a.{ending}") for ending in ("vtu", "vtk", "broken.vtu", "companion.vtu")],
)
def test_the_real_program_reads_our_export(tmp_path, exported, module, name):
    if not importlib.util.find_spec(module):
        pytest.skip(f"{module} is not installed")
    printed = run(tmp_path, sys.executable, "-c", AREA_BY[module], exported(name))
    assert float(printed.split()[-1]) == pytest.approx(3)


def test_mmg_reads_our_export(tmp_path, exported):
    run(tmp_path, "mmg2d_O3", exported("a.mesh"), "-hmax", "0.3", "-out", "b.mesh")
    assert Opened(tmp_path / "b.mesh").area == pytest.approx(3)


@pytest.mark.parametrize("name", ["a.freefem.msh", "a.mesh"])
def test_freefem_reads_our_export(tmp_path, exported, name):
    script = f'mesh plate = readmesh("{exported(name)}"); cout << plate.area << endl;'
    printed = run(tmp_path, "FreeFem++-nw", "-v", "0", saved(tmp_path, "a.edp", script))
    assert float(printed.split()[-1]) == pytest.approx(3)


MEASURES = """
from dolfinx.mesh import entities_to_geometry
import numpy as np
def size(tags, number):
    a, b, *c = mesh.geometry.x[entities_to_geometry(mesh, tags.dim, tags.find(number)).T]
    return np.linalg.norm(np.cross(b - a, c[0] - a) / 2 if c else b - a, axis=1).sum()
print(json.dumps([
    {name: size(tags, number) for name, number in numbers.items()}
    for tags, numbers in ((regions, region_number), (parts, part_number))
]))
"""


def test_dolfinx_reads_regions_and_parts_with_the_lines_of_the_manual(tmp_path):
    manual = (Path(__file__).parents[4] / "docs" / "exports.md").read_text(encoding="utf-8")
    lines = next(own for own in re.findall(r"(?s)```py\n(.*?)```", manual) if "dolfinx" in own)
    write_mesh(last_level(plate_run()), tmp_path / "plate.xdmf")
    printed = run(tmp_path, python_with("dolfinx"), "-c", lines + MEASURES)
    assert json.loads(printed) == [pytest.approx(PLATE_REGIONS), pytest.approx(PLATE_PARTS)]
