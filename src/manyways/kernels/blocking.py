"""Many units at once, along the paths of a flow whose reduced costs are zero (Dinic)."""

from collections.abc import Callable
from typing import NamedTuple

from manyways.arrays import Ints, ints
from manyways.kernels.flow import Flow, FlowGraph, move_unit, reduced_cost, send
from manyways.kernels.jit import helper, kernel, wide


class _Layers(NamedTuple):
    """One entry a node."""

    depth: Ints  # 0 for a node that was not reached, or leads nowhere
    slot: Ints  # the next to try
    line: Ints  # the queue, and then the path


def send_in_bulk(
    graph: FlowGraph, flow: Flow, units: int, pause: Callable[[], None], while_it_pays: bool = False
) -> int:
    """As `send`, with one search for all the paths that are equally cheap.

    `while_it_pays` stops when searches send few units each. It is stricter at first, since each
    search widens the region of zero cost that any later one must cross.
    """
    layers = _Layers(*(ints(len(flow.potential)) for _ in range(3)))
    sent = searches = poor = 0
    while sent < units and poor < 2 and send(graph, flow, 1, pause):
        before, sent, searches = sent, sent + 1, searches + 1
        while sent < units and (more := _block(graph, flow, layers, units - sent)):
            sent += more
            pause()
        enough = max(4, (units - sent) // 50 if searches <= 3 else 0)
        poor = poor + 1 if while_it_pays and sent - before < enough else 0
    return sent


@kernel
def _block(graph: FlowGraph, flow: Flow, layers: _Layers, most: int) -> int:
    """Send units until no free path goes one layer further with each arc; say how many."""
    if not _lay_out(graph, flow, layers):
        return 0
    depth, slots, line = layers.depth, graph.slots, layers.line
    sent = top = wide(0)
    line[0] = graph.source
    while top >= 0 and sent < most:
        node = line[top]
        slot = layers.slot[node]
        if node == graph.sink:
            for step in range(top):
                move_unit(graph, flow, line[step], layers.slot[line[step]])
            sent, top = sent + 1, 0
        elif slot == slots.first[node + 1]:
            depth[node] = 0
            top -= 1
        elif depth[slots.head[slot]] > depth[node] and reduced_cost(graph, flow, node, slot) <= 0:
            top += 1
            line[top] = slots.head[slot]
        else:
            layers.slot[node] += 1
    return sent


@helper
def _lay_out(graph: FlowGraph, flow: Flow, layers: _Layers) -> bool:
    """Breadth first. The sink counts as the deepest node, so that paths of all lengths are used."""
    depth, slots, line = layers.depth, graph.slots, layers.line
    for node in range(len(depth)):
        depth[node], layers.slot[node] = 0, slots.first[node]
    depth[graph.source], line[0] = 1, graph.source
    done, size = wide(0), wide(1)
    while done < size:
        node = line[done]
        done += 1
        for slot in range(slots.first[node], slots.first[node + 1]):
            head = slots.head[slot]
            if depth[head] == 0 and reduced_cost(graph, flow, node, wide(slot)) <= 0:
                depth[head] = len(depth) if head == graph.sink else depth[node] + 1
                line[size] = head
                size += head != graph.sink
    return depth[graph.sink] > 0
