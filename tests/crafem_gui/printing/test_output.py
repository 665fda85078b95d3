"""Figures as files, read back by other programs where the machine has them."""

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from unicodedata import normalize
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from crafem_gui.figures.chart import Axis, Chart, Series, Slope, Threshold
from crafem_gui.figures.scene import Camera, ColourField, Edges, Scene, Viewport
from crafem_gui.printing.output import render_image, save_figure
from crafem_gui.printing.page import FIGURE_ENDINGS, Page
from crafem_gui.printing.tikz import tex_text
from solver_core import InputError, OutputError, refine
from tests.meshes import l_shape, rectangle
from tests.pixels import has_colour, rgb_of

pytestmark = pytest.mark.usefixtures("qapp")

SIZE = (400, 300)
PAGE = Page(SIZE)
NAME = r"<b>&amp; \input{x} $a_1$ 5% #"
X = 10.0 ** np.arange(1, 6)
MESH = l_shape()
FIELD = ColourField(MESH.points[MESH.triangles, 0], "u")
SCENE = Scene(MESH, FIELD, (Edges(np.arange(2), colour="marked", label=NAME),))
CHART = Chart(
    (Series(X, X**-0.5, NAME, marker="circle"),),
    Axis("DOFs", log=True),
    Axis("η", log=True),
    slopes=(Slope(),),
)
LINEAR = Chart(
    (Series(np.arange(9.0), 1 + 1e-7 * np.arange(9.0) ** 2, steps=True, width=4),),
    thresholds=(Threshold(1 + 2e-6, "μ"),),
)
NARROW = Chart(
    (Series(np.array([1e5, 1.1e5, 1.2e5]), np.array([1.3e-3, 1.21e-3, 1.2e-3]), width=4),),
    Axis(log=True),
    Axis(log=True),
)
CUT = Chart((Series(X, X, width=4),), Axis(limits=(0, 150)), Axis(limits=(0, 300)))
FIGURES = {"scene": SCENE, "chart": CHART, "linear": LINEAR, "pair": (SCENE, Scene(MESH))}
HARD_FOR_TEX = {"narrow": NARROW, "cut": CUT, "surface": replace(SCENE, camera=Camera())}


def needs(*programs):
    missing = [program for program in programs if shutil.which(program) is None]
    return pytest.mark.skipif(bool(missing), reason=f"needs {missing}")


def pixels_of_pdf(path):
    subprocess.run(
        ["pdftoppm", "-r", "96", "-png", "-singlefile", path, path.with_suffix("")], check=True
    )
    return rgb_of(QImage(str(path.with_suffix(".png"))))[: SIZE[1], : SIZE[0]]


def assert_alike(pixels, figure, page=PAGE):
    """Where there is colour, and which: fonts and thin lines differ between renderers."""

    def chroma(rgb):
        colour = rgb - rgb.mean(axis=2, keepdims=True)
        return colour.reshape(15, 20, 20, 20, 3).mean(axis=(1, 3))

    expected = chroma(rgb_of(render_image(figure, page)))
    assert np.abs(chroma(pixels) - expected).sum() < 0.3 * np.abs(expected).sum()


@pytest.mark.parametrize("name", FIGURES)
def test_svg_is_vectors_and_looks_like_the_image(name, tmp_path):
    path = tmp_path / "figure.svg"
    assert save_figure(FIGURES[name], path, PAGE) == ""
    assert b"<image" not in path.read_bytes()
    image = QImage(*SIZE, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        QSvgRenderer(str(path)).render(painter)
    assert_alike(rgb_of(image), FIGURES[name])


@needs("pdftoppm")
@pytest.mark.parametrize("name", FIGURES)
def test_pdf_is_vectors_and_looks_like_the_image(name, tmp_path):
    path = tmp_path / "figure.pdf"
    assert save_figure(FIGURES[name], path, PAGE) == ""
    assert b"/Subtype /Image" not in path.read_bytes()
    assert_alike(pixels_of_pdf(path), FIGURES[name])


@needs("pdflatex", "pdftoppm")
@pytest.mark.parametrize("name", [*FIGURES, *HARD_FOR_TEX])
def test_tex_compiles_and_looks_like_the_image(name, tmp_path):
    figure = (FIGURES | HARD_FOR_TEX)[name]
    save_figure(figure, tmp_path / "my figure.tex", PAGE)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "my figure.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert "(1 page" in result.stdout.replace("\n", ""), result.stdout
    assert_alike(pixels_of_pdf(tmp_path / "my figure.pdf"), figure, PAGE.for_file(".tex"))


def test_pgfplots_holds_the_data(tmp_path):
    save_figure(CHART, tmp_path / "plot.tikz", PAGE)
    rows = re.findall(
        r"^  \((\S+), (\S+)\)$", (tmp_path / "plot.tikz").read_text("utf-8"), re.MULTILINE
    )
    assert np.array(rows, dtype=float) == pytest.approx(np.column_stack([X, X**-0.5]), rel=1e-11)


@pytest.mark.parametrize("figure", [SCENE, CHART])
def test_names_stay_text(figure, tmp_path):
    figure = replace(figure, title='\x00</title> font-family="a"')
    save_figure(figure, tmp_path / "a.svg", Page((600, 400)))
    texts = [e.text for e in ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")]
    assert NAME in texts and ' </title> font-family="a"' in texts
    save_figure(figure, tmp_path / "a.tex", Page((600, 400)))
    source = (tmp_path / "a.tex").read_text("utf-8")
    assert tex_text(NAME) in source and r"\input" not in source


@needs("pdftotext")
@pytest.mark.parametrize("name", [r"$\frac{$ \undefined", "_first $x^2$"])
def test_a_name_is_never_mathtext_whatever_the_users_settings(name, tmp_path):
    chart = replace(CHART, series=(replace(CHART.series[0], label=name),), y_axis=Axis(name))
    with matplotlib.rc_context({"text.usetex": True, "figure.facecolor": "black"}):
        save_figure(chart, tmp_path / "a.pdf", PAGE)
    text = subprocess.check_output(["pdftotext", tmp_path / "a.pdf", "-"], text=True)
    assert text.count(name) == 2
    assert (pixels_of_pdf(tmp_path / "a.pdf")[0, 0] == 255).all()


def test_a_character_that_no_font_has_is_named_in_a_notice(tmp_path):
    assert "has \U0010fff0," in save_figure(
        replace(CHART, title="\U0010fff0"), tmp_path / "a.png", PAGE
    )


def test_a_channel_fills_its_page_and_has_even_walls():
    channel = rectangle(4.0)
    while channel.n_triangles < 20_000:
        channel = refine(channel, np.arange(channel.n_edges)).mesh
    page = Page((560, 440), resolution=2, trim=True)
    ink = rgb_of(render_image(Scene(channel, show_edges=False), page)).mean(axis=2)
    rows, columns = np.nonzero(ink < 128)
    assert ink.shape[1] > 1090 and np.ptp(rows) > 0.75 * ink.shape[0]
    thickness = (255 - ink[:, columns.min() + 9 : columns.max() - 9]).sum(axis=0) / 255
    assert thickness == pytest.approx(2 * 2 * 1.4, abs=0.1)
    assert render_image(Scene(channel), replace(page, trim=False)).size == (1120, 880)


@pytest.mark.parametrize("font", ["sans", "serif"])
@pytest.mark.parametrize(
    "scene",
    [
        Scene(MESH),
        replace(SCENE, layers=()),
        replace(SCENE, camera=Camera()),
        Scene(rectangle(0.2), layers=(Edges(np.arange(2), label="marked (2)"),)),
        Scene(rectangle(5.0), viewport=Viewport((0.0, 0.0), 30, 20)),
    ],
    ids=["square", "bar", "surface", "tall", "zoomed out"],
)
def test_trimming_leaves_a_hairline_on_all_four_sides(scene, font):
    page = Page((560, 440), trim=True, font=font)
    is_ink = rgb_of(render_image(scene, page)).min(axis=2) < 250
    rows, columns = np.nonzero(is_ink)
    margins = rows.min(), columns.min(), *(is_ink.shape - np.array([rows.max(), columns.max()]) - 1)
    assert all(1 <= margin <= 8 for margin in margins), margins


@needs("pdflatex", "pdftotext")
@pytest.mark.parametrize("ending", [".pdf", ".tex"])
@pytest.mark.parametrize("count", [8, 30])
def test_a_file_names_every_curve_on_its_page(count, ending, tmp_path):
    names = [f"Run {k} of the long sweep" for k in range(count)]
    series = tuple(Series(X, (k + 1) * X**-0.5, name, colour=k) for k, name in enumerate(names))
    notice = save_figure(
        replace(CHART, series=series), tmp_path / f"a{ending}", Page((321, 265), 8)
    )
    assert ("taller than asked" in notice) == (count == 30)
    if ending == ".tex":
        subprocess.run(["pdflatex", "-interaction=batchmode", "a.tex"], cwd=tmp_path, check=True)
    text = subprocess.check_output(["pdftotext", "-raw", tmp_path / "a.pdf", "-"], text=True)
    assert [name for name in names if name not in text] == []


@needs("pdftotext")
@pytest.mark.parametrize("name", [r"μ $\frac{$", "η² \\", "_θ^ {10⁻⁴ 5% #"])
def test_serif_sets_formulas_but_never_reads_a_name_as_one(name, tmp_path):
    chart = replace(CHART, series=(replace(CHART.series[0], label=f"<{name}>"),))
    save_figure(chart, tmp_path / "a.pdf", replace(PAGE, font="serif"))
    text = subprocess.check_output(["pdftotext", "-raw", tmp_path / "a.pdf", "-"], text=True)
    assert "".join(normalize("NFKC", f"<{name}>").split()) in "".join(
        normalize("NFKC", text).split()
    )


def test_unicode_becomes_plain_latex():
    assert tex_text("η² ü 5%") == r"$\eta$\textsuperscript{2} \"{u} 5\%"
    assert tex_text("T∧ √n") == r"T$\wedge$ $\surd$n"
    assert tex_text("^^5c") == r"\textasciicircum{}\textasciicircum{}5c"


@pytest.mark.parametrize("figure", [SCENE, CHART])
def test_what_tex_cannot_set_is_named_in_a_notice(figure, tmp_path):
    notice = save_figure(replace(figure, title="网格网 ü"), tmp_path / "a.tikz", PAGE)
    assert "lack 网 格," in notice and "U+7F51]" in (tmp_path / "a.tikz").read_text("utf-8")
    assert (
        save_figure(replace(figure, title="[U+7F51] Ē² T∨ Tₖ₊₁"), tmp_path / "a.tikz", PAGE) == ""
    )
    assert save_figure(replace(figure, title="网格"), tmp_path / "a.svg", PAGE) == ""


def test_a_very_fine_mesh_is_embedded_with_a_notice(tmp_path):
    mesh = rectangle()
    while mesh.n_triangles < 30_000:
        mesh = refine(mesh, np.arange(mesh.n_edges)).mesh
    scene = Scene(mesh, layers=(Edges(np.arange(3), label="marked"),))
    for name in ("a.svg", "a.pdf", "a.tex"):
        assert "embedded as an image of 96 dpi" in save_figure(scene, tmp_path / name, PAGE)
    svg = (tmp_path / "a.svg").read_text("utf-8")
    assert svg.count("<image") == 1 and ">marked<" in svg
    assert (tmp_path / "a-image-1.png").exists()
    # TeX gets the names of images in ASCII, in which these two are alike.
    for name in ("ü.tex", "ö.tex", "ü.tex"):
        save_figure(scene, tmp_path / name, PAGE)
    assert "{--image-1.png}" in (tmp_path / "ü.tex").read_text("utf-8")
    assert "{--image-2-1.png}" in (tmp_path / "ö.tex").read_text("utf-8")
    assert len(list(tmp_path.glob("*.png"))) == 3


def test_resolution_sharpens_a_png_and_keeps_its_layout(tmp_path):
    save_figure(CHART, tmp_path / "a.png", Page(SIZE, resolution=3))
    pixels = rgb_of(QImage(str(tmp_path / "a.png")))
    assert pixels.shape == (900, 1200, 3)
    assert_alike(pixels.reshape(300, 3, 400, 3, 3).mean(axis=(1, 3)), CHART)


def test_steady_frames_keep_the_mesh_in_place():
    def extent(scene):
        pixels = rgb_of(render_image(scene, replace(PAGE, steady=True)))[:250]
        rows, columns = np.nonzero(~has_colour(pixels, "#ffffff", 60))
        return rows.min(), rows.max(), columns.min(), columns.max()

    assert extent(Scene(MESH)) == pytest.approx(extent(replace(SCENE, field=None)), abs=2)


@pytest.mark.parametrize("ending", FIGURE_ENDINGS)
def test_a_worker_thread_writes_every_format(ending, tmp_path):
    with ThreadPoolExecutor(1) as pool:
        pool.submit(save_figure, SCENE, tmp_path / f"a{ending}", PAGE).result()
    assert (tmp_path / f"a{ending}").stat().st_size > 2_000


def test_refusals_name_their_cause(tmp_path):
    with pytest.raises(InputError, match=r"\.svg, \.pdf"):
        save_figure(CHART, tmp_path / "a.jpg", PAGE)
    with pytest.raises(InputError, match="at least 16"):
        Page((np.nan, 100))
    with pytest.raises(InputError, match="20,000 pixels"):
        Page((9_000, 100), resolution=3)
    with pytest.raises(OutputError, match="no folder"):
        save_figure(CHART, tmp_path / "missing" / "a.pdf", PAGE)
    assert list(tmp_path.iterdir()) == []


def run_without_display(script):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    command = [sys.executable, "-c", _PRELUDE + script]
    result = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


_PRELUDE = """
import sys
import numpy as np
from crafem_gui.printing.output import render_image
from crafem_gui.printing.page import Page
from crafem_gui.figures.scene import *
from solver_core import load_example
from solver_core import refine

def draw_all(mesh):
    values, edges = mesh.points[mesh.triangles, 0], np.arange(mesh.n_edges)
    layers = (Edges(edges, dash="dashed"), Triangles(np.arange(mesh.n_triangles)),
              Contours(values, np.array([0.3])), Vectors(mesh.edge_vectors(edges)))
    for field in (None, ColourField(values), ColourField(values[:, 0]), ColourField(1.0 + edges)):
        render_image(Scene(mesh, field, layers), Page((200, 200)))

mesh = load_example("l-shape").mesh
"""


def test_the_first_pictures_need_no_qt_and_no_compiler():
    script = """
draw_all(mesh)
print({"numba", "PySide6", "scipy"} & set(sys.modules))
"""
    assert run_without_display(script) == "set()"


def test_nothing_is_compiled_after_the_warm_up():
    script = """
from numba.core.dispatcher import Dispatcher
from crafem_gui.figures.picking import nearest_edge
from crafem_gui.model.warming import warm_up_figures
while mesh.n_triangles < 6_000:
    mesh = refine(mesh, np.arange(mesh.n_edges)).mesh
warm_up_figures()
Dispatcher.compile = lambda kernel, signature: sys.exit(f"{kernel} {signature}")
draw_all(mesh)
surface = Scene(mesh, ColourField(mesh.generation), camera=Camera())
render_image(surface, Page((200, 200), resolution=2))
print(nearest_edge(mesh, (-0.3, 0.4)) is not None)
"""
    assert run_without_display(script) == "True"
