"""Compiling the rasteriser before it is needed."""

import numpy as np

from crafem_gui.figures.canvas import Box
from crafem_gui.figures.raster import Bitmap, colour_row
from crafem_gui.figures.sampling import grid_vectors
from crafem_gui.figures.scene import Camera, ColourField, Scene
from crafem_gui.figures.surface import paint_surface
from crafem_gui.figures.theme import Style
from crafem_gui.printing.tikz_canvas import TikzCanvas
from solver_core.mesh.triangulation import connect


def warm_up() -> None:
    """Compile all kernels of the figures, or load them from the cache. Needs no Qt application."""
    mesh = connect([(0, 0), (8, 0), (0, 8)], [(0, 1, 2)])
    box, table = Box(0, 0, 8, 8), colour_row("#000000")
    bitmap = Bitmap(box, 1.0)
    bitmap.fill(mesh.points, mesh.triangles, np.zeros((1, 3)), table, 1.0)
    bitmap.hatch(mesh.points, mesh.edges, table, 1.0, (1.0, 1.0))
    bitmap.stroke(mesh.points, mesh.edges, np.zeros(3), table, (1.0, 1.0, 1.0))
    too_many_to_interpret = np.resize(mesh.points, (10_000, 2))
    grid_vectors(mesh, too_many_to_interpret, np.zeros((3, 2)), box, 4.0)
    surface = Scene(mesh, ColourField(np.zeros((1, 3))), camera=Camera())
    paint_surface(TikzCanvas(Style(), 1.0), surface, box, box)
