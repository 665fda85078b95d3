"""FEMM's problems, typed as its four editors save them."""

import numpy as np
import pytest

from solver_core import (
    Condition,
    Material,
    Problem,
    Stop,
    adaptive_loop,
    boundary_totals,
    open_file,
)
from solver_core.errors import InputError
from solver_core.mesh.refine import refine_uniformly
from tests.opened import Opened, saved

BOX = ["0 0 0 0", "6 0 0 0", "6 4 0 0", "0 4 0 0"]
DISC, RIM = 32 * np.sin(np.pi / 32), 128 * np.sin(np.pi / 64)


def femm(points, segments, arcs=(), holes=(), labels=(), conductors=None, kind="planar"):
    def properties(key, what, names, more=""):
        own = (f'  <Begin{what}>\n    <{what}Name> = "{n}"\n{more}  <End{what}>\n' for n in names)
        return f"[{key}] = {len(names)}\n" + "".join(own)

    text = f"[Format]      =  4.0\n[LengthUnits] =  inches\n[ProblemType] =  {kind}\n"
    text += '[Comment]     =  "GRID 1 0. 0."\n'
    text += properties("BdryProps", "Bdry", ["A=0", "Außen"], "    <BdryType> = 0\n")
    text += properties("BlockProps", "Block", ["Air", "Copper"], "    <BHPoints> = 1\n 0\t0\n")
    if conductors is None:
        text += properties("CircuitProps", "Circuit", ["coil"])
    else:
        text += properties("ConductorProps", "Conductor", conductors)
    tables = {"Points": points, "Segments": segments, "ArcSegments": arcs, "Holes": holes}
    for key, rows in (tables | {"BlockLabels": labels}).items():
        text += f"[Num{key}] = {len(rows)}\n" + "".join("\t".join(r.split()) + "\n" for r in rows)
    return text.replace("\n", "\r\n").encode("cp1252")


def sides(*boundaries):
    return [f"{k} {(k + 1) % 4} -1 {own} 0 0" for k, own in enumerate(boundaries)]


def test_arcs_holes_and_names(tmp_path):
    points = [*BOX, "1 2 0 0", "3 2 0 0", "4 2 0 0", "5 2 0 0"]
    arcs = ["4 5 180 1 2 0 0 1", "5 4 180 1 2 0 0 1", "6 7 180 5 0 0 0 5", "7 6 180 5 0 0 0 5"]
    labels = ["0.5 0.5 1 -1 0 0 0 1 0", '4.5 2 2 0.1 1 0 0 10 0 "theta + 90"']
    text = femm(points, sides(1, 0, 1, 0), arcs, ["2 2 0"], labels)
    opened = Opened(saved(tmp_path, "a.fem", text))
    opened.check({"Air": 24 - 1.25 * DISC, "Copper": DISC / 4}, {"A=0": 12, "Außen": RIM})
    assert "physics was left out" in opened.notices
    assert "inches" in opened.notices


def test_arcs_are_followed_on_boundary_interface_and_slit(tmp_path):
    """A cable with two dielectrics, and a foil over 100° that lies on a line of equal potential."""
    turn = np.radians(100)
    points = [f"{sign * r} 0 0 0 0" for r in (1, 2, 4) for sign in (1, -1)]
    points += ["3 0 0 0 0", f"{3 * np.cos(turn)} {3 * np.sin(turn)} 0 0 0"]
    arcs = [
        f"{2 * k + end} {2 * k + 1 - end} 180 10 {boundary} 0 0 0"
        for k, boundary in enumerate((1, 0, 2))
        for end in (0, 1)
    ]
    labels = ["0 1.5 2 -1 0 0", "0 -3 1 -1 0 0"]
    text = femm(points, [], [*arcs, "6 7 100 10 0 0 0 1"], ["0 0 0"], labels, ["foil"])
    project = open_file(saved(tmp_path, "a.fee", text)).project
    assert project.domain.curves == "follow" and not len(project.mesh.unfollowed)

    mesh = refine_uniformly(project.mesh)
    first, second = mesh.region_of_triangle[mesh.triangles_of_edge.T]
    edges = {name: mesh.part_of_edge == k for k, name in enumerate(mesh.part_names)}
    edges["interface"] = (first != second) & (mesh.part_of_edge < 0)
    for name, radius in {"A=0": 1, "interface": 2, "foil": 3, "Außen": 4}.items():
        radii = np.hypot(*mesh.points[mesh.edges[edges[name]].ravel()].T)
        assert (radii.min(), radii.max()) == pytest.approx((radius, radius), rel=1e-12)

    conditions = [Condition("A=0", "dirichlet", "1"), Condition("foil", "floating")]
    problem = Problem(conditions=conditions, materials=[Material("Copper", "3")])
    *_, level = adaptive_loop(project.mesh, problem, stop=Stop(max_dofs=15_000))
    capacitance = 2 * np.pi / (np.log(2) / 3 + np.log(2))
    assert boundary_totals(level)["Außen"].flux == pytest.approx(capacitance, rel=2e-3)


def test_an_arc_runs_counter_clockwise(tmp_path):
    points, lines = ["0 0 0 0", "1 0 0 0", "0 1 0 0"], ["0 1 -1 0 0 0", "0 2 -1 0 0 0"]
    text = femm(points, lines, ["1 2 90 1 0 0 0"], labels=["0.1 0.1 1 -1 0 0 0 1 0"], kind="axi")
    opened = Opened(saved(tmp_path, "a.fem", text)).check({"Air": DISC / 4}, {})
    assert "axisymmetric" in opened.notices


def test_a_conductor_inside_is_a_slit_and_the_default_label_fills_the_rest(tmp_path):
    points = [*BOX, "1 1 0 0 0", "1 3 0 0 0", "3 0 0 0 0", "3 4 0 0 0"]
    lines = [f"{own} 0" for own in sides(0, 0, 0, 1)] + ["4 5 -1 0 0 0 1", "6 7 -1 0 0 0 0"]
    text = femm(points, lines, labels=["5 1 2 -1 0 2"], conductors=["plate"])
    Opened(saved(tmp_path, "a.fee", text)).check({"Copper": 24}, {"A=0": 4, "plate": 4})


def test_the_two_sides_of_a_coil_stay_apart(tmp_path):
    labels = ["1 1 2 -1 1 0 0 50 0", "5 1 2 -1 1 0 0 -50 0"]
    text = femm([*BOX, "2 0 0 0", "2 4 0 0"], [*sides(0, 0, 0, 0), "4 5 -1 0 0 0"], labels=labels)
    Opened(saved(tmp_path, "a.fem", text)).check({"Copper 1": 8, "Copper 2": 16}, {})


def test_a_label_in_a_thin_air_gap_finds_its_face(tmp_path):
    points = ["1 0 0 0", "-1 0 0 0", "1.001 0 0 0", "-1.001 0 0 0"]
    arcs = [f"{a} {b} 180 2 0 0 0" for a, b in ((0, 1), (1, 0), (2, 3), (3, 2))]
    x, y = 1.0005 * np.cos(np.pi / 64), 1.0005 * np.sin(np.pi / 64)
    text = femm(points, [], arcs, labels=["0 0 2 -1 0 0 0 1 0", f"{x} {y} 1 -1 0 0 0 1 0"])
    Opened(saved(tmp_path, "a.fem", text)).check(
        {"Copper": np.pi, "Air": 2.001e-3 * np.pi}, {}, 1e-3
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (femm(BOX, sides(0, 0, 0)), "do not close"),
        (femm(BOX[:3], sides(0, 0, 0, 0)), "point 3"),
        (femm(BOX, sides(0, 0, 0, 0))[:-60], "cut short"),
    ],
    ids=range(3),
)
def test_refusals(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        Opened(saved(tmp_path, "a.fem", text))
