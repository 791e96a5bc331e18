"""A 4-ary min-heap of (key, item), for Dijkstra's search. To lower a key, push the item again."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.kernels.jit import helper


class Heap(NamedTuple):
    """The first `size` entries are in use. Callers keep the size, to have it in a register."""

    key: Floats
    item: Ints


def new_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity), np.empty(capacity, dtype=np.int64))


@helper
def push(heap: Heap, size: int, key: float, item: int) -> int:
    """Add an entry, and return the new size."""
    keys, items = heap
    place = size
    while place > 0:
        parent = (place - 1) >> 2
        if keys[np.uint64(parent)] <= key:
            break
        keys[np.uint64(place)] = keys[np.uint64(parent)]
        items[np.uint64(place)] = items[np.uint64(parent)]
        place = parent
    keys[place], items[place] = key, item
    return size + 1


@helper
def pop(heap: Heap, size: int) -> int:
    """Drop the entry at position 0, which has the least key, and return the new size."""
    keys, items = heap
    size -= 1
    key, item = keys[size], items[size]
    place = 0
    while 4 * place + 1 < size:
        child = 4 * place + 1
        # Unsigned positions spare Numba the test for negative ones in this, the hottest loop.
        least = keys[np.uint64(child)]
        for sibling in range(child + 1, min(child + 4, size)):
            other = keys[np.uint64(sibling)]
            child = sibling if other < least else child
            least = other if other < least else least
        if key <= least:
            break
        keys[np.uint64(place)], items[np.uint64(place)] = least, items[np.uint64(child)]
        place = child
    keys[place], items[place] = key, item
    return size
