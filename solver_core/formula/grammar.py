"""The grammar of expressions. Text only ever becomes an expression graph; it is never run.

list        = conditional {"," conditional}
conditional = logic ["?" conditional ":" conditional | "if" logic "else" conditional]
logic       = comparisons, joined by "not", "and" and "or"
comparison  = sums, chained as in 0 < x <= 1
product     = signed powers, joined by "*", "/" or nothing
"""

from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches
from functools import partial, reduce

from solver_core.errors import InputError
from solver_core.formula import doubts
from solver_core.formula.arithmetic import as_scalars, checked, combine, entries, mapped
from solver_core.formula.expression import ZERO, Node, apply, number
from solver_core.formula.reading import Reading, joined, listing, raised, sign_text
from solver_core.formula.tokens import (
    BRACKETS,
    Token,
    has_several_arguments,
    mistake,
    split_product,
)
from solver_core.formula.vocabulary import (
    BUILT_IN,
    POINT_SOURCE_ADVICE,
    POINT_SOURCES,
    Function,
    Names,
    plain_name,
)

MAX_NESTING = 40
_MAX_EXPANDED = 10_000

_COMPARISONS: dict[str, Callable[[Node, Node], Node]] = {
    "<": partial(apply, "<"),
    "<=": partial(apply, "<="),
    "==": partial(apply, "=="),
    ">": lambda a, b: apply("<", b, a),
    ">=": lambda a, b: apply("<=", b, a),
    "!=": lambda a, b: apply("not", apply("==", a, b)),
}


class Grammar:
    """Reads `tokens` from the place `at`. Unless `is_wary`, it reads whatever it can."""

    def __init__(self, tokens: list[Token], names: Names, *, is_wary: bool) -> None:
        self.tokens, self.at, self.names = tokens, 0, dict(names)
        self.mentioned: set[str] = set()
        self._is_wary = is_wary
        self._nesting = self._expanded = 0
        self._in_bars = False

    @property
    def token(self) -> Token:
        return self.tokens[self.at]

    def advance(self) -> Token:
        self.at += 1
        return self.tokens[self.at - 1]

    def take(self, *texts: str) -> Token | None:
        return self.advance() if self.token.text in texts else None

    def expect(self, text: str) -> None:
        if not self.take(text):
            raise mistake(f"Expected {text!r}", self.token.position)

    def unexpected(self) -> InputError:
        if self.token.kind == "end":
            return mistake("The formula ends too early", self.token.position)
        return mistake(f"{self.token.text!r} is not expected here", self.token.position)

    def charge(self, operations: int, token: Token) -> None:
        self._expanded += operations
        if self._expanded > _MAX_EXPANDED:
            raise mistake("The definitions expand to too long a formula", token.position)

    def listed(self, *, is_defined: bool = False) -> Reading:
        start = self.token
        return _as_one(self._items(is_defined=is_defined), start)

    def _items(self, *, is_defined: bool = False, is_counted: bool = False) -> list[Reading]:
        items, commas = [self._nested(self._conditional)], []
        while self.take(","):
            commas.append(self.at - 1)
            items.append(self._nested(self._conditional))
        if self._is_wary and not is_counted:
            doubts.of_commas(self.tokens, commas, is_defined)
        return items

    def _nested(self, rule: Callable[[], Reading]) -> Reading:
        self._nesting += 1
        if self._nesting > MAX_NESTING:
            raise mistake(f"The formula nests more than {MAX_NESTING} deep", self.token.position)
        reading = rule()
        self._nesting -= 1
        return reading

    def _conditional(self) -> Reading:
        first = self._logic()
        if sign := self.take("?"):
            condition, then = first, self._nested(self._conditional)
            self.expect(":")
        elif sign := self.take("if"):
            condition, then = self._logic(), first
            self.expect("else")
        else:
            return first
        return self._chosen(sign, [condition, then, self._nested(self._conditional)])

    def _chosen(self, sign: Token, parts: list[Reading]) -> Reading:
        parts = [self._truth(sign, parts[0]), *parts[1:]]
        return Reading(combine("if", sign, *(p.value for p in parts)), f"if({listing(parts)})")

    def _truth(self, sign: Token, reading: Reading) -> Reading:
        """Turn the operand of a logical `sign` into a truth value, or refuse it if doubtful.

        In "x and y > 0", x would count as true wherever it is not 0.
        """
        if not isinstance(reading.value, Node) or doubts.is_piecewise_constant(reading.value):
            return reading
        if self._is_wary:
            raise mistake(f"{sign.text!r} needs a comparison, such as x > 0", sign.position)
        return Reading(_COMPARISONS["!="](reading.value, ZERO), f"({reading.bare}) ≠ 0")

    def _logic(self, word: str = "or") -> Reading:
        operand = self._comparison if word == "and" else partial(self._logic, "and")
        left = operand()
        while sign := self.take(word):
            left = _combined(self._truth(sign, left), sign, self._truth(sign, operand()))
        return left

    def _comparison(self) -> Reading:
        if sign := self.take("not"):
            inner = self._truth(sign, self._nested(self._comparison))
            return Reading(combine("not", sign, inner.value), f"not ({inner.bare})")
        first = left = self._sum()
        links, signs, text = [], set(), first.text
        while sign := self.take(*_COMPARISONS):
            right = self._sum()
            links.append(_COMPARISONS[sign.text](*as_scalars(sign, left.value, right.value)))
            signs.add(sign.text[0])
            if self._is_wary and len(signs) > 1:
                raise mistake("Join these comparisons by 'and' or 'or'", sign.position)
            text += f" and {left.text}" * (len(signs) > 1)
            left, text = right, f"{text} {sign_text(sign.text)} {right.text}"
        return Reading(reduce(partial(apply, "and"), links), text) if links else first

    def _sum(self) -> Reading:
        left = self._product()
        while sign := self.take("+", "-"):
            left = _combined(left, sign, self._product())
        return left

    def _product(self) -> Reading:
        left = self._signed()
        divisor: int | None = None
        while True:
            sign, start = self.token, self.at + 1
            if self.take("*", "/"):
                right = self._signed()
            elif self._starts_factor():
                if self._is_wary:
                    doubts.of_product(self.tokens, self.at, divisor)
                sign, right = replace(sign, text="*"), self._power()
            else:
                return left
            left = _combined(left if divisor is None else left.bracketed, sign, right)
            divisor = start if sign.text == "/" else None

    def _starts_factor(self) -> bool:
        token = self.token
        if token.text == "if":
            # The function has several arguments, but the condition of "a if (b) else c" is one.
            return has_several_arguments(self.tokens, self.at + 1)
        if token.text != "|":
            return token.text in BRACKETS or token.kind in ("name", "number")
        if self._in_bars:
            return False
        if self._is_wary and doubts.bar_means_or(self.tokens, self.at, self.names):
            following = self.tokens[self.at + 1]
            count = 1 + (following.text == "|" and following.is_tight)
            self.tokens[self.at : self.at + count] = [replace(token, text="or")]
            return False
        return True

    def _signed(self) -> Reading:
        if sign := self.take("+", "-"):
            inner = self._nested(self._signed)
            if sign.text == "+":
                return inner
            return Reading(combine("negative", sign, inner.value), "−" + inner.text)
        return self._power()

    def _power(self) -> Reading:
        base = self._primary()
        if not (sign := self.take("^")):
            return base
        start, exponent = self.at, self._nested(self._signed)
        if self._is_wary:
            doubts.of_power(self.tokens, start, self.at, base.value, self.names)
        return _raised(base, sign, exponent)

    def _primary(self) -> Reading:
        token = self.token
        if token.kind == "number":
            value = checked(number(float(self.advance().text)), token)
            return Reading(value, token.text.replace("-", "−").removesuffix("."))
        if token.kind == "name":
            return self._named()
        if self.take("|"):
            inner = self._enclosed(self.listed, "|")
            if self._is_wary and inner.bare.startswith("abs(") and self._closes_twice(token):
                raise mistake("The norm of the point (x, y) is r", token.position)
            return Reading(combine("abs", token, inner.value), f"abs({inner.bare})")
        if not self.take(*BRACKETS):
            raise self.unexpected()
        is_first = self.at == 1 or self.tokens[self.at - 2].text in ("=", ";")
        rule = self._rows if token.text == "[" else self.listed
        inner = self._enclosed(rule, BRACKETS[token.text])
        is_all = is_first and self.token.text in ("", ";")
        if self._is_wary and token.text == "[" and is_all and isinstance(inner.value, Node):
            raise mistake("Put commas between the entries: [-y, x]", token.position)
        return inner.bracketed

    def _closes_twice(self, opening: Token) -> bool:
        """Tell whether the text from `opening` to here is ||…||, with no bar inside."""
        bars = [t.position for t in self.tokens[: self.at] if t.text == "|"][-4:]
        end = self.tokens[self.at - 1].position
        return bars == [opening.position, opening.position + 1, end - 1, end]

    def _enclosed(self, rule: Callable[[], Reading], closing: str) -> Reading:
        outer, self._in_bars = self._in_bars, closing == "|"
        inner = rule()
        self._in_bars = outer
        self.expect(closing)
        return inner

    def _rows(self) -> Reading:
        start, rows = self.token, [self.listed()]
        while self.take(";"):
            rows.append(self.listed())
        return _as_one(rows, start)

    def _named(self) -> Reading:
        if self.token.text not in self.names or self._is_product_of_letters():
            self._split_name()
        token = self.token
        meaning, name = self.names[token.text], plain_name(token.text, self.names)
        self.mentioned.add(token.text)
        if self._is_wary and not isinstance(meaning, Function):
            doubts.of_name(self.tokens, self.at, self.names)
        self.advance()
        if not isinstance(meaning, Function):
            return Reading(meaning, name)
        if meaning is BUILT_IN["frac"]:
            above, below = self._braced(token), self._braced(token)
            return _combined(above, replace(token, text="/"), below).bracketed
        if sign := self.take("^"):
            return self._power_of_call(meaning, token, sign)
        call = self._call(meaning, token)
        if self._is_wary and token.text == "sqrt" and self.tokens[self.at - 1].text == "]":
            return self._root(call, token) if self.token.text == "{" else call
        return call

    def _is_product_of_letters(self) -> bool:
        """Tell whether the present name is a product of letters, although it spells a comparison.

        Where g and t are defined, gt is their product, and not FEniCS's comparison.
        """
        name = self.token.text
        is_comparison = name in ("lt", "le", "gt", "ge") and self.names[name] is BUILT_IN[name]
        is_called = self._is_wary and self.tokens[self.at + 1].text in BRACKETS
        return is_comparison and not is_called and set(name) <= self.names.keys()

    def _split_name(self) -> None:
        token, following = self.token, self.tokens[self.at + 1]
        factors = split_product(token, self.names.keys() - {token.text})
        if not factors or (self._is_wary and doubts.is_word(token, factors, following, self.names)):
            is_called = following.text in BRACKETS and token.text in ("delta", "δ")
            if is_called or token.text.lower() in POINT_SOURCES:
                raise InputError(
                    f"There is no Dirac delta. {POINT_SOURCE_ADVICE}", position=token.position
                )
            close = get_close_matches(token.text.lower()[:30], list(self.names), 1, 0.7)
            guess = " ".join(item.text for item in factors) if factors else "".join(close)
            hint = f"; try {guess!r}" if guess else ""
            raise mistake(f"The name {token.text[:30]!r} is unknown{hint}", token.position)
        self.tokens[self.at : self.at + 1] = factors

    def _braced(self, command: Token) -> Reading:
        if not self.take("{"):
            raise mistake(r"A fraction is written \frac{a}{b}, or a/b", command.position)
        inner = self._enclosed(self.listed, "}")
        return inner if inner.bare.replace(".", "").isalnum() else inner.bracketed

    def _root(self, call: Reading, token: Token) -> Reading:
        r"""Parse a root such as \sqrt[3]{x}, whose degree `call` has taken for the argument."""
        degree, radicand = call.bare.removeprefix("sqrt(")[:-1], self._braced(token)
        if degree == "3":
            return Reading(combine("cbrt", token, radicand.value), f"cbrt({radicand.bare})")
        if not degree.isdecimal() or not float(degree):
            raise mistake("Write this root as a power: x^(1/n)", token.position)
        return _raised(radicand, token, Reading(number(1 / float(degree)), f"1/{degree}")).bracketed

    def _power_of_call(self, function: Function, token: Token, sign: Token) -> Reading:
        """Parse a power such as sin²(x).

        A negative power is refused, as it may mean the inverse.
        """
        exponent = (
            self._primary() if self.token.kind == "number" or self.token.text == "{" else None
        )
        if exponent is None or not exponent.bare[0].isdigit():
            raise mistake(f"Write the power after the bracket: {token.text}(x)^2", sign.position)
        power = _raised(self._call(function, token), sign, exponent)
        return power.bracketed if self.token.text == "^" else power

    def _call(self, meaning: Function, token: Token) -> Reading:
        if bracket := self.take(*BRACKETS):
            outer, self._in_bars = self._in_bars, False
            arguments = self._items(is_counted=meaning.arity is not None)
            self._in_bars = outer
            self.expect(BRACKETS[bracket.text])
        elif token.text == "√":
            arguments = [self._nested(self._primary)]
        else:
            raise mistake(f"{token.text} needs brackets, as in {token.text}(x)", token.position)
        name = plain_name(token.text, self.names)
        if token.text == "ArcTan" and meaning is BUILT_IN["atan"] and len(arguments) == 2:
            meaning, name, arguments = (
                Function(partial(apply, "atan2"), 2),
                "atan2",
                arguments[::-1],
            )
        if len(arguments) != (meaning.arity or max(2, len(arguments))):
            wanted = {None: "2 or more arguments", 1: "1 argument"}.get(meaning.arity)
            raise mistake(
                f"{token.text} takes {wanted or f'{meaning.arity} arguments'}", token.position
            )
        if meaning is BUILT_IN["if"]:
            return self._chosen(token, arguments)
        self.charge(meaning.cost, token)
        value = meaning.build(*as_scalars(token, *(item.value for item in arguments)))
        value = mapped(lambda node: checked(node, token), value)
        return Reading(value, f"{name}({listing(arguments)})")


def _combined(left: Reading, sign: Token, right: Reading) -> Reading:
    return Reading(
        combine(sign.text, sign, left.value, right.value), joined(left, sign.text, right)
    )


def _raised(base: Reading, sign: Token, exponent: Reading) -> Reading:
    return Reading(combine("^", sign, base.value, exponent.value), raised(base, exponent))


def _as_one(items: list[Reading], start: Token) -> Reading:
    if len(items) == 1:
        return items[0]
    value = tuple(item.value for item in items)
    if len(entries(value)) > 4:
        raise mistake("A value has at most 2 × 2 entries", start.position)
    return Reading(value, listing(items), has_brackets=True)
