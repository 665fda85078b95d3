"""OBJ, OFF and PLY. The mesh is a square 2 × 2 and a triangle of area 1 beside it."""

from pathlib import Path
from struct import pack

import pytest

from solver_core.errors import InputError
from tests.opened import Opened, saved

POINTS = [(0, 0), (2, 0), (2, 2), (0, 2), (3, 1)]
FACES = [(0, 1, 2, 3), (1, 4, 2)]


def vertices(form):
    return "".join(form.format(*point) + "\n" for point in POINTS)


V, OFF_FACES = vertices("v {} {} 0"), "4 0 1 2 3\n3 1 4 2\n"
ONE, TWO = {"domain": 5}, {"steel": 4, "copper wire": 1}
TEXTS = [
    (V + "vt 0 0\nvn 0 0 1\nf 1/1/1 2/1/1 3/1/1 4/1/1\nf 2//1 5//1 3//1 # tip\n", ONE),
    (vertices("v {} 0 {} 0.5 0.5 0.5") + "g default\nf -5 -4 \\\n -3 -2\nf 2 -1 3\n", ONE),
    (V + "usemtl grey\ng steel\nf 1 2 3 4\ng copper wire\nf 2 5 3\n", TWO),
    (V + "o Plate\nusemtl steel\nf 1 2 3 4\nusemtl copper wire\nf 2 5 3\n", TWO),
    (f"o steel\n{V}f 1 2 3 4\no copper wire\n{V}f -4 -1 -3\n", TWO),
    (V + "l 1 2 5 3 4 1\n", ONE),
    ("OFF\n# plate\n\n5 2 0\n" + vertices("{} {} 0") + OFF_FACES, ONE),
    ("OFF5 2 0\n" + vertices("{} {} 0") + OFF_FACES.replace("\n", " 0.9 0 0 1\n"), ONE),
    ("CNOFF 5 2 6\n" + vertices("{} {} 0 0 0 1 255 0 0 255") + OFF_FACES, ONE),
    ("nOFF\n2\n5 2 0\n" + vertices("{} {}") + OFF_FACES, ONE),
    ("4OFF\n5 2 0\n" + vertices("{}0 {}0 0 10") + OFF_FACES, ONE),
]


@pytest.mark.parametrize(("text", "regions"), TEXTS, ids=range(len(TEXTS)))
def test_obj_and_off(tmp_path, text, regions):
    opened = Opened(saved(tmp_path, "no ending", text)).check(regions, {})
    assert opened.perimeter == pytest.approx(6 + 2 * 2**0.5)


def ply(form):
    header = (
        f"ply\nformat {form} 1.0\ncomment Maße\nelement camera 1\nproperty float32 focal\n"
        "element vertex 5\nproperty uchar red\nproperty float x\nproperty float y\n"
        "property double z\nelement face 2\nproperty int flags\n"
        "property list uint8 uint vertex_index\nproperty list uchar float texcoord\n"
        "property short material_index\nelement edge 0\nproperty int vertex1\nend_header\n"
    )
    # Turned upright in single precision, the plane is not quite one.
    rows = [("f", 1), *(("Bffd", 7, x, 4.4e-8 * y, y) for x, y in POINTS)]
    rows += [(f"iB{len(own)}IBh", k, len(own), *own, 0, k + 1) for k, own in enumerate(FACES)]
    if form == "ascii":
        return header + "".join(" ".join(map(str, row[1:])) + "\n" for row in rows)
    order = ">" if "big" in form else "<"
    return header.encode() + b"".join(pack(order + row[0], *row[1:]) for row in rows)


@pytest.mark.parametrize("form", ["ascii", "binary_little_endian", "binary_big_endian"])
def test_ply_with_further_properties_and_elements(tmp_path, form):
    Opened(saved(tmp_path, "a.ply", ply(form))).check({"region 1": 4, "region 2": 1}, {})
    with pytest.raises(InputError, match="damaged"):
        Opened(saved(tmp_path, "a.ply", ply(form)[:-3]))


@pytest.mark.parametrize("name", ["assimp.obj", "assimp.ply"])
def test_files_of_assimp(name):
    opened = Opened(Path(__file__).with_name("single_samples") / name)
    assert (opened.area, opened.perimeter) == pytest.approx((5, 6 + 2 * 2**0.5))


@pytest.mark.parametrize("text", [V + "f 1 2 6", V + "f 0 1 2", V + "f -6 1 2"], ids=range(3))
def test_a_vertex_that_is_not_there(tmp_path, text):
    with pytest.raises(InputError, match="not among the 5 nodes"):
        Opened(saved(tmp_path, "a.obj", text))
