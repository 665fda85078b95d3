"""What becomes of boundary conditions and materials when the domain is edited."""

from collections.abc import Mapping
from dataclasses import replace

from solver_core.domain.meshing import DEFAULT_REGION
from solver_core.domain.shapes import Domain
from solver_core.problem.conditions import handed_on
from solver_core.problem.statement import Problem


def carried_over(
    problem: Problem, before: Domain, after: Domain, heirs: Mapping[str, str]
) -> Problem:
    """Return `problem` with the data of those sides and regions that both domains have.

    Names are used again, so data that were left behind would pass to a stranger. `heirs` gives,
    for a new name, the old one whose data it takes over.
    """
    parts = _lineage(_parts(before), _parts(after), heirs)
    regions = _lineage(_regions(before), _regions(after), heirs)
    return replace(
        problem,
        conditions=tuple(
            handed_on(item, name, problem.pde)
            for item in problem.conditions
            for name in parts.get(item.part, ())
        ),
        materials=tuple(
            replace(item, region=name)
            for item in problem.materials
            for name in regions.get(item.region, ())
        ),
    )


def _lineage(before: set[str], after: set[str], heirs: Mapping[str, str]) -> dict[str, list[str]]:
    """List for each old name the names that take over its data."""
    lineage = {name: [name] for name in before & after}
    for new, old in heirs.items():
        if new in after and new not in before:
            lineage.setdefault(old, []).append(new)
    return lineage


def _parts(domain: Domain) -> set[str]:
    return {name for shape in domain.shapes for name in shape.sides}


def _regions(domain: Domain) -> set[str]:
    return {DEFAULT_REGION, *(shape.name for shape in domain.shapes if shape.role == "region")}
