"""Arrays of more than 2^31 elements, in kernels that are written for any.

Taichi's indices are 32-bit, but it steps from one vector to the next in 64 bits. So a long array is
declared as vectors of 16, and its subscripts are split. In a kernel that has one, `range(a, b)`
counts in 32 bits from an `a` of any width. Other kernels are compiled as if this did not exist.
"""

from typing import Any

import numpy as np

from . import checks
from .language import taichi, ti
from .memory import INDEX_LIMIT

GROUP_BITS = 4
GROUP = 1 << GROUP_BITS
MOST_ELEMENTS = GROUP * INDEX_LIMIT


def offset_type(count: int) -> type:
    """The integer type that holds a position among so many arcs."""
    return np.int64 if count > INDEX_LIMIT or checks.wide else np.int32


def is_long(array: Any) -> bool:
    return (array.size > INDEX_LIMIT or checks.wide) and array.ndim == 1


class LongArray:
    """What a kernel gets in place of a long array. It splits each subscript into two."""

    _data_oriented = True
    lanes = 0

    def __init__(self, groups: Any, size: Any) -> None:
        self._groups, self.shape, self.dtype = groups, (size,), groups.dtype

    def __getitem__(self, index: Any) -> Any:
        impl = ti.lang.impl
        builder = impl.get_runtime().compiling_callable.ast_builder()
        # In a loop the group stays fixed and the lane runs on past its end, so that LLVM sees
        # consecutive addresses.
        start, steps = getattr(index, "counted_from", (index, 0))
        start = impl.expr_init(ti.cast(start, ti.i64))
        group = impl.subscript(builder, self._groups, ti.cast(start >> GROUP_BITS, ti.i32))
        return impl.subscript(builder, group, ti.cast(start & (GROUP - 1), ti.i32) + steps)


def build_range_for(context: Any, node: Any) -> None:
    """Trace a `for` loop over a range. Taichi's own function cuts the bounds to 32 bits."""
    tracer = ti.lang.ast.ast_transformer
    impl = ti.lang.impl
    expression = ti.lang.expr.Expr
    with context.variable_scope_guard():
        context.check_loop_var(node.target.id)
        bounds = [tracer.build_stmt(context, bound) for bound in node.iter.args]
        begin = impl.expr_init(bounds[0] if len(bounds) > 1 else 0)
        count = ti.cast(bounds[-1] - begin, ti.i32)
        step = expression(context.ast_builder.make_id_expr(""))
        place = taichi()._lib.core.DebugInfo(context.get_pos_info(node))
        context.ast_builder.begin_frontend_range_for(step.ptr, expression(0).ptr, count.ptr, place)
        counter = impl.expr_init(begin + step)
        if not checks.bounds:  # A bounds check would refuse a lane past the group's end.
            counter.counted_from = begin, step
        context.create_variable(node.target.id, counter)
        tracer.build_stmts(context, node.body)
        context.ast_builder.end_frontend_range_for()


def adjacent(array: Any, start: Any, count: int) -> list[Any]:
    """Indices from `start` on, in a form that lets LLVM read or write them as one vector."""
    if not isinstance(array, LongArray):
        # This changes no value, but it shows LLVM that no index wraps round.
        start = ti.min(start, INDEX_LIMIT - count)
    start = ti.lang.impl.expr_init(start)
    indices = [start + step for step in range(count)]
    if not checks.bounds:
        for step, index in enumerate(indices):
            index.counted_from = start, step
    return indices
