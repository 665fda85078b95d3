"""Our writer of TikZ. It takes paths, images and text from where matplotlib has laid them out."""

import math
import re
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.colors import to_hex
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Transform

from crafem_gui.figures.primitives import Pixels
from crafem_gui.printing.lettering import printable
from crafem_gui.printing.page import POINTS_PER_PIXEL, Page
from solver_core.files.write.latex import latex_text
from solver_core.runtime.cancel import checkpoint

_Context = GraphicsContextBase
_PIECE = 100
"""TikZ's time for a path grows with the square of its length."""
_ANCHORS = {"left": ("base west", 0.0), "center": ("base", 0.5), "right": ("base east", 1.0)}
_COMMANDS = (
    "∧wedge ∨vee ⊥bot ∘circ √surd ∈in ∉notin ⊂subset ⊆subseteq ∪cup ∩cap ∖setminus ∅emptyset "
    "∑Sigma ∆Delta ∫int ∼sim ∝propto ⋅cdot •bullet ⟨langle ⟩rangle ∥Vert ←leftarrow "
    "↔leftrightarrow ⇒Rightarrow ↓downarrow ↑uparrow"
)
_SYMBOLS = {entry[0]: f"$\\{entry[1:]}$" for entry in _COMMANDS.split()} | {"′": "$'$"}
_SYMBOL = re.compile(f"([{''.join(_SYMBOLS)}])")
_CODE_POINT = re.compile(r"\{\[\}U\+([0-9A-F]+)\]")


class TikzWriter(RendererBase):
    """For a figure of 72 dots to the inch. `images` are to be saved beside the source."""

    def __init__(self, page: Page, image_stem: str) -> None:
        super().__init__()
        self.images: dict[str, Pixels] = {}
        self.commands: list[str] = []
        self.font_size = page.font_size
        self._page, self._image_stem = page, image_stem
        self._colours: set[str] = set()
        self._clip = ""

    def picture(self) -> str:
        """Return the tikzpicture of all that was drawn."""
        self._clip_to(None)
        lines = [
            f"\\begin{{tikzpicture}}[x=1bp, y=1bp, line join=round, font={self.font(1)}]",
            *(f"\\definecolor{{c{rgb}}}{{HTML}}{{{rgb}}}" for rgb in sorted(self._colours)),
            f"\\useasboundingbox (0,0) rectangle {_point(*self.get_canvas_width_height())};",
            *self.commands,
            "\\end{tikzpicture}%",
        ]
        return "\n".join(lines) + "\n"

    def font(self, share: float) -> str:
        """Return the command for a type size, relative to the picture's."""
        size = share * self.font_size
        family = "\\rmfamily" if self._page.is_serif else "\\sffamily"
        return f"\\fontsize{{{size:g}}}{{{1.2 * size:g}}}{family}\\selectfont"

    def colour_name(self, colour: Any) -> str:
        self._colours.add(rgb := to_hex(colour)[1:].upper())
        return f"c{rgb}"

    def get_canvas_width_height(self) -> tuple[float, float]:
        return POINTS_PER_PIXEL * self._page.size[0], POINTS_PER_PIXEL * self._page.size[1]

    def flipy(self) -> bool:
        return False

    def option_scale_image(self) -> bool:
        return True

    def option_image_nocomposite(self) -> bool:
        return True

    def draw_path(
        self, gc: _Context, path: Path, transform: Transform, rgbFace: Any = None
    ) -> None:
        options, (*_, opacity) = [], gc.get_rgb()
        is_filled = rgbFace is not None and (*rgbFace, 1)[3] > 0
        if is_filled:
            options += [f"fill={self.colour_name(rgbFace)}, fill opacity={(*rgbFace, 1)[3]:.3g}"]
        if gc.get_linewidth() > 0 and opacity > 0:
            options += [f"draw={self.colour_name(gc.get_rgb())}, draw opacity={opacity:.3g}"]
            options += [f"line width={gc.get_linewidth():.3f}bp"]
            if (dashes := gc.get_dashes()[1]) is not None:
                on, off = np.asarray(dashes)[:2]
                options += [f"dash pattern=on {on:.2f}bp off {off:.2f}bp"]
            elif gc.get_capstyle() == "round":
                options += ["line cap=round"]
        parts = _subpaths(path, transform) if options else []
        # Holes must stay in one path with what is around them.
        piece = max(1, len(parts)) if is_filled and len(options) == 1 else _PIECE
        for start in range(0, len(parts), piece):
            checkpoint()
            self._clip_to(gc)
            body = "\n  ".join(parts[start : start + piece])
            self.commands.append(f"\\path[{', '.join(options)}]\n  {body};")

    def draw_image(self, gc: _Context, x: float, y: float, im: Any, transform: Any = None) -> None:
        corners = transform.transform([(0, 0), (1, 1)]) + np.array([x, y])
        width, height = np.ptp(corners, axis=0)
        name = f"{self._image_stem}-{len(self.images) + 1}.png"
        self.images[name] = im[::-1] if corners[1, 1] > corners[0, 1] else im
        self._clip_to(gc)
        at = _point(*corners.min(axis=0))
        self.commands.append(
            f"\\node[anchor=south west, inner sep=0, outer sep=0] at {at} "
            f"{{\\includegraphics[width={width:.2f}bp, height={height:.2f}bp]{{{name}}}}};"
        )

    def draw_text(
        self,
        gc: _Context,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Text | None = None,
    ) -> None:
        """Write a text as a TikZ node.

        TeX's letters have other widths, so a text is pinned where it is aligned.
        """
        alignment = mtext.get_horizontalalignment() if mtext and not angle else "center"
        anchor, share = _ANCHORS[alignment]
        shift = share * self.get_text_width_height_descent(s, prop, False)[0]
        at = x + shift * math.cos(math.radians(angle)), y + shift * math.sin(math.radians(angle))
        size = round(prop.get_size_in_points() / self._page.style.font_size, 3)
        options = f"anchor={anchor}, inner sep=0, text={self.colour_name(gc.get_rgb())}"
        options += f", rotate={angle:g}" * bool(angle) + f", scale={size:.3g}" * (size != 1)
        self._clip_to(None)
        self.commands.append(f"\\node[{options}] at {_point(*at)} {{{tex_text(s)}}};")

    def _clip_to(self, gc: _Context | None) -> None:
        box = gc.get_clip_rectangle() if gc else None
        clip = "" if box is None else f"{_point(*box.min)} rectangle {_point(*box.max)}"
        if clip != self._clip:
            self.commands += ["\\end{scope}"] * bool(self._clip)
            self.commands += [f"\\begin{{scope}}\\clip {clip};"] * bool(clip)
            self._clip = clip


def _subpaths(path: Path, transform: Transform) -> list[str]:
    parts: list[str] = []
    for numbers, code in path.iter_segments(transform, simplify=False):
        points = [_point(x, y) for x, y in numbers.reshape(-1, 2).tolist()]
        if code == Path.MOVETO:
            parts.append(points[0])
        elif code == Path.CLOSEPOLY:
            parts[-1] += " -- cycle"
        elif code == Path.LINETO:
            parts[-1] += f" -- {points[0]}"
        else:
            parts[-1] += f" .. controls {' and '.join(points[:-1])} .. {points[-1]}"
    return [part for part in parts if " " in part]


def _point(x: float, y: float) -> str:
    return f"({x:.2f},{y:.2f})"


def tex_text(text: str) -> str:
    """Convert `text` to LaTeX, like the text of the tables, and with the symbols of the paper."""
    pieces = _SYMBOL.split(printable(text))
    return "".join(_SYMBOLS.get(piece) or latex_text(piece) for piece in pieces)


def unset_characters(source: str) -> list[str]:
    """Return the characters that `tex_text` wrote into `source` as code points, lacking a glyph."""
    return [chr(int(code, 16)) for code in dict.fromkeys(_CODE_POINT.findall(source))]
