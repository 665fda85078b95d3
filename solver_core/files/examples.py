"""The examples: ordinary project files that ship with the program."""

import json
from dataclasses import dataclass
from importlib.resources import files

from solver_core.errors import InputError
from solver_core.files.project_file import PROJECT_SUFFIX, decode_project
from solver_core.runs.project import Project

EXAMPLE_NAMES = (
    "l-shape",
    "l-shape-corner",
    "l-shape-unit-load",
    "square",
    "slit",
    "kellogg",
    "peak",
    "wave-front",
    "stokes-l-shape",
    "stokes-slit",
    "stokes-stirred",
    "colliding-flow",
    "cavity",
    "backward-step",
    "cylinder",
    "moffatt-wedge",
    "gravity",
)
"""In the order of the gallery; the first is the default."""


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    description: str
    pde: str


def list_examples() -> list[Example]:
    """Names and descriptions, without the cost of loading each example."""
    contents = {name: json.loads(_content(name)) for name in EXAMPLE_NAMES}
    return [
        Example(name, data["title"], data["description"], data["problem"]["pde"])
        for name, data in contents.items()
    ]


def load_example(name: str) -> Project:
    if name not in EXAMPLE_NAMES:
        raise InputError(f"There is no example {name!r}. There are: {', '.join(EXAMPLE_NAMES)}.")
    return decode_project(_content(name), name).project


def _content(name: str) -> bytes:
    return files("crafem_resources").joinpath("examples", name + PROJECT_SUFFIX).read_bytes()
