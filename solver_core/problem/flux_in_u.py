"""A typed flux that depends on u. It is refused, with the way to the condition that states it."""

from contextlib import suppress

from solver_core.errors import InputError
from solver_core.formula.derivative import gradient
from solver_core.formula.expression import ZERO, Node, X, in_order, substitute, variable
from solver_core.formula.fields import field_error
from solver_core.formula.parser import entries, parse
from solver_core.formula.vocabulary import Names

_U = variable("u")
_LINEAR = ("+", "-", "*", "/", "negative")


def as_convection(text: str, names: Names) -> tuple[float, float] | None:
    """Find h and the ambient value of a flux such as "-750 (u - 20)"; None for any other text."""
    if (flux := _in_u(text, names)) is None:
        return None
    # The derivative by x serves as that by u, since the flux must hold no other variable.
    variables = {node for node in in_order([flux]) if not node.operands and node.value is None}
    factor = gradient(substitute(flux, {_U: X}))[0].value
    at_zero = substitute(flux, {_U: ZERO}).value
    is_linear = all(node.operation in _LINEAR for node in in_order([flux]) if node.operands)
    if variables != {_U} or not is_linear or at_zero is None or not (factor or 0) < 0:
        return None
    assert factor is not None
    return -factor, at_zero / -factor + 0.0


def _in_u(text: str, names: Names) -> Node | None:
    """Parse a scalar formula in which u, or T for a temperature, stands for the solution."""
    with suppress(InputError):
        nodes = entries(parse(text, {"u": _U, "T": _U, **names}))
        if len(nodes) == 1 and _U in in_order(nodes):
            return nodes[0]
    return None


def refuse_flux_in_u(field: str, text: str, names: Names) -> None:
    """Raise an `InputError` that points to convection, if the flux `text` mentions u."""
    if found := as_convection(text, names):
        advice = (
            f"choose Convection, with h = {found[0]:.12g} and the ambient value {found[1]:.12g}"
        )
        raise field_error(field, f"A flux cannot depend on u. For this one, {advice}.") from None
    if _in_u(text, names):
        advice = "For −h (u − ambient) with a number h > 0, choose Convection."
        raise field_error(field, f"A flux cannot depend on u. {advice}") from None
