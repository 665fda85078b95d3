import pytest

from solver_core.errors import InputError
from solver_core.files.read import read_geometry
from solver_core.mesh.summary import summarise
from tests.opened import Opened, saved

CORNERS = ((0, -0.5), (2.5, -0.5), (2.5, 1), (0, 1.25))
PLAIN = "0,-0.5\n2.5,-0.5\n2.5,1\n0,1.25\n"
GERMAN = PLAIN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "corners.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_geometry(path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        ("Grundstück 12\nx;y\n" + GERMAN).replace("\n", "\r\n").encode("cp1252"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", " # corner\n\n"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ",\t").replace("-", "−"),
        "NACA 0012\n4\n" + PLAIN.replace(",", "   "),
        "sep=;\n" + GERMAN,
        PLAIN.replace("-0.5", "(0.5)"),
        GERMAN.replace("-0,5", "(0,5)"),
        PLAIN.replace("2.5", "２．５").replace("\n", "\n#DATA\n"),
        "(0,-0.5)\n(2.5,-0.5)\n(2.5,1)\n(0,1.25)\n",
        GERMAN.replace(";", " "),
        GERMAN.replace(";", "\t"),
        '"0","-0,5"\n"2,5","-0,5"\n"2,5","1"\n"0","1,25"\n',
        "[(0, -0.5), (2.5, -0.5), (2.5, 1), (0, 1.25)]",
        "[0 -5D-1; 2.5 -.5; 2.5 1; 0 1.25]",
        "2.5,1\n2.5,-0.5\n2.5,-0.5\n0,-0.5\n0,1.25\n2.5,1\n",
        "1 0 -0.5 7\n2 2.5 -0.5 7\n3 2.5 1 7\n4 0 1.25 7\nEND",
        ",0,1\n0,0,-0.5\n1,2.5,-0.5\n2,2.5,1\n3,0,1.25\n",
        "name,Y (m),X (m)\nA,-0.5,0\nB,-0.5,2.5\nC,1,2.5\nD,1.25,0\n",
    ],
)
def test_one_domain_however_it_was_saved(read, content):
    (shape,) = read(content).domain.shapes
    assert shape.corners == CORNERS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (GERMAN.replace(";", ","), "decimal commas"),
        ("0,5,0,5\n2,5,0,5\n2,5,1,5\n", "ambiguous"),
        ("0\t0\n1,500\t0\n0\t2,500\n", "Line 2 is ambiguous"),
        ("0;0\n1,5;0\n0;2.5\n", "decimal point"),
        ("0,0\n1,O\n1,1\n0,1\n", "Line 2 lacks"),
        ("0,O\n1,0\n1,1\n0,1\n", "Line 1 lacks"),
        *(
            (first + "\n1,0\n1,1\n0,1\n", "Line 1 lacks")
            for first in (",0", "0,", "ca. 0,0", "#DIV/0!,0")
        ),
        ("0,0\n1,0\n1,1\n0,\n", "Line 4 lacks"),
        ("0 0\n2 2\n2 0\n0 2\n", r"crosses .* \(1, 1\)"),
        ("0 0\n1e999 0\n0 1\n", "finite"),
        (" \n", "empty"),
        ("Dear reader", "no format"),
        pytest.param("0 0\n" * 500_000, "limit", id="too many"),
    ],
)
def test_what_is_unclear_is_refused_with_the_reason(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("content", "area", "holes", "length"),
    [
        ("0 0\n4 0\n4 4\n0 4\n0 0\n\n1 1\n2 1\n2 2\n1 2\n1 1\n", 15, 1, 20),
        ("0 0\n1 0\n1 1\n-1 1\n-1 -1\n1 -1\n1 0\n", 4, 0, 10),
        ("1 0\n1 1\n-1 1\n-1 -1\n1 -1\n1 0\n0 0\n", 4, 0, 10),
        ("foil\n3. 3.\n\n0 0\n4 3\n8 0\n\n0 0\n4 -3\n8 0\n", 24, 0, 20),
        ("5.000.000,5;0\n5.000.003,5;0\n5.000.000,5;4\n", 6, 0, 12),
    ],
)
def test_holes_slits_airfoils_and_thousands(read, content, area, holes, length):
    summary = summarise(read(content).mesh)
    assert (summary.area, summary.holes, summary.boundary_length) == pytest.approx(
        (area, holes, length)
    )


FOIL = "1.0 0.0\n0.5 0.1\n0.0 0.0\n0.5 -0.1\n1.0 0.0\n"


@pytest.mark.parametrize(
    ("content", "area"),
    [
        *((f"{title}\n{FOIL}", 0.1) for title in ("E9  (8.4%)", "M6 65", "2412", "A\n-2 3 -2 3")),
        (f"A\n{FOIL}\nThickness: 20\n20 nov 2005\n7\n", 0.1),
        ("A\n1.0 ......\n1.0 (0.1)\n0.0 ......\n0.0 0.0\n0.5 -0.05\n1.0 (-0.1)\n1.0 0.0\n", 0.1),
        ("A\n100 0\n50 10\n0 0\n50 -10\n100 0\nmodif 100.1 -> 100\n", 1000),
        ("A\n1 -0.00001\n0.5 0.1\n0 0\n0.5 -0.1\n1 0.00001\n", 0.05 + 0.05 * 0.1 / 0.10001),
    ],
)
def test_airfoils_with_titles_notes_gaps_and_crossing_tails(read, content, area):
    loaded = read(content)
    assert loaded.mesh.areas.sum() == pytest.approx(area)
    assert loaded.notices


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("A\n" + FOIL.replace("0.5 -0.1", "0.5 -O.1"), "Line 5 lacks"),
        ("A\n1.0 O.0\n0.95 0.01\n" + FOIL[8:], "Line 2 lacks"),
        ("A\n" + FOIL[:-8] + "0.95 -0.01\n1.O 0.0\n", "Line 7 lacks"),
        ("A\n1 -0.1\n0.5 0.1\n0 0\n0.5 -0.1\n1 0.1\n", "crosses"),
    ],
)
def test_a_damaged_airfoil_is_still_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y\nA,4,0\nB,0,0\nC,0,3\nTotal,4,3",
        "n;x;y\n1;4;0\n2;0;0\n3;0;3\nSumme;4;3\nMittelwert;1,33;1",
        "x,y\n4,0\n0,0\n0,3\n\nGrand Total:,4,3",
        "x,y,note\n4,0,\n0,0,mean sea level\n0,3,total station\n1.33,1,Mean",
        "Average 1.33 1\nP1 4 0\nP2 0 0\nP3 0 3\nMin 0 0\nMax 4 3\nStd. dev. 2.3 1.7",
        "A,4,0\nB,0,0\nC,0,3\nYhteensä,4,3",
        "A,4,0\nB,0,0\nC,0,3\nTotal,4,",
    ],
    ids=range(7),
)
def test_a_row_that_sums_up_is_no_corner(tmp_path, text):
    opened = Opened(saved(tmp_path, "a.csv", text))
    assert (opened.area, "were skipped" in opened.notices) == (6, True)


@pytest.mark.parametrize("labels", ["A B C D", "east origin north far", "max min C D"])
def test_a_corner_may_be_the_sum_of_the_others(tmp_path, labels):
    text = "{},4,0\n{},0,0\n{},0,3\n{},4,3".format(*labels.split())
    assert Opened(saved(tmp_path, "a.csv", text)).area == 12


def test_too_many_corners_are_refused_before_the_table_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr("solver_core.files.read.outlines.corner_list.read_table", None)
    with pytest.raises(InputError, match="250,000 lines with corners"):
        Opened(saved(tmp_path, "a.csv", "x,y\n" + "-0.5,1e-3\n" * 250_000))
