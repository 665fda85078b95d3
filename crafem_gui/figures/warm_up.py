"""Compiling the rasteriser before it is needed."""

from dataclasses import replace

import numpy as np

from crafem_gui.figures.clipping import Box
from crafem_gui.figures.primitives import Sight
from crafem_gui.figures.raster import Bitmap, colour_row
from crafem_gui.figures.sampling import grid_vectors
from crafem_gui.figures.scene import Camera, ColourField, Scene
from crafem_gui.figures.surface import surface_primitives
from crafem_gui.figures.theme import Style
from solver_core.mesh.triangulation import connect


def warm_up() -> None:
    """Compile all kernels of the figures, or load them from the cache."""
    mesh = connect([(0, 0), (8, 0), (0, 8)], [(0, 1, 2)])
    sight, table = Sight(Box(0, 0, 8, 8), 1.0, Style()), colour_row("#000000")
    bitmap = Bitmap(sight)
    bitmap.fill(mesh.points, mesh.triangles, np.zeros((1, 3)), table, 0.5)
    bitmap.hatch(mesh.points, mesh.edges, np.ones(3), table, (1.0, 1.0, 1.0), 1.0, 1.0)
    too_many_to_interpret = replace(mesh, points=np.resize(mesh.points, (10_000, 2)))
    grid_vectors(too_many_to_interpret, np.zeros((3, 2)), sight.box, 4.0)
    surface_primitives(Scene(mesh, ColourField(np.zeros((1, 3))), camera=Camera()), sight)
