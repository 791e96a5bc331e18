"""Shortest path trees for the oracle of paths, by A* or Bellman-Ford, under Lagrangian costs.

An arc costs its loss plus a multiplier times its length. A loss is minus a gain, such as overlap.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.kernels.adjacency import Adjacency
from manyways.kernels.heap import Heap, new_heap, pop, push
from manyways.kernels.jit import kernel, wide
from manyways.problems.paths.corridor.chains import Corridor
from manyways.rounding import REORDERING_ERROR


class PathTree(NamedTuple):
    """For each node, the cheapest path between it and the root."""

    cost: Floats  # infinite where there is none, or none that matters
    via: Ints  # the first arc of that path


class ArcCosts(NamedTuple):
    """An arc costs loss + multiplier * length. An infinite loss closes it."""

    loss: Floats
    length: Floats
    multiplier: float


def _new_tree(corridor: Corridor, root: int) -> PathTree:
    cost = np.empty(corridor.to_target.size)
    cost[:], cost[root] = np.inf, 0.0
    return PathTree(cost, np.empty(cost.size, np.int64))


def swept_tree(corridor: Corridor, order: Ints, costs: ArcCosts, acyclic: bool) -> PathTree:
    """The paths to the target, by Bellman-Ford. Arcs may cost less than 0, but no cycle may."""
    tree = _new_tree(corridor, corridor.target)
    while _sweep(corridor.leaving, order, costs, tree) and not acyclic:
        pass
    return tree


def backward_tree(
    corridor: Corridor, costs: ArcCosts, start: int, beyond: float = -np.inf
) -> PathTree:
    """The paths to the target, for losses that are not negative.

    They cover the cheapest path from `start`, and all paths from there that cost up to `beyond`.
    """
    tree = _new_tree(corridor, corridor.target)
    beyond += costs.multiplier * float(corridor.from_source[start])
    heap, ends = new_heap(corridor.tails.size + 1), (corridor.target, start)
    _grow(corridor.entering, corridor.from_source, costs, tree, heap, *ends, beyond)
    return tree


def forward_tree(corridor: Corridor, costs: ArcCosts, start: int) -> PathTree:
    """The paths from `start` to every node, for losses that are not negative."""
    tree, heap = _new_tree(corridor, start), new_heap(corridor.tails.size + 1)
    _grow(corridor.leaving, corridor.to_target, costs, tree, heap, start, corridor.target, np.inf)
    return tree


def path_from(corridor: Corridor, tree: PathTree, start: int) -> Ints | None:
    """The arcs from `start` to the target in a tree of paths to the target."""
    if tree.cost[start] == np.inf:
        return None
    arcs = np.empty(tree.via.size, np.int64)
    return arcs[: _follow(corridor.heads, tree.via, start, corridor.target, arcs)].copy()


@kernel
def _sweep(leaving: Adjacency, order: Ints, costs: ArcCosts, tree: PathTree) -> bool:
    changed = False
    for place in range(len(order)):
        node = order[place]
        for slot in range(leaving.first[node], leaving.first[node + 1]):
            arc = leaving.link[slot]
            step = costs.loss[arc] + costs.multiplier * costs.length[arc]
            cost = step + tree.cost[leaving.head[slot]]
            if cost < tree.cost[node]:
                tree.cost[node], tree.via[node], changed = cost, arc, True
    return changed


@kernel
def _grow(
    slots: Adjacency,
    guide: Floats,
    costs: ArcCosts,
    tree: PathTree,
    heap: Heap,
    root: int,
    goal: int,
    beyond: float,
) -> None:
    """The A* search, whose heuristic is the multiplier times the distance that is left."""
    cost, multiplier = tree.cost, costs.multiplier
    # With a heuristic, an improvement that is only rounding would settle a node again, and could
    # overfill the heap.
    margin = 1 + REORDERING_ERROR if multiplier else 1.0
    size = push(heap, wide(0), multiplier * guide[root], root)
    while size > 0 and (
        heap.key[0] <= beyond or heap.key[0] < cost[goal] + multiplier * guide[goal]
    ):
        key, node = heap.key[0], heap.item[0]
        size = pop(heap, size)
        here = cost[node]
        if key > here + multiplier * guide[node]:
            continue
        for slot in range(np.uint64(slots.first[node]), np.uint64(slots.first[node + 1])):
            arc, head = np.uint32(slots.link[slot]), np.uint32(slots.head[slot])
            further = here + costs.loss[arc] + multiplier * costs.length[arc]
            if further * margin < cost[head] and size < len(heap.key):
                cost[head], tree.via[head] = further, arc
                size = push(heap, size, further + multiplier * guide[head], wide(head))


@kernel
def _follow(heads: Ints, via: Ints, node: int, end: int, arcs: Ints) -> int:
    count = 0
    while node != end:
        arcs[count] = via[node]
        node = heads[via[node]]
        count += 1
    return count
