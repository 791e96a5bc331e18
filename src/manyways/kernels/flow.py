"""Convex minimum cost flow by successive shortest paths: k paths or matchings at once.

Each further unit on an arc costs at least as much as the one before. `send` runs Dijkstra's search
for each unit. `send_in_bulk` is the primal-dual variant: after each search it sends Dinic's
blocking flows along the arcs of zero reduced cost.
"""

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
    """The working arrays of Dijkstra's search, with one entry a node."""

    distance: Floats  # infinite between searches
    via: Ints  # the slot by which a search came
    came_from: Ints
    reached: Ints
    heap: Heap


def new_scratch(slots: Adjacency) -> Scratch:
    nodes = slots.first.size - 1
    distance, rows = np.empty(nodes), np.zeros((3, nodes), np.int64)
    distance[:] = np.inf
    return Scratch(distance, rows[0], rows[1], rows[2], new_heap(slots.head.size + 1))


def send(graph: FlowGraph, flow: Flow, units: int, pause: Callable[[], None]) -> int:
    """Send up to `units` more from the source along cheapest paths, and say how many."""
    return send_from(graph, flow, ints(units, graph.source), pause)


def send_from(graph: FlowGraph, flow: Flow, sources: Ints, pause: Callable[[], None]) -> int:
    """Send one unit from each of these nodes, until one cannot go; say how many went.

    `pause` is called between slices of work.
    """
    scratch, sent, blocked = new_scratch(graph.slots), 0, False
    while sent < sources.size and not blocked:
        pause()
        done, blocked = send_units(graph, flow, scratch, sources[sent:])
        sent += done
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
def send_units(graph: FlowGraph, flow: Flow, scratch: Scratch, sources: Ints) -> tuple[int, bool]:
    """How many units went in this slice of work, and whether the next has no path."""
    distance, potential, first = scratch.distance, flow.potential, graph.slots.first
    work = sent = 0
    while sent < len(sources) and work < _SLICE:
        reached = _search(graph, flow, scratch, sources[sent])
        length = distance[graph.sink]
        for place in range(reached):
            node = scratch.reached[place]
            work += 4
            if distance[node] < length:
                potential[node] += distance[node] - length if length < np.inf else 0.0
                work += first[node + 1] - first[node]
            distance[node] = np.inf
        if length == np.inf:
            return sent, True
        node = graph.sink
        while node != sources[sent]:
            move_unit(graph, flow, scratch.came_from[node], scratch.via[node])
            node = scratch.came_from[node]
        sent += 1
    return sent, False


@helper
def _search(graph: FlowGraph, flow: Flow, scratch: Scratch, source: int) -> int:
    """Dijkstra's search until the sink is settled. Returns the number of nodes reached."""
    distance, heap, slots, sink = scratch.distance, scratch.heap, graph.slots, graph.sink
    distance[source] = 0.0
    scratch.reached[0], scratch.reached[1] = source, sink
    heap.key[0], heap.item[0] = 0.0, source
    size, reached = wide(1), wide(2)
    while size > 0 and heap.key[0] < distance[sink]:
        key, node = heap.key[0], heap.item[0]
        size = pop(heap, size)
        if key > distance[node]:
            continue
        for slot in range(slots.first[node], slots.first[node + 1]):
            head = wide(slots.head[slot])
            if distance[head] <= key:
                continue
            # Rounding can leave a reduced cost just below zero.
            further = key + max(0.0, reduced_cost(graph, flow, node, wide(slot)))
            if further < min(distance[head], distance[sink]):
                if distance[head] == np.inf and head != sink:
                    scratch.reached[reached] = head
                    reached += 1
                distance[head] = further
                scratch.via[head], scratch.came_from[head] = slot, node
                size = push(heap, size, further, head)
                _look_ahead(graph, flow, scratch, head)
    return reached


@helper
def _look_ahead(graph: FlowGraph, flow: Flow, scratch: Scratch, node: int) -> None:
    """If the node's first arc enters the sink, relax it now: the search then skips all ties."""
    slot = wide(graph.slots.first[node])
    if graph.slots.head[slot] == graph.sink:
        to_sink = scratch.distance[node] + max(0.0, reduced_cost(graph, flow, node, slot))
        if to_sink < scratch.distance[graph.sink]:
            scratch.distance[graph.sink] = to_sink
            scratch.via[graph.sink], scratch.came_from[graph.sink] = slot, node


class _LevelGraph(NamedTuple):
    """The state of a blocking flow, with one entry a node."""

    depth: Ints  # 0 for a node that was not reached, or leads nowhere
    slot: Ints  # the next to try
    queue: Ints  # of the breadth-first search; afterwards the path of the depth-first one


def send_in_bulk(
    graph: FlowGraph, flow: Flow, units: int, pause: Callable[[], None], while_it_pays: bool = False
) -> int:
    """As `send`, with one search for all the paths that are equally cheap.

    `while_it_pays` stops once two searches in a row send under 4 units each. The first three must
    also send 2% of the rest, since each search widens the zero-cost region that later ones cross.
    """
    levels = _LevelGraph(*(ints(len(flow.potential)) for _ in range(3)))
    sent = searches = poor_searches = 0
    while sent < units and poor_searches < 2 and send(graph, flow, 1, pause):
        before, sent, searches = sent, sent + 1, searches + 1
        while sent < units and (more := _blocking_flow(graph, flow, levels, units - sent)):
            sent += more
            pause()
        enough = max(4, (units - sent) // 50 if searches <= 3 else 0)
        poor_searches = poor_searches + 1 if while_it_pays and sent - before < enough else 0
    return sent


@kernel
def _blocking_flow(graph: FlowGraph, flow: Flow, levels: _LevelGraph, most: int) -> int:
    """Send units along zero-cost paths that go deeper with each arc, and say how many."""
    if not _build_levels(graph, flow, levels):
        return 0
    depth, slots, queue = levels.depth, graph.slots, levels.queue
    sent = top = wide(0)
    queue[0] = graph.source
    while top >= 0 and sent < most:
        node = queue[top]
        slot = levels.slot[node]
        if node == graph.sink:
            for step in range(top):
                move_unit(graph, flow, queue[step], levels.slot[queue[step]])
            sent, top = sent + 1, 0
        elif slot == slots.first[node + 1]:
            depth[node] = 0
            top -= 1
        elif depth[slots.head[slot]] > depth[node] and reduced_cost(graph, flow, node, slot) <= 0:
            top += 1
            queue[top] = slots.head[slot]
        else:
            levels.slot[node] += 1
    return sent


@helper
def _build_levels(graph: FlowGraph, flow: Flow, levels: _LevelGraph) -> bool:
    """Breadth-first search. The sink counts as deepest, so that paths of all lengths are used."""
    depth, slots, queue = levels.depth, graph.slots, levels.queue
    for node in range(len(depth)):
        depth[node], levels.slot[node] = 0, slots.first[node]
    depth[graph.source], queue[0] = 1, graph.source
    done, size = wide(0), wide(1)
    while done < size:
        node = queue[done]
        done += 1
        for slot in range(slots.first[node], slots.first[node + 1]):
            head = slots.head[slot]
            if depth[head] == 0 and reduced_cost(graph, flow, node, wide(slot)) <= 0:
                depth[head] = len(depth) if head == graph.sink else depth[node] + 1
                queue[size] = head
                size += head != graph.sink
    return depth[graph.sink] > 0
