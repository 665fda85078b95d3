"""The properties of SVG elements, from attributes, style sheets and their parents."""

import re
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element

Style = Mapping[str, str]

# fmt: off
_INHERITED = {
    "fill": "black", "fill-opacity": "1", "fill-rule": "nonzero", "clip-rule": "nonzero",
    "stroke": "none", "stroke-opacity": "1", "color": "black", "visibility": "visible",
}
_OWN = ("display", "opacity", "clip-path", "mask", "overflow", "transform", "transform-origin")
# fmt: on
_SELECTOR = re.compile(r"(\*|[\w-]*)((?:[.#][\w-]+)*)")


def tag_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


class Styles:
    """Selectors may have names, classes and ids, and ancestors with those."""

    def __init__(self, root: Element) -> None:
        self._parent = {child: parent for parent in root.iter() for child in parent}
        sheets = "".join("".join(own.itertext()) for own in root.iter() if tag_of(own) == "style")
        sheets = re.sub(
            r"(?s)/\*.*?(?:\*/|\Z)|@[^{};]*(?:;|\{(?:[^{}]|\{[^{}]*\})*+\}?)?", "", sheets
        )
        self._rules: dict[str, list[tuple[tuple[int, ...], list[str], str]]] = {}
        for order, rule in enumerate(sheets.split("}")):
            selectors, _, declarations = rule.partition("{")
            for selector in selectors.split(","):
                steps = selector.replace(">", " ").split()
                if steps and all(map(_SELECTOR.fullmatch, steps)):
                    named = sum(step[0].isalpha() for step in steps)
                    weight = selector.count("#"), selector.count("."), named, order
                    key = re.findall(r"[.#]?[\w-]+|\*", steps[-1])[-1]
                    self._rules.setdefault(key, []).append((weight, steps, declarations))

    def of(self, element: Element, inherited: Style = _INHERITED) -> Style:
        style = {name: inherited[name] for name in _INHERITED}
        own = {
            name: element.attrib[name] for name in (*_INHERITED, *_OWN) if name in element.attrib
        }
        rules = [rule for key in _keys(element) for rule in self._rules.get(key, ())]
        texts = [text for _, steps, text in sorted(rules) if self._matches(element, steps)]
        pairs = [
            item.partition(":") for item in ";".join([*texts, element.get("style", "")]).split(";")
        ]
        for name, _, value in sorted(pairs, key=lambda pair: "!important" in pair[2]):
            own[name.strip().lower()] = value.replace("!important", "")
        given = {name: value.strip() for name, value in own.items()}
        return style | {
            name: value for name, value in given.items() if value not in ("", "inherit")
        }

    def _matches(self, element: Element, steps: Sequence[str]) -> bool:
        def fits(own: Element, step: str) -> bool:
            return _keys(own).issuperset(re.findall(r"[.#]?[\w-]+", step))

        if not fits(element, steps[-1]):
            return False
        ancestor: Element | None = element
        for step in reversed(steps[:-1]):
            while ancestor is not None and (ancestor := self._parent.get(ancestor)) is not None:
                if fits(ancestor, step):
                    break
        return ancestor is not None


def _keys(element: Element) -> set[str]:
    classes = (f".{name}" for name in element.get("class", "").split())
    return {"*", tag_of(element), f"#{element.get('id')}", *classes}


def opacity(style: Style, name: str) -> float:
    found = re.fullmatch(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?(%?)", style.get(name, "1"))
    return min(1.0, float(found[1] + (found[2] or "")) / (100 if found[3] else 1)) if found else 1.0


def paint(style: Style, name: str) -> tuple[str, float]:
    """Return the colour of "fill" or "stroke", as #rrggbb if it is a plain one, and its opacity."""
    import svgelements

    value = style[name].lower()
    value = style["color"].lower() if value == "currentcolor" else value
    if value in ("none", "transparent") or style["visibility"] in ("hidden", "collapse"):
        return "none", 0.0
    if value.startswith(("url", "var", "context")):
        return value, opacity(style, f"{name}-opacity")
    try:
        colour = svgelements.Color(value)
        return colour.hexrgb, colour.opacity * opacity(style, f"{name}-opacity")
    except (ValueError, TypeError, IndexError):
        return "#000000", opacity(style, f"{name}-opacity")
