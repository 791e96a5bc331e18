"""The graphic matroid: Kruskal's algorithm, and Roskind and Tarjan's matroid union of k forests.

In the union, an edge goes into the first forest where it closes no cycle. So the components of the
forests are nested, and an edge fits somewhere exactly if it fits into the last. If it does not, a
search looks for a chain of exchanges, each in the forest after the one before. A search that fails
has found nodes that every forest spans: a *clump*, which later searches see as one node.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.kernels.forest import Forest, rooted_forest
from manyways.kernels.jit import helper, kernel, wide
from manyways.kernels.unionfind import component_labels, find, unite
from manyways.problems.bases.structure import Structure, UseQueue, grant, next_use

# Edges that one kernel call labels, roughly, before Python gets a look at the clock.
_SLICE = 1_000_000


class Graphic(Structure):
    """Its elements are the edges, and its bases the spanning forests."""

    def __init__(self, nodes: int, tails: Ints, heads: Ints) -> None:
        self.nodes, self.tails, self.heads, self.size = nodes, tails, heads, len(tails)

    def greedy(self, order: Ints) -> Ints:
        forest = ints(self.nodes)
        return forest[: _kruskal(self.tails, self.heads, order, np.arange(self.nodes), forest)]

    def components(self, edges: Ints) -> Ints:
        """For each node, the lowest node that these edges connect it to."""
        return component_labels(self.nodes, self.tails[edges], self.heads[edges])

    def pack(self, uses: UseQueue, pause: Callable[[], None]) -> tuple[list[Ints], Ints]:
        k, nodes, shape = uses.units, self.nodes, (uses.units, self.nodes)
        forests = _Forests(
            self.tails, self.heads, np.arange(nodes), np.full(shape, -1), np.arange(k * nodes),
            np.empty(shape, np.int64), ints(k), ints(self.size),
        )  # fmt: skip
        queue = (ints(k * nodes + 1) for _ in range(3))
        marks = np.zeros(shape, np.int64), ints(k), ints(nodes), ints(nodes), ints(2)
        search = _Labelling(*queue, *marks)  # type: ignore[call-arg]
        while not _take_uses(forests, search, uses):
            pause()
        piece = np.unique(forests.piece, return_inverse=True)[1]
        return list(forests.final[:, : forests.finals[0]]), piece

    def settled(self, best: Ints, cost: Floats, slack: float) -> Flags:
        settled, nodes = flags(self.size, best), self.nodes
        others = np.flatnonzero(~settled)
        edges = _SplitEdges(self.tails, self.heads, cost, best, others[cost[others].argsort()])
        rooted = rooted_forest(nodes, self.tails[best], self.heads[best])
        _settle(edges, slack, rooted, np.arange(nodes), np.arange(nodes), settled)
        return settled

    def minor(self, contracted: Ints, kept: Ints) -> Structure:
        ends = self.components(contracted)[np.concatenate([self.tails[kept], self.heads[kept]])]
        used = flags(self.nodes, ends)
        ends = (used.cumsum() - 1)[ends]
        return Graphic(int(used.sum()), ends[: len(kept)], ends[len(kept) :])


@kernel
def _kruskal(tails: Ints, heads: Ints, order: Ints, sets: Ints, forest: Ints) -> int:
    size = 0
    for edge in order:
        if unite(sets, tails[edge], heads[edge]):
            forest[size] = edge
            size += 1
            if size == len(sets) - 1:
                break
    return size


class _SplitEdges(NamedTuple):
    tails: Ints
    heads: Ints
    cost: Floats
    forest: Ints  # a cheapest one; both lists are in order of cost
    others: Ints


@kernel
def _settle(
    edges: _SplitEdges, slack: float, rooted: Forest, sets: Ints, skip: Ints, settled: Flags
) -> None:
    """Sensitivity analysis of a cheapest forest, in which `settled` starts as its edges.

    Mark each other edge that can replace none within the slack, and unmark each replaceable one.
    """
    tails, heads, cost, forest, _ = edges
    taken = 0
    for edge in edges.others:
        while taken < len(forest) and cost[edge] - cost[forest[taken]] > slack:
            unite(sets, tails[forest[taken]], heads[forest[taken]])
            taken += 1
        settled[edge] = find(sets, tails[edge]) == find(sets, heads[edge])
    # `skip` joins the nodes along the edges whose cheapest replacement has been seen.
    for edge in edges.others:
        low, high = find(skip, tails[edge]), find(skip, heads[edge])
        while low != high:
            if rooted.turn[low] < rooted.turn[high]:
                low, high = high, low
            replaced = forest[rooted.up[low]]
            settled[replaced] = cost[edge] - cost[replaced] > slack
            skip[low] = rooted.parent[low]
            low = find(skip, low)


class _Forests(NamedTuple):
    tails: Ints
    heads: Ints
    clump: Ints  # disjoint sets of nodes; only their roots are nodes of the forests
    up: Ints  # by forest and node: the edge to its parent, or -1
    component: Ints  # disjoint sets of forest * nodes + node
    final: Ints  # by forest: its edges within clumps
    finals: Ints  # by forest: their number
    piece: Ints  # by edge: the search that merged its ends


class _Labelling(NamedTuple):
    """In each forest, the labelled edges form a subtree that holds the first edge's tail."""

    edge: Ints  # the queue
    forest: Ints  # where each entry is now
    parent: Ints  # the entry that would take its place
    labelled: Ints  # by forest and node: the last search whose subtree had it
    top: Ints  # by forest: the highest node of the subtree
    climbed: Ints  # by node: the last climb that passed it
    trail: Ints
    stamps: Ints  # the numbers of the present search and climb


@kernel
def _take_uses(forests: _Forests, search: _Labelling, uses: UseQueue) -> bool:
    """Grant the uses that fit, for one slice of work. Returns whether all have been tried."""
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
def _search(forests: _Forests, search: _Labelling, edge: int) -> tuple[int, int]:
    """Label edges breadth first. Returns the entry of one that fits, or -1, and their number."""
    k = len(search.top)
    search.stamps[0] += 1
    stamp, start = search.stamps[0], find(forests.clump, forests.tails[edge])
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
def _meeting(forests: _Forests, search: _Labelling, forest: int, node: int) -> int:
    """Where the climb from the node meets the subtree, or the climb from the subtree's top."""
    search.stamps[1] += 1
    climb, high, up = search.stamps[1], search.top[forest], forests.up
    search.climbed[node] = climb
    while True:
        if up[forest, node] >= 0:
            node = _across(forests, up[forest, node], node)
            if search.labelled[forest, node] == search.stamps[0] or search.climbed[node] == climb:
                return node
            search.climbed[node] = climb
        if up[forest, high] >= 0:
            high = _across(forests, up[forest, high], high)
            if search.climbed[high] == climb:
                return high
            search.climbed[high] = climb


@helper
def _label_path(
    forests: _Forests, search: _Labelling, forest: int, node: int, entry: int, size: int
) -> int:
    """Queue the edges from the subtree to the node, and return the new number of entries."""
    meeting, stamp, first = _meeting(forests, search, forest, node), search.stamps[0], size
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
def _augment(forests: _Forests, search: _Labelling, entry: int) -> None:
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
def _merge(forests: _Forests, search: _Labelling, size: int) -> None:
    for entry in range(1, size):
        edge, forest = search.edge[entry], search.forest[entry]
        unite(forests.clump, forests.tails[edge], forests.heads[edge])
        forests.final[forest, forests.finals[forest]] = edge
        forests.finals[forest] += 1
        forests.piece[edge] = search.stamps[0]
    clump = find(forests.clump, forests.tails[search.edge[0]])
    for forest in range(len(search.top)):
        forests.up[forest, clump] = forests.up[forest, search.top[forest]]
