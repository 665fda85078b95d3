import gzip
import io
import json
import re
from contextlib import suppress
from dataclasses import astuple
from itertools import pairwise

import ezdxf
import numpy as np
import pytest
from scipy.io import savemat

from solver_core.errors import InputError
from solver_core.files.read import read_geometry
from solver_core.mesh.summary import summarise
from tests.opened import saved

OUTER, INNER = [(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)], [(1, 1), (2, 1), (2, 2), (1, 2), (1, 1)]
POINTS, TRIANGLES = np.array(OUTER[:4], dtype=float), np.array([(0, 1, 2), (0, 2, 3)])


def dxf(draw):
    document, stream = ezdxf.new("R2000"), io.StringIO()
    draw(document, document.modelspace())
    document.write(stream)
    return stream.getvalue()


def plate(document, space):
    for start, end in pairwise(OUTER):
        space.add_line(start, np.add(end, 1e-9))
    document.blocks.new("hole").add_lwpolyline([(0, 0), (1, 0), (1, 1), (0, 1)], close=True)
    space.add_blockref("hole", (1, 1))
    space.add_text("plate")


def npz(**arrays):
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    return stream.getvalue()


WITH_A_HOLE = {
    "a.wkt": "SRID=1;POLYGON Z((0 0 1,4 0 1,4 4 1,0 4 1,0 0 1),\n(1 1 1,2 1 1,2 2 1,1 2 1,1 1 1))",
    "a.geojson": json.dumps(
        {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [OUTER, INNER]}}
    ),
    "a.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="9mm" height="9mm" viewBox="0 0 4 4">'
    '<path d="M0 0h4v4h-4z"/><g transform="translate(1 1)"><rect width="1" height="1"/></g>'
    '<clipPath><rect width="9" height="9"/></clipPath></svg>',
    "a.dxf": dxf(plate),
    "a.poly": "8 2 0 0\n0 0 0\n1 4 0\n2 4 4\n3 0 4\n4 1 1\n5 2 1\n6 2 2\n7 1 2 # last\n8 1\n"
    "0 0 1 1\n1 1 2 1\n2 2 3 1\n3 3 0 1\n4 4 5 2\n5 5 6 2\n6 6 7 2\n7 7 4 2\n1\n0 1.5 1.5\n",
    "a.csv": "".join(f"{x},{y}\n" for x, y in OUTER + INNER),
}
SQUARES = {
    "freefem.msh": "4 2 2\n0 0 1\n4 0 1\n4 4 1\n0 4 1\n1 2 3 0\n1 3 4 0\n1 2 1\n2 3 2\n",
    "mfem.mesh": "MFEM mesh v1.0\ndimension\n2\nelements\n1\n1 3 0 1 2 3\nboundary\n1\n1 1 0 1\n"
    "vertices\n4\n2\n0 0\n4 0\n4 4\n0 4\n",
    "tin.wkt": "TIN (((0 0 0, 4 0 0, 4 4 0, 0 0 0)), ((0 0 0, 4 4 0, 0 4 0, 0 0 0)))",
    "a.npz": npz(points=POINTS, triangles=TRIANGLES),
}
SETS = [
    {"a.node": "4 2 0 0\n1 0 0\n2 4 0\n3 4 4\n4 0 4\n", "a.ele": "2 3 0\n1 1 2 3\n2 1 3 4\n"},
    {"A_c4n.dat": "0 0\n4 0\n4 4\n0 4\n", "A_n4e.dat": "3 1 2\n1 3 4\n", "A_n4sNb.dat": "\r\n"},
    {
        "coordinates.dat": "1 0 0\n2 4.0e+00 0\n3 4 4\n4 0 4\n",
        "elements4.dat": "1 1 2 3 4\n",
        "dirichlet.dat": "1 1 2\n",
    },
]


def facts(path):
    return pytest.approx(astuple(summarise(read_geometry(path).mesh))[1:])


@pytest.mark.parametrize("name", WITH_A_HOLE | SQUARES)
def test_the_content_tells_the_format_in_any_encoding(tmp_path, name):
    content = (WITH_A_HOLE | SQUARES)[name]
    expected = (15, 1, 1, 20) if name in WITH_A_HOLE else (16, 0, 1, 16)
    assert facts(saved(tmp_path, name, content)) == expected
    if isinstance(content, str):
        for line_end in "\r", "  \n":
            assert facts(saved(tmp_path, name, content.replace("\n", line_end))) == expected
        content = content.replace("\n", "\r\n").encode("utf-16")
    assert facts(saved(tmp_path, "no ending", gzip.compress(content))) == expected
    assert (read_geometry(tmp_path / name).domain is None) == (name in SQUARES)


@pytest.mark.parametrize("files", SETS)
def test_a_set_opens_from_any_of_its_files(tmp_path, files):
    paths = [saved(tmp_path, name, content) for name, content in files.items()]
    for path in paths:
        assert facts(path) == (16, 0, 1, 16)
    mesh = read_geometry(paths[0]).mesh
    assert ("Dirichlet" in mesh.part_names) == ("dirichlet.dat" in files)
    paths[0].unlink()
    with pytest.raises(InputError, match=f"needs {paths[0].name}"):
        read_geometry(paths[1])


def test_matlab_arrays_keep_their_refinement_edges(tmp_path):
    savemat(tmp_path / "a.mat", {"coordinates": POINTS, "elements": [(1, 2, 3), (3, 4, 1)]})
    assert read_geometry(tmp_path / "a.mat").mesh.triangles.tolist() == [[2, 0, 1], [0, 2, 3]]


def test_markers_become_parts(tmp_path):
    mesh = read_geometry(saved(tmp_path, "a.poly", WITH_A_HOLE["a.poly"])).mesh
    assert mesh.part_names == ("boundary 1", "boundary 2")
    mesh = read_geometry(saved(tmp_path, "a.msh", SQUARES["freefem.msh"])).mesh
    assert mesh.part_names == ("boundary 1", "boundary 2", "side 1", "side 2")


def test_curves_become_polygons_and_svg_is_upright(tmp_path):
    def discs(_, space):
        space.add_lwpolyline([(-2, 0, 1), (2, 0, 1)], format="xyb", close=True)
        space.add_ellipse((0, 0), (1, 0), 1)

    area = 3 * 32 * np.sin(np.pi / 32)
    svg = '<svg><circle cy="5" r="2"/><path d="M-1 5a1 1 0 0 0 2 0a1 1 0 0 0-2 0"/></svg>'
    for path in saved(tmp_path, "a.dxf", dxf(discs)), saved(tmp_path, "a.svg", svg):
        loaded = read_geometry(path)
        assert loaded.mesh.areas.sum() == pytest.approx(area)
        assert len(loaded.mesh.part_names) == 2
    assert loaded.mesh.bounds == pytest.approx((-2, -7, 2, -3))


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
def test_no_version_or_layer_name_makes_a_drawing_pass_for_a_mesh(tmp_path, version):
    document = ezdxf.new(version)
    document.layers.add("OFF")
    document.modelspace().add_polyline2d([(0, 0), (2.5, 0), (2.5, 1), (0, 1)], close=True)
    document.saveas(tmp_path / "a.dxf")
    assert read_geometry(tmp_path / "a.dxf").mesh.areas.sum() == pytest.approx(2.5)


@pytest.mark.parametrize("word", ["null", '"n/a"'])
def test_a_word_among_geojson_coordinates_is_named_as_the_cause(tmp_path, word):
    ring = f"[[0, 0], [{word}, 0], [1, 1], [0, 0]]"
    (tmp_path / "a.json").write_text(f'{{"type": "Polygon", "coordinates": [{ring}]}}')
    with pytest.raises(InputError, match="geometry 1 are not all pairs of numbers"):
        read_geometry(tmp_path / "a.json")


def test_entities_are_not_expanded(tmp_path):
    svg = "<!DOCTYPE svg [<!ENTITY more \"<rect width='9' height='9'/>\">]>\n"
    svg += '<svg>&more;<rect width="4" height="4"/></svg>'
    assert facts(saved(tmp_path, "a.svg", svg)) == (16, 0, 1, 16)


COPIES = "".join(f'<g id="g{k + 1}">' + f'<use href="#g{k}"/>' * 9 + "</g>" for k in range(9))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("POLYGON((0 0,2 2,2 0,0 2,0 0))", r"crosses .* \(1, 1\)"),
        ("POLYGON((0 0,2 2,2 0", "never closed"),
        ('<svg><path d="M0 0h1v1" fill="none"/></svg>', "enclose nothing"),
        (f'<svg><g id="g0"/>{COPIES}</svg>', "limit"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><VTKFile/>', "entities"),
        ("MFEM NURBS mesh v1.0\n", "MFEM"),
        (npz(points=np.array([print], dtype=object), triangles=TRIANGLES), "never unpickled"),
        (npz(points=np.eye(3), triangles=[(0, 1, 2)]), "3D"),
        (bytes(range(256)), "binary"),
    ],
    ids=range(9),
)
def test_refusals_name_the_file_and_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"^input cannot be opened.*{cause}"):
        read_geometry(saved(tmp_path, "input", content))


@pytest.mark.parametrize(
    "files",
    [{k: v} for k, v in (WITH_A_HOLE | SQUARES).items()] + SETS,
    ids=lambda f: next(iter(f)),
)
def test_mangled_files_give_a_mesh_or_a_message(tmp_path, files):
    rng = np.random.default_rng(0)
    junk = [b"", b"-1", b"0", b"3", b"nan", b"1e308", b"1e-300", b"9" * 30, b"\n", b"\xff", b'"']
    for _ in range(40):
        paths = [saved(tmp_path, name, content) for name, content in files.items()]
        victim = paths[rng.integers(len(paths))]
        words = re.split(rb"([\s,()]+)", victim.read_bytes())
        for index in rng.integers(len(words), size=2):
            words[index] = junk[rng.integers(len(junk))]
        victim.write_bytes(b"".join(words[: rng.integers(4 * len(words))]))
        with suppress(InputError):
            assert (read_geometry(victim).mesh.areas > 0).all()


@pytest.mark.parametrize(
    ("text", "program"),
    [
        ("DIM: 2\nDIM_OF_WORLD: 2\nvertex coordinates:\n0 0\n1 0\n0 1\n", "ALBERTA"),
        ("# a.msh\nMSHID=3;EUCLIDEAN-MESH\nNDIMS=2\nPOINT=3\n0;0;0\n1;0;0\n0;1;0\n", "JIGSAW"),
        ("For k In {0:5}\n  Point(k + 1) = {Cos(k), Sin(k), 0};\nEndFor\n", "Gmsh"),
        ("h = 1; p[0] = newp; Point(p[0]) = {0, 0, 0, h};\n", "Gmsh"),
        ('Merge "plate.step";\nMesh 2;\n', "Gmsh"),
        ("border a(t=0, 1) {x=t; y=0;}\n", "FreeFEM"),
        ("width = 2\nheight = 1\nplate = Rectangle(0, 0, width, height)\n", "a script"),
        ("\nCASCADE Topology V1, (c) Matra-Datavision\nLocations 0\n", "Open CASCADE"),
        ("DBRep_DrawableShape\n\nCASCADE Topology V3, (c) Open Cascade\n", "Open CASCADE"),
    ],
    ids=range(9),
)
def test_a_format_that_is_not_read_is_named_whatever_its_ending(tmp_path, text, program):
    with pytest.raises(InputError, match=f"It is .*{program}"):
        read_geometry(saved(tmp_path, "a.txt", text))
