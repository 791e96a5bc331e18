"""Matroid union for graphs: k forests that take edge after edge (Roskind and Tarjan).

An edge goes into the first forest where it closes no cycle, so the components of the forests are
nested, and an edge fits somewhere exactly if it fits into the last. If it does not, a search looks
for a chain of exchanges, each in the forest after the one before. A search that fails has found
nodes that every forest spans. They are merged into a clump, which later searches see as one node.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from manyways.arrays import Ints, ints
from manyways.kernels.jit import helper, kernel, wide
from manyways.kernels.unionfind import find, unite
from manyways.problems.bases.structure import Packed
from manyways.problems.bases.uses import Uses, grant, next_use

# Edges that one kernel call labels, roughly, before Python gets a look at the clock.
_SLICE = 1_000_000


class _Forests(NamedTuple):
    tails: Ints
    heads: Ints
    clump: Ints  # disjoint sets of nodes; only their roots are nodes of the forests
    up: Ints  # by forest and node: the edge to its parent, or -1
    component: Ints  # disjoint sets of forest * nodes + node
    final: Ints  # by forest: its edges within clumps
    finals: Ints  # by forest: their number
    piece: Ints  # by edge: the search that merged its ends


class _Search(NamedTuple):
    """In each forest, the labelled edges form a subtree that holds the first edge's tail."""

    edge: Ints  # the queue
    forest: Ints  # where each entry is now
    parent: Ints  # the entry that would take its place
    labelled: Ints  # by forest and node: the last search whose subtree had it
    top: Ints  # by forest: the highest node of the subtree
    climbed: Ints  # by node: the last climb that passed it
    trail: Ints
    clock: Ints  # the numbers of the present search and climb


def pack_forests(
    nodes: int, tails: Ints, heads: Ints, uses: Uses, pause: Callable[[], None]
) -> Packed:
    """Spanning forests that have the uses which the greedy order grants."""
    k, shape = uses.units, (uses.units, nodes)
    forests = _Forests(
        tails, heads, np.arange(nodes), np.full(shape, -1), np.arange(k * nodes),
        np.empty(shape, np.int64), ints(k), ints(len(tails)),
    )  # fmt: skip
    queue = (ints(k * nodes + 1) for _ in range(3))
    marks = np.zeros(shape, np.int64), ints(k), ints(nodes), ints(nodes), ints(2)
    search = _Search(*queue, *marks)  # type: ignore[call-arg]
    while not _take_uses(forests, search, uses):
        pause()
    piece = np.unique(forests.piece, return_inverse=True)[1]
    return Packed(list(forests.final[:, : forests.finals[0]]), piece)


@kernel
def _take_uses(forests: _Forests, search: _Search, uses: Uses) -> bool:
    """Returns False if it only paused."""
    work, edge = wide(0), wide(-1)
    while work < _SLICE or edge >= 0:
        edge = next_use(uses) if edge < 0 else edge
        if edge < 0:
            return True
        work += 4
        if find(forests.clump, forests.tails[edge]) == find(forests.clump, forests.heads[edge]):
            edge = -1
            continue
        last, size = _search(forests, search, edge)
        work += size
        if last < 0:
            _merge(forests, search, size)
        else:
            _augment(forests, search, last)
            grant(uses, edge)
        # An edge that every forest has is tried once more, so that its ends get merged.
        if last < 0 or uses.counts[edge] < uses.units:
            edge = -1
    return False


@helper
def _fits(forests: _Forests, forest: int, edge: int) -> bool:
    start, sets = forest * len(forests.clump), forests.component
    return find(sets, start + forests.tails[edge]) != find(sets, start + forests.heads[edge])


@helper
def _across(forests: _Forests, edge: int, node: int) -> int:
    """The edge's other end."""
    tail = find(forests.clump, forests.tails[edge])
    return tail if tail != node else find(forests.clump, forests.heads[edge])


@helper
def _search(forests: _Forests, search: _Search, edge: int) -> tuple[int, int]:
    """The entry of an edge that fits, or -1, and the number of entries."""
    k = len(search.top)
    search.clock[0] += 1
    stamp, start = search.clock[0], find(forests.clump, forests.tails[edge])
    search.edge[0], search.forest[0], search.parent[0] = edge, stamp % k, -1
    entry, tested, size = wide(0), wide(0), wide(1)
    while entry < size:
        while tested < size:
            if _fits(forests, k - 1, search.edge[tested]):
                return tested, size
            tested += 1
        forest, edge = (search.forest[entry] + 1) % k, search.edge[entry]
        if search.labelled[forest, start] != stamp:
            search.labelled[forest, start], search.top[forest] = stamp, start
        # Edges are labelled outwards, so one end of each is in the next forest's subtree already.
        node = find(forests.clump, forests.tails[edge])
        if search.labelled[forest, node] == stamp:
            node = find(forests.clump, forests.heads[edge])
        if search.labelled[forest, node] != stamp:
            size = _label_path(forests, search, forest, node, entry, size)
        entry += 1
    return -1, size


@helper
def _meeting(forests: _Forests, search: _Search, forest: int, node: int) -> int:
    """Where the climb from the node meets the subtree, or the climb from the subtree's top."""
    search.clock[1] += 1
    climb, high, up = search.clock[1], search.top[forest], forests.up
    search.climbed[node] = climb
    while True:
        if up[forest, node] >= 0:
            node = _across(forests, up[forest, node], node)
            if search.labelled[forest, node] == search.clock[0] or search.climbed[node] == climb:
                return node
            search.climbed[node] = climb
        if up[forest, high] >= 0:
            high = _across(forests, up[forest, high], high)
            if search.climbed[high] == climb:
                return high
            search.climbed[high] = climb


@helper
def _label_path(
    forests: _Forests, search: _Search, forest: int, node: int, entry: int, size: int
) -> int:
    """Queue the edges from the subtree to the node, and return the new number of entries."""
    meeting, stamp, first = _meeting(forests, search, forest, node), search.clock[0], size
    while search.labelled[forest, meeting] != stamp:
        search.edge[size] = forests.up[forest, search.top[forest]]
        search.top[forest] = _across(forests, search.edge[size], search.top[forest])
        search.labelled[forest, search.top[forest]] = stamp
        size += 1
    length = 0
    while node != meeting:
        search.labelled[forest, node], search.trail[length] = stamp, forests.up[forest, node]
        node = _across(forests, search.trail[length], node)
        length += 1
    for step in range(length):
        search.edge[size + step] = search.trail[length - 1 - step]
    for place in range(first, size + length):
        search.forest[place], search.parent[place] = forest, entry
    return size + length


@helper
def _augment(forests: _Forests, search: _Search, entry: int) -> None:
    """Make the exchanges last to first: then none breaks the cycle of one that is still to come."""
    edge, leaver = search.edge[entry], wide(-1)
    low, forest = wide(0), wide(len(search.top) - 1)
    while low < forest:
        middle = (low + forest) >> 1
        low, forest = (low, middle) if _fits(forests, middle, edge) else (middle + 1, forest)
    start = forest * len(forests.clump)
    unite(forests.component, start + forests.tails[edge], start + forests.heads[edge])
    while entry >= 0:
        _hang(forests, forest, search.edge[entry], leaver)
        forest, leaver, entry = search.forest[entry], search.edge[entry], search.parent[entry]


@helper
def _hang(forests: _Forests, forest: int, edge: int, leaver: int) -> None:
    """Put the edge in place of `leaver`, which is on its cycle; with -1, join two trees by it."""
    up = forests.up
    node = climber = find(forests.clump, forests.tails[edge])
    other = rival = find(forests.clump, forests.heads[edge])
    while up[forest, climber] != leaver:
        if up[forest, climber] >= 0:
            climber = _across(forests, up[forest, climber], climber)
        node, climber, other, rival = other, rival, node, climber
    while node != climber:
        edge, up[forest, node] = up[forest, node], edge
        node = _across(forests, edge, node)
    up[forest, node] = edge


@helper
def _merge(forests: _Forests, search: _Search, size: int) -> None:
    for entry in range(1, size):
        edge, forest = search.edge[entry], search.forest[entry]
        unite(forests.clump, forests.tails[edge], forests.heads[edge])
        forests.final[forest, forests.finals[forest]] = edge
        forests.finals[forest] += 1
        forests.piece[edge] = search.clock[0]
    clump = find(forests.clump, forests.tails[search.edge[0]])
    for forest in range(len(search.top)):
        forests.up[forest, clump] = forests.up[forest, search.top[forest]]
