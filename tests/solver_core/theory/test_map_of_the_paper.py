"""The tables in docs/theory.md that lead from the paper to the code."""

import ast
import re
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[3]
STATEMENTS = {
    "Definition": ["2.1"],
    "Algorithm": ["2.1"],
    "Lemma": ["3.2", "3.3", "3.4", "3.7", "4.1", "4.2", "4.5", "A.2"],
    "Proposition": ["A.1"],
    "Theorem": ["2.6", "3.1", "3.5", "3.9", "3.10", "4.3", "4.6", "4.7", "A.3"],
    "Corollary": ["3.6", "4.4"],
}


def table_rows():
    text = (
        (ROOT / "docs" / "theory.md").read_text("utf-8").split("## From the paper to the code")[1]
    )
    rows = [line.strip("| ").split(" | ") for line in text.splitlines() if line.startswith("|")]
    return [row for row in rows if row[0] not in ("paper", "---")]


@cache
def defined_in(path):
    nodes = ast.parse(path.read_text("utf-8")).body
    return {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}


def test_every_numbered_statement_has_a_row():
    cited = re.findall(r"(\w+) ([\dA]\.\d+)", " ".join(row[0] for row in table_rows()))
    wanted = {(kind, number) for kind, numbers in STATEMENTS.items() for number in numbers}
    assert wanted - set(cited) == set()


def test_every_row_names_code_and_a_test_that_exist():
    assert len(table_rows()) > 20
    for _, code, tests in table_rows():
        for folder, cell in (("solver_core", code), ("tests/solver_core", tests)):
            for citation in cell.split(", "):
                path, *names = re.findall("`(.+?)`", citation)
                assert names, citation
                assert set(names) <= defined_in(ROOT / folder / path), citation
