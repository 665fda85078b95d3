"""A file that the user did not name survives, unless the same export wrote it. An input always."""

import os
import re
import runpy
from pathlib import Path
from xml.etree import ElementTree

import pytest

from crafem_gui.__main__ import main
from solver_core import Domain, Project, Shape, mesh_domain, open_file, save_project
from solver_core.files.write.run_folder import RunFolder
from tests.exported_runs import hold

SQUARE = "--example square --max-levels"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs `crafem run` in an empty folder, and checks that the files `kept` stay as they are."""
    monkeypatch.chdir(tmp_path)

    def call(words, *kept, code=0):
        before = [Path(name).read_bytes() for name in kept]
        assert main(["run", *words.split()]) == code, capsys.readouterr().err
        assert [Path(name).read_bytes() for name in kept] == before
        printed = capsys.readouterr()
        assert code == 0 or printed.out == ""
        return printed.err

    return call


def names(folder="."):
    return sorted(file.name for file in Path(folder).iterdir())


def listed(series):
    return [entry.get("file") for entry in ElementTree.parse(series).iter("DataSet")]


def fine_project(size):
    domain = Domain((Shape("add", ((0, 0), (1, 0), (1, 1), (0, 1))),), mesh_size=size)
    return Project(mesh=mesh_domain(domain))


def test_a_script_s_mesh_spares_the_input_and_a_project_that_was_saved_since(run):
    save_project(fine_project(0.06), "wing_mesh.crafem")
    export = "--max-levels 1 --export-script wing.py"
    for _ in range(2):
        assert "wing_mesh-2.crafem" in run(f"wing_mesh.crafem {export}", "wing_mesh.crafem")
    assert runpy.run_path("wing.py")["mesh"].equals(open_file("wing_mesh.crafem").project.mesh)
    kept = "wing_mesh.crafem", "wing_mesh-2.crafem"
    assert "wing_mesh-3.crafem" in run(f"wing_mesh-2.crafem {export}", *kept)
    save_project(fine_project(0.5), "wing_mesh-3.crafem")
    assert "wing_mesh-4.crafem" in run(f"wing_mesh.crafem {export}", "wing_mesh-3.crafem")


def test_a_series_replaces_its_own_levels_unless_one_is_the_input(run):
    run(f"{SQUARE} 3 --export-mesh w.pvd")
    run(f"{SQUARE} 2 --export-mesh w.pvd")
    assert names() == ["w.pvd", "w_0000.vtu", "w_0001.vtu"]
    run("w_0001.vtu --max-levels 2 --export-mesh w.pvd", "w_0001.vtu")
    assert listed("w.pvd") == ["w-2_0000.vtu", "w-2_0001.vtu"]


def test_a_series_spares_what_another_export_wrote_or_will_write(run):
    run(f"{SQUARE} 1 --export-mesh a_0000.vtu")
    run(f"{SQUARE} 2 --export-mesh a.pvd --export-mesh a-2_0001.vtu", "a_0000.vtu")
    assert listed("a.pvd") == ["a-3_0000.vtu", "a-3_0001.vtu"]


def test_xdmf_spares_a_stranger_s_data_and_that_of_the_input(run):
    pytest.importorskip("h5py")
    Path("data.h5").write_text("mine")
    for levels in 1, 3:
        assert "data-2.h5" in run(f"{SQUARE} {levels} --export-mesh data.xdmf", "data.h5")
    endings = "-2.dolfinx.h5", "-2.dolfinx.xdmf", "-2.h5", ".h5", ".xdmf"
    assert names() == [f"data{own}" for own in endings]
    Path("data.xdmf").rename("copy.xdmf")
    assert "data-3.h5" in run("copy.xdmf --max-levels 2 --export-mesh data.xdmf", "data-2.h5")
    assert (
        open_file("data.xdmf").project.mesh.n_triangles
        > open_file("copy.xdmf").project.mesh.n_triangles
    )


def test_no_file_of_the_input_can_be_named_as_an_export(run):
    Path("a_c4n.csv").write_text("0,0\n1,0\n0,1\n")
    Path("a_n4e.csv").write_text("1,2,3\n")
    os.link("a_n4e.csv", "same.csv")
    for name in "a_c4n.csv", "same.csv":
        said = run(f"a_n4e.csv --max-levels 1 --export-table {name}", name, code=2)
        assert "overwrite the input" in said


@pytest.mark.parametrize("name", ["history.csv", "series.pvd"])
def test_out_is_refused_where_a_stranger_has_one_of_its_fixed_names(run, name):
    Path(name).write_text("level,year\n")
    assert name in run(f"{SQUARE} 2 --out . --all-levels", name, code=2)
    assert names() == [name]


def test_out_goes_round_the_level_files_of_others(run):
    run(f"{SQUARE} 1 --export-mesh solution_0001.vtu --export-mesh series.pvd")
    kept = "solution_0001.vtu", "series_0000.vtu"
    assert "solution_0001-2.vtu" in run(f"{SQUARE} 2 --out .", "series.pvd", *kept)
    Path("series.pvd").unlink()
    run(f"{SQUARE} 2 --out . --all-levels", *kept)
    assert listed("series.pvd") == ["solution_0000.vtu", "solution_0001-2.vtu"]
    run(f"{SQUARE} 1 --out .", *kept)
    own = ["edges_0000.vtu", "history.csv", "mesh_0000.vtu", "quantities.csv", "solution_0000.vtu"]
    assert names() == sorted([*own, "results.csv", *kept])


def test_out_replaces_a_run_of_the_first_release(run):
    run(f"{SQUARE} 3 --out . --all-levels")
    for file in Path().glob("*.vtu"):
        file.write_bytes(re.sub(rb"<!-- CRAFEM export.*\n", b"", file.read_bytes()))
    history = Path("history.csv")
    history.write_bytes(re.sub(b"seconds.*", b"seconds", history.read_bytes()))
    run(f"{SQUARE} 2 --out .")
    own = ["edges_0001.vtu", "history.csv", "mesh_0001.vtu", "quantities.csv", "solution_0001.vtu"]
    assert names() == sorted([*own, "results.csv"])


def test_a_table_that_is_open_in_another_program_is_refused_before_the_run(run, monkeypatch):
    run(f"{SQUARE} 2 --out out")
    hold(monkeypatch, "history.csv")
    assert "close it in the other program" in run(
        f"{SQUARE} 3 --out out", "out/history.csv", code=2
    )


def test_a_table_that_is_opened_during_the_run_costs_nothing(run, monkeypatch, capsys):
    def prepare_and_open(folder):
        prepare(folder)
        hold(monkeypatch, "history.csv")
        hold(monkeypatch, "mesh_0001.vtu")

    run(f"{SQUARE} 2 --out out --all-levels")
    prepare = RunFolder.prepare
    monkeypatch.setattr(RunFolder, "prepare", prepare_and_open)
    assert main(f"run {SQUARE} 3 --out out --all-levels --export-mesh a.vtu".split()) != 0
    assert re.search("close it in the other program.*history-2.csv", capsys.readouterr().err)
    tables = (Path("out", name) for name in ("history.csv", "history-2.csv", "quantities.csv"))
    assert [len(table.read_text().splitlines()) for table in tables] == [3, 4, 4]
    assert {"mesh_0001-2.vtu", "solution_0002.vtu", "a.vtu"} <= {*names("out"), *names()}


def test_a_table_with_a_byte_order_mark_is_known_again(run):
    shape = Shape("add", [(0, 0), (1, 0), (0, 1)], sides=["Γ", "Außen", "wall"])
    save_project(Project(domain=Domain([shape]), mesh=mesh_domain(Domain([shape]))), "a.crafem")
    for _ in range(2):
        run("a.crafem --max-levels 2 --out out")
    assert Path("out/quantities.csv").read_bytes().startswith("\ufefflevel,dofs,flux Γ".encode())
    assert Path("out/history.csv").read_bytes().startswith(b"level,")
