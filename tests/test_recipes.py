"""The recipes of docs/architecture.md, followed to the letter in a copy of the package."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
USE = """
import pytest
from solver_core import *
import solver_core

assert solver_core.__file__.startswith(__import__("os").getcwd())
mesh = load_example("square").mesh

def run(problem, strategy=None):
    return record(adaptive_loop(mesh, problem, strategy, Stop(max_levels=3)))

plain = run(Problem())
assert run(Problem(), Strategy("above-mean")).label == "Above the mean, μ = 0.5"

grounded = run(Problem(dirichlet="5", f="1").with_condition(mesh.part_names, "grounded"))
assert grounded.rows[-1].guaranteed_bound == pytest.approx(plain.rows[-1].guaranteed_bound)

mine = run(Problem(method="mine"))
assert mine.rows[-1].estimator == pytest.approx(plain.rows[-1].estimator)
assert mine.label.startswith("My method") and mine.rows[-1].guaranteed_bound is None
assert mine.equation.outside_theorem == ("The method is My method, not the paper’s.",)
with pytest.raises(InputError, match="does not take"):
    run(Problem(method="mine").with_condition(mesh.part_names[:1], "flux"))
"""


def test_a_strategy_a_method_and_a_condition_can_be_added(tmp_path):
    shutil.copytree(ROOT / "solver_core", tmp_path / "solver_core", copy_function=shutil.copy)
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    changes = "".join(re.findall(r"```diff\n(.*?)```", page, re.DOTALL)).split("--- ")[1:]
    for name, *lines in (change.splitlines() for change in changes):
        old = "".join(f"{line[1:]}\n" for line in lines if not line.startswith("+"))
        source = (tmp_path / name).read_text("utf-8")
        assert source.count(old) == 1, name
        new = "".join(f"{line[1:]}\n" for line in lines)
        (tmp_path / name).write_text(source.replace(old, new), "utf-8")
    (tmp_path / "use.py").write_text(USE, "utf-8")
    subprocess.run([sys.executable, "use.py"], cwd=tmp_path, check=True)
