"""Text that the grammar could read, but not as its author meant it. It is refused, with advice.

Nearly all of it comes from products without a sign: an index, a call or a lost exponent looks like
one. Each function `of_…` raises an `InputError`, or returns if it has no doubt.
"""

from collections.abc import Sequence

from solver_core.formula.expression import Node, X, Y
from solver_core.formula.tokens import BRACKETS, Token, group_at, mistake
from solver_core.formula.vocabulary import BUILT_IN, Function, Names, Value

_GREEK = """alpha beta gamma delta eps epsilon zeta eta kappa lambda mu nu xi rho sigma tau chi psi
    omega"""
_STEPS = frozenset({"<", "<=", "==", "and", "or", "not", "sign", "floor"})


def of_name(tokens: Sequence[Token], at: int, names: Names) -> None:
    """Refuse a doubtful use of the name `tokens[at]`, which stands for a value."""
    token, value = tokens[at], names[tokens[at].text]
    name, following = token.text, tokens[at + 1]
    if name in ("nx", "ny") and "n" in names and value is BUILT_IN[name]:
        advice = f"Write n {name[1]} for the product, or n_{name[1]} for the outer normal"
        raise mistake(advice, token.position)
    if value is BUILT_IN["e"] and at and tokens[at - 1].kind == "number":
        _of_broken_number(tokens, at)
    if following.text not in BRACKETS or not following.is_tight:
        return
    inside = group_at(tokens, at + 1)
    if value is BUILT_IN["e"] and not (at and tokens[at - 1].text == "^"):
        raise mistake("Write e^(…) for the power, or e*(…) for a product", token.position)
    is_number = len(inside) == 1 and inside[0].kind == "number"
    if is_number and name == "x":
        raise mistake("The coordinates are x and y, or x[0] and x[1]", token.position)
    is_field = not isinstance(value, Node) or (value.value is None and value not in (X, Y))
    words = [item.text for item in inside]
    is_call = is_field and words in (["x"], ["y"], ["x", ",", "y"])
    if value is BUILT_IN["theta"] and all(names.get(word) is not value for word in words):
        advice = f"{name} is the polar angle. Write {name}*(…), or heaviside(…) for a step"
        raise mistake(advice, token.position)
    if is_number or is_call:
        advice = f"{name} is a value and takes no argument. For a product write {name}*(…)"
        raise mistake(advice, token.position)


def _of_broken_number(tokens: Sequence[Token], at: int) -> None:
    """Refuse a mistyped power of ten, such as 1e^-3 or 2.5 e-3, where e is not Euler's number."""
    if at > 1 and tokens[at - 2].text == "^":
        return
    sign, digits = (*tokens[at + 1 : at + 3], tokens[-1])[:2]
    is_exponent = sign.text in ("+", "-") and digits.text.isdigit()
    is_spaced = not (sign.is_tight or digits.is_tight)
    if float(tokens[at - 1].text) == 1 or (is_exponent and not is_spaced) or sign.kind == "number":
        advice = "A power of ten is written 2.5e-3, with no space, bracket or ^"
        raise mistake(advice, tokens[at].position)


def is_word(token: Token, factors: Sequence[Token], following: Token, names: Names) -> bool:
    """Tell whether a name such as "ex", "yy" or "nu" only happens to consist of known names."""
    words = [factor.text for factor in factors]
    unraised = words[:-1] if following.text == "^" else words
    has_euler = any(names[word] is BUILT_IN["e"] for word in unraised)
    return has_euler or len(set(words)) < len(words) or token.text in _GREEK.split()


def of_product(tokens: Sequence[Token], at: int, divisor: int | None) -> None:
    """Refuse a doubtful product whose factor starts at `at` without a sign.

    If the factor before it is a divisor, that starts at `divisor`.
    """
    token, before = tokens[at], tokens[at - 1]
    inside = [item.text for item in group_at(tokens, at)] if token.text == "[" else []
    if inside and all(word.isdigit() or word in ("-", "[", "]") for word in inside):
        advice = "Only x[0] and x[1] can be indexed. For a product write *"
        raise mistake(advice, token.position)
    if token.kind == "number":
        is_times = before.text == "x" and at > 1 and tokens[at - 2].kind == "number"
        if before.kind == "number" or token.is_tight or is_times or not float(token.text):
            advice = "Expected a sign such as * or ^, or a comma, before this number"
            raise mistake(advice, token.position)
    if divisor is not None and token.is_tight:
        is_fraction = (
            at == divisor + 1
            and before.kind == "number"
            and not token.text.lower().startswith(("pi", "π"))
        )
        if not is_fraction:
            advice = "Does this divide or multiply? Write a/(b c), or a/b*c"
            raise mistake(advice, token.position)


def of_power(tokens: Sequence[Token], start: int, end: int, base: Value, names: Names) -> None:
    """Refuse a doubtful power, where `tokens[start:end]` is the exponent of `base`."""
    last, following = tokens[end - 1], tokens[end]
    if last.text in BRACKETS.values() or tokens[start].position == tokens[start - 1].position:
        return
    if last.text == "1" and following.text == "/" and tokens[end + 1].kind == "number":
        raise mistake("A fraction in an exponent needs brackets: x^(1/2)", last.position)
    is_joined = following.kind == "name" and following.is_tight
    is_value = not isinstance(names.get(following.text), Function)
    if base is BUILT_IN["e"] and is_joined and is_value and following.text not in ("e", "E"):
        raise mistake("Where does the exponent end? Write e^(2x), or e^2*x", following.position)


def of_commas(tokens: Sequence[Token], commas: Sequence[int], is_defined: bool) -> None:
    """Refuse those `commas` of one list that may mark decimals or thousands.

    The list `is_defined` if it is all of a definition, without brackets.
    """
    has_spaced = any(not tokens[at + 1].is_tight for at in commas)
    for at in commas:
        before, comma, after = tokens[at - 1 : at + 2]
        is_decimal = before.text.isdigit() and after.text[:1].isdigit() and "." not in after.text
        is_padded = after.text[:1] == "0" and after.text[1:2].isdigit()
        is_tight = comma.is_tight and after.is_tight
        if is_decimal and is_tight and (has_spaced or is_padded or is_defined):
            advice = "A decimal is written 1.5, and a thousand 1000. Between entries, write “, ”"
            raise mistake(advice, comma.position)


def is_piecewise_constant(root: Node) -> bool:
    waiting, seen = [root], {root}
    while waiting:
        node = waiting.pop()
        if not node.operands and node.value is None:
            return False
        if node.operation not in _STEPS:
            waiting += set(node.operands) - seen
            seen.update(node.operands)
    return True


def bar_means_or(tokens: Sequence[Token], at: int, names: Names) -> bool:
    """Tell whether the bar at `at`, after an operand, has no partner or encloses a comparison."""
    depth, bars = 0, 1
    for index in range(at + 1, len(tokens)):
        token, before = tokens[index], tokens[index - 1]
        depth += (token.text in BRACKETS) - (token.text in BRACKETS.values())
        value = names.get(token.text)
        is_truth = isinstance(value, Node) and value.operation in _STEPS - {"sign", "floor"}
        if depth < 0 or is_truth or token.text in ("<", "<=", ">", ">=", "==", "!=", ";"):
            return True
        if token.text == "|" and depth == 0:
            if before.text != "|":
                closes = before.kind != "sign" or before.text in BRACKETS.values()
            elif index == at + 1:
                closes = False
            bars += -1 if closes else 1
            if bars == 0:
                return False
    return True
