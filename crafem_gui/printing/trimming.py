"""Cutting a finished figure down to its ink."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure


def trim(sheet: Figure, margin: float) -> None:
    """Crop `sheet` to its ink and `margin` logical pixels of white on each side.

    Nothing on it changes its size.
    """
    dots, inches = sheet.dpi, sheet.get_size_inches()
    canvas: Any = sheet.canvas
    # Always at the same resolution, so that the preview and the file are cut alike.
    sheet.set_dpi(96)
    canvas.draw()
    is_ink = np.asarray(canvas.buffer_rgba())[::-1, :, :3].min(axis=2) < 250
    sheet.set_dpi(dots)
    if not is_ink.any():
        return
    x, y = np.flatnonzero(is_ink.any(axis=0)), np.flatnonzero(is_ink.any(axis=1))
    old = inches * dots
    low = np.floor((np.array([x[0], y[0]]) - margin) * dots / 96).clip(0)
    high = np.ceil((np.array([x[-1], y[-1]]) + 1 + margin) * dots / 96)
    new = np.minimum(high, np.floor(old + 1e-3)) - low
    for ax in sheet.axes:
        corners = (ax.get_position(original=True).get_points() * old - low) / new
        ax.set_position((*corners[0], *(corners[1] - corners[0])))
    sheet.set_size_inches(*(new + 1e-6) / dots)
