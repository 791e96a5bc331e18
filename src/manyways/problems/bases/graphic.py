"""The matroid of a graph's forests."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.kernels.forest import Forest, rooted_forest
from manyways.kernels.jit import kernel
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


class _Edges(NamedTuple):
    tails: Ints
    heads: Ints
    cost: Floats
    forest: Ints  # a cheapest one; both lists are in order of cost
    others: Ints


@kernel
def _settle(
    edges: _Edges, slack: float, rooted: Forest, sets: Ints, skip: Ints, settled: Flags
) -> None:
    """Mark the other edges that cannot replace any edge, and unmark those that can be replaced."""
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
