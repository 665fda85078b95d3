"""The edits of the drawing tools. Each returns a new domain whose sides all have names.

A side keeps its name through every edit, so boundary conditions stay where they were. A fillet
keeps its radius, and an arc its angle. An edit may leave a crossing ring behind, or a fillet that
does not fit; `mesh_domain` says so. `index` counts the shapes of the domain.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from solver_core.domain.arcs import bulge_through, side_ends
from solver_core.domain.forms import Circle, Rectangle, box_corners, offset_between, shifted
from solver_core.domain.shapes import BOUNDARY_ROLES, RING_ROLES, Domain, Role, Shape
from solver_core.errors import InputError
from solver_core.mesh.bends import cut_out, time_at
from solver_core.mesh.boundary import runs_of_ring, side_starts, unused_names
from solver_core.values.arrays import Point

_FEW_SIDES = 12
_Bend = tuple[float, tuple[float, ...]]
"""The bulge and the spline of a side"""
_STRAIGHT: _Bend = (0.0, ())


def named(domain: Domain, reserved: Iterable[str] = ()) -> Domain:
    """Give a name to each boundary side and region of `domain` that has none.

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


def with_form(shape: Shape, form: Circle | Rectangle | None) -> Shape:
    """Return `shape` as the circle or rectangle `form`, or with None as its corners' polygon."""
    if isinstance(form, Circle):
        return replace(
            shape, corners=(), circle=form, rectangle=None, fillets=(), bulges=(), splines=()
        )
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


def set_fillets(domain: Domain, index: int, radius_of_corner: Mapping[int, float]) -> Domain:
    """Round corners, or with 0 make them sharp again."""
    shape = named(domain).shapes[index]
    fillets = (radius_of_corner.get(corner, old) for corner, old in enumerate(_fillets(shape)))
    return _with_shape(domain, index, replace(shape, fillets=tuple(fillets)))


def set_bulge(domain: Domain, index: int, side: int, bulge: float) -> Domain:
    """Make a side an arc, or with 0 straight."""
    domain = named(domain)
    shape = domain.shapes[index]
    bends = _bends(shape)
    bends[side] = (bulge, ())
    return _with_outline(domain, index, shape.corners, shape.sides, _fillets(shape), bends)


def insert_corner(domain: Domain, index: int, side: int, at: Point) -> Domain:
    """Split the side that starts at corner `side`. A curve stays as it is if `at` lies on it.

    In the result, `sides[side]` is the name that was split and `sides[side + 1]` that of the
    second half: a new one, unless the side is part of a curve whose sides share their name.
    """
    domain = named(domain)
    shape = domain.shapes[index]
    corners, sides, fillets, bends = (
        list(shape.corners),
        list(shape.sides),
        _fillets(shape),
        _bends(shape),
    )
    corners.insert(side + 1, at)
    fillets.insert(side + 1, 0.0)
    if bends:
        bends[side : side + 1] = _split(bends[side], *side_ends(shape, side), at)
    if sides:
        is_lone = sides.count(sides[side]) == 1
        sides.insert(side + 1, next(_fresh_sides(domain)) if is_lone else sides[side])
    return _with_outline(domain, index, corners, sides, fillets, bends)


def delete_corner(domain: Domain, index: int, corner: int) -> Domain:
    """Remove a corner of a shape. The side that takes the place of two has the name of the first.

    It is straight, unless both were arcs of one circle.
    """
    domain = named(domain)
    shape = domain.shapes[index]
    corners, sides, fillets, bends = (
        list(shape.corners),
        list(shape.sides),
        _fillets(shape),
        _bends(shape),
    )
    if bends and (shape.role in RING_ROLES or 0 < corner < shape.n_sides):
        ends = (*side_ends(shape, corner - 1), side_ends(shape, corner)[1])
        bends[corner - 1] = _joined(bends[corner - 1], bends[corner], *ends)
    del corners[corner], fillets[corner]
    for of_side in (sides, bends):
        if of_side:
            del of_side[min(corner, len(of_side) - 1)]
    if len(shape.corners) > shape.fewest_corners:
        edited = _with_outline(domain, index, corners, sides, fillets, bends)
        if len(corners) >= edited.shapes[index].fewest_corners:
            return edited
    raise InputError(
        "This shape cannot lose another corner. Delete the shape instead.",
        place=shape.corners[corner],
    )


def replace_corners(domain: Domain, index: int, corners: Sequence[Point]) -> Domain:
    """Give a shape new corners.

    Names and curves stay in order if the count does, and otherwise with their corners.
    """
    domain = named(domain)
    shape = domain.shapes[index]
    sides, fillets, bends = list(shape.sides), _fillets(shape), _bends(shape)
    if len(corners) != len(shape.corners):
        new = Shape(shape.role, tuple(corners))
        name_at = dict(zip(shape.corners, sides, strict=False))
        default = sides[0] if len(sides) > 1 and len(set(sides)) == 1 else ""
        sides = [name_at.get(corner, default) for corner in corners[: new.n_sides]] if sides else []
        fillet_at = dict(zip(shape.corners, fillets, strict=True))
        fillets = [fillet_at.get(corner, 0.0) for corner in corners]
        bend_of = {side_ends(shape, side): bend for side, bend in enumerate(bends)}
        bends = [bend_of.get(side_ends(new, side), _STRAIGHT) for side in range(new.n_sides)]
    return _with_outline(domain, index, corners, sides, fillets, bends)


def _with_outline(
    domain: Domain,
    index: int,
    corners: Sequence[Point],
    sides: Sequence[str],
    fillets: list[float],
    bends: Sequence[_Bend],
) -> Domain:
    """Give a shape these corners, sides and curves. A circle or a rectangle becomes a polygon."""
    old = domain.shapes[index]
    if old.role not in RING_ROLES and fillets:
        fillets = [0.0, *fillets[1:-1], 0.0][: len(fillets)]
    shape = replace(
        with_form(old, None),
        corners=tuple(corners),
        sides=tuple(sides),
        fillets=tuple(fillets),
        bulges=tuple(bulge for bulge, _ in bends),
        splines=tuple(spline for _, spline in bends),
    )
    return _with_shape(domain, index, shape)


def _fillets(shape: Shape) -> list[float]:
    return list(shape.fillets or [0.0] * len(shape.corners))


def _bends(shape: Shape) -> list[_Bend]:
    count = shape.n_sides
    return list(zip(shape.bulges or [0.0] * count, shape.splines or [()] * count, strict=True))


def _split(bend: _Bend, start: Point, end: Point, at: Point) -> list[_Bend]:
    (bulge, spline), first, second = bend, math.dist(start, at), math.dist(at, end)
    if spline and first and second:
        share = ((complex(*at) - complex(*start)) / (complex(*end) - complex(*start))).real
        time = time_at(np.array([spline]), np.clip([share], 0.001, 0.999))
        halves = cut_out(np.array([spline, spline]), np.r_[0, time], np.r_[time, 1])
        return [(0.0, tuple(half)) for half in halves.tolist()]
    # On one circle, the lengths of two chords are as the sines of half their angles.
    half = 2 * math.atan(bulge)
    own = math.atan2(first * math.sin(half), second + first * math.cos(half))
    return [(math.tan(own / 2), ()), (math.tan((half - own) / 2), ())]


def _joined(first: _Bend, second: _Bend, start: Point, middle: Point, end: Point) -> _Bend:
    bulge = bulge_through(start, end, middle) if first[0] and second[0] else 0.0
    is_one_arc = abs(math.atan(first[0]) + math.atan(second[0]) - math.atan(bulge)) < 1e-6
    return (bulge, ()) if is_one_arc else _STRAIGHT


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
