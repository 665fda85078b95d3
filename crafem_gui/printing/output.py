"""Figures as images and files. All of it works on any thread, and without a display."""

import io
import logging
import re
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure as Sheet
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from crafem_gui.figures.chart import Chart
from crafem_gui.figures.frames import Frame
from crafem_gui.figures.primitives import Medium
from crafem_gui.figures.scene import Scene
from crafem_gui.figures.sentences import counted
from crafem_gui.figures.theme import PAPER, Style
from crafem_gui.printing.chart_layout import ChartLayout
from crafem_gui.printing.charts import chart_style, draw_chart
from crafem_gui.printing.frames import draw_frame
from crafem_gui.printing.lettering import (
    SANS,
    SERIF,
    choose_fonts,
    printable,
    set_mathematics,
    with_substitute_fonts,
)
from crafem_gui.printing.page import FIGURE_ENDINGS, POINTS_PER_PIXEL, Figure, Page, scenes_of
from crafem_gui.printing.pgfplots import PgfAxis
from crafem_gui.printing.scenes import draw_content, lay_out
from crafem_gui.printing.tikz import TikzWriter, unset_characters
from crafem_gui.printing.trimming import trim
from solver_core import InputError
from solver_core.files.atomic import atomic_path
from solver_core.files.ownership import free_stem, mark_of
from solver_core.runtime.cancel import checkpoint

_MOST_NAMED = 8
_NO_FONT = "No font on this computer has {}, so boxes stand in their place."
_SETTINGS: dict[str, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "crafem",
    "pdf.fonttype": 42,
    "text.parse_math": False,
    "text.hinting": "no_hinting",
    "mathtext.fontset": "stix",
    "path.simplify": False,
    "image.composite_image": False,
    "axes.edgecolor": PAPER.muted,
}
_DOCUMENT = """\\RequirePackage{{fix-cm}}
\\documentclass{{article}}
\\usepackage[paperwidth={width:.2f}bp, paperheight={height:.2f}bp, margin=0bp]{{geometry}}
\\usepackage{{{package}}}
{setup}\\pagestyle{{empty}}
\\setlength{{\\topskip}}{{0bp}}
\\begin{{document}}
\\noindent
{picture}\\end{{document}}
"""
_lock = threading.RLock()

# They would tell of their caches and of every font that they try.
for _name in ("matplotlib.font_manager", "fontTools"):
    logging.getLogger(_name).setLevel(logging.ERROR)


@dataclass(frozen=True)
class _Drawing:
    sheet: Sheet
    lacking: list[str]
    """The characters that no font has"""
    notice: str
    layout: ChartLayout | None


def render_image(figure: Figure, page: Page) -> Image.Image:
    """Render `figure` as an image.

    The resolution changes the number of pixels, and not the layout.
    """
    return render_with_notice(figure, page)[0]


def render_with_notice(figure: Figure, page: Page) -> tuple[Image.Image, str]:
    """Render `figure` as an image, with a notice of where the layout departs from `page`."""
    with _matplotlib(page):
        drawing = _drawn(figure, page, "image")
        return _image(drawing.sheet), drawing.notice


def render_bare(scene: Scene, page: Page, style: Style) -> Image.Image:
    """Render the mesh alone on the whole page, with no colour bar and no legend."""
    with _matplotlib(page):
        sheet = _sheet(page, "image")
        sheet.set_facecolor(style.theme.background)
        ax = sheet.add_axes((0, 0, 1, 1), frame_on=False, xticks=[], yticks=[])
        draw_content(ax, scene, style, "image", page.resolution)
        return _image(sheet)


def save_figure(figure: Figure, path: Path, page: Page) -> str:
    """Write the format that the ending names, and return a notice if it could not hold everything.

    A .tex file is a whole document, and a .tikz file a picture to \\input.
    """
    ending = path.suffix.lower()
    if ending not in FIGURE_ENDINGS:
        known = ", ".join(FIGURE_ENDINGS)
        raise InputError(f"Cannot save a figure as {path.name}: its ending must be one of {known}.")
    page = page.for_file(ending)
    medium: Medium = "image" if ending == ".png" else "tex" if page.is_tex else "vectors"
    beside: dict[str, bytes] = {}
    with _matplotlib(page):
        drawing = _drawn(figure, page, medium)
        sheet, lacking = drawing.sheet, drawing.lacking
        if medium == "image":
            content = _png(_image(sheet), page)
        elif medium == "vectors":
            content = _vector_file(sheet, figure, ending)
        else:
            content, beside = _tex(drawing, figure, page, path)
            lacking = unset_characters(content.decode())
    checkpoint()
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)
        for name, image in beside.items():
            scratch.with_name(name).write_bytes(image)
    notices = [drawing.notice] * bool(drawing.notice)
    if medium != "image" and any(ax.images for ax in sheet.axes):
        is_surface = any(scene.is_surface for scene in scenes_of(figure))
        cause = "The surface is" if is_surface else "The mesh is too fine for vectors, so it is"
        notices.append(f"{cause} embedded as an image of {96 * page.resolution:.0f} dpi.")
        notices += [f"Keep {', '.join(beside)} beside {path.name}."] * bool(beside)
    if lacking and medium == "tex":
        notices.append(
            f"TeX’s basic fonts lack {_named(lacking)}, so the source has code points such as "
            f"[U+{ord(lacking[0]):04X}] instead."
        )
    elif lacking and ending != ".svg":  # There the reader's fonts set the text.
        notices.append(_NO_FONT.format(_named(lacking)))
    return " ".join(notices)


def save_slides(slides: Iterable[Figure], path: Path, page: Page) -> str:
    """Write a PDF with a page for each slide, and return a remark. None is kept in memory."""
    if path.suffix.lower() != ".pdf":
        raise InputError(f"Cannot save slides as {path.name}: its ending must be .pdf.")
    count, with_images, lacking = 0, 0, set()
    metadata = {"Title": "Slides", "Creator": "CRAFEM", "CreationDate": None}
    with atomic_path(path) as scratch, scratch.open("wb") as stream:
        pages: Any = PdfPages(stream, metadata=metadata)
        for slide in slides:
            with _matplotlib(page):
                drawing = _drawn(slide, page, "vectors")
                pages.savefig(drawing.sheet)
            count += 1
            with_images += any(ax.images for ax in drawing.sheet.axes)
            lacking.update(drawing.lacking)
        if not count:
            raise InputError("There is no slide to export.")
        with _matplotlib(page):  # The fonts are embedded only now.
            pages.close()
    notices = [f"It has {counted(count, 'page')}."]
    if with_images:
        notices.append(
            f"On {with_images:,} of them, a surface or a mesh that is too fine for vectors is "
            f"embedded as an image of {96 * page.resolution:.0f} dpi."
        )
    return " ".join(notices + [_NO_FONT.format(_named(sorted(lacking)))] * bool(lacking))


def _named(characters: list[str]) -> str:
    return " ".join(characters[:_MOST_NAMED]) + " and more" * (len(characters) > _MOST_NAMED)


def png_mark(path: Path, name: str) -> PngInfo:
    """Return PNG metadata by which the same export recognises the image `name` beside `path`."""
    info = PngInfo()
    info.add_text("Source", mark_of(path.name, name))
    return info


@contextmanager
def _matplotlib(page: Page) -> Iterator[None]:
    """Put our matplotlib settings in place of the user's.

    They are global, so threads take turns.
    """
    settings = _SETTINGS | {"font.family": SERIF if page.is_serif else SANS}
    settings["axes.linewidth"] = 0.7 * page.style.line_scale**0.5
    with _lock, matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


def _sheet(page: Page, medium: Medium) -> Sheet:
    if medium == "image":
        dots = 96 * page.resolution
        width, height = ((max(1, side) + 1e-6) / dots for side in page.pixels)
    else:
        dots, width, height = 72, page.size[0] / 96, page.size[1] / 96
    sheet = Sheet((width, height), dots)
    FigureCanvasAgg(sheet)
    return sheet


def _drawn(figure: Figure, page: Page, medium: Medium) -> _Drawing:
    sheet, layout, notice = _sheet(page, medium), None, ""
    if isinstance(figure, Chart):
        pad = 0.2 * page.style.em / 96
        sheet.set_layout_engine("constrained", w_pad=pad, h_pad=pad)
        ax = sheet.add_subplot()
        layout = draw_chart(
            ax, figure, page.style, page.legend, may_grow=not page.steady, insists=page.insists
        )
        notice = layout.notice
    elif isinstance(figure, Frame):
        draw_frame(sheet, figure, page, medium)
    elif scenes := scenes_of(figure):
        panes, notice = lay_out(sheet, scenes, page)
        for ax, scene in panes:
            draw_content(ax, scene, page.style, medium, page.resolution)
    checkpoint()
    sheet.set_layout_engine("none")
    lacking = choose_fonts(sheet)
    if page.trim and not page.steady and not isinstance(figure, Chart | Frame):
        trim(sheet, (0.5 if page.is_tex else 0.2) * page.style.em)
    if page.is_serif and medium != "tex":
        set_mathematics(sheet)
    return _Drawing(sheet, lacking, notice, layout)


def _image(sheet: Sheet) -> Image.Image:
    canvas: Any = sheet.canvas
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _png(image: Image.Image, page: Page, mark: PngInfo | None = None) -> bytes:
    image.save(stream := io.BytesIO(), "PNG", dpi=(96 * page.resolution,) * 2, pnginfo=mark)
    return stream.getvalue()


def _vector_file(sheet: Sheet, figure: Figure, ending: str) -> bytes:
    title = ("" if isinstance(figure, tuple | Frame) else printable(figure.title)) or "Figure"
    date = "Date" if ending == ".svg" else "CreationDate"
    metadata = {"Title": title, "Creator": "CRAFEM", date: None}
    sheet.savefig(stream := io.BytesIO(), format=ending[1:], metadata=metadata)
    return with_substitute_fonts(stream.getvalue()) if ending == ".svg" else stream.getvalue()


def _tex(
    drawing: _Drawing, figure: Figure, page: Page, path: Path
) -> tuple[bytes, dict[str, bytes]]:
    """Return the TeX source, and the images that it includes by name."""
    sheet = drawing.sheet
    page = replace(
        page, size=(max(16, 96 * sheet.get_figwidth()), max(16, 96 * sheet.get_figheight()))
    )
    stem = re.sub("[^A-Za-z0-9-]", "-", path.stem) + "-image"
    writer = TikzWriter(page, free_stem(path, stem, r"-\d+\.png"))
    if isinstance(figure, Chart) and drawing.layout:
        package, setup = "pgfplots", "\\pgfplotsset{compat=1.16}\n"
        sheet.draw_without_rendering()
        PgfAxis(writer, figure, drawing.layout, sheet.axes[0], chart_style(page.style)).write()
    else:
        package, setup = "tikz", ""
        sheet.draw(writer)
    source = f"% Needs \\usepackage{{{package}}}\n{writer.picture()}"
    if path.suffix.lower() == ".tex":
        width, height = (POINTS_PER_PIXEL * side + 1 for side in page.size)
        source = _DOCUMENT.format(
            width=width, height=height, package=package, setup=setup, picture=writer.picture()
        )
    images = {
        name: _png(Image.fromarray(pixels), page, png_mark(path, name))
        for name, pixels in writer.images.items()
    }
    return source.encode("ascii"), images
