"""A new user gets a channel’s drag and a plate’s heat flow, with no manual and in few actions."""

import re
from functools import partial

import pytest
from PySide6.QtCore import Qt

from solver_core import Circle, Condition, Rectangle
from solver_core.results.boundary_totals import flux_of_part
from tests.results_tab import holds, rows

DRAG = 0.24877
"""By scikit-fem, with Taylor-Hood elements on the same polygon"""


def stating_the_channel(user):
    """Each is one click or one typed entry."""
    return [
        partial(user.menu, "file.new"),
        partial(user.click, "Rectangle"),
        partial(user.type, "Size", "4 × 1"),
        partial(user.click, "Circle"),
        partial(user.click, "Cut out"),
        partial(user.type, "Centre", "1, 0.4"),
        partial(user.type, "Radius", "0.15"),
        partial(user.click, "Stokes"),
        partial(user.type, "Viscosity", "0.01"),
        partial(user.click, "Conditions"),
        partial(user.click_at, (0, 0.5)),
        partial(user.choose, "Condition", "Parabolic inflow"),
        partial(user.click_at, (4, 0.5)),
        partial(user.choose, "Condition", "Free outflow"),
        partial(user.click_at, (1.15, 0.4)),
        partial(user.type, "Name of the side", "obstacle"),
        partial(user.click, "run.toggle"),
    ]


def reading_the_channel(user):
    return [
        partial(user.open_tab, "Results"),
        partial(user.click_at, (1.15, 0.4)),
        partial(user.choose, "Plot", "Profile along a cut line"),
        partial(user.type, "Start of the line", "3, 0"),
        partial(user.type, "End of the line", "3, 1"),
    ]


def test_a_channel_with_an_obstacle_is_stated_run_and_read(user):
    actions = stating_the_channel(user)
    assert len(actions) <= 17
    for action in actions:
        action()

    document, level = user.bench.document, user.level
    channel, obstacle = document.domain.shapes
    assert channel.rectangle == Rectangle((0, 0), (4, 1))
    assert (obstacle.circle, set(obstacle.sides)) == (Circle((1, 0.4), 0.15), {"obstacle"})
    assert document.problem.conditions == (
        Condition("side 4", "inflow"),
        Condition("side 2", "outflow"),
    )
    assert level.dofs >= 50_000
    fluxes = dict(zip(level.mesh.part_names, flux_of_part(level), strict=True))
    assert [fluxes[name] for name in ("side 4", "side 2", "obstacle")] == pytest.approx(
        [-2 / 3, 2 / 3, 0]
    )
    # Well behind the obstacle the flow is Poiseuille's, whose pressure falls by 8ν per length.
    x = level.mesh.points[level.mesh.triangles, 0].mean(axis=1)
    behind, areas = (x > 2.5) & (x < 3.5), level.mesh.areas
    assert (areas * level.solution.pressure)[behind].sum() == pytest.approx(
        0.08 * (areas * (4 - x))[behind].sum(), rel=0.02
    )

    reading = reading_the_channel(user)
    assert len(actions) + len(reading) <= 25
    for action in reading:
        action()
    drag = float(re.search(r"Drag on obstacle: ([\d.]+) ±", user.texts())[1])
    assert drag == pytest.approx(DRAG, rel=0.01)
    velocity = user.bench.workspace.plot.view.chart.series[0]
    assert (velocity.x[0], velocity.x[-1]) == pytest.approx((0, 1))
    assert velocity.y == pytest.approx(4 * velocity.x * (1 - velocity.x), abs=0.01)


def solving_the_plate(user):
    return [
        partial(user.menu, "file.new"),
        partial(user.click, "Rectangle"),
        partial(user.type, "Size", "0.6 × 1"),
        partial(user.click, "Materials"),
        partial(user.type, "Diffusion", "52"),
        partial(user.click, "Conditions"),
        partial(user.click_at, (0.3, 0)),
        partial(user.choose, "Condition", "Dirichlet values"),
        partial(user.type, "Condition value", "100"),
        partial(user.click_at, (0, 0.5)),
        partial(user.choose, "Condition", "Insulated"),
        partial(user.click_at, (0.6, 0.5)),
        partial(user.click_at, (0.3, 1), modifiers=Qt.KeyboardModifier.ShiftModifier),
        partial(user.choose, "Condition", "Convection"),
        partial(user.type, "Coefficient h", "750"),
        partial(user.click, "run.toggle"),
        partial(user.menu, "data.totals"),
        partial(user.type, "Probe at", "0.6, 0.2"),
    ]


def test_the_plate_with_convection_is_drawn_solved_and_read(user):
    actions = solving_the_plate(user)
    assert len(actions) <= 20
    for action in actions:
        action()
    shown = rows(user)
    # The benchmark T4 of NAFEMS, here by elements of high order.
    assert holds(shown["u at (0.6, 0.2)"][0], 18.25376, within=1e-3, rounding=5e-6)
    assert holds(shown["Flux out of side 1"][0], -10_287.95, within=1e-3, rounding=5e-3)
