"""Clicking sides and regions to give them their data."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from solver_core import Condition, Domain, Material, Problem, Project
from solver_core.domain.edit import add_circle, move_joint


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
    user.menu("data.totals").click_at((1, 0.5))
    assert "right: flux out 2," in user.texts()
    user.click_at((0, 0.5), modifiers=Qt.KeyboardModifier.ShiftModifier)
    assert "2 sides: flux out 0," in user.texts()

    document = user.bench.document
    corner = document.domain.shapes[0].corners[3]
    document.set_domain(move_joint(document.domain, corner, (0, 2)), "move")
    user.settle().press("Space").click_at((1, 0.5))
    assert "right: flux out 4," in user.texts()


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
    disc = add_circle(Domain(), "add", (0, 0), 1, 2000)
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
