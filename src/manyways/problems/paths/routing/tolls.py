"""The search for one route, in which an arc costs its overlap plus a toll on its length."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.kernels.heap import Heap, new_heap, pop, push
from manyways.kernels.jit import helper, wide
from manyways.problems.paths.corridor import Corridor
from manyways.problems.paths.detours import Detours, allowed
from manyways.problems.paths.mending import Draft, new_draft
from manyways.problems.paths.routing.bench import Bench, Roads, Terms

_PRICE, _LENGTH, _LEFT_AT, _PIECE = range(4)


class Search(NamedTuple):
    """A node has one label, so the route is good and not always the best."""

    label: Floats  # by node, a row: the price, the length, and the piece off the first route
    via: Ints
    stamp: Ints  # by node: `counts[0]` once it has a label, and one more once that is final
    heap: Heap
    draft: Draft
    counts: Ints  # the stamp, and the nodes settled so far


class Toll(NamedTuple):
    """What one search looks for."""

    rate: float
    most: float  # a route that overlaps more is of no use
    closed: int  # an arc, or -1
    among_seen: bool


def new_search(corridor: Corridor) -> Search:
    nodes, heap = len(corridor.to_target), new_heap(len(corridor.tails) + 1)
    return Search(
        np.empty((nodes, 4)), ints(nodes), ints(nodes), heap, new_draft(corridor), ints(2)
    )


@helper
def cheapest(
    corridor: Corridor,
    roads: Roads,
    terms: Terms,
    detours: Detours,
    bench: Bench,
    search: Search,
    toll: Toll,
) -> int:
    """Write a route within the limit and `max_detour` to the draft; return its size, or 0.

    This is the A* search. A label is dropped once its length and the distance left pass the limit.
    """
    slots, label, heap, rest = corridor.leaving, search.label, search.heap, corridor.to_target
    search.counts[0] += 2
    stamp, node, size = search.counts[0], terms.source, wide(0)
    label[node, _PRICE] = label[node, _LENGTH] = label[node, _PIECE] = 0.0
    label[node, _LEFT_AT] = detours.milestone[node]
    while node != terms.target:
        if search.stamp[node] <= stamp:
            search.stamp[node] = stamp + 1
            search.counts[1] += 1
            for slot in range(np.uint64(slots.first[node]), np.uint64(slots.first[node + 1])):
                arc, head = np.uint32(slots.link[slot]), np.uint32(slots.head[slot])
                length = label[node, _LENGTH] + corridor.length[arc]
                if length + rest[head] > terms.limit or search.stamp[head] > stamp:
                    continue
                if arc == toll.closed or (toll.among_seen and not bench.seen[arc]):
                    continue
                road = np.uint64(roads.of_arc[arc])
                price = label[node, _PRICE] + roads.diversity_weight[road] * bench.uses[road]
                if price > toll.most or (roads.zone[head] and head != terms.target):
                    continue
                key = price + toll.rate * length
                if search.stamp[head] == stamp and (
                    key >= label[head, _PRICE] + toll.rate * label[head, _LENGTH]
                ):
                    continue
                left_at, piece = label[node, _LEFT_AT], label[node, _PIECE] + corridor.road[arc]
                if detours.milestone[head] >= 0:
                    if not allowed(detours, left_at, wide(head), piece):
                        continue
                    left_at, piece = detours.milestone[head], 0.0
                label[head, _PRICE], label[head, _LENGTH] = price, length
                label[head, _LEFT_AT], label[head, _PIECE] = left_at, piece
                search.stamp[head], search.via[head] = stamp, arc
                size = push(heap, size, key + toll.rate * rest[head], wide(head))
        if size == 0:
            return 0
        node = heap.item[0]
        size = pop(heap, size)
    path, size = search.draft.path, wide(0)
    while node != terms.source:
        search.draft.spare[size], node = search.via[node], corridor.tails[search.via[node]]
        size += 1
    for place in range(size):
        path[place] = search.draft.spare[size - 1 - place]
    return size
