"""Inner products of short rows of whole numbers, 32 entries to an instruction.

The compiler turns long loops into vector instructions, but leaves those of a few dozen steps as
they are. Atoms and small blocks are just that long, so their one operation is spelt out here.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic

from fractalbook._jit import inner
from fractalbook._types import Array

LANES = 32
"""Rows are padded with zeros to a multiple of this."""
_LONG = 4096  # entries, each product being under 2 ** 18, whose sum fits in 31 bits


def as_lanes(rows: Array) -> Array:
    """Rows as int16, padded, and each starting on a line of the processor's cache."""
    shape = *rows.shape[:-1], rows.shape[-1] + -rows.shape[-1] % LANES
    room = np.zeros(math.prod(shape) + LANES, np.int16)
    padded = room[-room.ctypes.data // 2 % LANES :][: math.prod(shape)].reshape(shape)
    padded[..., : rows.shape[-1]] = rows
    return padded


@intrinsic  # type: ignore[untyped-decorator]
def _one_product(_: Any, ours: Any, first: Any, theirs: Any, second: Any) -> Any:
    """``sum(ours[first:][:32] * theirs[second:][:32])``, for contiguous arrays of int16."""
    narrow, wide = (ir.VectorType(ir.IntType(bits), LANES) for bits in (16, 32))

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def load(at: int) -> Any:
            data = context.make_array(signature.args[at])(context, builder, arguments[at]).data
            start = builder.bitcast(builder.gep(data, [arguments[at + 1]]), narrow.as_pointer())
            return builder.sext(builder.load(start, align=2, typ=narrow), wide)

        kind = ir.FunctionType(ir.IntType(32), [wide])
        add_up = get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.add.v{LANES}i32")
        return builder.call(add_up, [builder.mul(load(0), load(2))])

    if all(x.dtype == types.int16 and x.layout == "C" for x in (ours, theirs)):
        return types.int32(ours, types.int64, theirs, types.int64), generate
    return None


@inner
def whole_product(ours: Array, first: int, theirs: Array, second: int, length: int) -> int:
    """The inner product of `length` entries of two flat int16 arrays, from these two places."""
    total = 0
    if length <= 8 * LANES:
        for done in range(0, length, LANES):
            total += _one_product(ours, first + done, theirs, second + done)
        return total
    for done in range(0, length, _LONG):
        a, b, part = ours[first + done :], theirs[second + done :], np.int32(0)
        for k in range(min(_LONG, length - done)):
            part = np.int32(part + np.int32(a[k]) * np.int32(b[k]))
        total += int(part)
    return total
