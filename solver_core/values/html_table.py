"""Numbers as an HTML table, which is how levels and runs show themselves in Jupyter."""

from collections.abc import Sequence
from html import escape

import numpy as np

_MOST_ROWS = 30


def html_table(title: str, head: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    if len(rows) > _MOST_ROWS:
        rows = [*rows[: _MOST_ROWS // 3], ("…",) * len(rows[0]), *rows[-_MOST_ROWS // 2 :]]
    lines = ["".join(f"<th>{name}</th>" for name in head)] * bool(head)
    lines += ["".join(f"<td>{_text(value)}</td>" for value in row) for row in rows]
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f"<p><b>{escape(title)}</b></p>" * bool(title) + f"<table>{body}</table>"


def _text(value: object) -> str:
    if isinstance(value, float | np.floating):
        return f"{value:z.6g}"
    return "" if value is None else f"{value:,}" if isinstance(value, int) else escape(str(value))
