"""Each format is read back twice: by CRAFEM, and by a library that knows nothing of it."""

import sys
from dataclasses import fields
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from scipy.io import loadmat

from solver_core import InputError, Level, Mesh, OutputError, open_file
from solver_core.files.write import pieces
from solver_core.files.write.meshes import MESH_FORMATS, mesh_format_of, write_mesh
from solver_core.files.write.series import write_series
from solver_core.mesh.labelling import is_matching
from solver_core.runtime.cancel import Cancelled, cancellable
from solver_core.solve.elements import vertex_values
from solver_core.theory.companion import companion
from tests.exported_runs import (
    PLATE_PARTS,
    PLATE_REGIONS,
    awkward_run,
    example_run,
    files_limited_to,
    last_level,
    plate_run,
)

ENDINGS = [known.ending for known in MESH_FORMATS]


@pytest.fixture(autouse=True)
def _skip_xdmf_without_h5py(request):
    if ".xdmf" in request.node.name or "dolfinx" in request.node.name:
        pytest.importorskip("h5py")


def assert_same_mesh(read, written):
    for field in fields(Mesh):
        if field.name != "generation":
            assert np.array_equal(getattr(read, field.name), getattr(written, field.name)), field


def written(level, folder, ending):
    write_mesh(level, folder / f"a{ending}")
    return folder / f"a{ending}"


@pytest.mark.parametrize("ending", ENDINGS)
def test_reopening_gives_the_same_mesh_with_its_refinement_edges_and_names(tmp_path, ending):
    level = last_level(example_run("slit") if "companion" in ending else awkward_run())
    assert not is_matching(level.mesh)
    assert_same_mesh(open_file(written(level, tmp_path, ending)).project.mesh, level.mesh)


def test_an_export_that_an_editor_has_saved_as_utf_16_is_still_ours(tmp_path):
    level = last_level(awkward_run())
    path = written(level, tmp_path, ".freefem.msh")
    path.write_text(path.read_text(), encoding="utf-16", newline="\r\n")
    assert_same_mesh(open_file(path).project.mesh, level.mesh)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(("name", "levels"), [("slit", 9), ("kellogg", 60), ("cylinder", 2)])
def test_slits_tiny_triangles_and_holes_survive(tmp_path, ending, name, levels):
    if "companion" in ending and name != "slit":
        with pytest.raises(InputError, match="u = 0 on the whole boundary"):
            written(last_level(example_run(name, levels)), tmp_path, ending)
        return
    level = last_level(example_run(name, levels))
    assert_same_mesh(open_file(written(level, tmp_path, ending)).project.mesh, level.mesh)


@pytest.mark.parametrize("ending", [".vtu", ".broken.vtu", ".vtk", ".xdmf"])
@pytest.mark.parametrize("pde", ["poisson", "stokes"])
def test_meshio_finds_the_fields(tmp_path, monkeypatch, ending, pde):
    monkeypatch.setattr(pieces, "_BYTES", 48)  # So that arrays take many steps.
    level = last_level(awkward_run(pde))
    mesh, sides = level.mesh, level.mesh.edges_of_triangle
    read = meshio.read(written(level, tmp_path, ending))
    data = {name: blocks[-1] for name, blocks in read.cell_data.items()}
    corners = read.points[read.cells_dict["triangle"]][..., :2]
    assert np.array_equal(corners, mesh.points[mesh.triangles])
    assert np.array_equal(data["edge_indicator_squared"], level.estimate.indicator_squared[sides])
    assert np.array_equal(data["edge_bisected"], level.marks.bisected[sides])
    for order, edge in enumerate(level.marks.marked, 1):
        assert np.array_equal(data["edge_mark_order"] == order, sides == edge)
    if pde == "stokes":
        assert np.array_equal(data["pressure"].ravel(), level.solution.pressure)
        assert np.array_equal(data["edge_u_y"], level.solution.u[sides, 1])
    else:
        assert np.array_equal(data["edge_u"], level.solution.u[sides, 0])


def test_gmsh_has_named_groups_and_a_view_for_each_field(tmp_path, monkeypatch):
    monkeypatch.setattr(pieces, "_ROWS", 5)
    level = last_level(awkward_run("stokes"))
    mesh, path = level.mesh, written(level, tmp_path, ".msh")
    read = meshio.read(path, "gmsh")
    assert np.array_equal(read.points[:, :2], mesh.points)
    assert np.array_equal(read.cells_dict["triangle"], mesh.triangles)
    assert (read.field_data["top"].tolist(), read.field_data["steel"].tolist()) == ([3, 1], [5, 2])
    views = {}
    for view in path.read_text(encoding="utf-8").split("$ElementNodeData\n")[1:]:
        lines = view.split("\n$End")[0].splitlines()
        views[lines[1].strip('"')] = np.loadtxt(lines[8:])[:, 2:]
    u = vertex_values(mesh, level.solution.u)
    assert np.array_equal(views["u"].reshape(-1, 3, 3)[..., :2], u)
    assert np.array_equal(views["pressure"][:, 1], level.solution.pressure)
    assert np.array_equal(views["edge_bisected"], level.marks.bisected[mesh.edges_of_triangle])


def test_results_on_the_elements_of_a_gmsh_file_do_not_keep_it_from_opening(tmp_path):
    level = last_level(example_run(levels=1))
    path, count = written(level, tmp_path, ".msh"), 8 + 6
    values = "".join(f"{number} 0.5\n" for number in range(1, count + 1))
    with path.open("a") as stream:
        stream.write(f'$ElementData\n1\n"k"\n1\n0\n3\n0\n1\n{count}\n{values}$EndElementData\n')
    assert_same_mesh(open_file(path).project.mesh, level.mesh)


def test_the_broken_solution_has_the_midpoint_values(tmp_path):
    level = last_level(example_run())
    u = meshio.read(written(level, tmp_path, ".broken.vtu")).point_data["u"].reshape(-1, 3)
    at_midpoints = (u.sum(axis=1, keepdims=True) - u) / 2
    assert np.allclose(at_midpoints, level.solution.u[level.mesh.edges_of_triangle, 0], atol=1e-15)


def test_the_companion_is_quadratic_with_the_edge_means_of_the_solution(tmp_path):
    level = last_level(example_run())
    read = meshio.read(written(level, tmp_path, ".companion.vtu"))
    cells, values = read.cells_dict["triangle6"], read.point_data["companion"]
    for start, end, middle, edge in (0, 1, 3, 2), (1, 2, 4, 0), (2, 0, 5, 1):
        a, b, m = cells[:, start], cells[:, end], cells[:, middle]
        assert np.array_equal(read.points[m], (read.points[a] + read.points[b]) / 2)
        u = level.solution.u[level.mesh.edges_of_triangle[:, edge], 0]
        assert np.allclose((values[a] + 4 * values[m] + values[b]) / 6, u, atol=1e-15)


def test_the_companion_is_a_field_only_where_the_solution_vanishes_on_the_boundary(tmp_path):
    level = last_level(example_run())
    expected = companion(level.mesh, level.solution.u)
    with np.load(written(level, tmp_path, ".npz")) as arrays:
        assert np.array_equal(arrays["companion"], expected.at_midpoints[:, 0])
        assert np.array_equal(arrays["companion_at_vertices"], expected.at_vertices[:, 0])
    with np.load(written(last_level(awkward_run()), tmp_path, ".npz")) as arrays:
        assert "companion" not in arrays
    with pytest.raises(InputError, match="u = 0 on the whole boundary"):
        written(last_level(awkward_run()), tmp_path, ".companion.vtu")


def test_the_averaged_solution_is_the_mean_at_each_vertex(tmp_path):
    level = last_level(awkward_run())
    averaged = meshio.read(written(level, tmp_path, ".vtu")).point_data["u_averaged"]
    values = vertex_values(level.mesh, level.solution.u)
    means = [values[level.mesh.triangles == vertex].mean() for vertex in range(len(averaged))]
    assert np.allclose(averaged, means, rtol=1e-13, atol=1e-17)


def test_matlab_tables_count_from_one_and_split_the_boundary(tmp_path):
    level = last_level(awkward_run("stokes"))
    mesh, tables = level.mesh, loadmat(written(level, tmp_path, ".mat"))
    assert np.array_equal(tables["coordinates"], mesh.points)
    assert np.array_equal(tables["elements"][:, :2], mesh.triangles[:, 1:] + 1)
    assert np.array_equal(tables["neumann"], mesh.edges[mesh.part_of_edge == 1] + 1)
    assert len(tables["boundary"]) == len(tables["dirichlet"]) + len(tables["neumann"])
    assert np.array_equal(tables["u"], level.solution.u)
    assert np.array_equal(tables["pressure"][:, 0], level.solution.pressure)
    assert tuple(name.item() for name in tables["part_names"].ravel()) == mesh.part_names


def test_medit_is_read_by_meshio_and_says_what_it_drops(tmp_path):
    level = last_level(awkward_run())
    assert "drops the solution" in write_mesh(level, tmp_path / "a.mesh")
    read = meshio.read(tmp_path / "a.mesh")
    assert np.array_equal(read.cells_dict["triangle"], level.mesh.triangles)
    assert set(read.cell_data_dict["medit:ref"]["line"]) == {1, 2, 3, 4}


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_mesh_that_is_not_solved_yet_is_written_with_rising_progress(tmp_path, ending):
    run, shares = example_run(), []
    write_mesh(Level(run.equation, run.initial_mesh), tmp_path / f"a{ending}", None, shares.append)
    assert 0 < shares[-1] <= 1
    assert shares == sorted(shares)


@pytest.mark.parametrize("ending", ENDINGS)
def test_cancelling_leaves_the_old_file_and_nothing_else(tmp_path, ending):
    level, path = last_level(example_run()), tmp_path / f"a{ending}"
    path.write_text("old")
    with cancellable(lambda: True), pytest.raises(Cancelled):
        write_mesh(level, path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_disk_that_fills_up_leaves_the_old_file_and_nothing_else(tmp_path, ending):
    level, path = last_level(example_run()), written(last_level(example_run()), tmp_path, ending)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(OutputError, match="File too large"), files_limited_to(500):
        write_mesh(level, path)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_the_longest_ending_tells_the_format(tmp_path):
    assert mesh_format_of(tmp_path / "A.FreeFem.MSH").title == "FreeFEM"
    assert mesh_format_of(tmp_path / "a.msh").title == "Gmsh"
    with pytest.raises(InputError, match=r"must end in one of \.vtu"):
        mesh_format_of(tmp_path / "a.stl")


def test_a_series_names_a_file_for_each_level(tmp_path):
    run, shares = example_run(), []
    write_series(run, tmp_path / "a & 'b'.pvd", shares.append)
    entries = ElementTree.parse(tmp_path / "a & 'b'.pvd").findall("Collection/DataSet")
    counts = [len(meshio.read(tmp_path / entry.get("file")).cells[0]) for entry in entries]
    assert counts == [row.triangles for row in run.rows]
    assert shares[-1] == 1


def test_scikit_fem_tells_the_regions_of_a_gmsh_file_from_its_parts(tmp_path):
    from skfem import MeshTri

    level = last_level(plate_run())
    read = MeshTri.load(written(level, tmp_path, ".msh"))
    areas = {name: level.mesh.areas[cells].sum() for name, cells in read.subdomains.items()}
    assert areas == pytest.approx(PLATE_REGIONS)
    lengths = np.hypot(*np.diff(read.p[:, read.facets], axis=1)[:, 0])
    parts = {name: lengths[edges].sum() for name, edges in read.boundaries.items()}
    assert parts == pytest.approx(PLATE_PARTS)


def test_the_file_for_dolfinx_opens_again(tmp_path):
    level = last_level(awkward_run("poisson"))
    path = written(level, tmp_path, ".xdmf").with_suffix(".dolfinx.xdmf")
    assert_same_mesh(open_file(path).project.mesh, level.mesh)


def test_without_h5py_xdmf_is_refused_by_naming_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match="need the package h5py"):
        write_mesh(last_level(plate_run()), tmp_path / "a.xdmf")
