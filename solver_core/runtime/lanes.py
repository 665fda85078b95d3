"""Eight numbers that compiled code handles as one, in the processor's vector registers.

Most frontal matrices of the Cholesky factorisation have a few dozen rows. There a call to BLAS
costs more than its arithmetic, and numba's own vectorised loops never get going. These functions
exist only inside kernels, and check no bounds.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types

from solver_core.runtime.numba_internals import address_of_array

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


class _Lanes(types.Type):  # type: ignore[misc]
    """The type by which numba knows eight numbers in a register."""


def _model(manager: Any, kind: _Lanes) -> Any:
    return extending.models.PrimitiveModel(manager, kind, _VECTOR)


extending.register_model(_Lanes)(_model)
_lanes = _Lanes("lanes")
_Emitter = Callable[..., Any]
intrinsic: Callable[[_Emitter], _Emitter] = extending.intrinsic


def _typed(result: Any, emit: _Emitter, *kinds: Any) -> tuple[Any, _Emitter]:
    """Return the signature and the code generator of an intrinsic with arguments of `kinds`.

    `emit(builder, *arguments)` writes the instructions. An array arrives as its address.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = [
            address_of_array(context, builder, kind, value)
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(kinds, values, strict=True)
        ]
        return emit(builder, *arguments)

    return result(*kinds), generate


def _address(builder: Any, data: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())


def _broadcast(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Return array[index : index + WIDTH]."""

    def emit(builder: Any, data: Any, index: Any) -> Any:
        return builder.load(_address(builder, data, index), align=8)

    return _typed(_lanes, emit, array, types.intp)


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Set array[index : index + WIDTH] to `lanes`."""

    def emit(builder: Any, data: Any, index: Any, lanes: Any) -> None:
        builder.store(lanes, _address(builder, data, index), align=8)

    return _typed(types.none, emit, array, types.intp, _lanes)


@intrinsic
def broadcast(_: Any, number: Any) -> Any:
    """Return lanes that all hold `number`."""
    return _typed(_lanes, _broadcast, types.float64)


@intrinsic
def multiply(_: Any, a: Any, b: Any) -> Any:
    """Return a b, lane by lane."""
    return _typed(_lanes, lambda builder, a, b: builder.fmul(a, b), _lanes, _lanes)


@intrinsic
def subtract_product(_: Any, total: Any, a: Any, b: Any) -> Any:
    """Return total − a b, with one rounding where the processor can."""

    def emit(builder: Any, total: Any, a: Any, b: Any) -> Any:
        return builder.fsub(total, builder.fmul(a, b, flags=["contract"]), flags=["contract"])

    return _typed(_lanes, emit, _lanes, _lanes, _lanes)


@intrinsic
def sum_of_lanes(_: Any, lanes: Any) -> Any:
    """Return the sum of all lanes."""

    def emit(builder: Any, lanes: Any) -> Any:
        terms = [builder.extract_element(lanes, _INDEX(i)) for i in range(WIDTH)]
        while half := len(terms) // 2:
            terms = list(map(builder.fadd, terms[:half], terms[half:]))
        return terms[0]

    return _typed(types.float64, emit, _lanes)
