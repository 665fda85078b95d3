"""The grammar of formulas. Text only ever becomes an expression graph; it is never run.

formula     = {definition ";"} (list | definition)
definition  = name ["(" names ")"] "=" list
list        = conditional {"," conditional}
conditional = logic ["?" conditional ":" conditional | "if" logic "else" conditional]
logic       = comparisons, joined by "not", "and" and "or"
comparison  = sums, chained as in 0 < x <= 1
product     = signed powers, joined by "*", "/" or nothing
"""

from collections.abc import Callable, Container
from difflib import get_close_matches
from functools import partial, reduce

from solver_core.errors import InputError
from solver_core.formula.arithmetic import as_scalars, checked, combine
from solver_core.formula.expression import Node, apply, in_order, number, substitute, variable
from solver_core.formula.tokens import BRACKETS, Token, mistake, split_product, tokenise
from solver_core.formula.vocabulary import BUILT_IN, RESERVED, Function, Names, Value

MAX_CHARACTERS = 10_000
MAX_NESTING = 40
MAX_OPERATIONS = 2_000
_MAX_EXPANDED = 10_000

_COMPARISONS: dict[str, Callable[[Node, Node], Node]] = {
    "<": partial(apply, "<"),
    "<=": partial(apply, "<="),
    "==": partial(apply, "=="),
    ">": lambda a, b: apply("<", b, a),
    ">=": lambda a, b: apply("<=", b, a),
    "!=": lambda a, b: apply("not", apply("==", a, b)),
}


def parse_definitions(text: str) -> Names:
    """The built-in names, and those that lines such as `a = 2` or `m(t) = cos(a t)` add."""
    parser = _Parser(text, BUILT_IN)
    parser.definitions()
    if parser.token.kind != "end":
        raise mistake("Expected a definition such as a = 2", parser.token.position)
    return parser.names


def parse(text: str, names: Names = BUILT_IN) -> Value:
    """The scalar, vector or matrix that `text` describes. "u(x, y) = x y" is "x y"."""
    parser = _Parser(text, names)
    value = parser.definitions()
    if value is None or parser.token.kind != "end":
        value = parser.listed()
        parser.end_statement()
    if parser.token.kind != "end":
        raise parser.unexpected()
    if len(in_order(entries(value))) > MAX_OPERATIONS:
        raise InputError(f"The formula has more than {MAX_OPERATIONS:,} operations.", position=0)
    return value


def entries(value: Value) -> list[Node]:
    """The scalars of `value`, row by row."""
    return [value] if isinstance(value, Node) else [n for item in value for n in entries(item)]


def _mapped(function: Callable[[Node], Node], value: Value) -> Value:
    return (
        function(value) if isinstance(value, Node) else tuple(_mapped(function, v) for v in value)
    )


class _Parser:
    def __init__(self, text: str, names: Names) -> None:
        if len(text) > MAX_CHARACTERS:
            message = f"The formula is longer than {MAX_CHARACTERS:,} characters."
            raise InputError(message, position=MAX_CHARACTERS)
        self.names = dict(names)
        self._ahead = tokenise(text)[::-1]
        self._nesting = 0
        self._expanded = 0
        self._in_bars = False

    @property
    def token(self) -> Token:
        return self._ahead[-1]

    def _take(self, *texts: str) -> Token | None:
        return self._ahead.pop() if self.token.text in texts else None

    def _expect(self, text: str) -> None:
        if not self._take(text):
            raise mistake(f"Expected {text!r}", self.token.position)

    def unexpected(self) -> InputError:
        if self.token.kind == "end":
            return mistake("The formula ends too early", self.token.position)
        return mistake(f"{self.token.text!r} is not expected here", self.token.position)

    def end_statement(self) -> None:
        if self.token.kind != "end" and self.token.text != ";":
            raise self.unexpected()
        while self._take(";"):
            pass

    def definitions(self) -> Value | None:
        """Read definitions. Returns the value of the last, if that depends on x and y alone."""
        last = None
        while self._take(";"):
            pass
        while self._at_definition():
            name = self._new_name(RESERVED)
            parameters: dict[str, Node] = {}
            while self._take(",") if parameters else self._take("("):
                parameter = self._new_name(RESERVED - {"x", "y"} | parameters.keys())
                # A parameter x is the coordinate itself, so that r and θ move with it.
                is_coordinate = parameter in ("x", "y")
                parameters[parameter] = variable(parameter + ("" if is_coordinate else f":{name}"))
            if parameters:
                self._expect(")")
            self._expect("=")
            outer, self.names = self.names, {**self.names, **parameters}
            body = self.listed()
            self.names = outer
            self.names[name] = self._function(body, list(parameters.values())) or body
            last = body if parameters.keys() <= {"x", "y"} else None
            self.end_statement()
        return last

    def _at_definition(self) -> bool:
        for token in reversed(self._ahead):
            if token.kind != "name" and token.text not in ("(", ",", ")"):
                return token.text == "=" and self.token.kind == "name"
        return False

    def _new_name(self, reserved: Container[str]) -> str:
        if self.token.kind != "name" or self.token.text in reserved:
            raise mistake(f"{self.token.text!r} cannot be defined", self.token.position)
        return self._ahead.pop().text

    def _function(self, body: Value, parameters: list[Node]) -> Function | None:
        def build(*arguments: Node) -> Value:
            replacements = dict(zip(parameters, arguments, strict=True))
            return _mapped(lambda node: substitute(node, replacements), body)

        if not parameters:
            return None
        cost = len(in_order(entries(body)))
        self._charge(cost, self.token)
        return Function(build, len(parameters), cost)

    def _charge(self, operations: int, token: Token) -> None:
        self._expanded += operations
        if self._expanded > _MAX_EXPANDED:
            raise mistake("The definitions expand to too long a formula", token.position)

    def listed(self) -> Value:
        start = self.token
        items = self._items()
        if len(items) > 1 and len(entries(tuple(items))) > 4:
            raise mistake("A value has at most 2 × 2 entries", start.position)
        return items[0] if len(items) == 1 else tuple(items)

    def _items(self) -> list[Value]:
        items = [self._nested(self._conditional)]
        while self._take(","):
            items.append(self._nested(self._conditional))
        return items

    def _nested(self, rule: Callable[[], Value]) -> Value:
        self._nesting += 1
        if self._nesting > MAX_NESTING:
            raise mistake(f"The formula nests more than {MAX_NESTING} deep", self.token.position)
        value = rule()
        self._nesting -= 1
        return value

    def _conditional(self) -> Value:
        first = self._logic()
        if sign := self._take("?"):
            condition, then = first, self._nested(self._conditional)
            self._expect(":")
        elif sign := self._take("if"):
            condition, then = self._logic(), first
            self._expect("else")
        else:
            return first
        return combine("if", sign, condition, then, self._nested(self._conditional))

    def _logic(self, word: str = "or") -> Value:
        operand = self._comparison if word == "and" else partial(self._logic, "and")
        value = operand()
        while sign := self._take(word):
            value = combine(word, sign, value, operand())
        return value

    def _comparison(self) -> Value:
        if sign := self._take("not"):
            return combine("not", sign, self._nested(self._comparison))
        left = self._sum()
        links = []
        while sign := self._take(*_COMPARISONS):
            right = self._sum()
            links.append(_COMPARISONS[sign.text](*as_scalars(sign, left, right)))
            left = right
        return reduce(partial(apply, "and"), links) if links else left

    def _sum(self) -> Value:
        value = self._product()
        while sign := self._take("+", "-"):
            value = combine(sign.text, sign, value, self._product())
        return value

    def _product(self) -> Value:
        value = self._signed()
        while True:
            token = self.token
            if self._take("*", "/"):
                value = combine(token.text, token, value, self._signed())
            elif self._starts_factor():
                value = combine("*", token, value, self._power())
            else:
                return value

    def _starts_factor(self) -> bool:
        if self.token.text == "|":
            return not self._in_bars
        return self.token.text in BRACKETS or (
            self.token.kind == "name" and self.token.text != "if"
        )

    def _signed(self) -> Value:
        if sign := self._take("+", "-"):
            value = self._nested(self._signed)
            return value if sign.text == "+" else combine("negative", sign, value)
        return self._power()

    def _power(self) -> Value:
        base = self._primary()
        if sign := self._take("^"):
            return combine("^", sign, base, self._nested(self._signed))
        return base

    def _primary(self) -> Value:
        token = self.token
        if token.kind == "number":
            return checked(number(float(self._ahead.pop().text)), token)
        if token.kind == "name":
            return self._named()
        if not self._take(*BRACKETS, "|"):
            raise self.unexpected()
        outer, self._in_bars = self._in_bars, token.text == "|"
        value = self.listed()
        self._in_bars = outer
        self._expect(BRACKETS.get(token.text, "|"))
        return combine("abs", token, value) if token.text == "|" else value

    def _named(self) -> Value:
        token = self._ahead.pop()
        if token.text not in self.names:
            factors = split_product(token, self.names)
            if factors is None:
                close = get_close_matches(token.text.lower()[:30], list(self.names), 1, 0.7)
                hint = f"; try {close[0]!r}" if close else ""
                raise mistake(f"The name {token.text[:30]!r} is unknown{hint}", token.position)
            self._ahead.extend(reversed(factors))
            token = self._ahead.pop()
        meaning = self.names[token.text]
        if not isinstance(meaning, Function):
            return meaning
        if sign := self._take("^"):
            return self._power_of_call(meaning, token, sign)
        return self._call(meaning, token)

    def _power_of_call(self, function: Function, token: Token, sign: Token) -> Value:
        """sin²(x). A negative power is refused, as it may mean the inverse."""
        if self.token.kind != "number" or self.token.text.startswith("-"):
            raise mistake(f"Write the power after the bracket: {token.text}(x)^2", sign.position)
        exponent = self._primary()
        return combine("^", sign, self._call(function, token), exponent)

    def _call(self, meaning: Function, token: Token) -> Value:
        if bracket := self._take(*BRACKETS):
            arguments = self._items()
            self._expect(BRACKETS[bracket.text])
        elif token.text == "√":
            arguments = [self._nested(self._primary)]
        else:
            raise mistake(f"{token.text} needs brackets, as in {token.text}(x)", token.position)
        if len(arguments) != (meaning.arity or max(2, len(arguments))):
            wanted = {None: "2 or more arguments", 1: "1 argument"}.get(meaning.arity)
            raise mistake(
                f"{token.text} takes {wanted or f'{meaning.arity} arguments'}", token.position
            )
        if meaning is BUILT_IN["if"]:
            return combine("if", token, *arguments)
        self._charge(meaning.cost, token)
        value = meaning.build(*as_scalars(token, *arguments))
        return _mapped(lambda node: checked(node, token), value)
