"""Named tuples that kernels pass by address.

Numba passes a tuple by value, seven words for each array in it. For a shop that is some 200 arguments to
every call of an inner kernel, which is slow to compile and to run.
"""

import functools
import hashlib
import operator
from typing import Annotated, Any, TypeGuard

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Table = Annotated[Any, "table"]
"""Marks a field as a flat array whose indices do not wrap around: row -1 is the one before row 0 in memory.

Numba's test for a negative index is half the work of a loop that follows links.
"""


def is_named_tuple(kind: object) -> TypeGuard[type]:
    return isinstance(kind, type) and issubclass(kind, tuple) and hasattr(kind, "_fields")


@functools.cache
def pass_by_reference(named_tuple: type) -> None:
    """A kernel that gets one from Python can read its fields by name and pass it on, but not unpack it."""
    typeof_impl.register(named_tuple)(lambda value, _: _type_of(value))


def _type_of(value: Any, hint: object = None) -> Any:
    if is_named_tuple(type(value)):
        hints = map(type(value).__annotations__.get, value._fields)
        return _Reference(type(value), tuple(map(_type_of, value, hints)))
    kind = numba.typeof(value)
    return _Table(kind.dtype, 1, "C", name=f"table({kind.dtype})") if hint == Table else kind


class _Table(types.Array):
    pass


def _lower_without_wraparound(access: Any, *value: Any) -> None:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        table, index, *rest = signature.args
        unsigned = signature.return_type(types.Array(table.dtype, 1, "C"), types.uintp, *rest)
        row = context.cast(builder, arguments[1], index, types.intp)
        return context.get_function(access, unsigned)(builder, (arguments[0], row, *arguments[2:]))

    lower_builtin(access, _Table, types.Integer, *value)(lower)


register_model(_Table)(models.ArrayModel)
_lower_without_wraparound(operator.getitem)
_lower_without_wraparound(operator.setitem, types.Any)


class _Reference(types.Type):
    def __init__(self, named_tuple: Any, members: tuple[Any, ...]) -> None:
        self.fields, self.members = named_tuple._fields, members
        listed = ", ".join(f"{field}: {member}" for field, member in zip(self.fields, members, strict=True))
        digest = hashlib.sha256(listed.encode()).hexdigest()[:16]
        super().__init__(f"{named_tuple.__name__}_{digest}")  # Types are equal if their names are.


@register_model(_Reference)
class _Address(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        members = [manager.lookup(member).get_value_type() for member in reference.members]
        super().__init__(manager, reference, ir.LiteralStructType(members).as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, field: str) -> Any:
        return reference.members[reference.fields.index(field)] if field in reference.fields else None


@unbox(_Reference)  # type: ignore[untyped-decorator]
def _from_python(reference: _Reference, value: Any, call: Any) -> Any:
    """The fields stay on the stack of the wrapper that Python calls, which outlives the kernel."""
    builder, failed = call.builder, cgutils.false_bit
    address = cgutils.alloca_once(builder, call.context.get_value_type(reference).pointee)
    for number, member in enumerate(reference.members):
        item, place = (
            call.pyapi.tuple_getitem(value, number),
            cgutils.gep_inbounds(builder, address, 0, number),
        )
        if isinstance(member, types.Array):
            code = call.pyapi.numba_array_adaptor(item, builder.bitcast(place, cgutils.voidptr_t))
            failed = builder.or_(failed, cgutils.is_not_null(builder, code))
        else:
            native = call.unbox(member, item)
            builder.store(native.value, place)
            failed = builder.or_(failed, native.is_error)
    return NativeValue(address, is_error=failed)


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, reference: _Reference, address: Any, field: str) -> Any:
    place = cgutils.gep_inbounds(builder, address, 0, reference.fields.index(field))
    return builder.call(_reader(builder.module, place.type), [place])


def _reader(module: Any, pointer: Any) -> Any:
    """A function that loads a field word by word, each marked as constant so that loops load it once."""
    name = f"read {pointer.pointee}"
    if name not in module.globals:
        function = ir.Function(module, ir.FunctionType(pointer.pointee, [pointer]), name)
        function.linkage = "internal"
        function.attributes.add("alwaysinline")
        builder = ir.IRBuilder(function.append_basic_block())
        builder.ret(_load_constant(builder, function.args[0]))
    return module.globals[name]


def _load_constant(builder: Any, place: Any) -> Any:
    kind = place.type.pointee
    if not isinstance(kind, ir.Aggregate):
        word = builder.load(place)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word
    value = kind(ir.Undefined)
    for number in range(len(kind.elements)):
        part = _load_constant(builder, cgutils.gep_inbounds(builder, place, 0, number))
        value = builder.insert_value(value, part, number)
    return value
