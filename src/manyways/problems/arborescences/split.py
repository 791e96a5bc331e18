"""Splits counts of arcs into k arborescences, by Lovász's proof of Edmonds's branching theorem.

One arborescence grows from the root. It may take an arc if the uses that remain still carry a flow
to the arc's head of one unit for each arborescence to come. An arc that fails once fails for good.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Ints, ints
from manyways.kernels.adjacency import Adjacency, adjacency
from manyways.kernels.jit import helper, kernel
from manyways.problems.arborescences.edmonds import Digraph
from manyways.problems.arborescences.pebbles import Pebbles, gather, new_pebbles

# The nodes that one kernel call may visit.
_WORK = 2_000_000


class _Growth(NamedTuple):
    leaving: Adjacency
    drawn: Flags  # of each arc: whether it is tried before the others
    parent: Ints  # of each node: the arc into it, or -1
    stacks: Ints  # the arcs to try: a row for the others, and one for the drawn
    heights: Ints


def split_counts(
    graph: Digraph, counts: Ints, k: int, random: np.random.Generator, check: Callable[[], None]
) -> list[Ints]:
    """k arborescences that together use each arc as often as `counts` says."""
    used = np.flatnonzero(counts)
    used = used[graph.heads[used].argsort(kind="stable")]
    graph, others = graph.with_arcs(used), np.arange(graph.nodes - 1)
    pebbles = new_pebbles(np.column_stack([graph.tails, graph.heads]), ints(graph.nodes))
    pebbles.room[1::2], pebbles.held[graph.root] = counts[used], 2**62
    leaving = adjacency(graph.nodes, graph.tails, graph.heads)
    stacks, found = np.empty((2, len(used)), np.int64), []
    for left in range(k, 0, -1):
        # Each node draws one of its uses at random, so that the last arborescences differ too.
        totals = (pebbles.room[::2] + pebbles.room[1::2]).cumsum()
        draws = others * left + random.integers(left, size=len(others))
        drawn = np.bincount(totals.searchsorted(draws, "right"), minlength=len(used)) > 0
        growth = _Growth(leaving, drawn, ints(graph.nodes, -1), stacks, ints(2))
        check()
        while not _grow(pebbles, growth, graph.root, left - 1):
            check()
        found.append(used[np.delete(growth.parent, graph.root)])
    return found


@kernel
def _grow(pebbles: Pebbles, growth: _Growth, root: int, to_come: int) -> bool:
    """Go on until the work of one call is spent, and say whether the arborescence spans."""
    heights, pebbles.work[0] = growth.heights, 0
    if growth.parent[root] < 0:
        _reach(growth, root, len(growth.drawn))
    while heights[0] + heights[1] > 0:
        if pebbles.work[0] > _WORK:
            return False
        row = 1 if heights[1] else 0
        heights[row] -= 1
        arc = growth.stacks[row, heights[row]]
        head = pebbles.node[2 * arc + 1]
        if growth.parent[head] < 0 and _take(pebbles, arc, to_come):
            _reach(growth, head, arc)
    return True


@helper
def _reach(growth: _Growth, node: int, via: int) -> None:
    growth.parent[node] = via
    for slot in range(growth.leaving.first[node], growth.leaving.first[node + 1]):
        arc = growth.leaving.link[slot]
        row = 1 if growth.drawn[arc] else 0
        growth.stacks[row, growth.heights[row]] = arc
        growth.heights[row] += 1


@helper
def _take(pebbles: Pebbles, arc: int, to_come: int) -> bool:
    """Remove a use of the arc if the rest can spare it. The tail port's room is the arc's flow."""
    back, forth = 2 * arc, 2 * arc + 1
    head = pebbles.node[forth]
    if pebbles.room[forth] > 0:
        pebbles.room[forth] -= 1
    elif pebbles.room[back] > 0:
        pebbles.room[back] -= 1
        pebbles.held[pebbles.node[back]] += 1
        pebbles.held[head] -= 1
    else:
        return False
    spared = gather(pebbles, head, head, to_come) == 0
    pebbles.room[forth] += not spared
    return spared
