"""Eight single-precision numbers that a kernel handles at once.

Numba's own vectorising starts at loops far longer than a shop has orders. Only kernels can call these.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import float32, types
from numba.extending import intrinsic, models, register_model

WIDTH = 8
Lanes = Any

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_lanes = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _emitting(signature: Any, emit: Callable[..., Any]) -> Any:
    return signature, lambda _context, builder, _signature, arguments: emit(builder, *arguments)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def load(_: Any, array: Any, first: Any) -> Any:
    """The numbers from `first` on in a flat array of float32."""
    return _lanes(array, types.int64), lambda *call: call[1].load(_address(*call), align=4)


@intrinsic  # type: ignore[untyped-decorator]
def store(_: Any, array: Any, first: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(array, types.int64, _lanes), emit


@intrinsic  # type: ignore[untyped-decorator]
def spread(_: Any, number: Any) -> Any:
    """One number in every lane."""

    def emit(builder: Any, value: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), value, _INDEX(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))

    return _emitting(_lanes(float32), emit)


@intrinsic  # type: ignore[untyped-decorator]
def plus(_: Any, left: Any, right: Any) -> Any:
    return _emitting(_lanes(_lanes, _lanes), ir.IRBuilder.fadd)


@intrinsic  # type: ignore[untyped-decorator]
def times(_: Any, left: Any, right: Any) -> Any:
    return _emitting(_lanes(_lanes, _lanes), ir.IRBuilder.fmul)


@intrinsic  # type: ignore[untyped-decorator]
def if_above(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where `left` is above `right`."""

    def emit(builder: Any, *values: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *values[:2]), *values[2:])

    return _emitting(_lanes(_lanes, _lanes, _lanes, _lanes), emit)


@intrinsic  # type: ignore[untyped-decorator]
def total(_: Any, lanes: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        for step in (4, 2, 1):
            partners = ir.VectorType(_INDEX, WIDTH)([lane ^ step for lane in range(WIDTH)])
            value = builder.fadd(value, builder.shuffle_vector(value, value, partners))
        return builder.extract_element(value, _INDEX(0))

    return _emitting(float32(_lanes), emit)
