"""From a cut's edges to its side, and a test for cuts by Pritchard's cycle space sampling."""

from functools import cached_property
from typing import Any

import numpy as np

from manyways.arrays import NOTHING, Flags, Ints, flags, ints
from manyways.graph import reshape
from manyways.graph.network import Network
from manyways.kernels.forest import Forest, rooted_forest
from manyways.kernels.jit import kernel


def crosses(tail_inside: Flags, head_inside: Flags, directed: bool) -> Flags:
    """Whether each edge leaves a side, given whether the side has its ends."""
    return tail_inside & ~head_inside if directed else tail_inside != head_inside


def source_side(nodes: int, tails: Ints, heads: Ints, cut: Flags, source: int) -> Flags:
    """The least side of a directed cut: what the source and the cut's tails reach without it."""
    tails, heads = np.where(cut, source, tails), np.where(cut, tails, heads)
    return flags(nodes, reshape.reached(nodes, tails, heads, source))


def cycle_marks(forest: Forest, tails: Ints, heads: Ints, seed: int) -> Ints:
    """By edge: the exclusive or of random numbers, one for each fundamental cycle through it.

    A cut meets each cycle an even number of times, so its marks cancel. Those of any other set of
    edges do so with a chance of 1 in 2**63.
    """
    marks = np.random.default_rng(seed).integers(2**63, size=len(tails))
    marks[forest.up[forest.up >= 0]] = 0
    _carry_up(forest, tails, heads, marks, ints(len(forest.up)))
    return marks


@kernel
def _carry_up(forest: Forest, tails: Ints, heads: Ints, marks: Ints, below: Ints) -> None:
    for edge in range(len(marks)):
        below[tails[edge]] ^= marks[edge]
        below[heads[edge]] ^= marks[edge]
    for turn in range(len(below) - 1, -1, -1):
        node = forest.order[turn]
        if forest.up[node] >= 0:
            marks[forest.up[node]] = below[node]
            below[forest.parent[node]] ^= below[node]


@kernel
def carry_down(forest: Forest, cut: Flags, side: Flags) -> None:
    """The side of an undirected cut: going down the forest, each edge of the cut flips it."""
    for node in forest.order:
        if forest.up[node] >= 0:
            side[node] = side[forest.parent[node]] != cut[forest.up[node]]


class Sides:
    """Checks and labels a network's cuts. A cut's side is the source's, or else the smaller."""

    def __init__(self, network: Network, ends: tuple[int, int] | None) -> None:
        self._network, self._ends = network, ends

    @cached_property
    def _forest(self) -> Forest:
        network, roots = self._network, NOTHING if self._ends is None else np.array(self._ends)
        return rooted_forest(network.num_nodes, network.tails, network.heads, roots)

    @cached_property
    def _marks(self) -> Ints:
        return cycle_marks(self._forest, self._network.tails, self._network.heads, seed=1)

    def side(self, edges: Ints) -> Flags:
        network, nodes = self._network, self._network.num_nodes
        cut = flags(network.num_edges, edges)
        if self._ends is not None and network.directed:
            return source_side(nodes, network.tails, network.heads, cut, self._ends[0])
        side = flags(nodes, np.array((self._ends or ())[:1], np.int64))
        carry_down(self._forest, cut, side)
        if self._ends is None and not side.any():
            component = reshape.components(nodes, network.tails, network.heads)
            side = component == np.bincount(component).argmin()
        return ~side if self._ends is None and 2 * side.sum() > nodes else side

    def is_cut(self, edges: Ints) -> bool:
        network = self._network
        if self._ends is None and len(edges):
            return bool(np.bitwise_xor.reduce(self._marks[edges]) == 0)
        side = self.side(edges)
        leaving = crosses(side[network.tails], side[network.heads], network.directed)
        parted = not side.all() if self._ends is None else not side[self._ends[1]]
        return bool(parted) and np.array_equal(np.flatnonzero(leaving), edges)

    def edges(self, elements: Ints) -> list[Any]:
        return self._network.named_edges(elements)

    def nodes(self, elements: Ints) -> list[Any]:
        return self._network.labels.at(np.flatnonzero(self.side(elements)))
