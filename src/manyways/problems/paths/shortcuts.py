"""`local_stretch`: no piece of a path is over so many times the shortest way between its ends.

That holds exactly when the path is a shortest one once all arcs off it are so many times dearer.
If another is shorter even then, it is shorter in truth too, and mends the worst pieces.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.engine.core.ties import ROUNDING, factor_of
from manyways.kernels.heap import Heap, new_heap, pop, push
from manyways.kernels.jit import helper, wide
from manyways.problems.paths.corridor import Corridor


class Shortcuts(NamedTuple):
    """The limit as a ratio of two rates on length, and the arrays of its search."""

    on: float
    off: float
    rounding: float
    is_on: Flags  # by arc; false between searches
    price: Floats  # by node
    via: Ints
    heap: Heap


def shortcuts_in(corridor: Corridor, ratio: float, integral: bool) -> Shortcuts:
    off, on = factor_of(ratio, integral)
    arcs, nodes = len(corridor.tails), len(corridor.to_target)
    scratch = flags(arcs), np.empty(nodes), ints(nodes), new_heap(2 * arcs + 1)
    return Shortcuts(on or 1.0, off, 0.0 if on else ROUNDING, *scratch)


@helper
def shorten(corridor: Corridor, own: Shortcuts, path: Ints, count: int) -> int:
    """Overwrite the path with a shorter one and return its size; 0 if it keeps the limit."""
    slots, price, heap, total = corridor.leaving, own.price, own.heap, 0.0
    for place in range(count):
        own.is_on[path[place]] = True
        total += own.on * corridor.length[path[place]]
    total -= own.rounding * total
    for node in range(len(price)):
        price[node] = np.inf
    price[0] = 0.0
    size = push(heap, wide(0), own.on * corridor.to_target[0], wide(0))
    while size > 0 and heap.key[0] < price[corridor.target]:
        key, node = heap.key[0], heap.item[0]
        size = pop(heap, size)
        if key > price[node] + own.on * corridor.to_target[node]:
            continue
        for slot in range(slots.first[node], slots.first[node + 1]):
            arc, head = slots.link[slot], slots.head[slot]
            further = price[node] + (own.on if own.is_on[arc] else own.off) * corridor.length[arc]
            key = further + own.on * corridor.to_target[head]
            if further * (1 + own.rounding / 8) < price[head] and key < total:
                price[head], own.via[head] = further, arc
                size = push(heap, min(size, len(heap.key) - 1), key, wide(head))
    for place in range(count):
        own.is_on[path[place]] = False
    if count == 0 or price[corridor.target] == np.inf:
        return 0
    count, node = 0, corridor.target
    while node != 0:
        path[count], node = own.via[node], corridor.tails[own.via[node]]
        count += 1
    for place in range(count // 2):
        path[place], path[count - 1 - place] = path[count - 1 - place], path[place]
    return count
