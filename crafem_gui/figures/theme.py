"""Colours by role, and the sizes that presentation mode and exports scale.

The hues follow Okabe and Ito's palette, which stays distinct under colour blindness.
"""

from dataclasses import dataclass, replace

Colour = str | int
"""A role (the name of a field of `Theme`), an index into its series palette, or "#rrggbb"."""
LINE_ON_COLOURS = "#10141c"
"""Of every line over a colour field, in every theme"""


@dataclass(frozen=True)
class Theme:
    """Every colour is "#rrggbb"."""

    is_dark: bool
    background: str
    """behind figures"""
    panel: str
    """behind the controls around them"""
    text: str
    muted: str
    """secondary text, axes and reference lines"""
    grid: str
    mesh_line: str
    boundary: str
    domain: str
    """the fill of a mesh without a colour field"""
    accent: str
    marked: str
    closure: str
    """the edges that marked ones force"""
    new_edge: str
    """the edges that refinement adds"""
    highlight: str
    """what the cursor or the algorithm points at"""
    warning: str
    danger: str
    series: tuple[str, ...]

    def resolve(self, colour: Colour) -> str:
        """Return `colour` as "#rrggbb"."""
        if isinstance(colour, int):
            return self.series[colour % len(self.series)]
        return colour if colour.startswith("#") else str(getattr(self, colour))


LIGHT = Theme(
    is_dark=False,
    background="#ffffff",
    panel="#f3f5f8",
    text="#1b2330",
    muted="#5b6676",
    grid="#e2e6ec",
    mesh_line="#46536a",
    boundary="#1b2330",
    domain="#eef3f9",
    accent="#0b6bcb",
    marked="#d9480f",
    closure="#0072b2",
    new_edge="#00875f",
    highlight="#b5338a",
    warning="#9a6200",
    danger="#c42b1c",
    series=("#0072b2", "#d55e00", "#009e73", "#b8569a", "#c98a00", "#3aa0db", "#5d3a9b", "#444b57"),
)

DARK = Theme(
    is_dark=True,
    background="#15191f",
    panel="#1e242c",
    text="#e8ecf2",
    muted="#9aa6b6",
    grid="#2b333e",
    mesh_line="#93a3ba",
    boundary="#e8ecf2",
    domain="#202934",
    accent="#5aa9ff",
    marked="#ff8a3d",
    closure="#56b4e9",
    new_edge="#2fd6a0",
    highlight="#f58fd0",
    warning="#f0c04a",
    danger="#ff7b6e",
    series=("#56b4e9", "#ff8a3d", "#2fd6a0", "#e58fc3", "#f0d442", "#8c9eff", "#c6a0f6", "#c3cad4"),
)

PAPER = replace(
    LIGHT,
    panel="#ffffff",
    text="#000000",
    muted="#404040",
    grid="#e0e0e0",
    mesh_line="#333333",
    boundary="#000000",
    domain="#ffffff",
)
"""For exports: black on white."""


def blend(colour: str, other: str, share: float) -> str:
    """Return `colour` with a `share` of `other` in it."""
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(other[1:]), strict=True)
    return "#" + bytes(round(a + share * (b - a)) for a, b in pairs).hex()


@dataclass(frozen=True)
class Style:
    """How figures are drawn. Lengths are in logical pixels, 96 to the inch."""

    theme: Theme = LIGHT
    font_size: float = 10.0
    """in points, 72 to the inch"""
    line_scale: float = 1.0
    """multiplies the widths of lines and the sizes of markers and arrowheads"""

    @property
    def em(self) -> float:
        """The font size in pixels: the unit of margins, ticks and legends."""
        return self.font_size * 96 / 72
