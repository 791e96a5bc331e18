"""The matroid of a graph's forests."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.kernels.adjacency import Adjacency, adjacency
from manyways.kernels.jit import helper, kernel, wide
from manyways.kernels.unionfind import find, lowest_connected, unite
from manyways.problems.bases.forests import pack_forests
from manyways.problems.bases.structure import Packed, Structure
from manyways.problems.bases.uses import Uses


class Graphic(Structure):
    """Its elements are the edges, and its bases the spanning forests."""

    def __init__(self, nodes: int, tails: Ints, heads: Ints) -> None:
        self.nodes, self.tails, self.heads, self.size = nodes, tails, heads, len(tails)

    def greedy(self, order: Ints) -> Ints:
        forest = ints(self.nodes)
        return forest[: _kruskal(self.tails, self.heads, order, np.arange(self.nodes), forest)]

    def components(self, edges: Ints) -> Ints:
        """For each node, the lowest node that these edges connect it to."""
        return lowest_connected(self.nodes, self.tails[edges], self.heads[edges])

    def pack(self, uses: Uses, pause: Callable[[], None]) -> Packed:
        return pack_forests(self.nodes, self.tails, self.heads, uses, pause)

    def settled(self, best: Ints, cost: Floats, slack: float) -> Flags:
        settled, nodes = flags(self.size, best), self.nodes
        others = np.flatnonzero(~settled)
        edges = _Edges(self.tails, self.heads, cost, best, others[cost[others].argsort()])
        slots = adjacency(nodes, self.tails[best], self.heads[best], both_ways=True)
        rooted = _Rooted(ints(nodes), ints(nodes), ints(nodes, -1), np.arange(nodes))
        _settle(edges, slack, slots, rooted, np.arange(nodes), settled)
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


class _Edges(NamedTuple):
    tails: Ints
    heads: Ints
    cost: Floats
    forest: Ints  # a cheapest one; both lists are in order of cost
    others: Ints


class _Rooted(NamedTuple):
    parent: Ints
    up: Ints  # the edge to the parent
    turn: Ints  # when a breadth-first search came to the node
    skip: Ints  # disjoint sets, joined along the edges whose cheapest replacement has been seen


@kernel
def _settle(
    edges: _Edges, slack: float, slots: Adjacency, rooted: _Rooted, sets: Ints, settled: Flags
) -> None:
    """Mark the other edges that cannot replace any edge, and unmark those that can be replaced."""
    tails, heads, cost, forest, _ = edges
    taken = 0
    for edge in edges.others:
        while taken < len(forest) and cost[edge] - cost[forest[taken]] > slack:
            unite(sets, tails[forest[taken]], heads[forest[taken]])
            taken += 1
        settled[edge] = find(sets, tails[edge]) == find(sets, heads[edge])
    _root(slots, forest, rooted, sets)
    for edge in edges.others:
        low, high = find(rooted.skip, tails[edge]), find(rooted.skip, heads[edge])
        while low != high:
            if rooted.turn[low] < rooted.turn[high]:
                low, high = high, low
            settled[rooted.up[low]] = cost[edge] - cost[rooted.up[low]] > slack
            rooted.skip[low] = rooted.parent[low]
            low = find(rooted.skip, low)


@helper
def _root(slots: Adjacency, forest: Ints, rooted: _Rooted, queue: Ints) -> None:
    size = done = wide(0)
    for root in range(len(queue)):
        if rooted.turn[root] < 0:
            rooted.turn[root], queue[size] = size, root
            size += 1
        while done < size:
            node = queue[done]
            done += 1
            for slot in range(slots.first[node], slots.first[node + 1]):
                child = slots.head[slot]
                if rooted.turn[child] < 0:
                    rooted.parent[child], rooted.up[child] = node, forest[slots.link[slot]]
                    rooted.turn[child], queue[size] = size, child
                    size += 1
