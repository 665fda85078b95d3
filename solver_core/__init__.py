"""The mathematics, geometry and files of CRAFEM.

The names in `__all__`, as far as docs/python.md describes them, are the public interface, and later
releases keep them working. The modules below this package are its implementation.
"""

from solver_core.domain.forms import Circle, Rectangle
from solver_core.domain.meshing import mesh_domain
from solver_core.domain.shapes import Domain, Shape
from solver_core.errors import CrafemError, InputError, OutputError, SolverError
from solver_core.files.examples import load_example
from solver_core.files.exchange import to_meshio, write_mesh
from solver_core.files.project_file import open_file, save_project
from solver_core.files.write.comparison_table import write_comparison
from solver_core.level import Level, Phase
from solver_core.loop import adaptive_loop
from solver_core.mark.strategies import Strategy
from solver_core.mesh.initial import initial_mesh
from solver_core.mesh.refine import refine
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.statement import Condition, Material, Problem
from solver_core.results.boundary_totals import boundary_totals
from solver_core.results.probe import evaluate
from solver_core.results.table import results
from solver_core.runs.history import Row, Run, record
from solver_core.runs.project import Project
from solver_core.runs.rates import fitted_rate
from solver_core.stopping import Stop

__all__ = [
    "Circle",
    "Condition",
    "CrafemError",
    "Domain",
    "InputError",
    "Level",
    "Material",
    "Mesh",
    "OutputError",
    "Phase",
    "Problem",
    "Project",
    "Rectangle",
    "Row",
    "Run",
    "Shape",
    "SolverError",
    "Stop",
    "Strategy",
    "adaptive_loop",
    "boundary_totals",
    "evaluate",
    "fitted_rate",
    "initial_mesh",
    "load_example",
    "mesh_domain",
    "open_file",
    "record",
    "refine",
    "results",
    "save_project",
    "to_meshio",
    "write_comparison",
    "write_mesh",
]
