"""The canvas that writes TikZ."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from crafem_gui.figures.canvas import DASH_PATTERNS, Align, Box, Pen, Pixels
from crafem_gui.figures.polygons import colour_bands
from crafem_gui.figures.theme import Colour, Style
from crafem_gui.printing.tex_text import tex_text
from solver_core.arrays import Floats, Point
from solver_core.cancel import checkpoint

POINTS_PER_PIXEL = 0.75
_BANDS = 64
_PIECE = 100
"""TikZ's time for a path grows with the square of its length."""
_ANCHORS = {"left": "base west", "centre": "base", "right": "base east"}


class TikzCanvas:
    """See `Canvas`. `images` are to be saved beside the source, under the names that it uses."""

    is_vector = True
    vector_limit = 3_000

    def __init__(self, style: Style, resolution: float, image_stem: str = "") -> None:
        self.style = style
        self.resolution = resolution
        self.images: dict[str, Pixels] = {}
        self.commands: list[str] = []
        self._image_stem = image_stem
        self._colours: set[str] = set()

    def picture(self, page: Box) -> str:
        """The tikzpicture of all that was drawn."""
        size, unit = self.style.font_size, POINTS_PER_PIXEL
        lines = [
            f"\\begin{{tikzpicture}}[x={unit}bp, y=-{unit}bp, line join=round, "
            f"font=\\fontsize{{{size:g}}}{{{1.2 * size:g}}}\\selectfont]",
            *(f"\\definecolor{{c{rgb}}}{{HTML}}{{{rgb}}}" for rgb in sorted(self._colours)),
            f"\\useasboundingbox {_rectangle(page)};",
            *self.commands,
            "\\end{tikzpicture}%",
        ]
        return "\n".join(lines) + "\n"

    def colour_name(self, colour: Colour) -> str:
        rgb = self.style.theme.resolve(colour)[1:].upper()
        self._colours.add(rgb)
        return f"c{rgb}"

    def pen_options(self, pen: Pen) -> str:
        width = POINTS_PER_PIXEL * pen.width
        options = f"draw={self.colour_name(pen.colour)}, line width={width:.3f}bp"
        if pen.opacity < 1:
            options += f", draw opacity={pen.opacity:g}"
        if pen.dash == "solid":
            return f"{options}, line cap=round"
        on, off = (width * length for length in DASH_PATTERNS[pen.dash])
        return f"{options}, dash pattern=on {on:.2f}bp off {off:.2f}bp"

    def lines(self, ends: Floats, pen: Pen) -> None:
        self._paths(self.pen_options(pen), [_path(segment) for segment in ends])

    def polyline(self, points: Floats, pen: Pen, *, closed: bool = False) -> None:
        self._paths(self.pen_options(pen), [_path(points) + " -- cycle" * closed])

    def fill(self, rings: Sequence[Floats] | Floats, colour: Colour, opacity: float = 1.0) -> None:
        options = f"fill={self.colour_name(colour)}, fill opacity={opacity:g}, even odd rule"
        paths = "\n  ".join(f"{_path(ring)} -- cycle" for ring in rings)
        self._paths(options, [paths] if paths else [])

    def circles(self, centres: Floats, radius: float, fill: Colour | None, pen: Pen) -> None:
        options = "" if fill is None else f", fill={self.colour_name(fill)}"
        circle = f"circle[radius={POINTS_PER_PIXEL * radius:.2f}bp]"
        self._paths(self.pen_options(pen) + options, [f"{_point(at)} {circle}" for at in centres])

    def shade(self, corners: Floats, positions: Floats, colour_map: str) -> None:
        """TikZ has no such gradient, so triangles are cut into bands of one colour."""
        for colour, polygons in colour_bands(corners, positions, colour_map, _BANDS):
            name, paths = self.colour_name(colour), [f"{_path(p)} -- cycle" for p in polygons]
            self._paths(f"fill={name}, draw={name}, line width=0.3bp", paths)

    def image(self, pixels: Pixels, box: Box) -> None:
        name = f"{self._image_stem}-{len(self.images) + 1}.png"
        self.images[name] = pixels
        width, height = POINTS_PER_PIXEL * box.width, POINTS_PER_PIXEL * box.height
        self.commands.append(
            f"\\node[anchor=north west, inner sep=0, outer sep=0] at {_point((box.left, box.top))} "
            f"{{\\includegraphics[width={width:.2f}bp, height={height:.2f}bp]{{{name}}}}};"
        )

    def text(
        self,
        at: Point,
        text: str,
        colour: Colour = "text",
        align: Align = "centre",
        *,
        size: float = 1.0,
        upright: bool = False,
    ) -> None:
        drop = 0.34 * size * self.style.em
        base = (at[0] + drop, at[1]) if upright else (at[0], at[1] + drop)
        options = f"anchor={_ANCHORS[align]}, inner sep=0, text={self.colour_name(colour)}"
        options += ", rotate=90" * upright + f", scale={size:g}" * (size != 1)
        if text:
            self.commands.append(f"\\node[{options}] at {_point(base)} {{{tex_text(text)}}};")

    @contextmanager
    def clipped(self, box: Box) -> Iterator[None]:
        self.commands += ["\\begin{scope}", f"\\clip {_rectangle(box)};"]
        yield
        self.commands.append("\\end{scope}")

    def _paths(self, options: str, paths: list[str]) -> None:
        for start in range(0, len(paths), _PIECE):
            checkpoint()
            piece = "\n  ".join(paths[start : start + _PIECE])
            self.commands.append(f"\\path[{options}]\n  {piece};")


def _point(point: Point | Floats) -> str:
    return f"({point[0]:.2f},{point[1]:.2f})"


def _path(points: Floats) -> str:
    return " -- ".join(map(_point, points))


def _rectangle(box: Box) -> str:
    return f"{_point((box.left, box.top))} rectangle {_point((box.right, box.bottom))}"
