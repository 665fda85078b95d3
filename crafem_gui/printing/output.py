"""Figures as images and files. All of it works on any thread, and without a display."""

import io
import logging
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Sheet
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from crafem_gui.figures.chart import Chart
from crafem_gui.figures.primitives import Medium
from crafem_gui.figures.scene import Scene
from crafem_gui.figures.theme import PAPER, Style
from crafem_gui.printing.charts import draw_chart
from crafem_gui.printing.lettering import choose_fonts, printable
from crafem_gui.printing.page import FIGURE_ENDINGS, POINTS_PER_PIXEL, Figure, Page, scenes_of
from crafem_gui.printing.pgfplots import PgfAxis
from crafem_gui.printing.scenes import draw_content, lay_out
from crafem_gui.printing.tikz import TikzWriter, unset_characters
from solver_core import InputError
from solver_core.files.atomic import atomic_path
from solver_core.files.ownership import free_stem, mark_of
from solver_core.runtime.cancel import checkpoint

_MOST_NAMED = 8
_SETTINGS = {
    "svg.fonttype": "none",
    "svg.hashsalt": "crafem",
    "pdf.fonttype": 42,
    "text.parse_math": False,
    "path.simplify": False,
    "image.composite_image": False,
    "axes.edgecolor": PAPER.muted,
    "axes.linewidth": 0.7,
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


def render_image(figure: Figure, page: Page) -> Image.Image:
    """The resolution changes the number of pixels, and not the layout."""
    with _matplotlib():
        return _image(_drawn(figure, page, "image")[0])


def render_bare(scene: Scene, page: Page, style: Style) -> Image.Image:
    """The mesh alone on the whole page, with no colour bar and no legend."""
    with _matplotlib():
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
    medium: Medium = "image" if ending == ".png" else "tex" if ending[1] == "t" else "vectors"
    beside: dict[str, bytes] = {}
    with _matplotlib():
        sheet, lacking = _drawn(figure, page, medium)
        if medium == "image":
            content = _png(_image(sheet), page)
        elif medium == "vectors":
            content = _vector_file(sheet, figure, ending)
        else:
            content, beside = _tex(sheet, figure, page, path)
            lacking = unset_characters(content.decode())
    checkpoint()
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)
        for name, image in beside.items():
            scratch.with_name(name).write_bytes(image)
    notices = []
    if medium != "image" and any(ax.images for ax in sheet.axes):
        is_surface = any(scene.is_surface for scene in scenes_of(figure))
        cause = "The surface is" if is_surface else "The mesh is too fine for vectors, so it is"
        notices.append(f"{cause} embedded as an image of {96 * page.resolution:.0f} dpi.")
        notices += [f"Keep {', '.join(beside)} beside {path.name}."] * bool(beside)
    named = " ".join(lacking[:_MOST_NAMED]) + " and more" * (len(lacking) > _MOST_NAMED)
    if lacking and medium == "tex":
        notices.append(
            f"TeX’s basic fonts lack {named}, so the source has code points such as "
            f"[U+{ord(lacking[0]):04X}] instead."
        )
    elif lacking and ending != ".svg":  # There the reader's fonts set the text.
        notices.append(f"No font on this computer has {named}, so boxes stand in their place.")
    return " ".join(notices)


def png_mark(path: Path, name: str) -> PngInfo:
    """For the image `name` beside `path`, so that the same export knows it again."""
    info = PngInfo()
    info.add_text("Source", mark_of(path.name, name))
    return info


@contextmanager
def _matplotlib() -> Iterator[None]:
    """With our settings in place of the user's. They are global, so threads take turns."""
    with _lock, matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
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


def _drawn(figure: Figure, page: Page, medium: Medium) -> tuple[Sheet, list[str]]:
    """With the characters that no font has."""
    sheet = _sheet(page, medium)
    if isinstance(figure, Chart):
        draw_chart(sheet.add_subplot(), figure, page.style)
        sheet.set_layout_engine("constrained")
    elif scenes := scenes_of(figure):
        for ax, scene in zip(lay_out(sheet, scenes, page), scenes, strict=True):
            draw_content(ax, scene, page.style, medium, page.resolution)
    checkpoint()
    return sheet, choose_fonts(sheet)


def _image(sheet: Sheet) -> Image.Image:
    canvas: Any = sheet.canvas
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _png(image: Image.Image, page: Page, mark: PngInfo | None = None) -> bytes:
    image.save(stream := io.BytesIO(), "PNG", dpi=(96 * page.resolution,) * 2, pnginfo=mark)
    return stream.getvalue()


def _vector_file(sheet: Sheet, figure: Figure, ending: str) -> bytes:
    title = ("" if isinstance(figure, tuple) else printable(figure.title)) or "Figure"
    date = "Date" if ending == ".svg" else "CreationDate"
    metadata = {"Title": title, "Creator": "CRAFEM", date: None}
    sheet.savefig(stream := io.BytesIO(), format=ending[1:], metadata=metadata)
    return stream.getvalue()


def _tex(sheet: Sheet, figure: Figure, page: Page, path: Path) -> tuple[bytes, dict[str, bytes]]:
    """The source, and the images that it includes by name."""
    page = replace(page, size=(96 * sheet.get_figwidth(), 96 * sheet.get_figheight()))
    stem = re.sub("[^A-Za-z0-9-]", "-", path.stem) + "-image"
    writer = TikzWriter(page, free_stem(path, stem, r"-\d+\.png"))
    if isinstance(figure, Chart):
        package, setup = "pgfplots", "\\pgfplotsset{compat=1.16}\n"
        sheet.draw_without_rendering()
        PgfAxis(writer, figure, sheet.axes[0], page.style).write()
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
