"""What kernels lack: records with named fields, a sort, sets of bits, and random numbers."""

from typing import Any

import numpy as np
from numba.extending import overload

from ..arrays import Ints
from ..jit import helper, kernel, leaf

Record = Any
"""One element of `Records`. Kernels write `record.field`; Python writes `record["field"]`."""
Records = Any
"""An array of a `record_type`. numpy's own types know no fields."""

int64: Any = np.int64
"""Wraps an argument that is a literal or narrower, for which numba would compile a second copy."""

ONE = np.uint64(1)  # numba mixes a uint64 and a plain integer into a signed number or a float
RANDOM_RANGE = 2**32


def record_type(*, padded: bool = False, **fields: type) -> np.dtype[Any]:
    """Mutable named numbers, which kernels pass by pointer and with no reference count.

    `padded` records lie a cache line apart, so that threads can write to neighbouring ones.
    """
    layout: Any = {"names": list(fields), "formats": list(fields.values()), "aligned": True}
    if padded:
        layout["itemsize"] = np.dtype(layout).itemsize + 64
    # As `np.record`, the fields are attributes even with the compiler off.
    return np.dtype((np.record, np.dtype(layout)))


@helper
def enlarged(array: Ints, needed: int) -> Ints:
    """A copy with twice the room needed. A loop compiles far sooner than a slice assignment."""
    larger = np.empty(2 * needed, np.int32)
    for slot in range(len(array)):
        larger[slot] = array[slot]
    return larger


@kernel
def counting_sort(key: Ints, count: int) -> tuple[Ints, Ints]:
    """A stable counting sort: the bounds of each key, and the indices."""
    first, indices = np.zeros(count + 2, np.int64), np.empty(len(key), np.int32)
    # Counting two places up leaves each key's start in `first[k]` once the last loop has run.
    for k in key:
        first[k + 2] += 1
    for k in range(count):
        first[k + 2] += first[k + 1]
    for i in range(len(key)):
        indices[first[key[i] + 1]] = i
        first[key[i] + 1] += 1
    return first[: count + 1], indices


def bit_count(word: Any) -> int:
    return int(word).bit_count()


_LEAF_OPTIONS: Any = {"_nrt": False}


@overload(bit_count, jit_options=_LEAF_OPTIONS)
def _compiled_bit_count(word: Any) -> Any:
    def count(word: Any) -> Any:
        # LLVM knows this idiom, and emits the processor's instruction for it.
        word -= (word >> ONE) & np.uint64(0x5555555555555555)
        pairs = np.uint64(0x3333333333333333)
        word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
        word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
        return np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))

    return count


@leaf
def next_bit(bits: Ints, first: int) -> int:
    """The lowest set bit from `first` on, or a number past the end."""
    for i in range(first >> 6, len(bits)):
        word = bits[i]
        if i == first >> 6:
            # Clear the bits below `first`.
            word = word >> np.uint64(first & 63) << np.uint64(first & 63)
        if word:
            # `~word & (word - 1)` has a one for each zero below the lowest set bit.
            return 64 * i + bit_count(~word & (word - ONE))
    return 64 * len(bits)


@leaf
def next_random(state: int) -> int:
    """One step of a linear congruential generator; only the high bits are any good."""
    return (state * 1664525 + 1013904223) & 0xFFFFFFFF


@kernel
def mixed(seed: int, place: int) -> int:
    """A random state that depends on a seed and a place alone, never on which thread asks."""
    value = (int(seed) * 747796405 + int(place)) & 0xFFFFFFFF
    for _ in range(3):
        value = ((value ^ (value >> 16)) * 73244475 + 1) & 0xFFFFFFFF
    return value
