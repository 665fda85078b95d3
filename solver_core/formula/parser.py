"""Whole texts: definitions, and a formula that may follow them. `grammar` reads the expressions.

formula     = {definition ";"} (list | definition)
definition  = name ["(" names ")"] "=" list
"""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass

from solver_core.errors import InputError
from solver_core.formula.arithmetic import entries, mapped
from solver_core.formula.dialects import respelled
from solver_core.formula.expression import Node, in_order, substitute, variable
from solver_core.formula.grammar import Grammar
from solver_core.formula.tokens import mistake, tokenise
from solver_core.formula.vocabulary import BUILT_IN, RESERVED, Function, Names, Value

__all__ = [
    "Statement",
    "entries",
    "needed",
    "parse",
    "parse_definitions",
    "read",
    "read_definitions",
]

MAX_CHARACTERS = 10_000
MAX_OPERATIONS = 2_000


@dataclass(frozen=True)
class Statement:
    name: str
    """What it defines; empty for the formula at the end"""
    text: str
    """As it was understood"""
    mentioned: frozenset[str]


@dataclass(frozen=True)
class Parsed:
    statements: tuple[Statement, ...]
    names: Names
    """All that are known after it"""
    value: Value = ()

    @property
    def text(self) -> str:
        """The text as it was understood. It leaves no doubt, and parses to the same."""
        return "; ".join(item.text for item in self.statements)


def read_definitions(text: str, *, is_wary: bool = True) -> Parsed:
    """Parse lines such as `a = 2` or `m(t) = cos(a t)`.

    Unless `is_wary`, text has the meaning that projects of format version 1 were computed with:
    whatever stands side by side is a product, even `x[0]`.
    """
    grammar = _grammar(text, BUILT_IN, is_wary)
    statements, _ = _definitions(grammar)
    if grammar.token.kind != "end":
        raise mistake("Expected a definition such as a = 2", grammar.token.position)
    return Parsed(tuple(statements), grammar.names)


def read(text: str, names: Names = BUILT_IN, *, is_wary: bool = True) -> Parsed:
    """Parse the scalar, vector or matrix that `text` describes. "u(x, y) = x y" is "x y"."""
    grammar = _grammar(text, names, is_wary)
    statements, value = _definitions(grammar)
    if value is None or grammar.token.kind != "end":
        grammar.mentioned.clear()
        reading = grammar.listed()
        _end_statement(grammar)
        value = reading.value
        statements.append(Statement("", reading.text, frozenset(grammar.mentioned)))
    if grammar.token.kind != "end":
        raise grammar.unexpected()
    if len(in_order(entries(value))) > MAX_OPERATIONS:
        raise InputError(f"The formula has more than {MAX_OPERATIONS:,} operations.", position=0)
    return Parsed(tuple(statements), grammar.names, value)


def parse_definitions(text: str) -> Names:
    """Return the built-in names, and those that `text` adds."""
    return read_definitions(text).names


def parse(text: str, names: Names = BUILT_IN) -> Value:
    return read(text, names).value


def needed(definitions: Parsed, formulas: Iterable[Parsed]) -> list[bool]:
    """Tell for each definition whether the value of one of `formulas` depends on it."""
    wanted: set[str] = set()
    for formula in formulas:
        *own, last = formula.statements
        outer = set(last.mentioned)
        _trace(own, outer)
        wanted |= outer
    return _trace(definitions.statements, wanted)


def _trace(statements: Sequence[Statement], wanted: set[str]) -> list[bool]:
    """Tell for each statement whether the names in `wanted` rest on it.

    `wanted` is left with the names that come from further out.
    """
    are_needed = []
    for statement in reversed(statements):
        are_needed.append(statement.name in wanted)
        if are_needed[-1]:
            wanted.remove(statement.name)
            wanted |= statement.mentioned
    return are_needed[::-1]


def _grammar(text: str, names: Names, is_wary: bool) -> Grammar:
    if len(text) > MAX_CHARACTERS:
        message = f"The formula is longer than {MAX_CHARACTERS:,} characters."
        raise InputError(message, position=MAX_CHARACTERS)
    tokens = tokenise(respelled(text) if is_wary else text, is_wary=is_wary)
    return Grammar(tokens, names, is_wary=is_wary)


def _end_statement(grammar: Grammar) -> None:
    if grammar.token.kind != "end" and grammar.token.text != ";":
        raise grammar.unexpected()
    while grammar.take(";"):
        pass


def _definitions(grammar: Grammar) -> tuple[list[Statement], Value | None]:
    """Parse the definitions at the start.

    Also returns the value of the last, if that depends on x and y alone.
    """
    statements, last = [], None
    while grammar.take(";"):
        pass
    while _at_definition(grammar):
        name = _new_name(grammar, RESERVED)
        parameters: dict[str, Node] = {}
        while grammar.take(",") if parameters else grammar.take("("):
            parameter = _new_name(grammar, RESERVED - {"x", "y"} | parameters.keys())
            # A parameter x is the coordinate itself, so that r and θ move with it.
            is_coordinate = parameter in ("x", "y")
            parameters[parameter] = variable(parameter + ("" if is_coordinate else f":{name}"))
        if parameters:
            grammar.expect(")")
        grammar.expect("=")
        outer, grammar.names = grammar.names, {**grammar.names, **parameters}
        grammar.mentioned.clear()
        body = grammar.listed(is_defined=True)
        grammar.names = outer
        outer[name] = _function(grammar, body.value, [*parameters.values()]) or body.value
        head = f"{name}({', '.join(parameters)})" if parameters else name
        mentioned = frozenset(grammar.mentioned - parameters.keys())
        statements.append(Statement(name, f"{head} = {body.text}", mentioned))
        last = body.value if parameters.keys() <= {"x", "y"} else None
        _end_statement(grammar)
    return statements, last


def _at_definition(grammar: Grammar) -> bool:
    for at in range(grammar.at, len(grammar.tokens)):
        token = grammar.tokens[at]
        if token.kind != "name" and token.text not in ("(", ",", ")"):
            return token.text == "=" and grammar.token.kind == "name"
    return False


def _new_name(grammar: Grammar, reserved: Container[str]) -> str:
    if grammar.token.kind != "name" or grammar.token.text in reserved:
        raise mistake(f"{grammar.token.text!r} cannot be defined", grammar.token.position)
    return grammar.advance().text


def _function(grammar: Grammar, body: Value, parameters: list[Node]) -> Function | None:
    def build(*arguments: Node) -> Value:
        replacements = dict(zip(parameters, arguments, strict=True))
        return mapped(lambda node: substitute(node, replacements), body)

    if not parameters:
        return None
    cost = len(in_order(entries(body)))
    grammar.charge(cost, grammar.token)
    return Function(build, len(parameters), cost)
