"""Builds a contraction hierarchy (Geisberger and others), which speeds up a prepared graph.

Nodes are contracted (removed) one by one, and shortcuts between their neighbours preserve the
distances. Only distances are kept, not paths, so a shortcut is left out as soon as a witness, a
path that avoids the node, is equally short.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, SmallInts
from manyways.kernels.heap import Heap, pop, push
from manyways.kernels.jit import helper, kernel, wide

FINISHED, PAUSED, NO_SPACE, TOO_DENSE = range(4)
# Positions in `Queue.counts`: the nodes queued so far and those in the heap; the list entries
# allocated and those of uncontracted nodes; the entries scanned.
QUEUED, WAITING, USED, LIVE, WORK = range(5)
# Contracting a node looks at all pairs of its neighbours, so beyond this the graph is too dense.
MOST_NEIGHBOURS = 400

# Entries that one kernel call scans, roughly, before Python can see a Ctrl-C.
_SLICE = 10_000_000
# A witness search gives up after this many nodes, which can only cost a needless shortcut.
_MOST_SETTLED = 300


class Lists(NamedTuple):
    """Each node's neighbours, once each. A contracted node keeps its list, as its upward arcs."""

    start: Ints  # by node
    size: Ints
    capacity: Ints
    other: SmallInts  # by entry
    length: Floats  # by entry: to the neighbour, and from it; infinite if there is no such arc
    hops: SmallInts  # about how many edges the entry stands for
    symmetric: bool


class Queue(NamedTuple):
    heap: Heap  # by a priority that may be out of date, and is updated lazily
    level: Ints  # by node: one more than the highest level of a contracted neighbour
    counts: Ints


class Witness(NamedTuple):
    distance: Floats  # infinite between searches
    reached: Ints
    heap: Heap
    needed: Floats  # by two places in a list: the shortcut from one to the other, or infinity


@kernel
def contract(lists: Lists, queue: Queue, witness: Witness) -> int:
    """Queue every node, then contract those of least priority, until this slice of work is done."""
    counts, heap = queue.counts, queue.heap
    pause_at = counts[WORK] + _SLICE
    while counts[WORK] < pause_at:
        fresh = counts[QUEUED] < len(lists.size)
        if not fresh and counts[WAITING] == 0:
            return FINISHED
        node = counts[QUEUED] if fresh else heap.item[0]
        if lists.size[node] > MOST_NEIGHBOURS:
            return TOO_DENSE
        if counts[USED] + _space_needed(lists, node) > len(lists.other):
            return NO_SPACE
        counts[QUEUED] += fresh
        if not fresh:
            counts[WAITING] = pop(heap, counts[WAITING])
        priority = queue.level[node] + _priority(lists, witness, node, counts)
        if fresh or (counts[WAITING] > 0 and priority > heap.key[0]):
            counts[WAITING] = push(heap, counts[WAITING], priority, node)
        else:
            _contract_node(lists, queue, witness.needed, node)
    return PAUSED


@helper
def _space_needed(lists: Lists, node: int) -> int:
    needed = 0
    for entry in range(lists.start[node], lists.start[node] + lists.size[node]):
        needed += 2 * (lists.size[lists.other[entry]] + lists.size[node])
    return needed


@helper
def _priority(lists: Lists, witness: Witness, node: int, counts: Ints) -> float:
    """Fill in the node's shortcuts. The priority is their arcs and hops for each one removed."""
    start, size, needed = lists.start[node], lists.size[node], witness.needed
    for one in range(size):
        first = one + 1 if lists.symmetric else 0
        furthest = -1.0
        for other in range(first, size):
            way = lists.length[start + one, 1] + lists.length[start + other, 0]
            needed[one, other] = way if other != one else np.inf
            furthest = max(furthest, way) if needed[one, other] < np.inf else furthest
        reached = _search(lists, witness, wide(lists.other[start + one]), node, furthest, counts)
        for other in range(first, size):
            if witness.distance[lists.other[start + other]] <= needed[one, other]:
                needed[one, other] = np.inf
            if lists.symmetric:
                needed[other, one] = needed[one, other]
        for place in range(reached):
            witness.distance[witness.reached[place]] = np.inf
    added = added_hops = removed_hops = 0
    for one in range(size):
        removed_hops += lists.hops[start + one]
        for other in range(one):
            if min(needed[one, other], needed[other, one]) < np.inf:
                added += 1
                added_hops += lists.hops[start + one] + lists.hops[start + other]
    return 2 * added / max(size, 1) + added_hops / max(removed_hops, 1)


@helper
def _search(
    lists: Lists, witness: Witness, source: int, avoided: int, furthest: float, counts: Ints
) -> int:
    """The witness search: Dijkstra's, up to `furthest`. Returns the number of nodes reached."""
    distance, heap = witness.distance, witness.heap
    distance[source], witness.reached[0] = 0.0, source
    heap.key[0], heap.item[0] = 0.0, source
    size, reached, settled = wide(1), wide(1), 0
    while size > 0 and heap.key[0] <= furthest and settled < _MOST_SETTLED:
        key, node = heap.key[0], heap.item[0]
        size = pop(heap, size)
        if key == distance[node] and size + lists.size[node] < len(heap.key):
            settled += 1
            counts[WORK] += 4 + lists.size[node]
            for entry in range(lists.start[node], lists.start[node] + lists.size[node]):
                head, further = wide(lists.other[entry]), key + lists.length[entry, 0]
                if further <= furthest and further < distance[head] and head != avoided:
                    witness.reached[reached] = head
                    reached += distance[head] == np.inf
                    distance[head] = further
                    size = push(heap, size, further, head)
    return reached


@helper
def _contract_node(lists: Lists, queue: Queue, needed: Floats, node: int) -> None:
    start, size, counts = lists.start[node], lists.size[node], queue.counts
    counts[LIVE] -= 2 * size
    for one in range(size):
        owner = wide(lists.other[start + one])
        queue.level[owner] = max(queue.level[owner], queue.level[node] + 1)
        lists.size[owner] -= 1
        _copy(lists, lists.start[owner] + lists.size[owner], _entry(lists, owner, node))
        for other in range(size):
            if other != one and min(needed[one, other], needed[other, one]) < np.inf:
                entry = _entry(lists, owner, wide(lists.other[start + other]))
                if entry == lists.start[owner] + lists.size[owner]:
                    entry = _append(lists, owner, size, counts)
                    lists.other[entry] = lists.other[start + other]
                lists.length[entry, 0] = min(lists.length[entry, 0], needed[one, other])
                lists.length[entry, 1] = min(lists.length[entry, 1], needed[other, one])
                lists.hops[entry] = min(lists.hops[start + one] + lists.hops[start + other], 2**20)


@helper
def _entry(lists: Lists, node: int, neighbour: int) -> int:
    """Where the neighbour is in the node's list, or the place after the list."""
    entry = lists.start[node]
    while entry < lists.start[node] + lists.size[node] and lists.other[entry] != neighbour:
        entry += 1
    return entry


@helper
def _append(lists: Lists, node: int, more: int, counts: Ints) -> int:
    """A new entry without arcs. A full list moves to the end, with space for `more` at least."""
    size = lists.size[node]
    if size == lists.capacity[node]:
        for place in range(size):
            _copy(lists, lists.start[node] + place, counts[USED] + place)
        lists.start[node], lists.capacity[node] = counts[USED], size + size // 2 + more
        counts[USED] += lists.capacity[node]
    entry = lists.start[node] + size
    lists.size[node] += 1
    counts[LIVE] += 1
    lists.length[entry, 0] = lists.length[entry, 1] = np.inf
    return entry


@helper
def _copy(lists: Lists, entry: int, place: int) -> None:
    lists.other[place], lists.hops[place] = lists.other[entry], lists.hops[entry]
    lists.length[place, 0], lists.length[place, 1] = lists.length[entry, 0], lists.length[entry, 1]
