"""The check of `local_stretch`, or local optimality, by one A* search.

No piece of a path may be over so many times the shortest path between its ends. That holds exactly
when the path is a shortest one once all arcs off it are so many times dearer. If another path is
cheaper even then, it is shorter in truth too, and replaces the worst pieces.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.engine.core.ties import factor_of
from manyways.kernels.heap import Heap, new_heap, pop, push
from manyways.kernels.jit import helper, wide
from manyways.problems.paths.corridor.chains import Corridor
from manyways.rounding import SUM_ERROR


class LocalStretchCheck(NamedTuple):
    """What a unit of length costs `on` the path and `off` it, and the arrays of the search."""

    on: float
    off: float
    rounding: float
    is_on: Flags  # by arc; false between searches
    cost: Floats  # by node
    via: Ints
    heap: Heap


def local_stretch_check(corridor: Corridor, ratio: float, integral: bool) -> LocalStretchCheck:
    off, on = factor_of(ratio, integral)
    arcs, nodes = len(corridor.tails), len(corridor.to_target)
    scratch = flags(arcs), np.empty(nodes), ints(nodes), new_heap(2 * arcs + 1)
    return LocalStretchCheck(on or 1.0, off, 0.0 if on else SUM_ERROR, *scratch)


@helper
def shorten(corridor: Corridor, check: LocalStretchCheck, path: Ints, count: int) -> int:
    """Overwrite the path with a shorter one and return its size; 0 if it keeps the limit."""
    slots, cost, heap, total = corridor.leaving, check.cost, check.heap, 0.0
    for place in range(count):
        check.is_on[path[place]] = True
        total += check.on * corridor.length[path[place]]
    total -= check.rounding * total
    for node in range(len(cost)):
        cost[node] = np.inf
    cost[0] = 0.0
    size = push(heap, wide(0), check.on * corridor.to_target[0], wide(0))
    while size > 0 and heap.key[0] < cost[corridor.target]:
        key, node = heap.key[0], heap.item[0]
        size = pop(heap, size)
        if key > cost[node] + check.on * corridor.to_target[node]:
            continue
        for slot in range(slots.first[node], slots.first[node + 1]):
            arc, head = slots.link[slot], slots.head[slot]
            rate = check.on if check.is_on[arc] else check.off
            further = cost[node] + rate * corridor.length[arc]
            key = further + check.on * corridor.to_target[head]
            if further * (1 + check.rounding / 8) < cost[head] and key < total:
                cost[head], check.via[head] = further, arc
                size = push(heap, min(size, len(heap.key) - 1), key, wide(head))
    for place in range(count):
        check.is_on[path[place]] = False
    if count == 0 or cost[corridor.target] == np.inf:
        return 0
    count, node = 0, corridor.target
    while node != 0:
        path[count], node = check.via[node], corridor.tails[check.via[node]]
        count += 1
    for place in range(count // 2):
        path[place], path[count - 1 - place] = path[count - 1 - place], path[place]
    return count
