"""Domains with curves that are hard to follow, each with its area in closed form."""

from math import acos, atan, cos, pi, sin, sqrt, tan

import numpy as np

from solver_core import Circle, Domain, Rectangle, Shape


def disc(role="add", centre=(0, 0), radius=1, sides=32, name=""):
    if role == "region":
        return Shape(role, circle=Circle(centre, radius, sides), name=name)
    return Shape(role, sides=(name,) if name else (), circle=Circle(centre, radius, sides))


def box(left, bottom, width, height, role="add", **curves):
    return Shape(role, rectangle=Rectangle((left, bottom), (width, height)), **curves)


def followed(*shapes, size=None):
    return Domain(shapes, size, "follow")


def lens_area(first, second, distance):
    """Of the overlap of two discs with these radii."""
    angles = [
        acos((distance**2 + own**2 - other**2) / (2 * distance * own))
        for own, other in ((first, second), (second, first))
    ]
    return sum(r * r * (a - sin(2 * a) / 2) for r, a in zip((first, second), angles, strict=True))


def segment_area(chord, bulge):
    angle = 4 * atan(bulge)
    return (chord / 2 / sin(angle / 2)) ** 2 * (angle - sin(angle)) / 2


def _at(distance, angle):
    return distance * cos(angle), distance * sin(angle)


def _sides(rng):
    return int(rng.choice([3, 3, 4, 5, 7, 12, 32]))


def thin_ring(rng):
    inner = 1 - 10 ** rng.uniform(-2, -1)
    shapes = disc(sides=_sides(rng)), disc("cut", radius=inner, sides=_sides(rng))
    return shapes, pi * (1 - inner**2)


def hole_near_the_rim(rng):
    radius, gap = rng.uniform(0.1, 0.8), 10 ** rng.uniform(-4, -1)
    hole = disc("cut", _at(1 - radius - gap, rng.uniform(0, 7)), radius, _sides(rng))
    return (disc(sides=_sides(rng)), hole), pi * (1 - radius**2)


def holes_that_nearly_touch(rng):
    radius, gap = rng.uniform(0.1, 1), 10 ** rng.uniform(-4, -1)
    second = disc("cut", _at(1 + radius + gap, rng.uniform(0, 7)), radius, _sides(rng))
    return (box(-4, -4, 8, 8), disc("cut", sides=_sides(rng)), second), 64 - pi * (1 + radius**2)


def holes_that_touch(rng):
    radius = rng.uniform(0.3, 1)
    second = disc("cut", _at(1 + radius, rng.uniform(0, 7)), radius, _sides(rng))
    return (box(-4, -4, 8, 8), disc("cut", sides=_sides(rng)), second), 64 - pi * (1 + radius**2)


def hole_that_touches_the_rim(rng):
    radius = rng.uniform(0.2, 0.7)
    hole = disc("cut", _at(1 - radius, rng.uniform(0, 7)), radius, _sides(rng))
    return (disc(sides=_sides(rng)), hole), pi * (1 - radius**2)


def hole_that_touches_a_side(rng):
    return (box(-2, -1, 4, 3), disc("cut", (rng.uniform(-0.5, 0.5), 0), 1, _sides(rng))), 12 - pi


def bitten_disc(rng):
    radius = rng.uniform(0.3, 0.9)
    distance = 1 + radius * rng.uniform(-0.99, 0.99)
    bite = disc("cut", _at(distance, rng.uniform(0, 7)), radius, _sides(rng))
    return (disc(sides=_sides(rng)), bite), pi - lens_area(1, radius, distance)


def stadium(rng):
    length = rng.uniform(0.5, 3)
    caps = disc(sides=_sides(rng)), disc(centre=(length, 0), sides=_sides(rng))
    return (box(0, -1, length, 2), *caps), 2 * length + pi


def crescent(rng):
    outer = rng.uniform(0.3, 2)
    inner = outer * rng.uniform(0.5, 0.97)
    shape = Shape("add", ((0, 0), (1, 0)), bulges=(outer, -inner))
    return (shape,), segment_area(1, outer) - segment_area(1, inner)


def tangent_arcs(rng):
    """An arbelos: three half circles that meet in three cusps."""
    middle = rng.uniform(0.3, 0.7)
    shape = Shape("add", ((0, 0), (middle, 0), (1, 0)), bulges=(-1, -1, 1))
    return (shape,), pi / 4 * middle * (1 - middle)


def rounded_polygon(rng):
    count = int(rng.integers(3, 8))
    radius = cos(pi / count) * rng.choice([1, rng.uniform(0.01, 1)])
    corners = [_at(1, 2 * pi * k / count) for k in range(count)]
    area = count * sin(2 * pi / count) / 2 - radius**2 * (count * tan(pi / count) - pi)
    return (Shape("add", corners, fillets=[radius] * count),), area


def curved_slit_and_interface(rng):
    slit = Shape("slit", (_at(1, rng.uniform(0, 3)), (0.1, -0.3)), bulges=(rng.uniform(-0.3, 0.3),))
    region = disc("region", (rng.uniform(0, 0.7), 0), sqrt(rng.uniform(0.1, 0.5)), _sides(rng), "r")
    return (disc(sides=_sides(rng)), region, slit), pi


def one_circle_twice(rng):
    return (
        box(-2, -2, 4, 4),
        *(disc(role, sides=_sides(rng)) for role in ("cut", "region")),
    ), 16 - pi


SMOOTH = (
    thin_ring,
    hole_near_the_rim,
    holes_that_nearly_touch,
    bitten_disc,
    stadium,
    crescent,
    rounded_polygon,
    curved_slit_and_interface,
    one_circle_twice,
)
WITH_CUSPS = (holes_that_touch, hole_that_touches_the_rim, hole_that_touches_a_side, tangent_arcs)


def curved_domain(kind, seed):
    """The domain and its area."""
    rng = np.random.default_rng(seed)
    shapes, area = kind(rng)
    return followed(*shapes, size=rng.choice([None, None, 0.3])), area
