"""From the images that figures become to those that Qt shows."""

from typing import TYPE_CHECKING

from PySide6.QtGui import QImage

if TYPE_CHECKING:
    from PIL import Image


def q_image(image: "Image.Image") -> QImage:
    """With its own copy of the RGB pixels. It may be made on any thread."""
    pixels, (width, height) = image.tobytes(), image.size
    view = QImage(pixels, width, height, 3 * width, QImage.Format.Format_RGB888)
    return view.convertToFormat(QImage.Format.Format_RGB32)
