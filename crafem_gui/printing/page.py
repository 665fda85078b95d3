"""What is exported, how large, and the look that goes with its font. This loads no matplotlib."""

from dataclasses import KW_ONLY, dataclass, replace

from crafem_gui.figures.chart import Chart
from crafem_gui.figures.frames import Frame
from crafem_gui.figures.scene import Scene, Scenes
from crafem_gui.figures.theme import PAPER, Style
from solver_core import InputError
from solver_core.runs.figure_settings import Font, LegendPlace

Figure = Scene | Chart | Scenes | Frame
"""Several scenes share the page equally."""

FIGURE_ENDINGS = (".svg", ".pdf", ".png", ".tex", ".tikz")
TEX_ENDINGS = (".tex", ".tikz")
FONT_SIZES = (4.0, 200.0)
"""The least and the most, in points"""
POINTS_PER_PIXEL = 0.75
_MOST_PIXELS = 100_000_000
_LONGEST_SIDE = 20_000
_WIDTH_OF_COMPUTER_MODERN = 1.18
"""In small sizes, relative to our serif font. The layout of TeX source leaves it that room."""


@dataclass(frozen=True)
class Page:
    size: tuple[float, float]
    """in logical pixels, 96 to the inch"""
    font_size: float = 10.0
    resolution: float = 1.0
    """pixels of an image for each logical one"""
    _: KW_ONLY
    trim: bool = False
    """whether the page is cut down to what a mesh and its lettering cover"""
    steady: bool = False
    """whether a mesh has the same place whatever its legend and numbers: for animations"""
    insists: bool = False
    """Whether the size must hold for as long as a legend leaves the plot any useful room"""
    font: Font | None = None
    """by default serif for TeX, and else sans"""
    legend: LegendPlace = "auto"
    is_tex: bool = False
    """whether TeX will set the text"""

    def __post_init__(self) -> None:
        (width, height), resolution = self.size, self.resolution
        if not (width >= 16 and height >= 16):
            raise InputError("A figure must be at least 16 pixels wide and high.")
        if not resolution > 0:
            raise InputError("The resolution of a figure must be positive.")
        longest, count = max(width, height) * resolution, width * height * resolution**2
        if longest > _LONGEST_SIDE or count > _MOST_PIXELS:
            raise InputError(
                f"A figure may have up to {_LONGEST_SIDE:,} pixels a side, "
                f"and {_MOST_PIXELS:,} in all."
            )

    @property
    def style(self) -> Style:
        """Black on white whatever the theme, with lines that grow with the font."""
        stretch = _WIDTH_OF_COMPUTER_MODERN if self.is_tex and self.is_serif else 1.0
        return Style(PAPER, stretch * self.font_size, (self.font_size / 10) ** 0.8)

    @property
    def is_serif(self) -> bool:
        return self.font == "serif" if self.font else self.is_tex

    def for_file(self, ending: str) -> "Page":
        return replace(self, is_tex=ending.lower() in TEX_ENDINGS)

    @property
    def pixels(self) -> tuple[int, int]:
        return round(self.size[0] * self.resolution), round(self.size[1] * self.resolution)


SLIDE = Page((16 / 2.54 * 96, 9 / 2.54 * 96), 8.0)
"""The page of Beamer's aspectratio=169"""


def scenes_of(figure: Figure) -> Scenes:
    if isinstance(figure, Frame):
        return figure.scenes
    return () if isinstance(figure, Chart) else (figure,) if isinstance(figure, Scene) else figure
