"""Processor instructions that Numba has no name for. LLVM emulates any that a processor lacks."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_WORD = ir.IntType(64)


def _on_word(emit: Callable[[Any, Any], Any]) -> Any:
    """Make an intrinsic of one word from a function that emits its LLVM code."""

    def typed(_typing: Any, word: Any) -> Any:
        return types.int64(types.int64), lambda _context, builder, _, args: emit(builder, args[0])

    return intrinsic(typed)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.gep(array.data, [args[1]])


def _on_cell(emit: Callable[[Any, Any], Any]) -> Any:
    """Make an intrinsic of an array and an index. `emit` gets that cell's address."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return emit(builder, _address(context, builder, signature, args))

    return intrinsic(lambda _typing, array, index: (types.int64(array, types.int64), generate))


def _atomic(operation: str) -> Any:
    """Make an intrinsic that changes one cell of an array atomically."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        cell = _address(context, builder, signature, args)
        return builder.atomic_rmw(operation, cell, args[2], "seq_cst")

    def typed(_typing: Any, array: Any, index: Any, value: Any) -> Any:
        return types.int64(array, types.int64, types.int64), generate

    return intrinsic(typed)


def _take_flags(builder: Any, address: Any) -> Any:
    lanes = ir.VectorType(ir.IntType(8), 64)
    address = builder.bitcast(address, lanes.as_pointer())
    cleared = ir.Constant(lanes, None)
    raised = builder.icmp_unsigned("!=", builder.load(address, align=1), cleared)
    builder.store(cleared, address, align=1)
    return builder.bitcast(raised, _WORD)


def _prefetch(builder: Any, address: Any) -> Any:
    pointer, number = ir.IntType(8).as_pointer(), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [pointer, number, number, number])
    hint = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
    to_read, into_every_cache, as_data = number(0), number(3), number(1)
    builder.call(hint, [builder.bitcast(address, pointer), to_read, into_every_cache, as_data])
    return _WORD(0)


popcount: Callable[[int], int] = _on_word(lambda builder, word: builder.ctpop(word))
lowest_bit: Callable[[int], int] = _on_word(
    lambda builder, word: builder.cttz(word, ir.Constant(ir.IntType(1), 0))
)
# Written in Python, `word - 1` would be undefined for the word that has only its sign bit.
without_lowest_bit: Callable[[int], int] = _on_word(
    lambda builder, word: builder.and_(word, builder.sub(word, _WORD(1)))
)

# (array, index, value), on int64 cells that threads share. Each returns what the cell held.
atomic_add: Callable[[Any, int, int], int] = _atomic("add")
atomic_max: Callable[[Any, int, int], int] = _atomic("max")
# (array, index): such a cell, and with it all that its last writer wrote before.
atomic_read: Callable[[Any, int], int] = _on_cell(
    lambda builder, cell: builder.load_atomic(cell, "acquire", 8, typ=_WORD)
)
# (array, index): start to load a cell that is wanted soon. An index past the end does no harm.
prefetch: Callable[[Any, int], int] = _on_cell(_prefetch)
# (bytes, index): 64 byte flags as one word. The flags are cleared.
take_flags: Callable[[Any, int], int] = _on_cell(_take_flags)
