"""Reading the pictures that figures make."""

import numpy as np
from PySide6.QtGui import QImage


def rgb_of(image):
    """(height, width, 3) integers, of Qt's image or Pillow's"""
    if not isinstance(image, QImage):
        return np.asarray(image.convert("RGB")).astype(int)
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    pixels = np.frombuffer(image.constBits(), dtype=np.uint8)
    return pixels.reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def has_colour(pixels, colour, within=12):
    """(...,) for pixels (..., 3) and "#rrggbb"."""
    return np.abs(pixels - list(bytes.fromhex(colour[1:]))).max(axis=-1) <= within
