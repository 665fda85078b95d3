"""Figures as images and files. All of it works on any thread, and without a display."""

import math
import re
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSize, QSizeF
from PySide6.QtGui import QColor, QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from crafem_gui.figures.canvas import Box, Canvas
from crafem_gui.figures.chart import Chart
from crafem_gui.figures.chart_layout import lay_out
from crafem_gui.figures.chart_painter import paint_chart
from crafem_gui.figures.lettering import printable
from crafem_gui.figures.qt_canvas import QtCanvas, to_image
from crafem_gui.figures.scene import Scene
from crafem_gui.figures.scene_painter import paint_scenes
from crafem_gui.figures.theme import PAPER, Style
from crafem_gui.printing.pgfplots import write_axis
from crafem_gui.printing.tex_text import unset_characters
from crafem_gui.printing.tikz_canvas import POINTS_PER_PIXEL, TikzCanvas
from solver_core.cancel import checkpoint
from solver_core.errors import InputError
from solver_core.files.atomic import atomic_path

Figure = Scene | Chart | tuple[Scene, ...]
"""Several scenes share the page equally."""
Size = tuple[float, float]
"""width and height in logical pixels, 96 to the inch"""

FIGURE_ENDINGS = (".svg", ".pdf", ".png", ".tex", ".tikz")
PAPER_STYLE = Style(PAPER)

_FILE_VECTOR_LIMIT = 20_000
_PDF_DOTS_PER_PIXEL = 12
_MOST_PIXELS = 100_000_000
_LONGEST_SIDE = 20_000
_MOST_NAMED = 8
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


def ensure_application() -> None:
    """Fonts need a Qt application. A program without one calls this on its main thread."""
    if QApplication.instance() is None:
        # Windows and macOS need no display either, and find their fonts only natively.
        is_native = sys.platform in ("win32", "darwin")
        QApplication(["crafem"] if is_native else ["crafem", "-platform", "offscreen"])


@contextmanager
def painted_image(page: Box, style: Style, resolution: float) -> Iterator[tuple[QImage, Canvas]]:
    """An image in the background's colour, and a canvas on it."""
    width, height = (math.ceil(side * resolution - 1e-6) for side in (page.width, page.height))
    image = QImage(width, height, QImage.Format.Format_RGB32)
    image.fill(QColor(style.theme.background))
    with QPainter(image) as painter:
        painter.scale(resolution, resolution)
        yield image, QtCanvas(painter, style, resolution)
    image.setDevicePixelRatio(resolution)


def render_image(
    figure: Figure,
    size: Size,
    style: Style = PAPER_STYLE,
    *,
    resolution: float = 1.0,
    steady: bool = False,
) -> QImage:
    """An image of `size` times `resolution` pixels. The resolution does not change the layout.

    With `steady`, the mesh has the same place whatever its legend and colour bar: for animations.
    """
    page = _page(size, resolution)
    with painted_image(page, style, resolution) as (image, canvas):
        _paint(canvas, figure, page, steady=steady)
    image.setDotsPerMeterX(round(96 * resolution / 0.0254))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    return image


def save_figure(
    figure: Figure,
    path: Path,
    size: Size = (560, 440),
    style: Style = PAPER_STYLE,
    *,
    resolution: float = 3.0,
) -> str | None:
    """Write the format that the ending names, and return a notice if it could not hold everything.

    A .tex file is a whole document, and a .tikz file a picture to \\input. `resolution` is that of
    a PNG and of embedded images.
    """
    ending = path.suffix.lower()
    if ending not in FIGURE_ENDINGS:
        choices = ", ".join(FIGURE_ENDINGS)
        raise InputError(
            f"Cannot save a figure as {path.name}: its ending must be one of {choices}."
        )
    page = _page(size, resolution)
    beside: dict[str, bytes] = {}
    unset: list[str] = []
    if ending == ".png":
        content, has_image = _png(render_image(figure, size, style, resolution=resolution)), False
    elif ending in (".svg", ".pdf"):
        content, has_image = _vector_file(figure, page, style, resolution, ending)
    else:
        content, beside = _tex(figure, page, style, resolution, path)
        has_image, unset = bool(beside), unset_characters(content.decode())
    checkpoint()
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)
        for name, image in beside.items():
            scratch.with_name(name).write_bytes(image)
    notices = [_image_notice(figure, resolution, path, beside)] if has_image else []
    if unset:
        notices.append(
            f"TeX’s basic fonts lack {' '.join(unset[:_MOST_NAMED])}"
            f"{' and more' * (len(unset) > _MOST_NAMED)}, so the source has code points such as "
            f"[U+{ord(unset[0]):04X}] instead."
        )
    return " ".join(notices) or None


def _image_notice(figure: Figure, resolution: float, path: Path, beside: Collection[str]) -> str:
    is_surface = any(scene.is_surface for scene in _scenes(figure))
    cause = "The surface is" if is_surface else "The mesh is too fine for vectors, so it is"
    files = f" Keep {', '.join(beside)} beside {path.name}." if beside else ""
    return f"{cause} embedded as an image of {96 * resolution:.0f} dpi.{files}"


def check_size(size: Size, resolution: float) -> None:
    """Raise the `InputError` that drawing a figure of this size would."""
    width, height = size
    if not (width >= 16 and height >= 16):
        raise InputError("A figure must be at least 16 pixels wide and high.")
    if not resolution > 0:
        raise InputError("The resolution of a figure must be positive.")
    if max(size) * resolution > _LONGEST_SIDE or width * height * resolution**2 > _MOST_PIXELS:
        raise InputError(
            f"A figure may have up to {_LONGEST_SIDE:,} pixels a side, and {_MOST_PIXELS:,} in all."
        )


def _page(size: Size, resolution: float) -> Box:
    check_size(size, resolution)
    ensure_application()
    return Box(0, 0, *size)


def _scenes(figure: Figure) -> tuple[Scene, ...]:
    return () if isinstance(figure, Chart) else (figure,) if isinstance(figure, Scene) else figure


def _paint(canvas: Canvas, figure: Figure, page: Box, *, steady: bool = False) -> None:
    if isinstance(figure, Chart):
        paint_chart(canvas, figure, lay_out(figure, page, canvas.style), page)
    else:
        paint_scenes(canvas, _scenes(figure), page, steady=steady)


def _png(image: QImage) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _vector_file(
    figure: Figure, page: Box, style: Style, resolution: float, ending: str
) -> tuple[bytes, bool]:
    """The content, and whether it holds an image. Qt would not report a failure to write."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    rectangle = QRectF(0, 0, page.width, page.height)
    device: QSvgGenerator | QPdfWriter
    if ending == ".svg":
        device, zoom = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11), 1
        device.setOutputDevice(buffer)
        device.setResolution(96)
        device.setSize(QSize(round(page.width), round(page.height)))
        device.setViewBox(rectangle)
        device.setDescription("Drawn by CRAFEM")
    else:
        device, zoom = QPdfWriter(buffer), _PDF_DOTS_PER_PIXEL
        device.setResolution(96 * zoom)
        points = QSizeF(page.width, page.height) * POINTS_PER_PIXEL
        exactly = QPageSize.SizeMatchPolicy.ExactMatch
        device.setPageSize(QPageSize(points, QPageSize.Unit.Point, "", exactly))
        device.setPageMargins(QMarginsF())
        device.setCreator("CRAFEM")
    device.setTitle(("" if isinstance(figure, tuple) else printable(figure.title)) or "Figure")
    with QPainter(device) as painter:
        painter.scale(zoom, zoom)
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.fillRect(rectangle, QColor(style.theme.background))
        canvas = QtCanvas(
            painter, style, resolution, vector_limit=_FILE_VECTOR_LIMIT, is_vector=True
        )
        _paint(canvas, figure, page)
    content = bytes(buffer.data().data())
    if ending == ".svg":
        # A machine without this font would else fall back on one with serifs.
        content = re.sub(rb'(\sfont-family="[^"<>]*)"(?=[^<>]*>)', rb'\1, sans-serif"', content)
    return content, canvas.image_count > 0


def _tex(
    figure: Figure, page: Box, style: Style, resolution: float, path: Path
) -> tuple[bytes, dict[str, bytes]]:
    """The source, and the images that it includes by name."""
    canvas = TikzCanvas(style, resolution, re.sub("[^A-Za-z0-9-]", "-", path.stem) + "-image")
    if not isinstance(figure, Chart):
        package, setup = "tikz", ""
        _paint(canvas, figure, page)
    else:
        package, setup = "pgfplots", "\\pgfplotsset{compat=1.16}\n"
        write_axis(canvas, figure, page)
    source = f"% Needs \\usepackage{{{package}}}\n{canvas.picture(page)}"
    if path.suffix.lower() == ".tex":
        width, height = (POINTS_PER_PIXEL * side + 1 for side in (page.width, page.height))
        source = _DOCUMENT.format(
            width=width, height=height, package=package, setup=setup, picture=canvas.picture(page)
        )
    images = {name: _png(to_image(pixels)) for name, pixels in canvas.images.items()}
    return source.encode("ascii"), images
