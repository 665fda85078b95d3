import doctest
import re
import shutil
from pathlib import Path

import pytest
from matplotlib import pyplot

import crafem_gui
import solver_core
from solver_core import loop, open_file

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "tests/solver_core/files/read/samples/gmsh-4.1-binary.msh", "plate.msh")
    pyplot.switch_backend("agg")
    exec("\n".join(blocks(page, "python")), names := {})
    pyplot.close("all")
    assert names["run"].rows
    if page.name == "notebook.md":
        assert next(Path().glob("*.pdf")).stat().st_size > 10_000
    if page.name == "own-rule.md":
        table = Path("comparison.tex").read_text("utf-8")
        rates = dict(re.findall(r"^(\w+) &.*? \$(-0\.\d+)\$", table, re.MULTILINE))
        expected = {"Averaging": -1 / 2, "Paper": -1 / 2, "Uniform": -1 / 3}
        assert {name: float(r) for name, r in rates.items()} == pytest.approx(expected, abs=0.04)
        assert names["estimates"][-1] == pytest.approx(names["run"].rows[-1].error, rel=0.25)


def test_the_example_in_the_loop_s_docstring_holds():
    assert tuple(doctest.testmod(loop)) == (0, 4)


def test_the_example_project_opens(tmp_path):
    (tmp_path / "a.crafem").write_text(blocks(ROOT / "docs" / "project-files.md", "json")[0])
    project = open_file(tmp_path / "a.crafem").project
    assert (project.mesh.areas.sum(), project.strategy.mu) == (pytest.approx(1), 0.3)


def test_the_whole_public_interface_is_described():
    text = (ROOT / "docs" / "python.md").read_text("utf-8")
    names = (*solver_core.__all__, *crafem_gui.__all__)
    assert [name for name in names if not re.search(rf"\b{name}\b", text)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for name, anchor in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("index", ["README.md", "resources/help/start.md"])
def test_every_page_is_listed(index):
    text = (ROOT / index).read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"{page.name})" not in text] == []
