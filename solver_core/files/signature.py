"""The line by which an exported mesh is known as ours, in whatever format.

It says that each triangle's first vertex is its newest, and it gives the names of the numbered
boundary parts and regions. It is ASCII that fits into a comment of any kind.
"""

import json
import re
from dataclasses import dataclass

from solver_core.mesh.triangulation import Mesh

_START = "CRAFEM mesh, newest vertex first "


@dataclass(frozen=True)
class Signature:
    """Names by number, from 1; "" for a number that is not used."""

    parts: dict[int, str]
    regions: dict[int, str]


def signature_of(mesh: Mesh, first_region: int = 1) -> str:
    regions = ("",) * (first_region - 1) + mesh.region_names
    names = json.dumps({"parts": mesh.part_names, "regions": regions})
    return _START + re.sub(r"[<>&$]|-(?=-)", lambda found: f"\\u{ord(found[0]):04x}", names)


def find_signature(content: bytes) -> Signature | None:
    start = content.rfind(_START.encode() + b'{"')
    line = re.compile(rb"[ -~]*").match(content, start + len(_START))
    if start < 0 or line is None:
        return None
    try:
        names, _ = json.JSONDecoder().raw_decode(line[0].decode())
        parts, regions = (dict(enumerate(map(str, names[key]), 1)) for key in ("parts", "regions"))
    except (ValueError, KeyError, TypeError):
        return None
    return Signature(parts, regions)
