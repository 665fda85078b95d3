"""A Python script that repeats a run through the public names of `solver_core`."""

import re
from collections.abc import Iterable
from dataclasses import MISSING, fields, replace
from hashlib import sha256
from pathlib import Path

from solver_core.domain.meshing import mesh_domain
from solver_core.domain.shapes import Domain, Shape
from solver_core.errors import InputError
from solver_core.files.atomic import atomic_path
from solver_core.files.examples import EXAMPLE_NAMES, load_example
from solver_core.files.ownership import ends_of, free_stem
from solver_core.files.project_file import PROJECT_SUFFIX, save_project
from solver_core.level import Phase
from solver_core.mark.strategies import STRATEGIES, Strategy
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.statement import Condition, Material, Problem
from solver_core.runs.history import Run
from solver_core.runs.project import Project
from solver_core.stopping import Stop

_MOST_TRIANGLES_INLINE = 500
_MOST_CURVED_CORNERS = 500
_WIDTH = 99

_SCRIPT = '''"""Repeats a run of CRAFEM, and prints its history as CSV."""

import csv
import sys
import warnings
from dataclasses import astuple, fields
{imports}
import solver_core as crafem

mesh = {mesh}
problem = {problem}
{marking}
stop = crafem.Stop({stop})

run = crafem.record(crafem.adaptive_loop(mesh, problem, strategy, stop){name})
if run.rows[-1].dofs != {dofs}:
    warnings.warn("The exported run ended with {dofs} DOFs, so this one has other meshes.")

table = csv.writer(sys.stdout, lineterminator="\\n")
table.writerow(column.name for column in fields(crafem.Row))
table.writerows(astuple(row) for row in run.rows)
{result}'''
_RESULT = """
name = {name!r}
result = crafem.results(run.level_at(-1), names=[name])[name]
print(f"{{name}}: {{result}}", "guaranteed" if result.guaranteed else result.note, file=sys.stderr)
"""
_VARIED_MARKING = """
# From each of these levels on: a strategy, or the edges that were marked by hand.
choices = {{
{choices}}}


def strategy(level):
    return choices[max(start for start in choices if start <= level.index)]

"""


def write_script(
    run: Run, path: Path, domain: Domain | None = None, stop: Stop | None = None
) -> str:
    """Write the script, with a large initial mesh in a file beside it. Returns a remark.

    A `domain` with curves or rectangles stands in it as such, if it gives the run's mesh. If
    `stop` names a result, the script prints it, and stops on it if that ends this very run.
    """
    if not run.rows:
        raise InputError("The run has no level to repeat yet.")
    mesh, imports, remark = _mesh_source(run.initial_mesh, domain), "", ""
    rule, result = _stop_source(run, stop or Stop())
    earlier = ends_of(path).decode("utf-8", "replace")

    def is_own(file: Path) -> bool:
        """Tell whether `file` is the mesh file of the script being replaced, and is unchanged."""
        return repr(file.name) in earlier and bool(ends_of(file)) and _checksum(file) in earlier

    with atomic_path(path, is_own) as scratch:
        if mesh is None:
            stem = free_stem(path, f"{path.stem}_mesh", re.escape(PROJECT_SUFFIX), is_own)
            name = stem + PROJECT_SUFFIX
            save_project(Project(mesh=run.initial_mesh), scratch.with_name(name))
            mesh = f"crafem.open_file(Path(__file__).with_name({name!r})).project.mesh"
            mesh += f"\n# {_checksum(scratch.with_name(name))}"
            imports, remark = "from pathlib import Path\n", f"It reads its mesh from {name}."
        source = _SCRIPT.format(
            imports=imports,
            mesh=mesh,
            problem=_problem_source(run.equation.problem),
            marking=_marking_source(run),
            name=f", name={run.name!r}" * bool(run.name),
            stop=rule,
            result=result,
            dofs=run.rows[-1].dofs,
        )
        scratch.write_bytes(source.encode())
    return remark


def _stop_source(run: Run, stop: Stop) -> tuple[str, str]:
    """Return the arguments of the script's `Stop`, and the lines that print its result.

    The rule may have been set after the run, so the levels are solved again to see where it is met.
    """
    by_levels = f"max_levels={len(run.rows)}"
    try:
        stop.require_known_quantity(run.equation, run.initial_mesh)
    except InputError:
        return by_levels, ""
    if stop.quantity is None:
        return by_levels, ""
    rule = Stop(quantity=stop.quantity, accuracy=stop.accuracy, accuracy_is=stop.accuracy_is)
    ends = (it.index for it in run.levels() if it.phase >= Phase.MARK and rule.reason(it))
    by_result = ", ".join(f"{name}={value!r}" for name, value in _changed(rule, Stop(), ""))
    is_its_end = next(ends, None) == len(run.rows) - 1
    return by_result if is_its_end else by_levels, _RESULT.format(name=stop.quantity)


def _checksum(file: Path) -> str:
    return f"The SHA-256 of that file starts with {sha256(file.read_bytes()).hexdigest()[:16]}."


def _mesh_source(mesh: Mesh, domain: Domain | None) -> str | None:
    for name in EXAMPLE_NAMES:
        if mesh.equals(load_example(name).mesh):
            return f"crafem.load_example({name!r}).mesh"
    if domain and _is_worth_stating(domain) and mesh.equals(mesh_domain(domain)):
        shapes = "".join(map(_shape_source, domain.shapes))
        options = (
            f"mesh_size={domain.mesh_size!r}" + f", curves={domain.curves!r}" * domain.has_curves
        )
        return f"crafem.mesh_domain(crafem.Domain([\n{shapes}], {options}))"
    if mesh.n_triangles > _MOST_TRIANGLES_INLINE or mesh.follows_curves:
        return None
    lines = [_list("points=", mesh.points.tolist()), _list("triangles=", mesh.triangles.tolist())]
    if len(mesh.region_names) > 1:
        lines.append(_list("region_of_triangle=", mesh.region_of_triangle.tolist()))
    lines += [_list("region_names=", mesh.region_names), "    named_edges={\n"]
    for part, name in enumerate(mesh.part_names):
        lines.append(_list(f"{name!r}: ", mesh.edges[mesh.part_of_edge == part].tolist(), 8))
    return f"crafem.initial_mesh(\n{''.join(lines)}    }},\n    keep_labelling=True,\n)"


def _is_worth_stating(domain: Domain) -> bool:
    """Tell whether a reader could change the shapes by their numbers, unlike a large file's."""
    shapes = domain.shapes
    is_short = (
        sum(len(own.corners) for own in shapes if own.has_curves and not own.form)
        <= _MOST_CURVED_CORNERS
    )
    has_splines = any(own.splines for own in shapes)
    return is_short and not has_splines and any(own.form or own.has_curves for own in shapes)


def _shape_source(shape: Shape) -> str:
    if shape.form is None:
        outline = _list("corners=", shape.corners, 8)
    else:
        outline = f"        {type(shape.form).__name__.lower()}=crafem.{shape.form!r},\n"
    for name, numbers in (("fillets=", shape.fillets), ("bulges=", shape.bulges)):
        outline += _list(name, numbers, 8) * bool(numbers)
    is_one = shape.form is not None and len(set(shape.sides)) == 1
    sides = _list("sides=", shape.sides[:1] if is_one else shape.sides, 8) * bool(shape.sides)
    name = f"        name={shape.name!r},\n" * bool(shape.name)
    return f"    crafem.Shape(\n        {shape.role!r},\n{outline}{sides}{name}    ),\n"


def _problem_source(problem: Problem) -> str:
    lines = []
    for name, value in _changed(problem, Problem(), always="pde"):
        if isinstance(value, tuple):
            items = "".join(f"        {_entry_source(item)},\n" for item in value)
            lines.append(f"    {name}=(\n{items}    ),\n")
        else:
            lines.append(f"    {name}={value!r},\n")
    return f"crafem.Problem(\n{''.join(lines)})"


def _entry_source(entry: Condition | Material) -> str:
    """Return the Python source that constructs `entry`.

    Its required fields stand by position, and the others by name unless they are the default.
    """
    arguments = (
        f"{field.name}=" * (field.default is not MISSING) + repr(value)
        for field in fields(entry)
        if (value := getattr(entry, field.name)) != field.default
    )
    return f"crafem.{type(entry).__name__}({', '.join(arguments)})"


def _marking_source(run: Run) -> str:
    choices = list(run.choices)
    if not choices:
        return f"strategy = {_strategy_source(Strategy())}"
    if len(choices) < len(run.rows):  # The last level was not marked yet.
        choices.append(replace(choices[-1], edges=choices[-1].edges[:0]))
    if (first := choices[0].strategy) and all(choice.strategy == first for choice in choices):
        return f"strategy = {_strategy_source(first)}"
    lines = []
    for index, choice in enumerate(choices):
        if choice.strategy is None:
            lines.append(_list(f"{index}: ", choice.edges.tolist()))
        elif index == 0 or choice.strategy != choices[index - 1].strategy:
            lines.append(f"    {index}: {_strategy_source(choice.strategy)},\n")
    return _VARIED_MARKING.format(choices="".join(lines))


def _strategy_source(strategy: Strategy) -> str:
    always = f"name {STRATEGIES[strategy.name].parameter}"
    settings = (f"{name}={value!r}" for name, value in _changed(strategy, Strategy(), always))
    return f"crafem.Strategy({', '.join(settings)})"


def _changed(
    record: Problem | Strategy | Stop, default: Problem | Strategy | Stop, always: str
) -> list[tuple[str, object]]:
    """Return the fields that differ from the default or are named in `always`."""
    return [
        (name, value)
        for name, value in vars(record).items()
        if name in always.split() or value != getattr(default, name)
    ]


def _list(prefix: str, items: Iterable[object], indent: int = 4) -> str:
    """Format the lines `prefix[item, item, ...],`, broken between items only."""
    lines = [" " * indent + prefix + "["]
    for item in items:
        if len(lines[-1]) + len(repr(item)) + 2 > _WIDTH:
            lines[-1:] = [lines[-1].rstrip(), " " * (indent + 4)]
        lines[-1] += f"{item!r}, "
    return "\n".join(lines).removesuffix(", ") + "],\n"
