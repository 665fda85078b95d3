from contextlib import suppress

import meshio
import numpy as np
import pytest

from solver_core.errors import InputError
from solver_core.files.read import read_geometry
from solver_core.mesh.labelling import is_matching
from solver_core.runtime.cancel import Cancelled, cancellable
from tests.meshes import graded, l_shape
from tests.opened import Opened, saved

GMSH = """$MeshFormat\n2.2 0 8\n$EndMeshFormat
$PhysicalNames\n3\n1 1 "Einlaß"\n2 1 "steel"\n2 2 "air"\n$EndPhysicalNames
$Nodes\n5\n1 0 0 3\n2 2 0 3\n3 2 2 3\n4 0 2 3\n5 3 1 3\n$EndNodes
$Elements\n3\n1 1 2 1 1 4 1\n2 3 2 1 1 1 2 3 4\n3 2 2 2 2 2 3 5\n$EndElements
"""
ENDINGS = """avs bdf dato.gz e h5m hmf inp mdpa med mesh meshb obj off ply post stl su2 tec
b8.ugrid vol vol.gz vtk vtu xdmf xml"""
FORMATS = [(ending, None) for ending in ENDINGS.split()]
FORMATS += [("msh", file_format) for file_format in ("ansys", "gmsh", "gmsh22")]


def in_space(mesh):
    return np.column_stack([mesh.points, np.zeros(mesh.n_points)])


def test_names_regions_and_quadrilaterals_in_a_file_from_windows(tmp_path, capfd):
    (tmp_path / "mesh.txt").write_bytes(GMSH.replace("\n", "\r\n").encode("utf-16"))
    loaded = read_geometry(tmp_path / "mesh.txt")
    mesh = loaded.mesh
    assert (loaded.format, mesh.region_names) == ("Gmsh", ("steel", "air"))
    assert np.bincount(mesh.region_of_triangle, mesh.areas).tolist() == [4, 1]
    assert mesh.edges[mesh.part_of_edge == mesh.part_names.index("Einlaß")].tolist() == [[3, 0]]
    assert len(loaded.notices) == 3
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (GMSH.replace("3 2 2 2 2 2 3 5", "3 4 2 2 2 1 2 3 5"), "3D"),
        (GMSH[:120], "damaged"),
        ("OFF\n", "damaged"),
        ("ply\nformat ascii 1.0\n", "damaged"),
    ],
    ids=range(4),
)
def test_meshio_neither_prints_nor_exits_nor_hangs(tmp_path, capfd, text, cause):
    (tmp_path / "a.off").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f" is {cause}"):
        read_geometry(tmp_path / "a.off")
    assert capfd.readouterr() == ("", "")


def test_reading_can_be_cancelled(tmp_path):
    (tmp_path / "a.msh").write_text(GMSH, encoding="utf-8")
    with cancellable(lambda: True), pytest.raises(Cancelled):
        read_geometry(tmp_path / "a.msh")


def test_our_own_exports_keep_their_refinement_edges(tmp_path):
    mesh = graded(l_shape(), 90)
    regions = {"crafem_region": [mesh.region_of_triangle]}
    meshio.Mesh(in_space(mesh), [("triangle", mesh.triangles)], cell_data=regions).write(
        tmp_path / "a.vtu"
    )
    assert not is_matching(mesh)
    assert np.array_equal(read_geometry(tmp_path / "a.vtu").mesh.triangles, mesh.triangles)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")  # meshio's writers leave files open.
@pytest.mark.parametrize(("ending", "file_format"), FORMATS)
def test_each_format_is_read_and_survives_mangling(tmp_path, ending, file_format):
    mesh, path = l_shape(), tmp_path / f"a.{ending}"
    points = mesh.points if ending == "su2" else in_space(mesh)
    meshio.write(path, meshio.Mesh(points, [("triangle", mesh.triangles)]), file_format)
    assert read_geometry(path).mesh.areas.tolist() == [0.5] * 6
    if ending != "b8.ugrid":
        path = path.rename(tmp_path / "no ending")
        assert read_geometry(path).mesh.areas.tolist() == [0.5] * 6
    content = path.read_bytes()
    for mangled in content[: len(content) // 2], content.replace(b"1", b"9", 5):
        path.write_bytes(mangled)
        with suppress(InputError):
            assert (read_geometry(path).mesh.areas > 0).all()


def test_names_that_meshio_passes_over_are_told(tmp_path):
    text = (
        "Begin Nodes\n1 0 0 0\n2 1 0 0\n3 0 1 0\nEnd Nodes\nBegin Elements Triangle2D3\n"
        "1 0 1 2 3\nEnd Elements\nBegin SubModelPart steel\nEnd SubModelPart\n"
    )
    assert "SubModelPart steel”" in Opened(saved(tmp_path, "a.mdpa", text)).notices
