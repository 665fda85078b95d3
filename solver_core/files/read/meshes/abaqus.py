"""Abaqus and CalculiX input files: which sets and surfaces become regions and boundary parts."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes.abaqus_deck import Deck, Members, Scope, shape_of
from solver_core.files.read.meshes.cells import HIGH_ORDER_NOTICE, mesh_of_cells, mesh_or_outline
from solver_core.files.read.meshes.groups import Cells, group, listing, tell_ignored
from solver_core.files.read.source import Source
from solver_core.mesh.boundary import cross
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Floats, Ints

_MADE_UP = re.compile(r"(Line|Surface)\d+")
"""Gmsh gives each curve and surface a set."""


@dataclass(frozen=True, eq=False)
class _Lot:
    """The elements of one instance that have the same number of corners."""

    instance: str
    numbers: Ints
    corners: Ints


class _Model:
    """All instances, with one numbering of their nodes."""

    def __init__(self, deck: Deck, notices: list[str]) -> None:
        scopes = deck.instances
        self._numbered = {key: scope.numbered_points() for key, scope in scopes.items()}
        sizes = [len(points) for _, points in self._numbered.values()]
        self._offsets = dict(zip(scopes, np.cumsum([0, *sizes]).tolist(), strict=False))
        self.points: Floats = np.vstack([points for _, points in self._numbered.values()])
        kinds = [kind for scope in scopes.values() for kind, _, _ in scope.elements]
        shapes = {kind: shape for kind in kinds if (shape := shape_of(kind))}
        if all(corners == 2 for corners, _ in shapes.values()):
            # User elements often lie in several layers on the same nodes, so one type counts.
            users = [(kind, n) for kind, n in deck.user_types.items() if n in (3, 4, 6, 8, 9)]
            shapes |= {kind: (3 if n in (3, 6) else 4, n) for kind, n in users[:1]}
        self.unknown_types = deck.unknown_types + [kind for kind in kinds if kind not in shapes]
        alike: dict[tuple[str, int], list[Ints]] = {}
        for key, scope in scopes.items():
            for kind, numbers, nodes in (own for own in scope.elements if own[0] in shapes):
                count = shapes[kind][0]
                corners = nodes[:, [0, -1]] if count == 2 else nodes[:, :count]
                corners = self._numbered[key][0].index(corners) + self._offsets[key]
                if kind.startswith(("COH", "GK")) and self._are_flat(corners):
                    notices.append(
                        f"Elements of the type {kind} have no thickness: they are slits."
                    )
                    continue
                alike.setdefault((key, count), []).append(np.column_stack([numbers, corners]))
                notices += [HIGH_ORDER_NOTICE] if nodes.shape[1] > count else []
        tables = {key: np.vstack(own) for key, own in alike.items()}
        self.lots = [_Lot(key, own[:, 0], own[:, 1:]) for (key, _), own in tables.items()]

    def elements(self, members: Members, scope: str) -> list[Ints]:
        """Return the (n, k) corners of each lot's elements among `members` of a set of `scope`."""
        found = [
            lot.corners[np.isin(lot.numbers, np.concatenate(listed))]
            for lot in self.lots
            if (listed := [own for key, own in members if (key or scope) == lot.instance])
        ]
        return [corners for corners in found if len(corners)]

    def nodes(self, members: Members, scope: str) -> Ints:
        found = [np.zeros(0, dtype=np.int64)]
        for key, numbers in ((key or scope, own) for key, own in members):
            if key in self._numbered:
                numbering = self._numbered[key][0]
                found.append(numbering.index(numbers[numbering.has(numbers)]) + self._offsets[key])
        return np.unique(np.concatenate(found))

    def _are_flat(self, corners: Ints) -> bool:
        a, b, c, d = self.points[corners[:, [0, 1, 2, -1]].T, :2]
        return bool((np.abs(cross(c - a, d - b)) <= 1e-9 * np.square(c - a).sum(axis=1)).all())


def read_abaqus(source: Source, notices: list[str]) -> Mesh | Domain:
    deck = Deck(source, notices)
    model = _Model(deck, notices)
    meshed = {lot.instance for lot in model.lots if lot.corners.shape[1] > 2}
    if not meshed and model.unknown_types:
        raise InputError(f"CRAFEM does not read its element type {listing(model.unknown_types)}.")
    tell_ignored("Elements of other types", model.unknown_types, notices)
    blocks = [Cells(lot.corners) for lot in model.lots]
    if len(meshed) > 1:
        faces = [lot for lot in model.lots if lot.corners.shape[1] > 2]
        names = [deck.instances[lot.instance].name for lot in faces]
        blocks += [
            group(lot.corners, name, is_fallback=True)
            for lot, name in zip(faces, names, strict=True)
            if name
        ]
    uses = Counter(name for own in deck.instances.values() for name in {n for _, n in own.sets})
    has_materials = sum(len(scope.materials) for scope in deck.instances.values()) > len(meshed)
    unused: list[str] = []
    for key, scope in deck.instances.items():
        for (kind, name), own in scope.sets.items():
            title = f"{scope.name}.{own.name}" if key and uses[name] > 1 else own.name
            found = _cells_of_set(model, key, scope, kind, name, title, has_materials)
            blocks += found or []
            unused += [title] if found == [] and not own.is_internal else []
    used = {name for cells in blocks for name in cells.names.values()}
    unused = [name for name in unused if name not in used]
    tell_ignored("Sets that are neither a region nor a boundary part", unused, notices)
    is_from_gmsh = any(_MADE_UP.fullmatch(name) for name in used)
    build = mesh_or_outline if is_from_gmsh else mesh_of_cells
    return build(model.points, _without_repeats(blocks), notices)


def _cells_of_set(
    model: _Model, key: str, scope: Scope, kind: str, name: str, title: str, has_materials: bool
) -> list[Cells] | None:
    """Return the named cells of a set, or None for a set that only serves another.

    CAE saves each set as nodes and as elements.
    """
    own = scope.sets[kind, name]
    is_made_up = own.is_internal or _MADE_UP.fullmatch(own.name) is not None
    nodes, elements = model.nodes([], key), []
    if kind in ("NSET", "ELSET") and (node_set := scope.sets.get(("NSET", name))):
        nodes = model.nodes(node_set.members, key)
    if element_set := scope.sets.get(("ELSET" if kind == "NSET" else kind, name)):
        elements = model.elements(element_set.members, key)
    has_whole_elements = bool(elements) and all(np.isin(own, nodes).all() for own in elements)
    if kind == "NSET":
        if has_whole_elements or all(np.isin(lot.corners, nodes).all() for lot in model.lots):
            return None if has_whole_elements else []
        return [group(nodes[:, None], title, is_fallback=is_made_up)] if len(nodes) else []
    if kind != "ELSET":
        sides = [side for corners in elements for side in _sides(corners, kind)]
        return [group(ends, title, is_fallback=is_made_up) for ends in sides]
    if name in scope.materials:
        if own.is_internal and scope.materials[name]:
            title, is_made_up = scope.materials[name], False
    elif name in scope.in_surfaces or (len(nodes) and not has_whole_elements):
        return None
    elif own.is_internal or has_materials:
        elements = [corners for corners in elements if corners.shape[1] == 2]
    return [group(corners, title, is_fallback=is_made_up) for corners in elements]


def _sides(corners: Ints, side: str) -> list[Ints]:
    """Return the node pairs of the elements' `side`.

    Side Sk starts at corner k. Of FREE, only those on the boundary will count.
    """
    count = corners.shape[1]
    if count == 2:
        return [corners]
    starts = [k for k in range(count) if side in ("FREE", f"S{k + 1}")]
    return [corners[:, [start, (start + 1) % count]] for start in starts]


def _without_repeats(blocks: list[Cells]) -> list[Cells]:
    """Merge the blocks of one name, so that each cell is listed once.

    Two sets may have one name, that of their material, and share elements.
    """
    alike: dict[tuple[str, int], list[Cells]] = {}
    for index, cells in enumerate(blocks):
        name = cells.names.get(0)
        alike.setdefault((name, cells.nodes.shape[1]) if name else ("", -index), []).append(cells)
    return [
        replace(own[0], nodes=np.unique(np.vstack([c.nodes.astype(int) for c in own]), axis=0))
        if len(own) > 1
        else own[0]
        for own in alike.values()
    ]
