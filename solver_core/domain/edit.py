"""The edits of the drawing tools. Each returns a new domain whose sides all have names.

A side keeps its name through every edit, so boundary conditions stay where they were. An edit may
leave a crossing ring behind; `mesh_domain` says so. `index` counts the shapes of the domain.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from solver_core.domain.forms import Circle, Rectangle, box_corners, offset_between, shifted
from solver_core.domain.shapes import BOUNDARY_ROLES, RING_ROLES, Domain, Role, Shape
from solver_core.errors import InputError
from solver_core.mesh.boundary import runs_of_ring, side_starts, unused_names
from solver_core.values.arrays import Point

_FEW_SIDES = 12


def named(domain: Domain, reserved: Iterable[str] = ()) -> Domain:
    """`domain` with a name for each boundary side and region that has none.

    A circle gets one name, and a shape with few sides one for each; any other, one for each smooth
    run. No side gets a `reserved` name.
    """
    sides = _fresh_sides(domain, reserved)
    regions = unused_names("region", {shape.name for shape in domain.shapes})
    shapes = []
    for shape in domain.shapes:
        if shape.role == "region" and not shape.name:
            shape = replace(shape, name=next(regions))
        if shape.role in BOUNDARY_ROLES and not (shape.sides and all(shape.sides)):
            name_of_run: dict[int, str] = {}
            names = list(shape.sides or [""] * shape.n_sides)
            for side, run in enumerate(_runs(shape)[: len(names)]):
                if not names[side]:
                    names[side] = name_of_run[run] = name_of_run.get(run) or next(sides)
            shape = replace(shape, sides=tuple(names))
        shapes.append(shape)
    return replace(domain, shapes=tuple(shapes))


def add_shape(domain: Domain, shape: Shape) -> Domain:
    return named(replace(domain, shapes=(*domain.shapes, shape)))


def add_rectangle(domain: Domain, role: Role, corner: Point, opposite: Point) -> Domain:
    return add_shape(domain, _spanned(Shape(role), corner, opposite))


def add_circle(domain: Domain, role: Role, centre: Point, radius: float, count: int) -> Domain:
    return add_shape(domain, Shape(role, circle=Circle(centre, radius, count)))


def with_form(shape: Shape, form: Circle | Rectangle | None) -> Shape:
    """Without a form, the shape is the polygon of its corners."""
    if isinstance(form, Circle):
        return replace(shape, corners=(), circle=form, rectangle=None)
    return replace(shape, corners=() if form else shape.corners, circle=None, rectangle=form)


def set_form(domain: Domain, index: int, form: Circle | Rectangle | None) -> Domain:
    return _with_shape(domain, index, with_form(named(domain).shapes[index], form))


def delete_shape(domain: Domain, index: int) -> Domain:
    shapes = list(named(domain).shapes)
    del shapes[index]
    return replace(domain, shapes=tuple(shapes))


def move_joint(domain: Domain, place: Point, to: Point) -> Domain:
    """Move all corners at `place`, so that shapes which meet there stay together.

    A rectangle keeps its opposite corner, unless it would have no area then. Circles stay.
    """
    for index, shape in enumerate(domain.shapes):
        if place not in shape.corners or shape.circle:
            continue
        if shape.rectangle is None:
            corners = [to if corner == place else corner for corner in shape.corners]
            domain = replace_corners(domain, index, corners)
        elif all(offset_between(to, opposite := shape.corners[shape.corners.index(place) - 2])):
            domain = _with_shape(domain, index, _spanned(shape, to, opposite))
    return domain


def move_shape(domain: Domain, index: int, place: Point, to: Point) -> Domain:
    """Shift a shape, so that its corner or centre at `place` comes to `to`."""
    shape, offset = domain.shapes[index], offset_between(place, to)

    def moved(point: Point) -> Point:
        return to if point == place else shifted(point, offset)

    if shape.circle:
        return set_form(domain, index, replace(shape.circle, centre=moved(shape.circle.centre)))
    if shape.rectangle:
        corner = moved(shape.rectangle.corner)
        return set_form(domain, index, replace(shape.rectangle, corner=corner))
    return replace_corners(domain, index, [moved(point) for point in shape.corners])


def set_role(domain: Domain, index: int, role: Role, name: str = "") -> Domain:
    """Give a ring or a chain another role of its kind, or a region another `name`."""
    shape = domain.shapes[index]
    sides = shape.sides if role in BOUNDARY_ROLES else ()
    shape = replace(shape, role=role, sides=sides, name=name if role == "region" else "")
    return _with_shape(domain, index, shape)


def insert_corner(domain: Domain, index: int, side: int, at: Point) -> Domain:
    """Split the side that starts at corner `side`.

    In the result, `sides[side]` is the name that was split and `sides[side + 1]` that of the
    second half: a new one, unless the side is part of a curve whose sides share their name.
    """
    domain = named(domain)
    corners, sides = list(domain.shapes[index].corners), list(domain.shapes[index].sides)
    corners.insert(side + 1, at)
    if sides:
        is_lone = sides.count(sides[side]) == 1
        sides.insert(side + 1, next(_fresh_sides(domain)) if is_lone else sides[side])
    return _with_outline(domain, index, corners, sides)


def delete_corner(domain: Domain, index: int, corner: int) -> Domain:
    """The side that takes the place of two has the name of the first."""
    domain = named(domain)
    shape = domain.shapes[index]
    if len(shape.corners) <= shape.fewest_corners:
        raise InputError(
            "This shape cannot lose another corner. Delete the shape instead.",
            place=shape.corners[corner],
        )
    corners, sides = list(shape.corners), list(shape.sides)
    del corners[corner]
    if sides:
        del sides[min(corner, len(sides) - 1)]
    return _with_outline(domain, index, corners, sides)


def replace_corners(domain: Domain, index: int, corners: Sequence[Point]) -> Domain:
    """Names stay in order if the count does, and otherwise with the corners that they start at."""
    domain = named(domain)
    shape = with_form(domain.shapes[index], None)
    sides = list(shape.sides)
    if sides and len(corners) != len(shape.corners):
        name_at = dict(zip(shape.corners, sides, strict=False))
        default = sides[0] if len(sides) > 1 and len(set(sides)) == 1 else ""
        count = replace(shape, corners=tuple(corners)).n_sides
        sides = [name_at.get(corner, default) for corner in corners[:count]]
    return _with_outline(domain, index, corners, sides)


def _with_outline(
    domain: Domain, index: int, corners: Sequence[Point], sides: Sequence[str]
) -> Domain:
    """Whoever sets single corners makes a polygon of a circle or a rectangle."""
    polygon = with_form(domain.shapes[index], None)
    return _with_shape(domain, index, replace(polygon, corners=tuple(corners), sides=tuple(sides)))


def _spanned(shape: Shape, corner: Point, opposite: Point) -> Shape:
    corners = box_corners(corner, opposite)
    rectangle = Rectangle(corners[0], offset_between(corners[0], corners[2]))
    return replace(shape, corners=corners, rectangle=rectangle)


def _with_shape(domain: Domain, index: int, shape: Shape) -> Domain:
    shapes = list(domain.shapes)
    shapes[index] = shape
    return named(replace(domain, shapes=tuple(shapes)), reserved=domain.shapes[index].sides)


def _fresh_sides(domain: Domain, reserved: Iterable[str] = ()) -> Iterator[str]:
    return unused_names("side", set(reserved).union(*(shape.sides for shape in domain.shapes)))


def _runs(shape: Shape) -> list[int]:
    if shape.circle:
        return [0] * shape.n_sides
    if shape.n_sides <= _FEW_SIDES:
        return list(range(shape.n_sides))
    starts = side_starts(np.array(shape.corners, dtype=float))
    if shape.role not in RING_ROLES:
        starts[0] = True
    return [int(run) for run in runs_of_ring(starts)]
