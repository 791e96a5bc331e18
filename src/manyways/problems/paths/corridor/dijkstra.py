"""The steps of Dijkstra's search on the whole graph, from which several searches are built.

A tree remembers the nodes that it has reached, so starting anew takes no pass over the graph.
"""

from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from manyways.arrays import Flags, Floats, Ints, ints
from manyways.graph.columns.weights import Weights
from manyways.graph.network import Network
from manyways.kernels.adjacency import Adjacency, adjacency
from manyways.kernels.heap import Heap, pop, push
from manyways.kernels.jit import helper, wide

T = TypeVar("T")


class WeightedArcs(NamedTuple):
    """The arcs that leave each node, or for a search backwards those that enter it."""

    slots: Adjacency
    length: Floats  # per slot


class DijkstraTree(NamedTuple):
    label: Floats  # infinite for a node that has not been reached
    reached: Ints  # the root comes first
    heap: Heap
    sizes: Ints  # the size of the heap, and the number of nodes reached


class Pruning(NamedTuple):
    """A node gets no label if its distance, plus its way to the other end, would pass `limit`."""

    rest: Floats  # by node: the label of the search from the other end
    beyond: float  # a lower bound on that way, for the nodes whose `rest` is not yet final
    limit: float


class Meeting(NamedTuple):
    """For a bidirectional search: the other end, and the shortest path to it so far."""

    goal: int
    best: Floats  # one entry


def new_tree(nodes: int, heap: Heap) -> DijkstraTree:
    return DijkstraTree(np.full(nodes, np.inf), ints(nodes), heap, ints(2))


@helper
def plant(tree: DijkstraTree, root: int) -> None:
    """Forget the last search, and begin one at the root."""
    for place in range(tree.sizes[1]):
        tree.label[tree.reached[place]] = np.inf
    tree.label[root] = tree.heap.key[0] = 0.0
    tree.reached[0] = tree.heap.item[0] = root
    tree.sizes[0] = tree.sizes[1] = 1


@helper
def settle(
    arcs: WeightedArcs, tree: DijkstraTree, zone: Flags, pruning: Pruning, meeting: Meeting | None
) -> None:
    """Take the nearest node from the heap, and relax its arcs. No path passes through a zone."""
    label, slots, (rest, beyond, limit) = tree.label, arcs.slots, pruning
    key, node = tree.heap.key[0], tree.heap.item[0]
    size, reached = pop(tree.heap, tree.sizes[0]), tree.sizes[1]
    if key == label[node] and (not zone[np.uint64(node)] or node == tree.reached[0]):
        for slot in range(np.uint64(slots.first[node]), np.uint64(slots.first[node + 1])):
            head, further = np.uint32(slots.head[slot]), key + arcs.length[slot]
            if limit < np.inf and further + min(rest[head], beyond) > limit:
                continue
            if further < label[head]:
                if meeting is not None:
                    if zone[head] and head != meeting.goal:
                        continue
                    meeting.best[0] = min(meeting.best[0], further + rest[head])
                if label[head] == np.inf:
                    tree.reached[reached] = head
                    reached += 1
                label[head] = further
                size = push(tree.heap, size, further, wide(head))
    tree.sizes[0], tree.sizes[1] = size, reached


def cached_for(network: Network, name: Hashable, weights: Weights, compute: Callable[[], T]) -> T:
    """What `compute` gives, kept with the network for as long as these weights exist."""
    known: WeakKeyDictionary[Weights, T] = network.cached(name, WeakKeyDictionary)
    if (value := known.get(weights)) is None:
        value = known[weights] = compute()
    return value


def arcs_of(network: Network, weights: Weights) -> tuple[WeightedArcs, WeightedArcs]:
    """The arcs that leave each node, and those that enter it."""

    def group(tails: Ints, heads: Ints) -> WeightedArcs:
        slots = network.cached(
            ("slots", tails is network.tails),
            lambda: adjacency(network.num_nodes, tails, heads, not network.directed),
        )
        return WeightedArcs(slots, weights.values[slots.link])

    def both() -> tuple[WeightedArcs, WeightedArcs]:
        leaving = group(network.tails, network.heads)
        return leaving, group(network.heads, network.tails) if network.directed else leaving

    return cached_for(network, "arcs", weights, both)
