"""Short runs whose results the tests of the exports write, and a disk that is too small."""

import errno
import os
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from solver_core import (
    Condition,
    Domain,
    Problem,
    Shape,
    Stop,
    Strategy,
    adaptive_loop,
    load_example,
    mesh_domain,
    record,
)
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


def hold(monkeypatch, name, tries=10**9):
    """As Windows does while another program has the file `name` open, for so many `tries`."""
    left = [tries]

    def refusing(call, place):
        def refuse(*arguments, **options):
            if Path(arguments[place]).name == name and left[0] > 0:
                left[0] -= 1
                raise PermissionError(errno.EACCES, "Access is denied")
            return call(*arguments, **options)

        return refuse

    monkeypatch.setattr(os, "open", refusing(os.open, 0))
    monkeypatch.setattr(os, "replace", refusing(os.replace, 1))
    monkeypatch.setattr("solver_core.files.atomic._PAUSES", (0,) * 5)


PLATE_REGIONS, PLATE_PARTS = {"domain": 2.5, "copper": 0.5}, {"wall": 6, "outlet": 1, "Einlaß": 1}


def plate_run():
    plate = Shape("add", [(0, 0), (3, 0), (3, 1), (0, 1)], ["wall", "outlet", "wall", "Einlaß"])
    copper = Shape("region", [(1, 0.25), (2, 0.25), (2, 0.75), (1, 0.75)], name="copper")
    mesh = mesh_domain(Domain([plate, copper]))
    return record(adaptive_loop(mesh, Problem(), stop=Stop(max_levels=3)))
