import pytest

from solver_core.domain import edit
from solver_core.domain.meshing import mesh_domain
from solver_core.domain.shapes import Domain, Shape
from solver_core.files.write.meshes import write_mesh
from solver_core.level import Level
from solver_core.methods.table import compile_problem
from solver_core.problem.statement import Problem


@pytest.fixture
def mesh_file(tmp_path):
    sides = ("floor", "outlet", "lid", "inlet")
    domain = Domain((Shape("add", ((0, 0), (2, 0), (2, 1), (0, 1)), sides),), mesh_size=0.2)
    domain = edit.add_rectangle(domain, "region", (1, 0), (2, 1))
    mesh = mesh_domain(domain)
    write_mesh(Level(compile_problem(Problem(), mesh), mesh), tmp_path / "channel.msh")
    return tmp_path / "channel.msh"


def test_the_mesh_size_is_typed_slid_and_refused(user):
    document = user.bench.document
    user.type("Mesh size", "0.25")
    mesh = document.mesh
    assert mesh.areas.max() <= 0.25**2 / 2 * (1 + 1e-9)
    assert user.find("domain.summary").text().startswith(str(mesh.n_triangles))
    for text, reason in (("1e-5", "the limit"), ("-1", "positive"), ("h", "not a number")):
        assert reason in user.type("Mesh size", text).texts()
        assert document.mesh is mesh
    user.find("Mesh size slider").setFocus()
    user.press("Right")
    assert document.mesh.n_triangles > mesh.n_triangles
    user.press("Home")
    assert (document.mesh.n_triangles, user.find("Mesh size").text()) == (6, "")


def test_a_loaded_mesh_is_remeshed_with_its_names(launch, mesh_file):
    user = launch(mesh_file)
    document, given = user.bench.document, user.bench.document.mesh
    assert user.bench.notices.by_topic["opened"].action[0] == "Remesh coarsely"
    user.click("Remesh coarsely")
    assert document.mesh.n_triangles == 4 < given.n_triangles
    assert set(document.mesh.part_names) == {"floor", "outlet", "lid", "inlet"}
    assert set(document.mesh.region_names) == {"domain", "region 1"}
    user.press("Ctrl+Z")
    assert (document.mesh, document.domain) == (given, None)


def test_a_loaded_mesh_stays_until_its_outline_is_edited(launch, mesh_file):
    user = launch(mesh_file)
    document, given = user.bench.document, user.bench.document.mesh
    document.set_problem(document.problem.with_condition(["outlet"], "flux"))
    user.settle().press("Ctrl+D")
    assert document.mesh is given
    user.drag((2, 1), (2, 1.2))
    mesh = document.mesh
    in_region = mesh.region_of_triangle == mesh.region_names.index("region 1")
    assert mesh.areas.sum() > 2.05
    assert mesh.areas[in_region].sum() == pytest.approx(1.1)
    assert [item.part for item in document.problem.conditions] == ["outlet"]
    user.press("Ctrl+Z")
    assert user.bench.canvas.view.scene.mesh is document.mesh is given


def test_a_crossing_outline_is_refused_with_its_place(user, tmp_path):
    (tmp_path / "bow.txt").write_text("0 0\n4 2\n4 0\n0 2\n")
    mesh = user.bench.document.mesh
    user.press("Ctrl+O").give_path(tmp_path / "bow.txt")
    assert "crosses or runs along itself at (2, 1)" in user.texts()
    assert user.bench.document.mesh is mesh


def test_one_click_turns_the_holes_of_a_drawing_into_regions(launch, tmp_path):
    rings = "0 0\n4 0\n4 4\n0 4\n0 0\n1 1\n2 1\n2 2\n1 2\n1 1\n"
    (tmp_path / "a.txt").write_text(rings)
    user = launch(tmp_path / "a.txt")
    document = user.bench.document
    user.click("Turn holes into regions")
    assert (document.mesh.areas.sum(), document.mesh.region_names) == (16, ("domain", "region 1"))
    user.press("Ctrl+Z")
    assert document.mesh.areas.sum() == 15
