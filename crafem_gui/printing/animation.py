"""Frames as a GIF or as numbered PNG files. Each is written as it comes, so none is kept."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from PIL import GifImagePlugin, Image, ImageChops

from crafem_gui.printing.output import png_mark, render_image
from crafem_gui.printing.page import Figure, Page
from solver_core import InputError
from solver_core.files.atomic import atomic_path
from solver_core.files.ownership import free_stem, marked_by, remove_leftovers
from solver_core.runtime.cancel import checkpoint

_LAST_FRAME_SECONDS = 2.0
_WHITE = (255, 255, 255)


def save_animation(
    frames: Iterable[Figure], path: Path, page: Page, seconds_per_frame: float = 0.6
) -> str:
    """Write a GIF, or for a.png the files a_0000.png, a_0001.png and so on, and return a remark."""
    images = _images(frames, page)
    with atomic_path(path) as scratch:
        if path.suffix.lower() == ".gif":
            _write_gif(images, scratch, seconds_per_frame)
            return ""
        numbered = rf"_\d{{4,}}{re.escape(path.suffix)}"
        stem, names = free_stem(path, path.stem, numbered), []
        for index, image in enumerate(images):
            names.append(f"{stem}_{index:04}{path.suffix}")
            image.save(scratch.with_name(names[-1]), "PNG", pnginfo=png_mark(path, names[-1]))
    removed = remove_leftovers(path.parent, stem, numbered, names, marked_by(path.name))
    earlier = " The later ones of an earlier export were removed." if removed else ""
    return f"The frames are {names[0]} to {names[-1]}.{earlier}"


def _images(frames: Iterable[Figure], page: Page) -> Iterator[Image.Image]:
    """Render the frames as images. The first frame settles the size of all."""
    image, page = None, replace(page, steady=True)
    for frame in frames:
        checkpoint()
        if page.trim:
            width, height = (side / page.resolution for side in render_image(frame, page).size)
            page = replace(page, size=(width, height), trim=False)
        yield (image := render_image(frame, page))
    if image is None:
        raise InputError("There is no frame to export.")


def _write_gif(images: Iterator[Image.Image], path: Path, seconds_per_frame: float) -> None:
    """Write a GIF that loops for ever and rests on its last frame.

    A frame holds just the box that changed.
    """
    before, image = None, next(images, None)
    with path.open("wb") as stream:
        while image is not None:
            following = next(images, None)
            if before is None:
                header, _ = GifImagePlugin.getheader(Image.new("P", image.size), info={"loop": 0})
                stream.writelines(header)
                box = (0, 0, *image.size)
            else:
                box = ImageChops.difference(before, image).getbbox() or (0, 0, 1, 1)
            seconds = max(seconds_per_frame, 0 if following else _LAST_FRAME_SECONDS)
            settings = {"duration": round(1000 * seconds), "include_color_table": True}
            patch = _with_palette(image.crop(box))
            stream.writelines(GifImagePlugin.getdata(patch, box[:2], disposal=1, **settings))
            before, image = image, following
        stream.write(b";")


def _with_palette(image: Image.Image) -> Image.Image:
    """Reduce `image` to 255 colours and pure white.

    The quantiser alone would tint the background, anew in each frame.
    """
    indexed = image.quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    palette = indexed.getpalette() or []
    indexed.putpalette([*palette, *[0] * (3 * 255 - len(palette)), *_WHITE])
    red, green, blue = image.split()
    darkest = ImageChops.darker(red, ImageChops.darker(green, blue))
    indexed.paste(255, mask=darkest.point([0] * 255 + [255]))
    return indexed
