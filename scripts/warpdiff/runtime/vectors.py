"""Short vectors of single precision that kernels keep in registers.

The compiler vectorises long loops well, but not one over a filter's few taps or a window's points.
Vectors do arithmetic with each other and with numbers. Arrays must be contiguous, and a
place counts through all their axes. No bounds are checked.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import make_anonymous_struct, unpack_tuple
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

BITS = 64  # A mask covers so many numbers.
_INDEX = ir.IntType(32)


def _floats(length: int) -> Any:
    return ir.VectorType(ir.FloatType(), length)


class _Vector(types.Type):  # type: ignore[misc]
    """The lengths of its ``parts`` are powers of two, as only those stay in registers."""

    def __init__(self, lanes: int) -> None:
        super().__init__(f"vector({lanes})")
        self.parts = [16] * (lanes // 16) + [length for length in (8, 4, 2, 1) if lanes & length]


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _Vector) -> None:
        parts = [_floats(length) for length in vector.parts]
        super().__init__(manager, vector, ir.LiteralStructType(parts))


register_model(_Vector)(_Model)


def _instruction(typer: Callable[..., Any]) -> Any:
    """Make a function that kernels can call. ``typer`` returns its signature and its builder."""
    return intrinsic(prefer_literal=True)(typer)


def _is_readable(array: Any) -> bool:
    return bool(array.dtype == types.float32 and array.layout == "C")


def _pointers(context: Any, builder: Any, kind: Any, values: Any, lengths: list[int]) -> list[Any]:
    """Return pointers to consecutive stretches. ``values`` begin with an array and a place."""
    place = builder.gep(context.make_array(kind)(context, builder, values[0]).data, [values[1]])
    pointers = []
    for length in lengths:
        pointers.append(builder.bitcast(place, _floats(length).as_pointer()))
        place = builder.gep(place, [_INDEX(length)])
    return pointers


def _repeated(builder: Any, number: Any, lanes: int) -> Any:
    empty = ir.VectorType(number.type, lanes)(ir.Undefined)
    first = builder.insert_element(empty, number, _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(_INDEX, lanes)(None))


@_instruction
def load(_: Any, array: Any, at: Any, lanes: Any) -> Any:
    """Return a constant number of ``lanes`` of ``array``, from the place ``at`` on."""
    if not (_is_readable(array) and isinstance(lanes, types.IntegerLiteral)):
        return None

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        places = _pointers(context, builder, array, values, signature.return_type.parts)
        return make_anonymous_struct(builder, [builder.load(place, align=4) for place in places])

    return _Vector(lanes.literal_value)(array, types.intp, lanes), build


@_instruction
def store(_: Any, array: Any, at: Any, vector: Any) -> Any:
    """Write ``vector`` into ``array``, from the place ``at`` on."""
    if not _is_readable(array):
        return None

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        places = _pointers(context, builder, array, values, vector.parts)
        for part, place in zip(unpack_tuple(builder, values[2]), places, strict=True):
            builder.store(part, place, align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, vector), build


@_instruction
def total(_: Any, vector: Any) -> Any:
    """Return the sum of the lanes."""

    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        summed, *others = unpack_tuple(builder, values[0])
        while True:
            while others and others[0].type == summed.type:
                summed = builder.fadd(summed, others.pop(0))
            half = summed.type.count // 2
            if not half:
                return builder.extract_element(summed, _INDEX(0))
            halves = (ir.VectorType(_INDEX, half)([*range(n, n + half)]) for n in (0, half))
            summed = builder.fadd(*(builder.shuffle_vector(summed, summed, h) for h in halves))

    return types.float32(vector), build


@_instruction
def positive(_: Any, vector: Any) -> Any:
    """Return the vector with zero in place of each negative lane."""

    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        parts = []
        for part in unpack_tuple(builder, values[0]):
            zeros = part.type(None)
            parts.append(builder.select(builder.fcmp_ordered(">", part, zeros), part, zeros))
        return make_anonymous_struct(builder, parts)

    return vector(vector), build


@_instruction
def mask_within(_: Any, array: Any, at: Any, low: Any, high: Any) -> Any:
    """Return a bit for each of ``BITS`` numbers, which is set if ``low <= number <= high``."""
    if not _is_readable(array):
        return None

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        (place,) = _pointers(context, builder, array, values, [BITS])
        numbers = builder.load(place, align=4)
        above = builder.fcmp_ordered(">=", numbers, _repeated(builder, values[2], BITS))
        below = builder.fcmp_ordered("<=", numbers, _repeated(builder, values[3], BITS))
        return builder.bitcast(builder.and_(above, below), ir.IntType(BITS))

    return types.uint64(array, types.intp, types.float32, types.float32), build


@_instruction
def lowest_bit(_: Any, mask: Any) -> Any:
    """Return the number of the lowest bit that is set."""

    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return types.int64(types.uint64), build


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    """Let ``operation`` take a vector, and a second one or a number."""

    def typer(one: Any, other: Any) -> Any:
        return one if isinstance(one, _Vector) and other in (one, types.float32) else None

    def build(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        if signature.args[1] == types.float32:
            others = [_repeated(builder, values[1], length) for length in signature.args[0].parts]
        else:
            others = unpack_tuple(builder, values[1])
        parts = map(getattr(builder, instruction), unpack_tuple(builder, values[0]), others)
        return make_anonymous_struct(builder, list(parts))

    type_callable(operation)(lambda _: typer)
    for other in (_Vector, types.float32):
        lower_builtin(operation, _Vector, other)(build)


_define(operator.add, "fadd")
_define(operator.iadd, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
