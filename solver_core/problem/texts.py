"""A problem's formulas as texts: what an empty or an old one means, and which definitions count."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache

from solver_core.errors import InputError
from solver_core.formula.parser import Statement, needed, read, read_definitions
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.conditions import kind_of
from solver_core.problem.equation import Equation
from solver_core.problem.statement import Problem, default_load

_MOST_NAMED = 6


def unused_definitions(problem: Problem) -> list[str]:
    """Warn of definitions that no formula depends on."""
    used, unused = _sorted_definitions(problem)
    names = list(dict.fromkeys(item.name for item in unused))
    if not names:
        return []
    listed = ", ".join(names[:_MOST_NAMED]) + ", …" * (len(names) > _MOST_NAMED)
    which = (
        f"definitions of {listed}, so they have"
        if names[1:]
        else f"definition of {listed}, so it has"
    )
    text = f"No formula uses the {which} no effect."
    if set(names) & {item.name for item in used}:
        text += " A later definition of a name replaces an earlier one."
    if problem.pde == "stokes" and set(names) & {"nu", "ν", "mu", "μ", "viscosity", "Re"}:
        text += " The viscosity ν has a setting of its own."
    return [text]


def assumed_load(equation: Equation, mesh: Mesh) -> str:
    """Return the formula that an empty f stands for, where no exact solution gives it."""
    pde, materials = equation.problem.pde, equation.problem.materials
    has_source = any(item.source.strip() and item.region in mesh.region_names for item in materials)
    zero = "(0, 0)" if pde == "stokes" else "0"
    return zero if equation.is_driven or has_source else default_load(pde, mesh.bounds)


def has_same_data(problem: Problem, other: Problem) -> bool:
    """Tell whether two problems differ at most in definitions that are not used."""
    if problem.definitions == other.definitions:
        return problem == other
    is_alike = replace(problem, definitions=other.definitions) == other
    return is_alike and _sorted_definitions(problem)[0] == _sorted_definitions(other)[0]


def as_read_by_version_1(problem: Problem) -> Problem:
    """Respell `problem` so that it means what a run of format version 1 was computed with.

    Such a run read `x[0]` as 0, and `1/2pi` as π/2. Texts whose meaning stands are left alone.
    """
    try:
        return _spelled_out(problem)
    except InputError:
        return problem  # It never had a meaning, and compiling it names the field at fault.


def _spelled_out(problem: Problem) -> Problem:
    old = read_definitions(problem.definitions, is_wary=False)
    definitions = "\n".join(item.text for item in old.statements)
    names = read_definitions(definitions).names

    def kept(text: str) -> str:
        meant = read(text, old.names, is_wary=False).text
        with suppress(InputError):
            return text if read(text, names).text == meant else meant
        return meant

    with suppress(InputError):
        if read_definitions(problem.definitions).text == old.text:
            definitions = problem.definitions
    return replace(_with_formulas(problem, kept), definitions=definitions)


@lru_cache(maxsize=32)
def _sorted_definitions(problem: Problem) -> tuple[list[Statement], list[Statement]]:
    """Split the definitions into those that are used and the others."""
    definitions, formulas = read_definitions(problem.definitions), []

    def note(text: str) -> str:
        formulas.append(read(text, definitions.names))
        return text

    if definitions.statements:
        _with_formulas(problem, note)
    pairs = list(zip(definitions.statements, needed(definitions, formulas), strict=True))
    return [item for item, is_used in pairs if is_used], [
        item for item, is_used in pairs if not is_used
    ]


def _with_formulas(problem: Problem, change: Callable[[str], str]) -> Problem:
    """Apply `change` once to each distinct formula of `problem`, other than the definitions."""

    @cache
    def changed(text: str) -> str:
        return change(text) if text.strip() else text

    return replace(
        problem,
        f=changed(problem.f),
        dirichlet=changed(problem.dirichlet),
        exact=changed(problem.exact),
        exact_pressure=changed(problem.exact_pressure),
        conditions=tuple(
            item
            if kind_of(item, problem.pde).value == "none"
            else replace(item, value=changed(item.value))
            for item in problem.conditions
        ),
        materials=tuple(
            replace(item, diffusion=changed(item.diffusion), source=changed(item.source))
            for item in problem.materials
        ),
    )
