"""Bidirectional Dijkstra: the distance between two nodes, and the arcs on walks within a limit.

The arrays of a search are kept with the graph, one set for each thread, so a query does no work in
proportion to the whole graph.
"""

import sys
import threading
from abc import ABC, abstractmethod
from typing import NamedTuple
from weakref import ref

import numpy as np

from manyways.arrays import Flags, Floats, Ints, ints
from manyways.graph.columns.weights import Weights
from manyways.graph.network import Network
from manyways.kernels.heap import new_heap, push
from manyways.kernels.jit import fixed_kernel, helper, wide
from manyways.problems.paths.corridor.dijkstra import (
    DijkstraTree,
    Meeting,
    Pruning,
    WeightedArcs,
    arcs_of,
    new_tree,
    plant,
    settle,
)

# Nodes that one kernel call settles, at most, before Python can see a Ctrl-C.
_SLICE = 500_000
# The stages. In the wide stage both sides grow until their radii together pass the limit. In the
# narrow stage each goes on only through nodes that the other side has put within the limit.
_START, _WIDE, _NARROW = range(3)


class Subgraph(NamedTuple):
    """The arcs on walks within a limit, grouped by tail, on new nodes. The source is node 0."""

    tails: Ints
    heads: Ints
    edges: Ints
    from_source: Floats
    to_target: Floats
    target: int
    nodes: Ints  # by node: its position in the network


class Frontiers(NamedTuple):
    """The state of a search from both ends. In each pair, the source's side comes first."""

    arcs: tuple[WeightedArcs, WeightedArcs]
    sides: tuple[DijkstraTree, DijkstraTree]
    source: int
    target: int
    zone: Flags
    lightest: float  # the least length of an arc
    # A side keeps its turn for this many nodes, and then until its radius grows. With equal
    # lengths that is a breadth-first search, level by level.
    turn: int


class DistanceSearch(ABC):
    """One query. `best` is the distance; `subgraph` then goes on to a limit."""

    best: float

    def __init__(self, network: Network, weights: Weights, source: int, target: int) -> None:
        arrays = network.cached("search arrays", threading.local)
        if "weights" not in arrays.__dict__ or arrays.weights() is not weights:
            arrays.arcs, arrays.weights = arcs_of(network, weights), ref(weights)
        if "sides" not in arrays.__dict__:
            nodes, slots = network.num_nodes, len(arrays.arcs[0].length)
            entries = slots + 1 + (0 if network.index is None else len(network.index.above))
            arrays.found = np.empty((3, slots), dtype=np.int64)
            arrays.zone, arrays.best = network.zone_flags(), np.zeros(1)
            arrays.nodes, arrays.number = ints(nodes), ints(nodes)
            arrays.sides = tuple(new_tree(nodes, new_heap(entries)) for _ in range(2))
        self._arrays = arrays
        turn = 1 if weights.lowest == weights.highest else 32
        ends = source, target
        self._state = Frontiers(arrays.arcs, arrays.sides, *ends, arrays.zone, weights.lowest, turn)

    @abstractmethod
    def subgraph(self, limit: float, walks: bool = False) -> Subgraph:
        """The arcs (u, v) with d(source, u) + length + d(v, target) within the limit.

        Only with `walks` are loops and the arcs into the source among them.
        """

    def _collected(self, limit: float, walks: bool) -> Subgraph:
        arrays, found, number = self._arrays, self._arrays.found, self._arrays.number
        nodes, arcs = _collect(self._state, finite(limit), walks, arrays.nodes, number, found)
        kept = arrays.nodes[:nodes]
        # Unpacking an array ends with an IndexError, which costs more than three slices.
        tails, heads, edges = found[0, :arcs], found[1, :arcs], found[2, :arcs]
        labels = arrays.sides[0].label[kept], arrays.sides[1].label[kept]
        return Subgraph(tails, heads, edges, *labels, int(number[self._state.target]), kept)


def finite(limit: float) -> float:
    """The limit as a kernel takes it. An infinite label, which marks no path, must stay over it."""
    return float(limit) if limit < np.inf else sys.float_info.max


class BidirectionalDijkstra(DistanceSearch):
    """With `tight`, the limit of `subgraph` must be `best`, and the lengths must be integers."""

    def __init__(
        self, network: Network, weights: Weights, source: int, target: int, tight: bool = False
    ) -> None:
        super().__init__(network, weights, source, target)
        stage = _START
        while not _advance(self._state, self._arrays.best, -1.0, stage, tight):
            stage = _WIDE
        self.best = float(self._arrays.best[0])

    def subgraph(self, limit: float, walks: bool = False) -> Subgraph:
        # After the wide stage, each arc within the limit has an end that one side has settled.
        # So the other side need only go on where the labels add up to no more than the limit.
        for stage in (_WIDE, _NARROW) if limit > self.best else (_NARROW,):
            while not _advance(self._state, self._arrays.best, finite(limit), stage, False):
                pass
        return self._collected(limit, walks)


@fixed_kernel
def _advance(search: Frontiers, best: Floats, limit: float, stage: int, tight: bool) -> bool:
    """Settle nodes until the radii pass the limit and `best`, or at `_NARROW` until none is left.

    Returns False if it only paused.
    """
    sides, narrow = search.sides, stage == _NARROW
    if stage == _START:
        plant(sides[0], search.source)
        plant(sides[1], search.target)
        best[0] = 0.0 if search.source == search.target else np.inf
    elif narrow:
        _drop_far(sides, limit)
    work = _SLICE
    while work > 0:
        ahead, behind = sides[0].sizes[0], sides[1].sizes[0]
        if (max(ahead, behind) if narrow else min(ahead, behind)) == 0:
            return True
        which = int(ahead == 0 if narrow else behind < ahead)
        side, other = sides[which], sides[1 - which]
        goal = search.source if which else search.target
        beyond = -np.inf if narrow else other.heap.key[0] + search.lightest
        radius, turn_ends = side.heap.key[0], work - search.turn
        while side.sizes[0] > 0 and work > 0 and (work > turn_ends or side.heap.key[0] == radius):
            if side.heap.key[0] + beyond > max(limit, best[0]):
                return True
            if narrow:
                pruning = Pruning(other.label, np.inf, limit)
            else:
                pruning = Pruning(other.label, beyond, best[0] if tight else np.inf)
            settle(search.arcs[which], side, search.zone, pruning, Meeting(goal, best))
            work -= 1
    return False


@helper
def _drop_far(sides: tuple[DijkstraTree, DijkstraTree], limit: float) -> None:
    """Keep in each heap only the nodes that the other side has put within the limit."""
    for which in range(2):
        heap, rest, size = sides[which].heap, sides[1 - which].label, wide(0)
        for place in range(sides[which].sizes[0]):
            if heap.key[place] + rest[heap.item[place]] <= limit:
                size = push(heap, size, heap.key[place], heap.item[place])
        sides[which].sizes[0] = size


@fixed_kernel
def _collect(
    search: Frontiers, limit: float, walks: bool, nodes: Ints, number: Ints, found: Ints
) -> tuple[int, int]:
    """Number the nodes breadth first, so that the subgraph depends on the labels alone."""
    before, after, (slots, length) = search.sides[0].label, search.sides[1].label, search.arcs[0]
    nodes[0], number[search.source] = search.source, 0
    tail, kept, count = 0, 1, 0
    while tail < kept:
        node = nodes[tail]
        here, end = before[node], slots.first[node + (node != search.target)]
        for slot in range(np.uint64(slots.first[node]), np.uint64(end)):
            rest = after[np.uint32(slots.head[slot])]
            if here + length[slot] + rest > limit:
                continue
            head = slots.head[slot]
            if before[head] + rest <= limit and (walks or (head != node and head != search.source)):
                if not (number[head] < kept and nodes[number[head]] == head):
                    nodes[kept], number[head] = head, kept
                    kept += 1
                found[0, count], found[1, count] = tail, number[head]
                found[2, count] = slots.link[slot]
                count += 1
        tail += 1
    return kept, count
