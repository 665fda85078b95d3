"""Problems with quantities that other programs, or closed forms, have given."""

from dataclasses import replace
from functools import partial

from solver_core import (
    Circle,
    Condition,
    Domain,
    Problem,
    Shape,
    Stop,
    adaptive_loop,
    load_example,
    mesh_domain,
)


def last_level(mesh, problem, dofs):
    for level in adaptive_loop(mesh, problem, stop=Stop(max_dofs=dofs)):  # noqa: B007
        pass
    return level


def channel(curves="polygon"):
    """A slow flow round a disc, or round the 32-gon in it."""
    box = Shape("add", ((0, 0), (4, 0), (4, 1), (0, 1)), ("wall", "out", "wall", "in"))
    disc = Shape("cut", sides=("obstacle",) * 32, circle=Circle((1, 0.4), 0.15))
    conditions = [Condition("in", "inflow"), Condition("out", "outflow")]
    problem = Problem(pde="stokes", viscosity=0.01, conditions=conditions)
    return mesh_domain(Domain((box, disc), curves=curves)), problem


def _example(name, guaranteed, estimated=None, **changes):
    example = load_example(name)
    return example.mesh, replace(example.problem, **changes), guaranteed, estimated or {}


def _round_cylinder():
    example = load_example("cylinder")
    mesh = mesh_domain(replace(example.domain, curves="follow"))
    return mesh, example.problem, {}, {"force_x cylinder": "132.36"}


_OF_EXAMPLES = {
    "square": (
        {"gradient_norm_squared": "0.0351442537", "u at 0.5 0.5": "0.0736713533"},
        {"flux top": "0.2500000000", "max": "0.0736713533", "max gradient": "0.337657"},
    ),
    "l-shape-unit-load": ({"gradient_norm_squared": "0.2140758", "integral": "0.2140758"},),
    "cooled-plate": ({"flux right + top": "10287.95"}, {"u at 0.6 0.2": "18.25376"}),
    "thermal-bridge": (
        {"flux outside": "9.49145"},
        {
            "u at 0 0": "16.7672",
            "u at 0 0.0475": "7.0642",
            "u at 0.5 0.0475": "0.7613",
            "u at 0.015 0.0365": "16.3336",
        },
    ),
    "hollow-box": ({"gradient_norm_squared": "7.70934e6", "mean on hole": "470.744"},),
    "microstrip": ({"flux ground": "14.185950", "gradient_norm_squared": "14.185950"},),
    "dam": ({"flux downstream": "0.3735", "mean on base": "0.2910"},),
    "i-beam": ({}, {"gradient_norm_squared": "68462", "max gradient": "13.91"}),
    "coaxial-cable": ({}, {"flux shield": "105.4386", "gradient_norm_squared": "105.4386"}),
}
KNOWN = {name: partial(_example, name, *values) for name, values in _OF_EXAMPLES.items()} | {
    "microstrip in air": partial(_example, "microstrip", {"flux ground": "4.281076"}, materials=()),
    "channel": lambda: (
        *channel(),
        {"force_x obstacle": "0.248758", "force_y obstacle": "3.008e-4"},
        {},
    ),
    "round obstacle": lambda: (
        *channel("follow"),
        {},
        {"force_x obstacle": "0.249924", "force_y obstacle": "3.032e-4"},
    ),
    "cylinder": _round_cylinder,
}
"""By name: the mesh, the problem, the values that have a guarantee, and those with an estimate"""
