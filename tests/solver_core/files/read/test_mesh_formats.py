"""Meshes as other programs save them.

Each file in samples/ is the rectangle 3 × 1, with one material left of x = 1 and another right of
it, a name on its left side and one on its top. The program in its name wrote it, but cae.inp and
dolfinx.xdmf are typed in the layout of theirs.
"""

import gzip
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from solver_core.errors import InputError
from solver_core.files.read import read_geometry
from tests.opened import Opened, saved

SAMPLES = sorted(Path(__file__).with_name("samples").iterdir())
NAMES = {"steel": 1, "copper": 2}, {"inlet": 1, "lid": 3}
NUMBERS = {"region 1": 1, "region 2": 2}, {"boundary 7": 1, "boundary 8": 3}
POINTS = np.array([(0, 0), (1, 0), (3, 0), (3, 1), (1, 1), (0, 1)], dtype=float)
TRIANGLES = np.array([(0, 1, 4), (0, 4, 5), (1, 2, 3), (1, 3, 4)])


def sample(name):
    return SAMPLES[0].with_name(name).read_text("utf-8")


def expected(name):
    if name == "netgen.vol":
        return NAMES[0], NAMES[1] | {"floor": 3, "outlet": 1}
    if name == "gmsh.su2":
        return {"domain": 3}, NAMES[1]
    return NAMES if re.match(r"gmsh.*\.(msh|inp|unv)|cae", name) else NUMBERS


@pytest.fixture
def read(tmp_path):
    return lambda content, name="input": Opened(saved(tmp_path, name, content))


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_a_sample_keeps_its_names_however_it_is_saved(read, path):
    content = path.read_bytes()
    copies = [content, gzip.compress(content)]
    if b"\0" not in content:
        text = "".join(f"{line}  \r\n" for line in content.decode().splitlines())
        copies += [text.encode("utf-8-sig"), text.encode("utf-16")]
    for copy in copies:
        assert read(copy).check(*expected(path.name)).perimeter == pytest.approx(8)


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_a_mangled_sample_gives_a_mesh_or_a_message(tmp_path, path):
    rng = np.random.default_rng(0)
    junk = [b"", b"-1", b"0", b"3", b"nan", b"1e308", b"9" * 9, b"9" * 30, b"\n", b"\xff", b'"']
    for _ in range(30):
        words = re.split(rb"([\s,\0]+)", path.read_bytes())
        for index in rng.integers(len(words), size=2):
            words[index] = junk[rng.integers(len(junk))]
        content = b"".join(words[: rng.integers(4 * len(words))])
        with suppress(InputError):
            assert (read_geometry(saved(tmp_path, path.name, content)).mesh.areas > 0).all()


def test_a_mesh_of_netgen_may_end_with_the_model_that_it_was_made_from(read):
    model = "TextOutArchive\n19\nnetgen::OCCGeometry\n\nCASCADE Topology V1, (c) Matra-Datavision\n"
    read(f"{sample('netgen.vol')}\n{model}").check(*expected("netgen.vol"))


def gmsh(*elements, names=()):
    """Version 2.2, from the type, the physical tag and the nodes of each element."""
    nodes = "".join(f"{10 * k} {x} {y} 0\n" for k, (x, y) in enumerate(POINTS, 1))
    rows = "".join(
        f"{k} {kind} 2 {tag} 1 {' '.join(str(10 * node + 10) for node in corners)}\n"
        for k, (kind, tag, *corners) in enumerate(elements, 1)
    )
    return (
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{len(names)}\n{''.join(names)}"
        f"$EndPhysicalNames\n$Nodes\n6\n{nodes}$EndNodes\n"
        f"$Elements\n{len(elements)}\n{rows}$EndElements\n"
    )


FACES = [(2, 0, *corners) for corners in TRIANGLES]
RING = [(1, 5, k, (k + 1) % 6) for k in range(6)]


def test_a_hidden_or_unused_name_is_told(read):
    assert "hides all or part of “open”" in read(sample("gmsh-4.0.msh")).notices
    assert "(seam)" in read(sample("netgen.vol")).notices
    assert "“RP”" in read(sample("cae.inp")).notices
    notices = read(gmsh(*FACES, (15, 1, 0), names=['0 1 "pin"\n', '1 2 "wall"\n'])).notices
    assert "“pin”" in notices and "“wall”" in notices


def test_one_number_names_a_side_but_not_the_whole_boundary(read):
    read(gmsh(*FACES, RING[5])).check({"domain": 3}, {"boundary 5": 1})
    assert "number 5" in read(gmsh(*FACES, *RING)).check({"domain": 3}, {}).notices


def test_lines_alone_are_an_outline(tmp_path):
    path = saved(tmp_path, "a.msh", gmsh(*RING[:5], (1, 6, 5, 0), names=['1 6 "inlet"\n']))
    Opened(path).check({"domain": 3}, {"boundary 5": 7, "inlet": 1})
    assert read_geometry(path).domain is not None


def test_minus_one_in_gmsh_s_vtk_is_a_reversed_group_unless_all_was_saved(read):
    head = "# vtk DataFile Version 2.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 3 double\n"
    text = head + "0 0 0 3 0 0 0 4 0\nCELLS 2 7\n2 0 1\n3 0 1 2\nCELL_TYPES 2\n3 5\nCELL_DATA 2\n"
    read(text + "SCALARS CellEntityIds int 1\nLOOKUP_TABLE default\n-1 2\n").check(
        {"domain": 6}, {"boundary 1": 3}
    )


def abaqus(kind, *elements, more=""):
    points = [*POINTS, (1.5, 0), (3, 0.5), (1.5, 1), (0, 0.5), (1.5, 0.5)]
    nodes = "".join(f"{k}, {x}, {y}\n" for k, (x, y) in enumerate(points, 1))
    rows = "".join(f"{k}, {row}\n" for k, row in enumerate(elements, 1))
    return f"*NODE\n{nodes}*ELEMENT, TYPE={kind}\n{rows}{more}"


@pytest.mark.parametrize(
    ("kinds", "row", "area"),
    [
        ("CPE3H CAX3 DC2D3 S3R STRI3 M3D3 R3D3 AC2D3 CPEG3T DS3", "1, 3, 4", 1.5),
        ("CPS4I CPE4P CGAX4RT DCAX4 DCC2D4D S4R5 COH2D4 WARP2D4 EMC2D4", "1, 3, 4, 6,", 3),
        ("CPS6M CPE6MPH STRI65 SFM3D6", "1, 3, 4, 7, 8, 11", 1.5),
        ("CPS8R CAX8RPH DC2D8E S8R5", "1, 3, 4, 6,\n7, 8, 9, 10", 3),
        ("S9R5 M3D9R", "1, 3, 4, 6, 7, 8, 9, 10, 11", 3),
    ],
)
def test_every_plane_element_of_abaqus(read, kinds, row, area):
    assert [read(abaqus(kind, row)).area for kind in kinds.split()] == [area] * len(kinds.split())


def test_instances_are_placed_and_keep_their_sets_apart(read):
    assert read(sample("cae.inp")).mesh.bounds == pytest.approx((4, 0, 5, 3))
    part = abaqus("CPS4", "1, 3, 4, 6", more="*Surface, name=top\n1, S3\n")
    instances = "".join(
        f"*Instance, name={name}, part=p\n{shift}*End Instance\n"
        for name, shift in (("A", ""), ('"B 1"', "0, 2\n"))
    )
    opened = read(f"*Part, name=P\n{part}*End Part\n*Assembly\n{instances}*End Assembly\n")
    opened.check({"A": 3, "B 1": 3}, {"A.top": 3, "B 1.top": 3})


def test_abaqus_generates_nodes_and_elements_and_includes_files(read, tmp_path):
    nodes = """*node\n1, 0, 0\n4, 3, 0\n21, 0, 2\n24, 3, 2\n*ngen, nset=floor\n1, 4
    *ngen, nset=lid\n21, 24, 1\n*nfill, bias=0.5\nfloor, lid, 2, 10\n"""
    main = """*Heading\n*INCLUDE, INPUT=C:\\work\\Nodes.inp\n*element, type=cps4\n1, 1, 2, 12, 11
    *elgen\n1, 3, 1, 1, 2, 10, 3\n*elset, elset=low, generate\n1, 3\n"""
    with pytest.raises(InputError, match=r"Nodes\.inp, which it includes, is missing"):
        read(main)
    saved(tmp_path, "nodes.inp", nodes)
    read(main).check({"low": 2, "domain": 4}, {"floor": 3, "lid": 3})
    assert len(read_geometry(tmp_path / "input").files) == 2


def test_nastran_s_short_numbers_and_coordinate_systems(read):
    text = """SOL 101\nCEND\nBEGIN BULK\nCORD2C,3,,1.,0.,0.,1.,0.,1.,+A\n+A,2.,0.,0.
GRID           1           10.-1\nGRID           2       3    .2+1\nGRID,3,3,4.,90.
CTRIA3         1       1       1       2       3\nENDDATA\n"""
    opened = read(text)
    assert (opened.area, opened.mesh.bounds) == (pytest.approx(4), pytest.approx((1, 0, 3, 4)))


def test_netgen_s_earlier_layout_and_its_neutral_format(read):
    segments = "edgesegmentsgi2\n2\n2 0 1 2 -1 -1 1 0 1 0 1 1\n1 0 2 3 -1 -1 1 0 2 0 2 1\n"
    text = f"mesh3d\ndimension\n2\nsurfaceelementsgi\n1\n2 1 0 0 3 1 2 3 0 0 0\n{segments}"
    text += "points\n3\n0 0 0\n3 0 0\n0 4 0\nbcnames\n2\n1\tslope\n2\tflat floor\nendmesh\n"
    read(text).check({"domain": 6}, {"slope": 5, "flat floor": 3})
    read("3\n0 0\n3 0\n0 4\n1\n 1 1 2 3\n1\n 4 2 3\n").check({"domain": 6}, {"boundary 4": 5})


def test_the_zones_of_su2_are_regions(read):
    zone = (
        "IZONE= {0}\nNDIME= 2\nNPOIN= 3 3\n0 {0}0\n3 {0}0\n0 {0}4\nNELEM= 1 % cells\n5\t0\t1\t2\n"
    )
    marker = "NMARK= 1\nMARKER_TAG= slope\nMARKER_ELEMS= 1\n3 1 2\n"
    opened = read(f"NZONE= 2\n{zone.format(1)}{zone.format(2)}{marker}")
    opened.check({"zone 1": 6, "zone 2": 6}, {"slope": 5})


@pytest.mark.parametrize("is_sorted", [True, False])
def test_dolfin_s_marker_files_in_both_numberings_of_edges(tmp_path, is_sorted):
    def xml(name, body):
        return saved(tmp_path, name, f'<?xml version="1.0"?>\n<dolfin>\n{body}</dolfin>')

    def function(name, dimension, values):
        rows = "".join(f'<entity index="{k}" value="{v}"/>\n' for k, v in enumerate(values))
        return xml(name, f'<mesh_function type="uint" dim="{dimension}">{rows}</mesh_function>')

    vertices = "".join(f'<vertex index="{k}" x="{x}" y="{y}"/>' for k, (x, y) in enumerate(POINTS))
    row = '<triangle index="{}" v0="{}" v1="{}" v2="{}"/>'
    cells = "".join(row.format(k, *corners) for k, corners in enumerate(TRIANGLES))
    edges = ["14", "04", "01", "45", "05", "23", "13", "12", "34"]
    tags = [{"05": 7, "34": 8, "45": 8}.get(e, 0) for e in (sorted(edges) if is_sorted else edges)]
    for path in (
        xml("a.xml", f"<mesh><vertices>{vertices}</vertices><cells>{cells}</cells></mesh>"),
        function("a_physical_region.xml", 2, [1, 1, 2, 2]),
        function("a_facet_region.xml", 1, tags),
    ):
        Opened(path).check(*NUMBERS)
    function("a_facet_region.xml", 1, tags[1:])
    assert "“a_facet_region.xml”" in Opened(tmp_path / "a.xml").notices


def test_xdmf_with_its_arrays_in_hdf5(read, tmp_path):
    text = sample("dolfinx.xdmf").replace('"XML">0 0 1 0 3 0 3 1 1 1 0 1', '"HDF">a.h5:/Mesh/x')
    with pytest.raises(InputError, match=r"needs a\.h5 in the same folder"):
        read(text)
    with pytest.importorskip("h5py").File(tmp_path / "a.h5", "w") as file:
        file["Mesh/x"] = POINTS
    read(text).check(*NUMBERS)


@pytest.mark.parametrize(
    "name", ["mat_id", "MaterialId", "Region", "cell_markers", "Label", "rank"]
)
def test_material_numbers_under_their_usual_names(read, name):
    opened = read(sample("polydata.vtk").replace("MaterialIDs", name))
    if name == "rank":
        assert "“rank”" in opened.check({"domain": 3}, {}).notices
    else:
        opened.check(*NUMBERS)


def test_tags_that_are_stored_as_reals_under_another_name_are_told(read):
    text = re.sub(r"MaterialIDs( [\d ]*)\w+", r"f\1double", sample("polydata.vtk"))
    assert "“f”" in read(text).check({"domain": 3}, {}).notices


def test_dolfin_s_vtu_with_padded_offsets_and_real_tags(read):
    arrays = {"connectivity": "0 1 2 1 3 2", "offsets": "3 6 0 0 0 0", "types": "5 5"}
    cells = "".join(f'<DataArray Name="{name}">{own}</DataArray>' for name, own in arrays.items())
    opened = read(
        '<VTKFile type="UnstructuredGrid"><UnstructuredGrid><Piece NumberOfCells="2"><Points>'
        '<DataArray NumberOfComponents="3">0 0 0 3 0 0 0 1 0 3 1 0</DataArray></Points>'
        f'<Cells>{cells}</Cells><CellData><DataArray type="Float64" Name="f">0 1</DataArray>'
        "</CellData></Piece></UnstructuredGrid></VTKFile>"
    )
    assert "“f”" in opened.check({"domain": 3}, {}).notices


def test_cells_that_share_no_nodes_are_joined(read):
    arrays = {"connectivity": range(12), "offsets": (3, 6, 9, 12), "types": [5] * 4}
    points = " ".join(f"{x} {y} 0" for x, y in POINTS[TRIANGLES.ravel()])
    cells = "".join(
        f'<DataArray Name="{name}">{" ".join(map(str, own))}</DataArray>'
        for name, own in arrays.items()
    )
    opened = read(
        '<VTKFile type="UnstructuredGrid"><UnstructuredGrid><Piece NumberOfPoints="12" '
        f'NumberOfCells="4"><Points><DataArray NumberOfComponents="3">{points}</DataArray></Points>'
        f"<Cells>{cells}</Cells></Piece></UnstructuredGrid></VTKFile>"
    )
    assert (opened.perimeter, "merged" in opened.notices) == (8, True)


FLAGS = np.array([(0, 0, 0), (2, 1, 0), (0, 0, 0), (2, 0, 0)], dtype=np.uint8)
WITH_TAGS = np.c_[TRIANGLES + 1, (1, 1, 2, 2)]


@pytest.mark.parametrize(
    ("variables", "regions", "parts"),
    [
        (
            {"node": POINTS, "elem": TRIANGLES + 1, "bdFlag": FLAGS},
            {},
            {"Dirichlet": 1, "Neumann": 3},
        ),
        ({"p": POINTS, "t": WITH_TAGS}, NUMBERS[0], {}),
        ({"mesh": {"p": POINTS.T, "t": WITH_TAGS.T}}, NUMBERS[0], {}),
        ({"nodes": POINTS, "elements": [(1, 2, 5, 6), (2, 3, 4, 5)], "t": 0.5}, {}, {}),
    ],
    ids=range(4),
)
def test_matlab_s_usual_variables(tmp_path, variables, regions, parts):
    savemat(tmp_path / "a.mat", variables)
    Opened(tmp_path / "a.mat").check(regions or {"domain": 3}, parts)


def test_one_matrix_from_octave_lists_corners(read):
    assert read("# name: p\n# type: matrix\n# rows: 3\n# columns: 2\n 0 0\n 3 0\n 0 4\n").area == 6


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gmsh((4, 0, 0, 1, 2, 3)), "3D: it has tetrahedra"),
        (gmsh((34, 0, 0, 1, 2)), "type 34"),
        (gmsh(*RING[1:]), r"do not close at \([01], 0\).*Physical Surface"),
        (gmsh(*FACES, FACES[0], (2, 1, *TRIANGLES[3])), "duplicates"),
        (gmsh(*FACES).replace("2.2", "3"), "format 3"),
        (abaqus("C3D8R", "1"), "3D: it has C3D8R"),
        (abaqus("CAXA41", "1"), "type “CAXA41”"),
        (abaqus("CPS3", "1, 2, 99"), "node 99"),
        (abaqus("CPS3", "1, 2, 5", more="*NCOPY, OLD SET=a\n"), r"\*NCOPY"),
        ("# Created by COMSOL.\n\n# Major & minor version\n0 1\n1 # number of tags\n", "COMSOL"),
        ("version https://git-lfs.github.com/spec/v1\nsize 12\n", "Git LFS"),
        ("lc = 1;\nPoint(1) = {0, 0, 0, lc};\n", "script of Gmsh"),
        ("*KEYWORD\n*NODE\n1 0 0 0\n", "LS-DYNA"),
        ("surfacemesh\n3\n0 0 0\n1 0 0\n0 1 0\n1\n1 2 3\n", "surface mesh of Netgen"),
        ('<VTKFile type="Collection"/>', "Collection"),
        ("<?xml version='1.0'?>\n<gpx></gpx>", "<gpx>"),
    ],
    ids=range(16),
)
def test_a_whole_file_that_is_refused_is_not_called_damaged(read, content, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(content)
    assert "damaged" not in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "old", "new", "section"),
    [
        ("gmsh-2.2.msh", "\n6\n1 0", "\n7\n1 0", r"\$Nodes"),
        ("cae.inp", "2, 2, 3, 4", "2, 2, 3", r"\*ELEMENT"),
        ("polydata.vtk", "POINTS 6", "POINTS 7", "POINTS"),
        ("freefem.mesh", "Triangles\n6", "Triangles\n7", "Triangles"),
    ],
)
def test_damage_is_placed_in_its_section(read, name, old, new, section):
    with pytest.raises(InputError, match=f"section {section} is damaged"):
        read(sample(name).replace(old, new))


@pytest.mark.parametrize(
    ("elements", "groups"),
    [
        ("780\n1 94 1 1 1 1 7 4\n1 2 3 4\n2 21 1 1 1 1 7 2\n0 1 1 1 1\n1 2", "2417\n1 0 0 0 0 0 1"),
        ("71\n1 5 94 1 1 7 4\n1 2 3 4\n2 1 21 1 1 7 2\n1 2", "752\n1 0 0 0 0 1"),
        ("2412\n1 94 1 1 7 4\n1 2 3 4\n2 11 1 1 7 2\n0 0 0\n1 2", "2430\n1 0 0 0 0 0 0 1"),
    ],
    ids=range(3),
)
def test_the_older_datasets_of_unv(tmp_path, elements, groups):
    corners = enumerate([(-2, -1), (1, -1), (1, 1), (-2, 1)], 1)
    nodes = "".join(f"\n{k} 0 0 11{x: }.00000E+000{y: }.00000E+000 0.0" for k, (x, y) in corners)
    datasets = (f"15{nodes}", elements, f"{groups}\nfloor\n8 2")
    text = "".join(f"    -1\n{own}\n    -1\n" for own in datasets)
    Opened(saved(tmp_path, "a.unv", text)).check({"domain": 6}, {"floor": 3})
