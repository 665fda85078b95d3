"""Short runs whose results the tests of the exports write, and a disk that is too small."""

from contextlib import contextmanager
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from solver_core import Condition, Problem, Stop, Strategy, adaptive_loop, load_example, record
from tests.meshes import rectangle

AWKWARD = "<b>&\"$x_1%\\ --> ü'#\n中"
"""A name that is markup or syntax in every format."""


@cache
def example_run(name="l-shape", levels=4):
    example = load_example(name)
    return record(adaptive_loop(example.mesh, example.problem, stop=Stop(max_levels=levels)))


@cache
def awkward_run(pde="poisson"):
    """Two regions, four parts, an outflow, and after six levels no matching labelling."""
    mesh = replace(
        rectangle(np.pi, 0.1 + 0.2),
        region_of_triangle=np.array([1, 0], dtype=np.int32),
        region_names=("steel", AWKWARD),
        part_names=("bottom", AWKWARD, "top", "left"),
    )
    problem = Problem(pde=pde, conditions=(Condition(AWKWARD, "flux"),))
    return record(adaptive_loop(mesh, problem, Strategy(mu=0.8), Stop(max_levels=6)))


def last_level(run):
    return run.level_at(run.index)


@contextmanager
def files_limited_to(size):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
