"""The counts of k arborescences of greatest gain, by weighted matroid intersection.

Counts are those of k arborescences exactly when k uses enter each node but the root, and no set S
of nodes holds more than k (|S| - 1) uses (Edmonds). As in the Hungarian method, one node at a time
gets one more use, along a shortest path of exchanges under prices on the nodes.

The pebble game of Lee and Streinu keeps the second condition. Each node has k tokens, and each use
takes one from an end. A further use fits if k + 1 tokens can gather on its ends; if not, the nodes
searched are the least full set around it, and any use in there can give way.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.kernels.adjacency import Adjacency, adjacency
from manyways.kernels.heap import Heap, pop, push
from manyways.kernels.jit import helper, kernel, wide
from manyways.problems.arborescences.digraph import Digraph
from manyways.problems.arborescences.links import Links, leader, link, new_links
from manyways.problems.arborescences.tokens import Tokens, gather, new_tokens

_FAR = 2**63 - 1
# The nodes that one kernel call may visit.
_WORK = 2_000_000


class _Uses(NamedTuple):
    k: int
    heads: Ints
    entering: Adjacency
    loss: Ints  # of each arc's next use
    step: Ints  # how much each use adds to that
    price: Ints  # of each node


class _Search(NamedTuple):
    """Dijkstra's algorithm. The heap holds arcs that may gain a use, and ~node for a node."""

    heap: Any
    distance: Ints
    labelled: Ints  # the nodes with a distance
    leaving: Ints  # of each node: the arc into it that loses a use
    joining: Ints  # of each node: the arc that gets the room of that use
    full: Links  # joins the ends in each full set found, under the key of its arc
    sizes: Ints  # of the heap and of `labelled`, while a search is paused


def best_counts(
    graph: Digraph, ends: Ints, first: Floats, step: Floats, k: int, check: Callable[[], None]
) -> Ints:
    """After t uses an arc gains first - t * step. The sets S are sets of the arcs' `ends`."""
    nodes, size, places = graph.nodes, len(first), int(ends.max(initial=0)) + 1
    uses = _Uses(
        k, graph.heads, adjacency(nodes, graph.heads, graph.tails),
        *_whole_losses(graph, first, step, k), ints(nodes),
    )  # fmt: skip
    tokens = new_tokens(ends, ints(places, k))
    # Stale entries may fill the heap up to this size, and then all arcs must still fit.
    heap: Any = ints(3 * size + 2 * nodes), ints(3 * size + 2 * nodes)
    search = _Search(
        Heap(*heap), ints(nodes, _FAR), ints(nodes), ints(nodes), ints(nodes),
        new_links(places), ints(2),
    )  # fmt: skip
    # The nodes still to come have all their tokens. Scattered, they keep searches short.
    order, done = np.random.default_rng(0).permutation(np.delete(np.arange(nodes), graph.root)), 0
    while done < k * len(order):
        check()
        done = _fill(uses, tokens, search, order, done)
    return np.asarray(tokens.room.reshape(-1, 2).sum(axis=1))


def _whole_losses(graph: Digraph, first: Floats, step: Floats, k: int) -> tuple[Ints, Ints]:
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
def _fill(uses: _Uses, tokens: Tokens, search: _Search, order: Ints, done: int) -> int:
    """Add uses until the work of one call is spent, and return how many there are."""
    tokens.work[0] = 0
    while done < uses.k * len(order) and tokens.work[0] < _WORK:
        node = order[done // uses.k]
        last = _shortest_path(uses, tokens, search, node, done)
        if last >= 0:
            _exchange(uses, tokens, search, node, last)
            done += 1
    return done


@helper
def _shortest_path(uses: _Uses, tokens: Tokens, search: _Search, start: int, turn: int) -> int:
    """Update the prices, and return the path's last arc, which has room for one more use.

    Returns -1 when the work is spent; the next call then goes on with the same search.
    """
    heap, distance, full = search.heap, search.distance, search.full
    size, labelled = search.sizes[0], search.sizes[1]
    if distance[start] == _FAR:
        distance[start], search.labelled[0] = 0, start
        size, labelled = push(heap, wide(0), wide(0), ~start), wide(1)
    while True:
        if size == 0:
            raise AssertionError("manyways found no exchange of arcs; please report this.")
        if tokens.work[0] >= _WORK:
            search.sizes[0], search.sizes[1] = size, labelled
            return -1
        key, item = heap.key[0], heap.item[0]
        size = pop(heap, size)
        if item < 0:
            if key <= distance[~item]:
                size = _offer_arcs(uses, tokens, search, ~item, size)
            continue
        key = distance[uses.heads[item]] + uses.loss[item] - uses.price[uses.heads[item]]
        tail, head = tokens.node[2 * item], tokens.node[2 * item + 1]
        # Full sets that meet make a full set, and its uses have all been offered a lower key.
        if leader(full, turn, tail, key) == leader(full, turn, head, key):
            continue
        count = gather(tokens, tail, head, uses.k + 1)
        if count == 0:
            break
        for end in tokens.queue[:count]:
            link(full, turn, end, head, key)
            size, labelled = _offer_uses(uses, tokens, search, end, (item, key), size, labelled)
    for node in search.labelled[:labelled]:
        if node == start or distance[node] < key:
            uses.price[node] += key - distance[node]
        distance[node] = _FAR
    return wide(item)


@helper
def _enqueue(search: _Search, size: int, key: int, item: int, present: int) -> int:
    """What is due at the present distance goes last in, first out, so tokens travel less."""
    return push(search.heap, size, key if key > present else -1 - size, item)


@helper
def _offer_arcs(uses: _Uses, tokens: Tokens, search: _Search, node: int, size: int) -> int:
    present = search.distance[node]
    for slot in range(uses.entering.first[node], uses.entering.first[node + 1]):
        arc = wide(uses.entering.link[slot])
        tokens.work[0] += 1
        if tokens.room[2 * arc] + tokens.room[2 * arc + 1] < uses.k:
            size = _enqueue(search, size, present + uses.loss[arc] - uses.price[node], arc, present)
    return size


@helper
def _offer_uses(
    uses: _Uses,
    tokens: Tokens,
    search: _Search,
    end: int,
    joining: tuple[int, int],
    size: int,
    labelled: int,
) -> tuple[int, int]:
    """Reach the head of each use that has a token of this end of the full set of (arc, key)."""
    present = max(joining[1], search.distance[uses.heads[joining[0]]])
    for slot in range(tokens.ports.first[end], tokens.ports.first[end + 1]):
        port = tokens.ports.link[slot]
        arc = port >> 1
        node = uses.heads[arc]
        distance = joining[1] - (uses.loss[arc] - uses.step[arc] - uses.price[node])
        # Only a strict gain relabels, so no path has a shortcut and its exchanges work together.
        if (
            tokens.room[port] > 0
            and distance < search.distance[node]
            and node != search.labelled[0]
        ):
            if search.distance[node] == _FAR:
                search.labelled[labelled] = node
                labelled += 1
            search.distance[node] = distance
            search.leaving[node], search.joining[node] = arc, joining[0]
            if size + len(uses.heads) >= len(search.heap.key):
                size = _drop_stale(search, size)
            size = _enqueue(search, size, distance, ~node, present)
    return size, labelled


@helper
def _drop_stale(search: _Search, size: int) -> int:
    """Rebuild a full heap in place, with at most one entry for each arc and node."""
    kept = wide(0)
    for place in range(size):
        key, item = search.heap.key[place], search.heap.item[place]
        if item >= 0 or key <= search.distance[~item]:
            kept = push(search.heap, kept, key, item)
    return kept


@helper
def _exchange(uses: _Uses, tokens: Tokens, search: _Search, start: int, last: int) -> None:
    node = uses.heads[last]
    while node != start:
        arc = search.leaving[node]
        port = 2 * arc + (tokens.room[2 * arc] == 0)
        tokens.room[port] -= 1
        tokens.held[tokens.node[port]] += 1
        uses.loss[arc] -= uses.step[arc]
        node = uses.heads[search.joining[node]]
    arc = last
    while arc >= 0:
        if gather(tokens, tokens.node[2 * arc], tokens.node[2 * arc + 1], uses.k + 1):
            raise AssertionError("manyways made a wrong exchange of arcs; please report this.")
        port = 2 * arc + (tokens.held[tokens.node[2 * arc + 1]] > 0)
        tokens.room[port] += 1
        tokens.held[tokens.node[port]] -= 1
        uses.loss[arc] += uses.step[arc]
        arc = -1 if uses.heads[arc] == start else search.joining[uses.heads[arc]]
