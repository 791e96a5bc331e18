"""Minimum cost flow in which each further unit on an arc costs more, by shortest paths."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.kernels.adjacency import Adjacency, adjacency
from manyways.kernels.heap import Heap, new_heap, pop, push
from manyways.kernels.jit import helper, kernel, wide

# Slots that one kernel call scans, roughly, before Python gets a look at the clock.
_SLICE = 5_000_000


class FlowGraph(NamedTuple):
    """Arcs seen from both ends: a slot at an arc's head sends flow back."""

    slots: Adjacency
    tails: Ints
    source: int
    sink: int


def flow_graph(nodes: int, tails: Ints, heads: Ints, source: int, sink: int) -> FlowGraph:
    """The graph of these arcs, none of which is a loop."""
    return FlowGraph(adjacency(nodes, tails, heads, both_ways=True), tails, source, sink)


class Flow(NamedTuple):
    """The unit after the t-th on an arc costs base + slope * t, and slopes are not negative."""

    base: Floats
    slope: Floats
    capacity: Ints
    amount: Ints
    # cost + potential[tail] - potential[head] is never negative for a unit that can be moved.
    potential: Floats


class Scratch(NamedTuple):
    """One entry a node."""

    distance: Floats  # infinite between searches
    via: Ints  # the slot by which a search came
    came_from: Ints
    reached: Ints
    heap: Heap


def send(
    graph: FlowGraph,
    flow: Flow,
    units: int,
    pause: Callable[[], None],
    dearest: float = np.inf,
    saturate: Callable[[int], int] | None = None,
) -> int:
    """Send up to `units` more along cheapest paths that cost less than `dearest`; say how many.

    `saturate(most)`, called after each search, may send up to `most` further units along paths
    that are as cheap, and returns their number. `pause` is called between slices of work.
    """
    nodes = len(flow.potential)
    heap = new_heap(len(graph.slots.head) + 1)
    scratch = Scratch(np.full(nodes, np.inf), ints(nodes), ints(nodes), ints(nodes), heap)
    step = 1 if saturate else max(1, _SLICE // len(heap.key))
    sent = 0
    while sent < units:
        pause()
        asked = min(step, units - sent)
        done = _send_units(graph, flow, scratch, asked, dearest)
        sent += done
        if done < asked:
            break
        if saturate:
            sent += saturate(units - sent)
    return sent


@helper
def reduced_cost(graph: FlowGraph, flow: Flow, node: int, slot: int) -> float:
    """What moving one unit from the node along the slot costs; infinite if none can move."""
    arc = graph.slots.link[slot]
    amount = flow.amount[arc]
    # Costs rise with each unit, so only the next one forth, or the last one back, can be cheapest.
    if graph.tails[arc] == node:
        if amount == flow.capacity[arc]:
            return np.inf
        cost = flow.base[arc] + flow.slope[arc] * amount
    elif amount == 0:
        return np.inf
    else:
        cost = -(flow.base[arc] + flow.slope[arc] * (amount - 1))
    return cost + (flow.potential[node] - flow.potential[graph.slots.head[slot]])


@helper
def move_unit(graph: FlowGraph, flow: Flow, node: int, slot: int) -> None:
    arc = graph.slots.link[slot]
    flow.amount[arc] += 1 if graph.tails[arc] == node else -1


@kernel
def _send_units(graph: FlowGraph, flow: Flow, scratch: Scratch, units: int, dearest: float) -> int:
    distance, potential = scratch.distance, flow.potential
    for sent in range(units):
        reached = _search(graph, flow, scratch)
        length = distance[graph.sink]
        usable = length + (potential[graph.sink] - potential[graph.source]) < dearest
        for place in range(reached):
            node = scratch.reached[place]
            if usable and distance[node] < length:
                potential[node] += distance[node] - length
            distance[node] = np.inf
        if not usable:
            return sent
        node = graph.sink
        while node != graph.source:
            move_unit(graph, flow, scratch.came_from[node], scratch.via[node])
            node = scratch.came_from[node]
    return units


@helper
def _search(graph: FlowGraph, flow: Flow, scratch: Scratch) -> int:
    """Dijkstra's search until the sink is settled. Returns the number of nodes reached."""
    distance, heap, slots = scratch.distance, scratch.heap, graph.slots
    distance[graph.source] = 0.0
    scratch.reached[0] = graph.source
    heap.key[0], heap.item[0] = 0.0, graph.source
    size = reached = wide(1)
    while size > 0 and heap.key[0] < distance[graph.sink]:
        key, node = heap.key[0], heap.item[0]
        size = pop(heap, size)
        if key > distance[node]:
            continue
        for slot in range(slots.first[node], slots.first[node + 1]):
            head = slots.head[slot]
            if distance[head] <= key:
                continue
            # Rounding can leave a reduced cost just below zero.
            further = key + max(0.0, reduced_cost(graph, flow, node, slot))
            if further < distance[head]:
                if distance[head] == np.inf:
                    scratch.reached[reached] = head
                    reached += 1
                distance[head] = further
                scratch.via[head], scratch.came_from[head] = slot, node
                size = push(heap, size, further, head)
    return reached
