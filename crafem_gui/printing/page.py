"""The size of an exported figure, and the look that goes with its font."""

from dataclasses import dataclass

from crafem_gui.figures.theme import PAPER, Style

FONT_SIZES = (4.0, 200.0)
"""The least and the most, in points"""


@dataclass(frozen=True)
class Page:
    size: tuple[float, float]
    """in logical pixels, 96 to the inch"""
    font_size: float = 10.0
    resolution: float = 1.0
    """pixels of an image for each logical one"""

    @property
    def style(self) -> Style:
        """Black on white whatever the theme, with lines that grow with the font."""
        return Style(PAPER, self.font_size, (self.font_size / 10) ** 0.8)

    @property
    def pixels(self) -> tuple[int, int]:
        return round(self.size[0] * self.resolution), round(self.size[1] * self.resolution)
