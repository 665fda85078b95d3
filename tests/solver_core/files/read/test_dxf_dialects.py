"""DXF as programs other than AutoCAD write it, and the regions of its faces."""

import re
from pathlib import Path

import ezdxf
import numpy as np
import pytest

from solver_core.domain.holes import holes_as_regions
from solver_core.domain.meshing import mesh_domain
from solver_core.errors import InputError
from solver_core.files.read import read_geometry
from tests.opened import Opened, saved


def box(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)]


def drawn(folder, *strokes, version="R2010", encoding="cp1252"):
    """Each stroke is a layer and its corners."""
    document = ezdxf.new(version)
    document.encoding = encoding
    for layer, corners in strokes:
        document.modelspace().add_polyline2d(corners, dxfattribs={"layer": layer})
    document.saveas(folder / "a.dxf")
    return folder / "a.dxf"


def test_a_file_of_openscad():
    # difference() { square([5, 3]); translate([1, 1]) square([2, 1]); }
    assert Opened(
        Path(__file__).with_name("single_samples") / "openscad.dxf"
    ).area == pytest.approx(13)


@pytest.mark.parametrize("version", ["AC1006", "AC1009", "AC1015", "AC1032", None])
@pytest.mark.parametrize("dropped", ["", r"AcDb\w+", "AcDbEntity"])
def test_markers_and_versions_that_do_not_fit(tmp_path, version, dropped):
    document = ezdxf.new("R2000")
    space = document.modelspace()
    space.add_lwpolyline(box(0, 0, 10, 10)[:4], close=True)
    space.add_ellipse((3, 3), (2, 0), 0.5)
    space.add_open_spline([(6, 6), (7.5, 9), (9, 6)], degree=2)
    space.add_line((6, 6), (9, 6))
    document.blocks.new("hole").add_lwpolyline(box(0, 0, 1, 1))
    space.add_blockref("hole", (1, 8))
    space.add_mtext("plate")
    space.add_hatch().paths.add_polyline_path(box(0, 0, 1, 1))
    document.saveas(tmp_path / "a.dxf")
    text = (tmp_path / "a.dxf").read_text()
    text = text[text.index("  0\nSECTION\n  2\nBLOCKS") : text.index("  0\nSECTION\n  2\nOBJECTS")]
    text = re.sub(rf"(?m)^100\n{dropped}\n|^330\n\w+\n", "", text) + "0\nEOF\n"
    header = f"0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\n{version}\n0\nENDSEC\n" * bool(version)
    opened = Opened(saved(tmp_path, "a.dxf", header + text))
    assert 100 - opened.area == pytest.approx(2 * np.pi + 3 + 1, rel=3e-3)
    assert "1 MTEXT, 1 HATCH" in opened.notices


@pytest.mark.parametrize("version", ["R12", "R2018"])
def test_the_paper_space_counts_only_if_the_model_space_has_no_lines(tmp_path, version):
    document = ezdxf.new(version)
    document.modelspace().add_text("see the sheet")
    sheet = document.layout() if version == "R12" else document.layouts.new("Second")
    sheet.add_polyline2d(box(0, 0, 4, 2))
    document.saveas(tmp_path / "a.dxf")
    opened = Opened(tmp_path / "a.dxf")
    assert (opened.area, "paper space" in opened.notices) == (8, True)
    document.modelspace().add_polyline2d(box(0, 0, 1, 1))
    document.saveas(tmp_path / "a.dxf")
    assert Opened(tmp_path / "a.dxf").area == 1


LEFT, RIGHT, WHOLE = box(0, 0, 1, 1), box(1, 0, 3, 1), box(0, 0, 3, 1)
SEAM = [(1, 0), (1, 1)]
OPEN_LEFT, OPEN_RIGHT = [(1, 1), (0, 1), (0, 0), (1, 0)], RIGHT[:4]


@pytest.mark.parametrize(
    ("strokes", "regions"),
    [
        ([("0", WHOLE), ("0", SEAM)], {"region 1": 1, "region 2": 2}),
        ([("plate", WHOLE), ("seam", SEAM)], {"region 1": 1, "region 2": 2}),
        ([("steel", LEFT), ("copper", RIGHT)], {"steel": 1, "copper": 2}),
        ([("steel", WHOLE), ("copper", RIGHT)], {"steel": 1, "copper": 2}),
        ([("0", WHOLE), ("copper", RIGHT)], {"region 1": 1, "copper": 2}),
        ([("steel", OPEN_LEFT), ("copper", OPEN_RIGHT), ("0", SEAM)], {"steel": 1, "copper": 2}),
        ([("steel", LEFT), ("copper", OPEN_RIGHT)], {"steel": 1, "copper": 2}),
        ([("frame", WHOLE), ("steel", LEFT), ("copper", RIGHT)], {"steel": 1, "copper": 2}),
        (
            [("steel", LEFT), ("copper", RIGHT), ("steel", box(3, 0, 7, 1))],
            {"steel 1": 1, "copper": 2, "steel 2": 4},
        ),
        ([("steel", LEFT), ("copper", box(2, 0, 4, 1))], {"domain": 3}),
        (
            [("0", [(k, 0), (k + 1, 0), (k + 1, 1), (k, 1), (k, 0)]) for k in range(101)],
            {"domain": 101},
        ),
        (
            [("0", box(0, 0, 3, 3)), ("core", box(1, 1, 2, 2)), ("web", [(0, 0), (3, 3)])],
            {"region 1": 4, "region 2": 4, "core 1": 0.5, "core 2": 0.5},
        ),
    ],
    ids=range(12),
)
def test_faces_that_share_sides_are_regions(tmp_path, strokes, regions):
    Opened(drawn(tmp_path, *strokes)).check(regions, {})


@pytest.mark.parametrize(
    ("version", "encoding", "name"),
    [("R12", "cp1252", "Gehäuse"), ("R2000", "cp1251", "Медь"), ("R2018", "cp1252", "铜")],
)
def test_the_names_of_layers_in_any_code_page(tmp_path, version, encoding, name):
    path = drawn(tmp_path, (name, LEFT), ("air", RIGHT), version=version, encoding=encoding)
    Opened(path).check({name: 1, "air": 2}, {})


def test_holes_that_become_regions_are_named_after_their_layers(tmp_path):
    rings = ("shield", box(0, 0, 6, 6)), ("foam", box(1, 1, 5, 5)), ("wire", box(2, 2, 3, 3))
    mesh = mesh_domain(holes_as_regions(read_geometry(drawn(tmp_path, *rings)).domain))
    assert mesh.region_names == ("domain", "foam", "wire")
    assert np.bincount(mesh.region_of_triangle, mesh.areas) == pytest.approx([20, 15, 1])


def test_too_many_corners_are_refused_before_the_drawing_is_loaded(tmp_path, monkeypatch):
    monkeypatch.setattr("ezdxf.recover.read", None)
    text = "0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n" + "10\n0\n20\n0\n" * 250_001
    with pytest.raises(InputError, match="250,000 or more corners"):
        Opened(saved(tmp_path, "a.dxf", text + "0\nENDSEC\n0\nEOF\n"))


def test_a_later_entity_in_a_whole_file_of_r12(tmp_path):
    text = drawn(tmp_path, ("steel", LEFT), version="R12").read_text()
    later = "0\nLWPOLYLINE\n8\ncopper\n" + "".join(f"10\n{x}\n20\n{y}\n" for x, y in RIGHT)
    path = saved(tmp_path, "a.dxf", text.replace("ENTITIES\n", "ENTITIES\n" + later))
    Opened(path).check({"steel": 1, "copper": 2}, {})


def test_a_hole_of_several_faces_becomes_several_regions(tmp_path):
    loaded = read_geometry(
        drawn(tmp_path, ("air", box(-1, -1, 4, 2)), ("steel", LEFT), ("copper", RIGHT))
    )
    assert loaded.mesh.areas.sum() == pytest.approx(12)
    mesh = mesh_domain(holes_as_regions(loaded.domain))
    areas = dict(
        zip(mesh.region_names, np.bincount(mesh.region_of_triangle, mesh.areas), strict=True)
    )
    assert areas == pytest.approx({"domain": 12, "steel": 1, "copper": 2})
