"""A square and a triangle beside it, typed as Gambit, ICEM and Fluent lay them out."""

import numpy as np
import pytest

from solver_core.errors import InputError
from tests.opened import Opened, saved

POINTS = np.array([(0, 0), (2, 0), (2, 2), (0, 2), (3, 1)], dtype=float)
ZONES = {
    # By number: the type, and rows of two nodes and two cells.
    3: (2, [(2, 3, 1, 2)]),
    10: (10, [(4, 1, 1, 0)]),
    17: (3, [(2, 1, 0, 1), (3, 4, 1, 0), (2, 5, 2, 0), (5, 3, 2, 0)]),
}
NAMES = (
    "(39 (26 fluid Öl 1)())\n(45 (27 solid steel)())\n(39 (3 interior default-interior)(\n))\n"
    "(45 (10 velocity-inlet inlet-1)())\n(45 (17 wall wall)())\n"
)
PARTS = {"inlet-1": 2, "wall": 4 + 2 * 2**0.5}


def fluent(points=POINTS, zones=ZONES, mixed=False, precision=""):
    def section(index, head, table, text):
        if not precision:
            return f"({index}({head})(\n{text}))\n".encode()
        kind = "<i4" if index == 13 else {"20": "<f4", "30": "<f8"}[precision]
        end = f")\nEnd of Binary Section   {precision}{index})\n"
        return (
            f"({precision}{index} ({head})\n(".encode()
            + table.astype(kind).tobytes()
            + end.encode()
        )

    content = f'(0 "Grid (2D):")\n\n(2 2)\n(10 (0 1 {len(points):x} 0))\n(13(0 1 6 0))\n'.encode()
    for first, last in (3, len(points)), (1, 2):
        own = points[first - 1 : last]
        text = "".join(f" {x:e} {y:e}\n" for x, y in own)
        content += section(10, f"{first} {first:x} {last:x} 1 2", own, text)
    first = 1
    for zone, (kind, rows) in zones.items():
        table = np.array([(2,) * mixed + row for row in rows])
        text = "".join(" ".join(f"{k:x}" for k in row) + "\n" for row in table)
        head = f"{zone:x} {first:x} {first + len(rows) - 1:x} {kind:x} {0 if mixed else 2}"
        content += section(13, head, table, text)
        first += len(rows)
    return content + ("(12 (1a 1 1 1 0)(\n3\n))\n(12 (1B 2 3 1 1))\n" + NAMES).encode()


@pytest.mark.parametrize("precision", ["", "20", "30"])
@pytest.mark.parametrize("mixed", [False, True])
def test_cells_come_from_faces_and_zones_give_names(tmp_path, mixed, precision):
    opened = Opened(saved(tmp_path, "a.cas", fluent(mixed=mixed, precision=precision)))
    opened.check({"Öl": 4, "steel": 1}, PARTS)
    assert opened.notices == "Cells with four or more corners were split into triangles (1)."


def test_a_hanging_node_of_an_adapted_mesh_is_a_corner_of_the_coarse_cell(tmp_path):
    zones = ZONES | {
        3: (2, [(2, 6, 1, 2), (6, 3, 1, 3), (6, 5, 3, 2)]),
        4: (31, [(2, 3, 1, 4)]),
        17: (3, [*ZONES[17][1][:3], (5, 3, 3, 0)]),
    }
    content = fluent(np.vstack([POINTS, (2, 1)]), zones)
    Opened(saved(tmp_path, "a.msh", content)).check({"Öl": 4, "steel": 1}, PARTS)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (fluent().replace(b"(2 2)", b"(2 3)"), "3D"),
        (fluent().replace(b"4 1 1 0", b"4 5 1 0"), "cell 1 do not close"),
        (fluent().partition(b"5 3 2 0")[0], "ends too early"),
    ],
    ids=range(3),
)
def test_refusals(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        Opened(saved(tmp_path, "a.msh", content))
