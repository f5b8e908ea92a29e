"""Histograms of the columns of a table of bytes, in the CPU's vector registers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from .._common.compiler import inner_compiler

LANES = 32  # Columns compared at once
ROWS = 8  # Rows compared for each visit to a counter


@inner_compiler(_nrt=False)
def count_columns(
    counts: NDArray[Any],
    table: NDArray[np.uint8],
    rows: NDArray[np.uint32],
    start: int,
    stop: int,
    n_values: int,
) -> None:
    """Add to ``counts[value, column]`` how often it is in ``table[rows[start:stop]]``.

    Values from ``n_values`` on are ignored. Rows are read in whole groups of ``ROWS``,
    and at the width of ``counts``, a multiple of ``LANES``. No bound is checked, so the
    caller must pad ``rows`` and ``table``. All arrays are C-contiguous.
    """
    for at in range(start, stop, ROWS):
        for column in range(0, counts.shape[1], LANES):
            _count_tile(counts, table, rows, at, column, n_values)


@intrinsic
def _count_tile(
    _: Any, counts: Any, table: Any, rows: Any, start: Any, column: Any, n_values: Any
) -> tuple[Any, Callable[..., None]]:
    """Compare ``ROWS`` by ``LANES`` bytes with each value, and add up the matches.

    The same loop in plain numba takes three times as long, as it is too short for the
    compiler to keep in registers. LLVM maps these vectors to those of any CPU.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        counts, table, rows = (
            context.make_array(kind)(context, builder, array)
            for kind, array in zip(signature.args[:3], arguments[:3], strict=True)
        )
        start, column, n_values = arguments[3:]
        index, in_bytes = start.type, ir.VectorType(ir.IntType(8), LANES)

        def lanes_of(array: Any, row: Any) -> Any:
            at = builder.mul(row, builder.extract_value(array.shape, 1))
            address = builder.gep(array.data, [builder.add(at, column)])
            vector = ir.VectorType(array.data.type.pointee, LANES)
            return builder.bitcast(address, vector.as_pointer())

        tile = []
        for step in range(ROWS):
            row = builder.load(
                builder.gep(rows.data, [builder.add(start, index(step))])
            )
            tile.append(
                builder.load(lanes_of(table, builder.zext(row, index)), align=1)
            )
        zeros, ones = in_bytes([0] * LANES), in_bytes([1] * LANES)
        next_value = cgutils.alloca_once_value(builder, zeros)
        with cgutils.for_range(builder, n_values) as loop:
            value, matches = builder.load(next_value), zeros
            builder.store(builder.add(value, ones), next_value)
            for row in tile:
                is_equal = builder.icmp_unsigned("==", row, value)
                matches = builder.add(matches, builder.zext(is_equal, in_bytes))
            address = lanes_of(counts, loop.index)
            count = builder.load(address, align=1)
            count = builder.add(count, builder.zext(matches, count.type))
            builder.store(count, address, align=1)

    return types.void(counts, table, rows, *[types.intp] * 3), generate
