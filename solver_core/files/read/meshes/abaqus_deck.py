"""The keywords of an Abaqus or CalculiX input file, as parts and placed instances."""

import re
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np

from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import not_plane
from solver_core.files.read.meshes.numbers import (
    Damage,
    Numbering,
    Rows,
    integers,
    number_rows,
    section,
    table_rows,
)
from solver_core.files.read.source import Source, with_includes
from solver_core.values.arrays import Floats, Ints
from solver_core.values.limits import MAX_TRIANGLES, check_count

_INCLUDE = r"""(?im)^[ \t]*\*include[ \t]*,\s*input[ \t]*=[ \t]*"?([^",\n]*[^",\s]).*"""
_FACES = re.compile(
    r"(?:CP[SE]G?|CG?AX|(?:DCC?|AC|EMC|WARP|COH|Q)(?:2D|AX)|GK(?:PS|PE|AX)|D?S|STRI|(?:SF)?M3D|R3D)"
    r"([34689])(?![0-46-9])\w*"
)
_LINES = re.compile(
    r"(?:T[23]D|RB?2D|RB3D|DCC?1D|RAX)([23])\w*|(?:B[23]|PIPE[23]|[SM]AX)([123])\w*"
)
_VOLUMES = re.compile(r"(?:DC?|A|EM)?C3D|SC[68]|COH3D|Q3D|CSS8|CCL|EC3D|F3D[468]")
_NOT_FOLLOWED = ("NCOPY", "NMAP", "ELCOPY")
_IN_PLACE: tuple[Floats, Floats] = (np.zeros(3), np.eye(3))
"""An origin and axes."""

Members = list[tuple[str, Ints]]
"""Numbers of nodes or elements, each lot with its instance, or "" for the scope's own."""


@dataclass
class Set:
    name: str
    is_internal: bool = False
    members: Members = field(default_factory=list)


@dataclass
class Scope:
    """A part, an instance, or what stands outside them. Keys are names in upper case."""

    name: str = ""
    nodes: list[tuple[Ints, Floats]] = field(default_factory=list)
    elements: list[tuple[str, Ints, Ints]] = field(default_factory=list)
    """The type, the numbers, and (n, nodes) those of the nodes."""
    sets: dict[tuple[str, str], Set] = field(default_factory=dict)
    """By NSET, ELSET or a side from S1 to S4, and the name. A surface has a set for each side."""
    materials: dict[str, str] = field(default_factory=dict)
    """Of the element sets that have a section."""
    in_surfaces: set[str] = field(default_factory=set)
    """The element sets that surfaces are made of."""

    def set_of(self, kind: str, name: str, *, is_internal: bool = False) -> Set:
        return self.sets.setdefault((kind, name.upper()), Set(name, is_internal))

    def numbered_points(self) -> tuple[Numbering, Floats]:
        numbers = np.concatenate([np.zeros(0, dtype=int), *(own for own, _ in self.nodes)])
        return Numbering(numbers), np.vstack([np.zeros((0, 3)), *(own for _, own in self.nodes)])


def shape_of(kind: str) -> tuple[int, int] | None:
    """Return the numbers of corners and nodes of a plane element type, or of a line."""
    if found := _FACES.fullmatch(kind):
        return 3 if found[1] in "36" else 4, int(found[1])
    if found := _LINES.fullmatch(kind):
        return 2, int(found[1]) if found[1] else 3 if found[2] == "2" else 2
    return None


class Deck:
    def __init__(self, source: Source, notices: list[str]) -> None:
        self.instances = {"": Scope()}
        self.unknown_types: list[str] = []
        self.user_types: dict[str, int] = {}
        """The number of nodes of each plane user element."""
        self._parts: dict[str, Scope] = {}
        self._scope = self.instances[""]
        self._system = self._placement = _IN_PLACE
        for keyword, options, body in _keywords(with_includes(source, _INCLUDE, notices)):
            if keyword in ("NODE", "ELEMENT") and "INPUT" in options:
                body = re.sub(r"(?m)^[ \t]*\*\*.*", "", source.linked(options["INPUT"]).text)
            with section(f"*{keyword}"):
                self._follow(keyword, options, body)
        if len(self.instances) == 1:  # A file of parts alone.
            self.instances |= self._parts

    def _follow(self, keyword: str, options: dict[str, str], body: str) -> None:
        scope = self._scope
        if keyword in _NOT_FOLLOWED or (keyword == "NGEN" and options.get("LINE", "L") != "L"):
            raise InputError(
                f"It makes its mesh with *{keyword}, which CRAFEM does not follow. Let Abaqus/CAE "
                "write the nodes and elements out."
            )
        if keyword in ("NODE", "ELEMENT") and "<" in body:
            raise InputError("Its mesh depends on *PARAMETER, which CRAFEM does not evaluate.")
        if keyword == "PART":
            self._scope = self._parts[options["NAME"].upper()] = Scope(options["NAME"])
        elif keyword == "INSTANCE":
            self._begin_instance(options, _table(body, 7))
        elif keyword in ("ENDPART", "ENDINSTANCE"):
            shift, turn = self._placement
            scope.nodes = [(numbers, shift + points @ turn) for numbers, points in scope.nodes]
            self._scope = self.instances[""]
            self._system = self._placement = _IN_PLACE
        elif keyword == "SYSTEM":
            self._system = _local_system(_rows(body).values)
        elif keyword == "NODE":
            self._add_nodes(*self._listed_nodes(_table(body, 4), options), options)
        elif keyword in ("NGEN", "NFILL"):
            for words in _word_rows(body):
                self._add_nodes(*self._nodes_between(keyword, words, options), options)
        elif keyword == "USERELEMENT" and options.get("COORDINATES") == "2":
            self.user_types[options["TYPE"].upper()] = int(options["NODES"])
        elif keyword == "ELEMENT":
            self._listed_elements(options, body)
        elif keyword == "ELGEN":
            for row in integers(_table(body, 10)):
                self._add_elements(*_copies(scope, row), options)
        elif keyword in ("NSET", "ELSET"):
            own = scope.set_of(keyword, options[keyword], is_internal="INTERNAL" in options)
            own.members += self._set_members(keyword, options, body)
        elif keyword == "SURFACE":
            self._surface(options, body)
        elif keyword.endswith("SECTION") and "ELSET" in options:
            scope.materials[options["ELSET"].upper()] = options.get("MATERIAL", "")

    def _begin_instance(self, options: dict[str, str], rows: Floats) -> None:
        """Start an instance as a copy of its part.

        Its data are a shift, and then a turn about the axis between two points.
        """
        if (part := self._parts.get(options.get("PART", "").upper())) is None:
            raise InputError(f"The part of its instance {options['NAME'][:60]} is not in the file.")
        self._scope = self.instances[options["NAME"].upper()] = deepcopy(part)
        self._scope.name = options["NAME"]
        lots = (lot for own in self.instances.values() for lot in own.elements)
        check_count(sum(len(numbers) for _, numbers, _ in lots), 2 * MAX_TRIANGLES, "elements")
        shift, turn = rows[0, :3] if len(rows) else np.zeros(3), np.eye(3)
        if len(rows) and rows[-1, 6]:
            from scipy.spatial.transform import Rotation

            start, axis = rows[-1, :3], rows[-1, 3:6] - rows[-1, :3]
            vector = axis / np.linalg.norm(axis) * rows[-1, 6]
            turn = Rotation.from_rotvec(vector, degrees=True).as_matrix().T.round(15)
            shift = ((shift if len(rows) > 1 else 0) - start) @ turn + start
        self._placement = shift, turn

    def _listed_nodes(self, table: Floats, options: dict[str, str]) -> tuple[Ints, Floats]:
        points = table[:, 1:]
        if (system := options.get("SYSTEM", "R").upper()) != "R":
            radius, (around, up) = points[:, 0], np.radians(points[:, 1:]).T
            height = points[:, 2] if system == "C" else radius * np.sin(up)
            radius = radius if system == "C" else radius * np.cos(up)
            points = np.column_stack([radius * np.cos(around), radius * np.sin(around), height])
        return integers(table[:, 0]), self._system[0] + points @ self._system[1]

    def _nodes_between(
        self, keyword: str, words: list[str], options: dict[str, str]
    ) -> tuple[Ints, Floats]:
        """Return the numbers and coordinates of the nodes that *NGEN or *NFILL generates.

        *NGEN joins two nodes, and *NFILL two sets of them.
        """
        ends = [
            np.unique(np.concatenate([own for _, own in self._members("NSET", [word], "")]))
            for word in words[:2]
        ]
        starts, stops = (own[: min(map(len, ends))] for own in ends)
        step = int(float([*words, "", ""][2 if keyword == "NGEN" else 3] or 1))
        count = int(words[2]) if keyword == "NFILL" else abs(int(stops[0] - starts[0]) // step)
        check_count(count * len(starts), 3 * MAX_TRIANGLES, "nodes")
        step = abs(step) * int(np.sign(stops[0] - starts[0]))
        powers = np.arange(count) // (2 if "TWOSTEP" in options else 1)
        lengths = np.r_[0, np.cumsum(float(options.get("BIAS", 1)) ** -powers)]
        shares = (lengths / lengths[-1])[:, None, None]
        numbering, points = self._scope.numbered_points()
        first, last = points[numbering.index(starts)], points[numbering.index(stops)]
        numbers = starts + step * np.arange(count + 1)[:, None]
        return numbers.ravel(), ((1 - shares) * first + shares * last).reshape(-1, 3)

    def _add_nodes(self, numbers: Ints, points: Floats, options: dict[str, str]) -> None:
        self._scope.nodes.append((numbers, points))
        if "NSET" in options:
            self._scope.set_of("NSET", options["NSET"]).members.append(("", numbers))

    def _listed_elements(self, options: dict[str, str], body: str) -> None:
        kind = options["TYPE"].upper()
        if _VOLUMES.match(kind):
            raise not_plane(f"{kind[:20]} elements")
        count = shape[1] if (shape := shape_of(kind)) else self.user_types.get(kind)
        if not count:
            self.unknown_types.append(kind)
            return
        rows = _rows(body)
        if (rows.widths <= count).any():  # An element may go on in the next line.
            if len(rows.values) % (1 + count):
                raise Damage(f"an element of the type {kind} lacks a node")
            rows = table_rows(rows.values.reshape(-1, 1 + count))
        self._add_elements(kind, rows.column(0), integers(rows.columns(1, count)), options)

    def _add_elements(self, kind: str, numbers: Ints, nodes: Ints, options: dict[str, str]) -> None:
        self._scope.elements.append((kind, numbers, nodes))
        if "ELSET" in options:
            self._scope.set_of("ELSET", options["ELSET"]).members.append(("", numbers))

    def _set_members(self, kind: str, options: dict[str, str], body: str) -> Members:
        instance = options.get("INSTANCE", "").upper()
        if kind == "NSET" and "ELSET" in options:
            return [
                (own, nodes[np.isin(numbers, listed)].ravel())
                for own, listed in self._members("ELSET", [options["ELSET"]], instance)
                for _, numbers, nodes in (self.instances[own] if own else self._scope).elements
            ]
        if "GENERATE" not in options:
            return self._members(kind, [w for row in _word_rows(body) for w in row if w], instance)
        ranges = [range(a, b + 1, step or 1) for a, b, step in integers(_table(body, 3)).tolist()]
        check_count(sum(map(len, ranges)), 10 * MAX_TRIANGLES, "members of a set")
        return [(instance, np.arange(own.start, own.stop, own.step)) for own in ranges]

    def _members(self, kind: str, words: list[str], instance: str) -> Members:
        """Resolve `words` to the members of a set.

        A word is a number or a set's name, perhaps after an instance's name and a dot.
        """
        members: Members = [
            (instance, np.array([int(w) for w in words if w.isdecimal()], dtype=np.int64))
        ]
        for word in dict.fromkeys(word.upper() for word in words if not word.isdecimal()):
            owner, _, name = word.partition(".")
            if not name or owner not in self.instances:
                owner, name = instance, word
            scope = self.instances.get(owner, self._scope) if owner else self._scope
            if name.isdecimal():
                members.append((owner, np.array([int(name)])))
            elif found := scope.sets.get((kind, name)):
                for own in {own for own, _ in found.members}:
                    lots = [numbers for other, numbers in found.members if other == own]
                    members.append((own or owner, np.unique(np.concatenate(lots))))
        return members

    def _surface(self, options: dict[str, str], body: str) -> None:
        """Record a *SURFACE as one set for each side.

        Each line names elements and their side, or nodes. No side means all free ones.
        """
        kind, is_internal = options.get("TYPE", "ELEMENT").upper(), "INTERNAL" in options
        by_side: dict[str, list[str]] = {}
        for words in _word_rows(body) if kind in ("ELEMENT", "NODE") else ():
            side = "NSET" if kind == "NODE" else [*words, ""][1].upper().replace("E", "S", 1)
            by_side.setdefault(side or "FREE", []).append(words[0])
        for side, words in (by_side or {"OTHER": []}).items():
            own = self._scope.set_of(side, options.get("NAME", ""), is_internal=is_internal)
            own.members += self._members("NSET" if side == "NSET" else "ELSET", words, "")
            if re.fullmatch(r"S\d", side):
                self._scope.in_surfaces.update(word.upper() for word in words)


def _keywords(text: str) -> Iterator[tuple[str, dict[str, str], str]]:
    """Yield each keyword, its options and its data.

    The keyword and the names of its options are in upper case, without spaces.
    """
    text = re.sub(r"\n[ \t]*\*\*.*", "", "\n" + text)
    words = re.split(r"\n[ \t]*\*(.*(?:,[ \t]*\n[ \t]*[A-Za-z][\w ]*=.*)*)", text)
    for line, body in zip(words[1::2], words[2::2], strict=True):
        pairs = [item.partition("=") for item in re.findall(r'(?:"[^"]*"|[^,])+', line)]
        options = {
            "".join(key.upper().split()): value.strip().strip('"') for key, _, value in pairs
        }
        yield "".join(line.partition(",")[0].upper().split()), options, body


def _word_rows(body: str) -> Iterator[list[str]]:
    for line in body.split("\n"):
        if line.strip(", \t"):
            words = line.split(",") if "," in line or '"' in line else line.split()
            yield [word.strip().replace('"', "") for word in words]


def _rows(body: str) -> Rows:
    """Parse comma-separated data lines into rows of numbers. An empty field between commas is 0."""
    if re.search(r",[ \t]*,", body):
        lines = (line.rstrip(", \t") for line in body.split("\n"))
        body = re.sub(r",(?=[ \t]*,)", ",0", "\n".join(lines))
    return number_rows(body.replace(",", " "))


def _table(body: str, width: int) -> Floats:
    """Parse data lines into an (n, width) table, with 0 for what a line leaves out."""
    rows = _rows(body)
    table = np.zeros((len(rows), width))
    for column in range(width):
        has = rows.widths > column
        table[has, column] = rows.values[rows.starts[has] + column]
    return table


def _local_system(values: Floats) -> tuple[Floats, Floats]:
    """Return a system's origin and axes, given its origin and points on x and in the x-y plane."""
    origin, on_x, in_plane = np.pad(values[:9], (0, 9 - len(values[:9]))).reshape(3, 3)
    if len(values) <= 3:
        return origin, np.eye(3)
    x = on_x - origin
    z = np.cross(x, in_plane - origin) if len(values) > 6 else np.array([0.0, 0.0, 1.0])
    y = np.cross(z, x)
    return origin, np.array([axis / np.linalg.norm(axis) for axis in (np.cross(y, z), y, z)])


def _copies(scope: Scope, row: Ints) -> tuple[str, Ints, Ints]:
    """Return the type, numbers and nodes of the elements that a row of *ELGEN generates.

    The row has an element, then for each direction a count and the steps of nodes and elements.
    """
    kind, nodes = next(
        (
            (kind, own[numbers == row[0]])
            for kind, numbers, own in scope.elements
            if row[0] in numbers
        ),
        ("", None),
    )
    if nodes is None:
        raise InputError(f"*ELGEN copies element {row[0]}, which CRAFEM has not read.")
    counts, node_steps, element_steps = np.where(row[1:], row[1:], 1).reshape(3, 3).T
    check_count(int(np.prod(counts, dtype=float)), MAX_TRIANGLES, "elements")
    places = np.indices(counts.tolist()).reshape(3, -1).T
    scope.elements = [
        (own, numbers[numbers != row[0]], corners[numbers != row[0]])
        for own, numbers, corners in scope.elements
    ]
    return kind, row[0] + places @ element_steps, nodes[0] + (places @ node_steps)[:, None]
