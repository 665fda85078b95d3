"""The formats that need netCDF4 or h5py, and what happens without these."""

import sys
from pathlib import Path

import meshio
import numpy as np
import pytest
from scipy.io import savemat

from solver_core.errors import InputError
from tests.opened import Opened, saved

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")

SAMPLES = Path(__file__).with_name("single_samples")
POINTS = np.array([(0.0, 0, 0), (1, 0, 0), (3, 0, 0), (3, 1, 0), (1, 1, 0), (0, 1, 0)])
QUADS, TRIANGLES = [(1, 2, 5, 6), (2, 3, 4, 5)], [(1, 2, 5), (1, 5, 6), (2, 3, 4), (2, 4, 5)]


def exodus(folder, blocks, side_sets, dimension=2, **tables):
    """Blocks are a type with its elements, and side sets pairs of an element and a side."""
    netcdf = pytest.importorskip("netCDF4")
    tables["coord"] = POINTS.T[:dimension]
    for k, (_, elements) in enumerate(blocks, 1):
        tables[f"connect{k}"] = np.array(elements, "i4")
    for k, pairs in enumerate(side_sets, 1):
        tables[f"elem_ss{k}"], tables[f"side_ss{k}"] = np.array(pairs, "i4").T
    with netcdf.Dataset(folder / "a.e", "w", format="NETCDF3_64BIT_OFFSET") as file:
        for name, table in reversed(tables.items()):
            sizes = [file.createDimension(f"{name}_{k}", n) for k, n in enumerate(table.shape)]
            file.createVariable(name, table.dtype, sizes)[:] = table
        for k, (kind, _) in enumerate(blocks, 1):
            file[f"connect{k}"].elem_type = kind
    return Opened(folder / "a.e")


def test_blocks_keep_their_names_and_all_count_towards_the_numbers_of_elements(tmp_path):
    blocks = [("SPHERE", [(1,)]), ("QUAD4", QUADS[:1]), ("shell", QUADS[1:])]
    names = np.array([b"", b"steel", b""], "S8").view("S1").reshape(3, 8)
    more = {"eb_prop1": np.array([5, 10, 20], "i4"), "eb_names": names}
    opened = exodus(tmp_path, blocks, [[(2, 3), (3, 5)], [(3, 1)]], **more)
    opened.check({"steel": 1, "region 20": 2}, {"boundary 1": 3})
    assert "without an edge were ignored: “boundary 2”" in opened.notices


@pytest.mark.parametrize(
    ("kind", "dimension", "side_sets", "lengths"),
    [
        ("TRI3", 2, [[(2, 3)], [(3, 1)]], [1, 2]),
        ("TRI7", 2, [[(2, 3)], [(3, 1)]], [1, 2]),
        ("TRI3", 3, [[(2, 3)], [(3, 1)]], [1, 2]),  # As libMesh counts.
        ("TRI3", 3, [[(2, 3)]], [1]),
        ("TRI3", 3, [[(2, 5)], [(3, 3)]], [1, 2]),  # As the format says.
        ("TRI6", 3, [[(3, 3)]], [2]),
        ("TRI3", 3, [[(3, 3)], [(k, 1) for k in (1, 2, 3, 4)]], [2]),
        ("TRISHELL", 3, [[(3, 3)]], [2]),
        ("TRISHELL7", 2, [[(2, 5)], [(3, 3)]], [1, 2]),
    ],
)
def test_the_sides_of_triangles(tmp_path, kind, dimension, side_sets, lengths):
    count = int(kind[-1]) if kind[-1].isdecimal() else 3
    elements = [(own * 3)[:count] for own in TRIANGLES]
    parts = {f"boundary {k}": length for k, length in enumerate(lengths, 1)}
    exodus(tmp_path, [(kind, elements)], side_sets, dimension).check({"domain": 3}, parts)


def test_shells_that_the_exodus_library_wrote():
    pytest.importorskip("netCDF4")
    Opened(SAMPLES / "shells.exo").check({"steel": 1, "copper": 2}, {"inlet": 1, "floor": 3})


def test_cells_of_all_kinds_that_the_med_library_wrote():
    pytest.importorskip("h5py")
    Opened(SAMPLES / "library.med.gz").check({"Stähle": 1, "domain": 2.5}, {"inlet": 1})


def test_the_families_of_med_belong_to_several_groups(tmp_path):
    h5py = pytest.importorskip("h5py")
    points = [(0.0, 0.0), (3.0, 0.0), (3.0, 4.0), (0.0, 4.0)]
    cells = [("triangle", [(0, 1, 2), (0, 2, 3)]), ("line", [(0, 1)])]
    mesh = meshio.Mesh(points, cells, cell_data={"cell_tags": [[-1, -2], [-3]]})
    mesh.cell_tags = {-1: ["all", "steel"], -2: ["all"], -3: ["floor"]}
    mesh.write(tmp_path / "a.med")
    with h5py.File(tmp_path / "a.med", "a") as file:
        file.copy("ENS_MAA/mesh", "ENS_MAA/second")
    opened = Opened(tmp_path / "a.med").check({"steel": 6, "all": 6}, {"floor": 3})
    assert "“second”" in opened.notices


@pytest.mark.parametrize(
    ("content", "package"),
    [
        (b"CDF\x02\0\0\0\0", "netCDF4"),
        (b"\x89HDF\0ENS_MAA", "h5py"),
        (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF", "h5py"),
    ],
    ids=range(3),
)
def test_a_missing_package_is_named(tmp_path, monkeypatch, content, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(InputError, match=f"need the package {package}.*pip install {package}"):
        Opened(saved(tmp_path, "a", content))


def test_an_ordinary_mat_file_needs_no_h5py(tmp_path, monkeypatch):
    saved(tmp_path, "h5py.py", "raise ImportError")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "h5py", None)
    savemat(tmp_path / "a.mat", {"coordinates": POINTS[:, :2], "elements": TRIANGLES})
    assert Opened(tmp_path / "a.mat").area == 3
