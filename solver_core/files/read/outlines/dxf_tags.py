"""The text of a DXF file, put into the form that ezdxf expects.

Programs such as OpenSCAD write entities of later versions under the header of R12 or older, or
leave out the subclass markers that these entities should have.
"""

import re
from collections import Counter
from itertools import chain, pairwise

from solver_core.errors import InputError
from solver_core.files.read.source import Source
from solver_core.runtime.cancel import checkpoint
from solver_core.values.limits import MAX_CORNERS, check_count

_Record = list[str]
"""Group codes and values in turn, from a code 0 up to the next"""

_SUBCLASSES = {"LWPOLYLINE": "AcDbPolyline", "SPLINE": "AcDbSpline", "ELLIPSE": "AcDbEllipse"}
_UNREAD = ("MTEXT", "HATCH", "MPOLYGON", "LEADER", "MULTILEADER", "MLEADER", "MLINE", "MESH")
"""No outlines. ezdxf refuses the whole file if one of them lacks its markers."""
_HANDLE_CODES = ("5", "102", "330", "360")
_ENTITY_CODES = ("6", "8", "48", "60", "62", "67", "370", "410")
_R2000 = "AC1015"


def repaired(source: Source, ignored: Counter[str]) -> bytes:
    """Return the file in ASCII, with markers and a version that fit.

    Entities that are left out are noted in `ignored`.
    """
    if not (whole := re.search(r"(?s).*\n *0 *\n *EOF\b", _text(source))):
        raise InputError("It is cut short: a DXF file ends with EOF.")
    words = list(map(str.strip, whole[0].strip().split("\n")))
    starts = [2 * index for index, code in enumerate(words[::2]) if code == "0"]
    records = [words[start:end] for start, end in pairwise([*starts, len(words)])]
    if not records or len(words) % 2:
        raise InputError("It is damaged: its lines are not pairs of a group code and a value.")
    check_count(_least_sides(records), MAX_CORNERS, "or more corners")
    is_old = _version(records) < _R2000
    kept = []
    for record in records:
        checkpoint()
        kind = record[1].upper()
        if kind in _UNREAD and (is_old or record[::2].count("100") < 2):
            ignored[kind] += 1
        else:
            kept.append(_with_markers(record) if kind in _SUBCLASSES else record)
    if is_old and any(record[1].upper() in _SUBCLASSES for record in kept):
        kept = _as_r2000(kept)
    text = "\n".join(chain.from_iterable(kept)) + "\n"
    escaped = re.sub(r"[^\x00-\x7f]", lambda sign: rf"\U+{min(ord(sign[0]), 0xFFFD):04X}", text)
    return escaped.encode()


def _text(source: Source) -> str:
    """Decode the file. Before R2007, names are in the code page that the header states."""
    from ezdxf.tools.codepage import toencoding

    if page := re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", source.content[:65_536]):
        try:
            source.content.decode()
        except UnicodeDecodeError:
            text = source.content.decode(toencoding(page[1].decode()), "replace")
            return re.sub(r"\r\r?\n|\r", "\n", text)
    return source.text


def _version(records: list[_Record]) -> str:
    header = next((record for record in records if "$ACADVER" in record), None)
    return header[header.index("$ACADVER") + 2].upper() if header else ""


def _as_r2000(records: list[_Record]) -> list[_Record]:
    for record in records:
        if "$ACADVER" in record:
            record[record.index("$ACADVER") + 2] = _R2000
            return records
    return [["0", "SECTION", "2", "HEADER", "9", "$ACADVER", "1", _R2000, "0", "ENDSEC"], *records]


def _with_markers(record: _Record) -> _Record:
    if record[::2].count("100") == 2:
        return record
    handles, entity, own = (
        record[:2],
        ["100", "AcDbEntity"],
        ["100", _SUBCLASSES[record[1].upper()]],
    )
    for code, value in zip(record[2::2], record[3::2], strict=True):
        if code != "100":
            part = handles if code in _HANDLE_CODES else entity if code in _ENTITY_CODES else own
            part.extend((code, value))
    return handles + entity + own


def _least_sides(records: list[_Record]) -> int:
    """Count the solid, visible sides of lines and polylines in the model space."""
    sides: Counter[str] = Counter()
    section, unseen, is_seen, layer = "", set(), True, "0"
    for record in records:
        kind, tags = record[1].upper(), dict(zip(record[::2], record[1::2], strict=True))
        is_solid = tags.get("6", "BYLAYER").upper() in ("BYLAYER", "CONTINUOUS")
        if kind == "SECTION":
            section = record[3] if len(record) > 3 else ""
        elif kind == "LAYER":
            is_frozen = tags.get("70", "0").endswith(tuple("13579"))
            if is_frozen or tags.get("62", "").startswith("-") or not is_solid:
                unseen.add(tags.get("2", "").upper())
        elif section == "ENTITIES":
            if kind != "VERTEX":  # A vertex is seen if its polyline is.
                is_seen = is_solid and "1" not in (tags.get("60"), tags.get("67"))
                layer = tags.get("8", "0").upper()
            count = {"LINE": 1, "VERTEX": 1, "POLYLINE": -1}.get(kind, 0)
            sides[layer] += is_seen * (
                record[::2].count("10") - 1 if kind == "LWPOLYLINE" else count
            )
    return sum(count for layer, count in sides.items() if layer not in unseen)
