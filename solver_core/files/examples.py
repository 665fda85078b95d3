"""The examples: ordinary project files that ship with the program."""

import json
from dataclasses import dataclass
from importlib.resources import files

from solver_core.errors import InputError
from solver_core.files.project_file import PROJECT_SUFFIX, decode_project
from solver_core.runs.project import Project


@dataclass(frozen=True)
class Group:
    """Examples that stand together in the gallery and in the menu."""

    title: str
    names: tuple[str, ...]


EXAMPLE_GROUPS = {
    "poisson": Group(
        "Poisson benchmarks",
        (
            "l-shape-graded",
            "l-shape",
            "l-shape-corner",
            "l-shape-unit-load",
            "square",
            "slit",
            "kellogg",
            "peak",
            "wave-front",
            "marking-lecture",
        ),
    ),
    "engineering": Group(
        "Heat, electricity, torsion, seepage",
        (
            "cooled-plate",
            "thermal-bridge",
            "microstrip",
            "coaxial-cable",
            "hollow-box",
            "i-beam",
            "dam",
        ),
    ),
    "stokes": Group(
        "Stokes flow",
        (
            "stokes-l-shape",
            "stokes-slit",
            "stokes-stirred",
            "colliding-flow",
            "cavity",
            "backward-step",
            "cylinder",
            "moffatt-wedge",
            "gravity",
        ),
    ),
}
EXAMPLE_NAMES = tuple(name for group in EXAMPLE_GROUPS.values() for name in group.names)
"""The first is the default."""


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    description: str
    group: str
    """A key of `EXAMPLE_GROUPS`"""


def list_examples() -> list[Example]:
    """List the examples' names and descriptions, without the cost of loading each example."""
    examples = []
    for key, group in EXAMPLE_GROUPS.items():
        for name in group.names:
            data = json.loads(_content(name))
            examples.append(Example(name, data["title"], data["description"], key))
    return examples


def load_example(name: str) -> Project:
    if name not in EXAMPLE_NAMES:
        raise InputError(f"There is no example {name!r}. There are: {', '.join(EXAMPLE_NAMES)}.")
    return decode_project(_content(name), name).project


def _content(name: str) -> bytes:
    return files("crafem_resources").joinpath("examples", name + PROJECT_SUFFIX).read_bytes()
