"""Penalised A* search for one route: an arc costs its overlap plus a multiplier times its length.

The distance to the target, times the multiplier, is the heuristic. A node keeps one label, so under
the limit on length the route is good, but not always the best.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.kernels.heap import Heap, new_heap, pop, push
from manyways.kernels.jit import helper, wide
from manyways.problems.paths.corridor.chains import Corridor
from manyways.problems.paths.oracle.detours import DetourCheck, allowed
from manyways.problems.paths.oracle.repair import PathBuffer, new_path_buffer
from manyways.problems.paths.routes.pool import RoutePool, SetRules, SharedRoads

_OVERLAP, _LENGTH, _LEFT_AT, _PIECE = range(4)


class AStar(NamedTuple):
    """The working arrays of the search."""

    label: Floats  # by node, a row: overlap, length, and where and how long it left the first route
    via: Ints
    stamp: Ints  # by node: `counts[0]` once it has a label, and one more once that is final
    heap: Heap
    buffer: PathBuffer
    counts: Ints  # the stamp, and the nodes settled so far


class Penalty(NamedTuple):
    """What one search looks for."""

    multiplier: float
    max_overlap: float  # a route that overlaps more is of no use
    closed: int  # an arc, or -1
    among_seen: bool


def new_a_star(corridor: Corridor) -> AStar:
    nodes, heap = len(corridor.to_target), new_heap(len(corridor.tails) + 1)
    label, buffer = np.empty((nodes, 4)), new_path_buffer(corridor)
    return AStar(label, ints(nodes), ints(nodes), heap, buffer, ints(2))


@helper
def penalised_route(
    corridor: Corridor,
    roads: SharedRoads,
    rules: SetRules,
    detours: DetourCheck,
    pool: RoutePool,
    search: AStar,
    penalty: Penalty,
) -> int:
    """Write a route within the limit and `max_detour` to the buffer; return its size, or 0.

    A label is dropped once its length and the distance left pass the limit.
    """
    slots, label, heap, rest = corridor.leaving, search.label, search.heap, corridor.to_target
    search.counts[0] += 2
    stamp, node, size = search.counts[0], rules.source, wide(0)
    label[node, _OVERLAP] = label[node, _LENGTH] = label[node, _PIECE] = 0.0
    label[node, _LEFT_AT] = detours.along_first[node]
    while node != rules.target:
        if search.stamp[node] <= stamp:
            search.stamp[node] = stamp + 1
            search.counts[1] += 1
            for slot in range(np.uint64(slots.first[node]), np.uint64(slots.first[node + 1])):
                arc, head = np.uint32(slots.link[slot]), np.uint32(slots.head[slot])
                length = label[node, _LENGTH] + corridor.length[arc]
                if length + rest[head] > rules.limit or search.stamp[head] > stamp:
                    continue
                if arc == penalty.closed or (penalty.among_seen and not pool.seen[arc]):
                    continue
                road = np.uint64(roads.of_arc[arc])
                overlap = label[node, _OVERLAP] + roads.diversity_weight[road] * pool.uses[road]
                if overlap > penalty.max_overlap or (roads.zone[head] and head != rules.target):
                    continue
                key = overlap + penalty.multiplier * length
                if search.stamp[head] == stamp and (
                    key >= label[head, _OVERLAP] + penalty.multiplier * label[head, _LENGTH]
                ):
                    continue
                left_at, piece = label[node, _LEFT_AT], label[node, _PIECE] + corridor.road[arc]
                if detours.along_first[head] >= 0:
                    if not allowed(detours, left_at, wide(head), piece):
                        continue
                    left_at, piece = detours.along_first[head], 0.0
                label[head, _OVERLAP], label[head, _LENGTH] = overlap, length
                label[head, _LEFT_AT], label[head, _PIECE] = left_at, piece
                search.stamp[head], search.via[head] = stamp, arc
                size = push(heap, size, key + penalty.multiplier * rest[head], wide(head))
        if size == 0:
            return 0
        node = heap.item[0]
        size = pop(heap, size)
    path, size = search.buffer.path, wide(0)
    while node != rules.source:
        search.buffer.spare[size], node = search.via[node], corridor.tails[search.via[node]]
        size += 1
    for place in range(size):
        path[place] = search.buffer.spare[size - 1 - place]
    return size
