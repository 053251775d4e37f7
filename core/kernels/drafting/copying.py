"""Copying runs of records; a loop in numba is several times slower, and a slice assignment slow to compile."""

from typing import Any

from numba.core import cgutils, types
from numba.extending import intrinsic


@intrinsic
def copy_records(_typing: Any, source: Any, start: Any, target: Any, place: Any, count: Any) -> Any:
    """target[place : place + count] = source[start : start + count], for contiguous arrays, which may overlap."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        origin = context.make_array(source)(context, builder, values[0])
        destination = context.make_array(target)(context, builder, values[2])
        first, to = builder.gep(origin.data, [values[1]]), builder.gep(destination.data, [values[3]])
        cgutils.raw_memmove(builder, to, first, values[4], origin.itemsize)

    return types.void(source, types.intp, target, types.intp, types.intp), generate
