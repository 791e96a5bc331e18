"""Node orders for trees and cuts: breadth-first forests, preorder, maximum adjacency order."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import NOTHING, Ints, flags, ints
from manyways.kernels.adjacency import Adjacency, adjacency
from manyways.kernels.heap import Heap, new_heap, pop, push
from manyways.kernels.jit import kernel, wide


class Forest(NamedTuple):
    order: Ints  # the nodes, each after its parent
    turn: Ints  # by node: its position in `order`
    parent: Ints  # by node; a root is its own parent
    up: Ints  # by node: the link to the parent; -1 for a root


def rooted_forest(nodes: int, tails: Ints, heads: Ints, roots: Ints = NOTHING) -> Forest:
    """A breadth-first tree for each component, from its first of `roots`, else its lowest node."""
    forest = Forest(ints(nodes), ints(nodes, -1), ints(nodes), ints(nodes, -1))
    _breadth_first(adjacency(nodes, tails, heads, both_ways=True), roots, forest)
    return forest


def depth_first_order(nodes: int, parents: Ints, children: Ints) -> Ints:
    """The nodes of a rooted forest, each followed by all that are below it."""
    stack, order = ints(nodes), ints(nodes)
    roots = np.flatnonzero(~flags(nodes, children))
    stack[: len(roots)] = roots
    _depth_first(adjacency(nodes, parents, children), stack, len(roots), order)
    return order


@kernel
def _depth_first(slots: Adjacency, stack: Ints, size: int, order: Ints) -> None:
    for place in range(len(order)):
        size -= 1
        node = order[place] = stack[size]
        for slot in range(slots.first[node], slots.first[node + 1]):
            stack[size] = slots.head[slot]
            size += 1


def maximum_adjacency_order(nodes: int, tails: Ints, heads: Ints) -> Ints:
    """Next comes the node with most links to the earlier ones; on a tie, the one touched last."""
    slots, order = adjacency(nodes, tails, heads, both_ways=True), ints(nodes)
    busiest = int(np.diff(slots.first).argmax())
    _attach(slots, new_heap(len(slots.head) + 1), ints(nodes), busiest, order)
    return order


@kernel
def _attach(slots: Adjacency, heap: Heap, links: Ints, start: int, order: Ints) -> None:
    size = placed = wide(0)
    for step in range(len(order)):
        size = push(heap, size, 0.0, (start + step) % len(order))
        while size > 0:
            node = heap.item[0]
            size = pop(heap, size)
            if links[node] >= 0:
                order[placed], links[node] = node, -1
                placed += 1
                for slot in range(slots.first[node], slots.first[node + 1]):
                    head = wide(slots.head[slot])
                    if links[head] >= 0:
                        links[head] += 1
                        size = push(heap, size, -float(links[head] * len(order) + placed), head)


@kernel
def _breadth_first(slots: Adjacency, roots: Ints, forest: Forest) -> None:
    order, turn = forest.order, forest.turn
    size = done = 0
    for place in range(len(roots) + len(order)):
        root = roots[place] if place < len(roots) else place - len(roots)
        if turn[root] < 0:
            turn[root], order[size], forest.parent[root] = size, root, root
            size += 1
        while done < size:
            node = order[done]
            done += 1
            for slot in range(slots.first[node], slots.first[node + 1]):
                child = slots.head[slot]
                if turn[child] < 0:
                    forest.parent[child], forest.up[child] = node, slots.link[slot]
                    turn[child], order[size] = size, child
                    size += 1
