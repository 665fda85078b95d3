"""Random drawings, whose domain must be what a renderer paints black."""

import shutil
import subprocess

import numpy as np
import pytest
import shapely
from PIL import Image

from solver_core.files.read import read_geometry

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which("rsvg-convert"), reason="librsvg is not installed"),
]
PIXELS = 400


def numbers(rng, count, low=0, high=40):
    return " ".join(f"{value:.2f}" for value in rng.uniform(low, high, count))


def shape(rng, look):
    x, y, a, b, c = numbers(rng, 5, 4, 25).split()
    flags = f"{rng.integers(2)} {rng.integers(2)}"
    return rng.choice(
        [
            f'<rect x="{x}" y="{y}" width="{a}" height="{b}" {look}/>',
            f'<rect x="{x}" width="{a}" height="{b}pt" rx="{c}" {look}/>',
            f'<circle cx="{x}" cy="{y}" r="{a}" {look}/>',
            f'<ellipse cx="{x}" cy="{y}" rx="{a}" ry="{b}" {look}/>',
            f'<polygon points="{numbers(rng, 12)}" {look}/>',
            f'<polyline points="{numbers(rng, 8)}" {look}/>',
            f'<path d="M{x} {y}C{numbers(rng, 6)}S{numbers(rng, 4)}" {look}/>',
            f'<path d="m{x},{y}q{numbers(rng, 4, -20, 20)}t9-4z" {look}/>',
            f'<path d="M{x} {y}A{a} {b} {c} {flags} {numbers(rng, 2)}L{numbers(rng, 2)}" {look}/>',
            f'<path d="M0 0h40v40H0zM{x} {y}{rng.choice(["h9v9h-9", "v9h9v-9"])}" {look}/>',
        ]
    )


def element(rng, index, depth=0):
    looks = ["", "", "", 'fill-rule="evenodd"', 'style="fill:#fff"', 'class="off"', 'fill="none"']
    looks += ['opacity="0"', 'visibility="hidden"', 'class="on" fill="none"']
    if depth == 2 or rng.random() < 0.3:
        return shape(rng, rng.choice(looks))
    inner, name = element(rng, index, depth + 1), f"n{index}-{depth}"
    frame = 'x="{}" y="{}" width="{}" height="{}"'.format(*numbers(rng, 4, 10, 40).split())
    fit = rng.choice(["xMidYMid", "none", "xMaxYMin slice", "xMinYMax meet"])
    view = f'viewBox="5 0 30 45" preserveAspectRatio="{fit}"'
    moves = [f"skewX({numbers(rng, 1)})", f"rotate({numbers(rng, 3)})", "scale(-1,1.2)"]
    moves += [f"matrix(1 {numbers(rng, 2, -0.6, 0.6)} 1 {numbers(rng, 2)})"]
    return rng.choice(
        [
            f'<g transform="{" ".join(rng.choice(moves, 2))}">{inner}</g>',
            f"<svg {frame} {view}>{inner}</svg>",
            # librsvg 2.54 does not cut a symbol off at its frame, so nothing here reaches beyond
            # it. test_drawings.py checks the cut.
            f'<symbol id="{name}" {view.replace("slice", "meet")}>'
            f'<svg x="5" width="30" height="45">{inner}</svg></symbol>'
            f'<use xlink:href="#{name}" {frame}/>',
            f'<symbol id="{name}">{inner}</symbol>',
            f'<defs><g id="{name}">{inner}</g></defs><use xlink:href="#{name}" x="9" y="-7"/>',
            f'<clipPath id="{name}">{shape(rng, "")}</clipPath>'
            f'<g clip-path="url(#{name})">{inner}</g>',
        ]
    )


def rendered(path):
    """Where the picture is dark."""
    picture = path.with_suffix(".png")
    subprocess.run(["rsvg-convert", "-b", "white", "-o", picture, path], check=True)
    with Image.open(picture) as image:
        return np.asarray(image.convert("L")) < 128


@pytest.mark.parametrize("seed", range(150))
def test_the_domain_is_what_a_renderer_shows(tmp_path, seed):
    rng, path = np.random.default_rng(seed), tmp_path / "a.svg"
    path.write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{PIXELS}" height="{PIXELS}" viewBox="-80 -80 200 200">'
        "<style>.off {display: none} svg .on {fill: black}</style>"
        f'<path d="M-70-70h9v9z"/>{"".join(element(rng, k) for k in range(5))}</svg>'
    )
    is_dark = rendered(path)
    loaded = read_geometry(path)
    domain = shapely.union_all(shapely.polygons(loaded.mesh.points[loaded.mesh.triangles]))
    x, y = np.meshgrid(*[(np.arange(PIXELS) + 0.5) / 2 - 80] * 2)
    differs = shapely.contains_xy(domain, x, -y) != is_dark
    if "has the colour of the one around it" in " ".join(loaded.notices):
        differs &= ~is_dark  # A black shape in a black one is a hole, as the manual says.
    pixels = shapely.points(x[differs], -y[differs])
    # The renderer leaves a light seam where two shapes meet, but never a patch.
    far = pixels[~shapely.dwithin(domain.boundary, pixels, 0.6)]
    assert len(far) < 5
