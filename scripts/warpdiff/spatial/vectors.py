"""One vector instruction for kernels, whose loops over a filter's few taps would not vectorise."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 8


@intrinsic  # type: ignore[untyped-decorator]
def add_scaled(_: Any, out: Any, at: Any, source: Any, start: Any, factor: Any) -> Any:
    """Do ``out[at:at + LANES] += factor * source[start:start + LANES]``, without checking bounds.

    Both arrays are contiguous and of single precision, and the places count through all axes.
    """
    if not all(each.dtype == types.float32 and each.layout == "C" for each in (out, source)):
        return None
    signature = types.void(out, types.intp, source, types.intp, types.float32)
    vector = ir.VectorType(ir.FloatType(), LANES)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def pointer(array: int) -> Any:
            data = context.make_array(signature.args[array])(
                context, builder, arguments[array]
            ).data
            return builder.bitcast(builder.gep(data, [arguments[array + 1]]), vector.as_pointer())

        factors = vector(ir.Undefined)
        for lane in range(LANES):
            factors = builder.insert_element(factors, arguments[4], ir.IntType(32)(lane))
        product = builder.fmul(builder.load(pointer(2), align=4), factors)
        builder.store(builder.fadd(builder.load(pointer(0), align=4), product), pointer(0), align=4)
        return context.get_dummy_value()

    return signature, build
