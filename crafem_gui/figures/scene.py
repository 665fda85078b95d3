"""The description of a mesh figure. Points are in world coordinates, widths and sizes in pixels.

Descriptions cross threads and are compared by identity: never change an array that one holds.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

from crafem_gui.figures.theme import Colour
from solver_core import Mesh
from solver_core.values.arrays import Floats, Ints, Point

Dash = Literal["solid", "dashed", "dotted", "long-dashed", "hatched"]
Shape = Literal["circle", "square", "triangle", "diamond", "ring", "cross"]


@dataclass(frozen=True)
class Viewport:
    """A rectangle of the plane. It is shown centred, undistorted and as large as fits."""

    centre: Point
    width: float
    height: float

    @staticmethod
    def around(bounds: tuple[float, float, float, float], margin: float = 0.03) -> "Viewport":
        """Return the viewport that holds (x_min, y_min, x_max, y_max).

        It has `margin` times the longer side to spare on all sides.
        """
        x_min, y_min, x_max, y_max = bounds
        extra = 2 * margin * max(x_max - x_min, y_max - y_min)
        centre = (x_min + x_max) / 2, (y_min + y_max) / 2
        if x_min == x_max and y_min == y_max:
            extra = 1.0
        return Viewport(centre, x_max - x_min + extra, y_max - y_min + extra)


@dataclass(frozen=True)
class Camera:
    """The direction from which a surface is seen, in degrees, and its magnification."""

    azimuth: float = 30.0
    elevation: float = 32.0
    zoom: float = 1.0


@dataclass(frozen=True, eq=False)
class ColourField:
    """Values shown through a colour map, with a colour bar. NaN is left uncoloured."""

    values: Floats
    """(T,) on triangles, (T, 3) broken linear at their vertices, or (E,) on edges"""
    label: str = ""
    _: KW_ONLY
    colour_map: str = "blue-yellow"
    """one of `colour_maps.COLOUR_MAPS`"""
    log: bool = False
    limits: tuple[float, float] | None = None
    """the values at the two ends of the map; by default the smallest and the largest"""
    symmetric: bool = False
    """whether the default limits are centred on zero"""
    is_under_lines: bool = False
    """whether the dark colours of the map are lightened, so that dark lines read on all of it"""


@dataclass(frozen=True, eq=False, kw_only=True)
class _Layer:
    colour: Colour = "accent"
    label: str = ""
    """the legend's entry, if not empty"""


@dataclass(frozen=True, eq=False, kw_only=True)
class Stroked(_Layer):
    width: float = 2.5
    dash: Dash = "solid"


@dataclass(frozen=True, eq=False)
class Edges(Stroked):
    """Edges of the mesh. Where they are many and short, they get thinner."""

    indices: Ints


@dataclass(frozen=True, eq=False)
class Triangles(_Layer):
    """Filled triangles of the mesh."""

    indices: Ints
    opacity: float = 0.35


@dataclass(frozen=True, eq=False)
class Segments(Stroked):
    ends: Floats
    """(n, 2 ends, 2)"""
    _: KW_ONLY
    has_arrowheads: bool = False
    """Some of the segments get one, which points to their second end."""


@dataclass(frozen=True, eq=False)
class Polyline(Stroked):
    points: Floats
    """(n, 2)"""
    closed: bool = False


@dataclass(frozen=True, eq=False)
class Area(_Layer):
    """The filled inside of rings, by the even-odd rule, so that inner rings are holes."""

    rings: tuple[Floats, ...]
    """each (n, 2)"""
    opacity: float = 0.35


@dataclass(frozen=True, eq=False)
class Arrows(_Layer):
    starts: Floats
    """(n, 2)"""
    ends: Floats
    """(n, 2)"""
    width: float = 1.8


@dataclass(frozen=True, eq=False)
class Markers(_Layer):
    points: Floats
    """(n, 2)"""
    shape: Shape = "circle"
    size: float = 8.0


@dataclass(frozen=True, eq=False)
class Texts(_Layer):
    """Short texts on plates, centred at points. One that would cover another is left out."""

    points: Floats
    """(n, 2)"""
    texts: tuple[str, ...]
    offset: Point = (0.0, 0.0)
    """right and up, in multiples of the font size"""


@dataclass(frozen=True, eq=False)
class Contours(Stroked):
    """Level lines of a broken linear field."""

    values: Floats
    """(T, 3) at the vertices"""
    levels: Floats
    _: KW_ONLY
    width: float = 0.8
    has_arrowheads: bool = False
    """They point so that the larger values lie to the left, as a flow does along its ψ."""
    texts: tuple[str, ...] = ()
    """One for each level, to be written on its line; or none"""


@dataclass(frozen=True, eq=False)
class Vectors(_Layer):
    """A Crouzeix-Raviart vector field, as arrows on a grid that is fixed to the screen."""

    values: Floats
    """(E, 2) at the midpoints of the edges"""


Layer = (
    Edges | Triangles | Segments | Polyline | Area | Arrows | Markers | Texts | Contours | Vectors
)


@dataclass(frozen=True, eq=False)
class Scene:
    """A mesh, or a blank canvas, with a colour field and then layers from bottom to top."""

    mesh: Mesh | None = None
    field: ColourField | None = None
    layers: Sequence[Layer] = ()
    _: KW_ONLY
    show_edges: bool = True
    """the boundary shows in any case"""
    show_grid: bool = False
    """a background grid, with axes"""
    show_axes: bool = False
    title: str = ""
    viewport: Viewport | None = None
    """what a file shows, and what a view fits to; by default the whole mesh"""
    camera: Camera | None = None
    """if given, a field on triangles is shown as a surface in space, without the layers"""

    @property
    def home(self) -> Viewport:
        if self.viewport is not None:
            return self.viewport
        return Viewport.around((-1, -1, 1, 1) if self.mesh is None else self.mesh.bounds)

    @property
    def has_axes(self) -> bool:
        return (self.show_axes or self.show_grid) and not self.is_surface

    @property
    def is_surface(self) -> bool:
        if self.camera is None or self.mesh is None or self.field is None:
            return False
        return len(self.field.values) == self.mesh.n_triangles

    def under(self, *layers: Layer) -> "Scene":
        """Return the scene with `layers` on top."""
        return replace(self, layers=(*self.layers, *layers))


Scenes = tuple[Scene, ...]
"""One scene, or two that stand side by side with linked zoom."""


@dataclass(frozen=True)
class ColourRange:
    label: str
    """of the field"""
    limits: tuple[float, float]
    is_held: bool = False
    """whether it outlasts the mesh"""


@dataclass(frozen=True)
class Look:
    """What a user has chosen in a view, and what exports take from it."""

    viewport: Viewport | None = None
    camera: Camera | None = None
    ranges: tuple[ColourRange, ...] = ()
    show_axes: bool = False

    def range_of(self, field: ColourField | None) -> ColourRange | None:
        return next((item for item in self.ranges if field and item.label == field.label), None)

    def held(self) -> "Look":
        """Return the look for another mesh, which keeps only the colour ranges that are held."""
        return replace(self, ranges=tuple(item for item in self.ranges if item.is_held))

    def applied(self, scene: Scene) -> Scene:
        field, chosen = scene.field, self.range_of(scene.field)
        return replace(
            scene,
            field=replace(field, limits=chosen.limits) if field and chosen else field,
            viewport=self.viewport or scene.viewport,
            camera=scene.camera and (self.camera or scene.camera),
            show_axes=scene.show_axes or self.show_axes,
        )
