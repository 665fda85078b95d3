"""Clicking sides and regions to give them their data."""

import re
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from solver_core import (
    Circle,
    Condition,
    Domain,
    Material,
    Problem,
    Project,
    Rectangle,
    Shape,
    adaptive_loop,
    boundary_totals,
)
from solver_core.domain.edit import add_shape, move_joint
from tests.results_tab import click_row, holds, rows


def legend(user):
    return {layer.label for layer in user.bench.canvas.view.scene.layers if layer.label}


def test_a_channel_flow_by_clicks(user):
    user.menu("example.square").click("Stokes").type("Load f", "0").click("Conditions")
    user.click_at((0, 0.5)).choose("Condition", "Parabolic inflow").type("Condition value", "3")
    assert "The inflow is 2 but the outflow is 0" in user.texts()
    user.click_at((1, 0.5)).choose("Condition", "Free outflow")
    assert "inflow is" not in user.texts()
    assert user.click("Done").bench.canvas.mode is None
    assert legend(user) == {"Wall", "Parabolic inflow", "Free outflow"}

    user.press("Ctrl+L", "Ctrl+L").choose("Show", "Mesh")
    assert user.level.index == 1
    assert legend(user) == {"Wall", "Parabolic inflow", "Free outflow"}
    assert "Drag on right: " in user.menu("data.totals").click_at((1, 0.5)).texts()
    assert holds(rows(click_row(user, "Flux out of right"))["Flux out of right"][0], 2, within=1)
    user.click_at((0, 0.5), modifiers=Qt.KeyboardModifier.ShiftModifier)
    assert holds(re.search("Flux out of 2 sides: (.*?),", user.texts())[1], 0, within=2)

    document = user.bench.document
    corner = document.domain.shapes[0].corners[3]
    document.set_domain(move_joint(document.domain, corner, (0, 2)), "move")
    user.settle().press("Space").click_at((1, 0.5))
    assert holds(re.search("Flux out of right: (.*?),", user.texts())[1], 4, within=1e-6)


def test_several_sides_at_once_and_the_list(user):
    document = user.menu("example.square").press("Ctrl+B").bench.document
    user.click_at((0.5, 1)).click_at((1, 0.5), modifiers=Qt.KeyboardModifier.ShiftModifier)
    user.choose("Condition", "Flux").type("Condition value", "x +")
    assert "ends too early" in user.texts()
    user.type("Condition value", "x", enter=False).choose("Side", "left")
    assert document.problem.conditions == (
        Condition("top", "flux", "x"),
        Condition("right", "flux", "x"),
    )
    user.choose("Condition", "Dirichlet values").type("Condition value", "1/y")
    assert "not finite at (0, 0)" in user.texts()
    assert user.find("Condition value").text() == "1/y"
    user.click_at((0.5, 0)).press("Ctrl+A").choose("Condition", "Default: u = 0")
    assert document.problem.conditions == ()


def test_a_refusal_is_explained_after_the_selection_or_the_mode_has_gone(user):
    user.menu("example.square").press("Ctrl+B").click_at((0, 0.5)).choose("Condition", "Flux")
    user.type("Condition value", "1/y", enter=False).choose("Side", "top")
    assert "Condition on “left”: The value is not finite" in user.texts()
    assert user.find("Condition value").text() == ""
    user.click_at((0, 0.5)).type("Condition value", "y +", enter=False).click("Done")
    assert "refused. The formula ends too early" in user.texts()


def test_a_curve_of_thousands_of_sides_is_one_part_until_it_is_cut(user):
    document = user.bench.document
    disc = add_shape(Domain(), Shape("add", circle=Circle((0, 0), 1, 2000)))
    document.load(Project(domain=disc, problem=Problem(pde="stokes")), "disc")
    user.settle().press("Ctrl+B").choose("Condition", "Parabolic inflow")
    assert "two ends" in user.texts()
    assert document.problem.conditions == ()

    view = user.bench.canvas.view
    for point in ((0, 1), (-1, 0)):
        user.hover(point)
        QTest.mouseDClick(
            view.surface, Qt.MouseButton.LeftButton, pos=view.to_screen(point).toPoint()
        )
        user.settle()
    user.click_at((-0.707, 0.707)).choose("Condition", "Free outflow")
    mesh = document.mesh
    is_free = ~document.equation.is_dirichlet(mesh)
    length = np.hypot(*mesh.edge_vectors(mesh.boundary_edges[is_free]).T).sum()
    assert length == pytest.approx(np.pi / 2, rel=0.02)


def test_a_region_gets_a_matrix(user):
    document = user.menu("example.kellogg").bench.document
    assert legend(user) == {"A = 161.4476387975881"}
    document.set_problem(replace(document.problem, exact=""))
    user.settle().click("Materials").click_at((0.5, 0.5))
    assert user.find("Diffusion").text() == "161.4476387975881"
    user.click_at((-0.5, 0.5)).type("Diffusion", "((1, 2), (2, 1))")
    assert "positive definite" in user.texts()
    user.type("Diffusion", "((2, 1), (1, 3))").choose("Region", "high").type("Diffusion", "")
    assert document.problem.materials == (Material("domain", "((2, 1), (1, 3))"),)
    assert legend(user) == {"A = ((2, 1), (1, 3))"}
    user.choose("Indicator", "η unweighted")
    assert (document.equation.coefficients.weight == 1).all()
    assert user.press("Ctrl+Z").find("Indicator").key == document.problem.indicator == "weighted"
    assert user.click("Stokes").bench.canvas.mode is None


def test_a_side_is_named_by_clicking_it_and_the_run_stays(user):
    user.click("Conditions").click_at((-1, 0.5)).choose("Condition", "Insulated")
    rows = user.press("Ctrl+L", "Ctrl+L").press("Ctrl+K").bench.runner.run.rows
    user.click("Conditions").click_at((-1, 0.5)).type("Name of the side", "lagging", enter=False)
    user.click_at((0, 1))
    document = user.bench.document
    assert [(item.part, item.kind) for item in document.problem.conditions] == [
        ("lagging", "insulated")
    ]
    assert user.bench.runner.run.rows == rows
    assert "lagging" in user.level.mesh.part_names
    assert "other data" not in str([s.label for s in user.bench.plots.chosen.chart().series])
    assert "same condition" in user.type("Name of the side", "lagging").texts()
    assert "lagging" not in user.press("Escape").menu("edit.undo").level.mesh.part_names


SHIFT = Qt.KeyboardModifier.ShiftModifier


def test_convection_has_its_coefficient_beside_its_ambient_value(user):
    document = user.menu("example.square").press("Ctrl+B").bench.document
    user.click_at((0.5, 1)).choose("Condition", "Convection").type("Condition value", "20")
    assert "choose Insulated" in user.type("Coefficient h", "0").texts()
    assert "not a number" in user.type("Coefficient h", "2x").texts()
    user.type("Coefficient h", "1/0.125").click_at((1, 0.5), modifiers=SHIFT)
    user.choose("Condition", "Convection")
    assert user.find("Coefficient h").text() == user.find("Condition value").text() == ""
    user.type("Condition value", "y")
    assert [item.coefficient for item in document.problem.conditions] == [8, 1]
    user.click_at((1, 0.5)).type("Condition value", "5").press("Ctrl+A")
    user.click_at((0.5, 1)).click_at((1, 0.5), modifiers=SHIFT).type("Coefficient h", "7,5")
    assert document.problem.conditions == (
        Condition("top", "convection", "y", 7.5),
        Condition("right", "convection", "5", 7.5),
    )
    assert legend(user) == {"u = 0", "Convection"}
    user.choose("Condition", "Flux")
    assert "h =" not in user.texts()


def test_a_flux_that_depends_on_u_offers_to_become_convection(user):
    document = user.menu("example.square").press("Ctrl+B").bench.document
    user.click_at((0.5, 1)).choose("Condition", "Flux").type("Condition value", "-750 (u - 20)")
    user.click("Make it convection")
    assert document.problem.conditions == (Condition("top", "convection", "20", 750),)
    assert "cannot depend" not in user.texts()
    user.menu("edit.undo").type("Condition value", "-u^4")
    assert "cannot depend on u" in user.texts()
    with pytest.raises(AssertionError, match="is on show"):
        user.find("Make it convection")


def test_the_sides_of_a_hole_have_one_total(user):
    hole = Shape("cut", rectangle=Rectangle((1, 1), (1, 1)), sides=tuple("abcd"))
    domain = Domain((Shape("add", rectangle=Rectangle((0, 0), (3, 3))), hole))
    document = user.bench.document
    document.load(Project(domain=domain, problem=Problem(f="0")), "frame")

    def total():
        totals = boundary_totals(next(adaptive_loop(document.mesh, document.problem)))
        return sum(own.flux for name, own in totals.items() if name.startswith("side"))

    user.settle().press("Ctrl+B").click_at((1.5, 1)).choose("Condition", "Floating")
    assert "where u is prescribed" in user.texts()
    for point in ((2, 1.5), (1.5, 2), (1, 1.5)):
        user.click_at(point, modifiers=SHIFT)
    user.choose("Condition", "Floating").type("Condition value", "12")
    assert total() == pytest.approx(12)
    assert user.click_at((1.5, 2)).find("Condition value").text() == "12"
    user.type("Condition value", "5").click_at((1.5, 1)).choose("Condition", "Insulated")
    assert total() == pytest.approx(5)
    user.click_at((2, 1.5)).click_at((1.5, 2), modifiers=SHIFT).type("Name of the side", "core")
    assert "core" in document.mesh.part_names
    assert total() == pytest.approx(5)


def test_a_region_gets_a_source_that_takes_the_place_of_the_default_f(user):
    document = user.menu("example.kellogg").type("Exact u", "").bench.document
    user.click("Materials").click_at((0.5, 0.5)).type("Source", "1/r")
    assert user.texts().count("Source in “high”: It is not finite") == 1
    user.type("Source", "3").type("Diffusion", "")
    assert document.problem.materials == (Material("high", source="3"),)
    assert legend(user) == {"f = 3"}
    assert user.find("Load f").placeholderText() == "0"
    assert "a region’s source drives" in user.texts()
    totals = boundary_totals(user.press("Ctrl+L").level)
    assert sum(own.flux for own in totals.values()) == pytest.approx(6)


def test_a_slip_wall_by_click_and_the_force_on_a_free_outflow_is_explained(user):
    user.menu("example.square").click("Stokes").click("Conditions")
    user.click_at((0.5, 0)).choose("Condition", "Slip or symmetry")
    user.click_at((1, 0.5)).choose("Condition", "Free outflow")
    assert "(ν∇u − pI)n" in user.texts()
    assert legend(user) == {"Wall", "Slip or symmetry", "Free outflow"}
    user.press("Ctrl+L", "Ctrl+L").menu("data.totals")
    assert "free outflow can feel" in user.click_at((1, 0.5)).texts()
    assert "free outflow can feel" not in user.click_at((0.5, 0)).texts()
    assert rows(user)["Flux out of bottom"] == ("0 ± 0", "guaranteed")
    assert holds(rows(user)["Drag on bottom"][0], 0, within=1)
