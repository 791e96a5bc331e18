"""The counts of k arborescences of greatest gain, by weighted matroid intersection.

Each time that one of the k has an arc is a *use* of the arc. Counts are those of k arborescences
exactly when k uses enter each node but the root, and no set S of nodes holds more than k (|S| - 1)
uses (Edmonds). As in the Hungarian method, one node at a time gets one more use, along a shortest
path of exchanges under dual prices on the nodes.

The pebble game of Lee and Streinu keeps the second condition. Each node has k pebbles, and each use
takes one from an end. A further use fits if k + 1 pebbles can gather on its ends; if not, the nodes
searched are the least tight set (one that is at its limit) around it, and any use in there can go.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.kernels.adjacency import Adjacency, adjacency
from manyways.kernels.heap import Heap, pop, push
from manyways.kernels.jit import helper, kernel, wide
from manyways.problems.arborescences.edmonds import Digraph
from manyways.problems.arborescences.pebbles import Pebbles, gather, new_pebbles

_FAR = 2**63 - 1
# The nodes that one kernel call may visit.
_WORK = 2_000_000


class _MinimaxForest(NamedTuple):
    """Union-find whose links carry keys, and may come in any order of key.

    A parent comes later in a scrambled order than its child, which keeps the trees shallow. An item
    has a parent only if its stamp is the present one, so a new stamp clears the forest.
    """

    parent: Ints
    key: Ints
    stamp: Ints


@helper
def _leader(forest: _MinimaxForest, stamp: int, item: int, key: int) -> int:
    """Two items have the same leader if links of at most this key connect them."""
    while forest.stamp[item] == stamp and forest.key[item] <= key:
        above = forest.parent[item]
        if forest.stamp[above] == stamp and forest.key[above] <= forest.key[item]:
            forest.parent[item] = forest.parent[above]
        else:
            item = above
    return item


@helper
def _join(forest: _MinimaxForest, stamp: int, one: int, other: int, key: int) -> None:
    while True:
        one, other = _leader(forest, stamp, one, key), _leader(forest, stamp, other, key)
        if one == other:
            return
        if _scrambled(one) > _scrambled(other):
            one, other = other, one
        displaced, above, higher = forest.stamp[one] == stamp, forest.parent[one], forest.key[one]
        forest.stamp[one], forest.parent[one], forest.key[one] = stamp, other, key
        if not displaced:
            return
        one, key = above, higher


@helper
def _scrambled(item: int) -> int:
    return item * 2654435761 & 0xFFFFFFFF


class _ArcUses(NamedTuple):
    k: int
    heads: Ints
    entering: Adjacency
    loss: Ints  # of each arc's next use
    step: Ints  # how much each use adds to that
    price: Ints  # of each node


class _Dijkstra(NamedTuple):
    """The search for exchanges. The heap holds arcs that may gain a use, and ~node for a node."""

    heap: Any
    distance: Ints
    labelled: Ints  # the nodes with a distance
    leaving: Ints  # of each node: the arc into it that loses a use
    joining: Ints  # of each node: the arc that gains a use in place of `leaving`
    tight: _MinimaxForest  # joins the ends in each tight set found, under the key of its arc
    sizes: Ints  # of the heap while a search is paused, and of `labelled`


def best_counts(
    graph: Digraph, ends: Ints, first: Floats, step: Floats, k: int, check: Callable[[], None]
) -> Ints:
    """How often to use each arc, if after t uses it gains first - t * step.

    The sets S are sets of the arcs' `ends`, which may stand for contracted sets of nodes.
    """
    nodes, size, places = graph.nodes, len(first), int(ends.max(initial=0)) + 1
    uses = _ArcUses(
        k, graph.heads, adjacency(nodes, graph.heads, graph.tails),
        *_integer_losses(graph, first, step, k), ints(nodes),
    )  # fmt: skip
    pebbles = new_pebbles(ends, ints(places, k))
    # Stale entries may fill the heap up to this size, and then all arcs must still fit.
    heap: Any = ints(3 * size + 2 * nodes), ints(3 * size + 2 * nodes)
    search = _Dijkstra(
        Heap(*heap), ints(nodes, _FAR), ints(nodes), ints(nodes), ints(nodes),
        _MinimaxForest(ints(places), ints(places), ints(places, -1)), ints(2),
    )  # fmt: skip
    # Nodes that are still to come have all their pebbles. A random order scatters them, so that a
    # search for a pebble stays short.
    order, done = np.random.default_rng(0).permutation(np.delete(np.arange(nodes), graph.root)), 0
    while done < k * len(order):
        check()
        done = _fill(uses, pebbles, search, order, done)
    return np.asarray(pebbles.room.reshape(-1, 2).sum(axis=1))


def _integer_losses(graph: Digraph, first: Floats, step: Floats, k: int) -> tuple[Ints, Ints]:
    """Exchanges are only valid if ties are exact, so gains become the largest safe integers."""
    highest = np.full(graph.nodes, -np.inf)
    np.maximum.at(highest, graph.heads, first)
    loss = highest[graph.heads] - first
    dearest = np.zeros(graph.nodes)
    np.maximum.at(dearest, graph.heads, loss + k * step)
    # A path of exchanges meets each node once, so this sum limits all prices and distances.
    shift = 60 - math.frexp(dearest.sum())[1]
    loss, step = np.rint(np.ldexp(loss, shift)), np.rint(np.ldexp(step, shift))
    return loss.astype(np.int64), step.astype(np.int64)


@kernel
def _fill(uses: _ArcUses, pebbles: Pebbles, search: _Dijkstra, order: Ints, done: int) -> int:
    """Add uses until the work of one call is spent, and return how many there are."""
    pebbles.work[0] = 0
    while done < uses.k * len(order) and pebbles.work[0] < _WORK:
        node = order[done // uses.k]
        last = _shortest_path(uses, pebbles, search, node, done)
        if last >= 0:
            _exchange(uses, pebbles, search, node, last)
            done += 1
    return done


@helper
def _shortest_path(
    uses: _ArcUses, pebbles: Pebbles, search: _Dijkstra, start: int, turn: int
) -> int:
    """Update the prices, and return the path's last arc, which has room for one more use.

    Returns -1 when the work is spent; the next call then goes on with the same search.
    """
    heap, distance, tight = search.heap, search.distance, search.tight
    size = search.sizes[0]
    if distance[start] == _FAR:
        distance[start], search.labelled[0], search.sizes[1] = 0, start, 1
        size = push(heap, wide(0), wide(0), ~start)
    while True:
        if size == 0:
            raise AssertionError("manyways found no exchange of arcs; please report this.")
        if pebbles.work[0] >= _WORK:
            search.sizes[0] = size
            return -1
        key, item = heap.key[0], heap.item[0]
        size = pop(heap, size)
        if item < 0:
            if key <= distance[~item]:
                size = _offer_arcs(uses, pebbles, search, ~item, size)
            continue
        key = distance[uses.heads[item]] + uses.loss[item] - uses.price[uses.heads[item]]
        tail, head = pebbles.node[2 * item], pebbles.node[2 * item + 1]
        # Overlapping tight sets form a tight set, whose uses were all offered a lower key.
        if _leader(tight, turn, tail, key) == _leader(tight, turn, head, key):
            continue
        count = gather(pebbles, tail, head, uses.k + 1)
        if count == 0:
            break
        for end in pebbles.queue[:count]:
            _join(tight, turn, end, head, key)
            size = _offer_uses(uses, pebbles, search, end, item, key, size)
    for node in search.labelled[: search.sizes[1]]:
        if node == start or distance[node] < key:
            uses.price[node] += key - distance[node]
        distance[node] = _FAR
    return wide(item)


@helper
def _enqueue(search: _Dijkstra, size: int, key: int, item: int, present: int) -> int:
    """Entries at the present distance go last in, first out, so that pebbles travel less."""
    return push(search.heap, size, key if key > present else -1 - size, item)


@helper
def _offer_arcs(uses: _ArcUses, pebbles: Pebbles, search: _Dijkstra, node: int, size: int) -> int:
    present = search.distance[node]
    for slot in range(uses.entering.first[node], uses.entering.first[node + 1]):
        arc = wide(uses.entering.link[slot])
        pebbles.work[0] += 1
        if pebbles.room[2 * arc] + pebbles.room[2 * arc + 1] < uses.k:
            size = _enqueue(search, size, present + uses.loss[arc] - uses.price[node], arc, present)
    return size


@helper
def _offer_uses(
    uses: _ArcUses, pebbles: Pebbles, search: _Dijkstra, end: int, via: int, key: int, size: int
) -> int:
    """Label the head of each use that holds a pebble of `end`, in the tight set of arc `via`."""
    present = max(key, search.distance[uses.heads[via]])
    for slot in range(pebbles.ports.first[end], pebbles.ports.first[end + 1]):
        port = pebbles.ports.link[slot]
        arc = port >> 1
        node = uses.heads[arc]
        distance = key - (uses.loss[arc] - uses.step[arc] - uses.price[node])
        # Only a strict gain relabels, so no path has a shortcut and its exchanges work together.
        nearer = pebbles.room[port] > 0 and distance < search.distance[node]
        if nearer and node != search.labelled[0]:
            if search.distance[node] == _FAR:
                search.labelled[search.sizes[1]] = node
                search.sizes[1] += 1
            search.distance[node] = distance
            search.leaving[node], search.joining[node] = arc, via
            if size + len(uses.heads) >= len(search.heap.key):
                size = _drop_stale(search, size)
            size = _enqueue(search, size, distance, ~node, present)
    return size


@helper
def _drop_stale(search: _Dijkstra, size: int) -> int:
    """Rebuild a full heap in place, with at most one entry for each arc and node."""
    kept = wide(0)
    for place in range(size):
        key, item = search.heap.key[place], search.heap.item[place]
        if item >= 0 or key <= search.distance[~item]:
            kept = push(search.heap, kept, key, item)
    return kept


@helper
def _exchange(uses: _ArcUses, pebbles: Pebbles, search: _Dijkstra, start: int, last: int) -> None:
    node = uses.heads[last]
    while node != start:
        arc = search.leaving[node]
        port = 2 * arc + (pebbles.room[2 * arc] == 0)
        pebbles.room[port] -= 1
        pebbles.held[pebbles.node[port]] += 1
        uses.loss[arc] -= uses.step[arc]
        node = uses.heads[search.joining[node]]
    arc = last
    while arc >= 0:
        if gather(pebbles, pebbles.node[2 * arc], pebbles.node[2 * arc + 1], uses.k + 1):
            raise AssertionError("manyways made a wrong exchange of arcs; please report this.")
        port = 2 * arc + (pebbles.held[pebbles.node[2 * arc + 1]] > 0)
        pebbles.room[port] += 1
        pebbles.held[pebbles.node[port]] -= 1
        uses.loss[arc] += uses.step[arc]
        arc = -1 if uses.heads[arc] == start else search.joining[uses.heads[arc]]
