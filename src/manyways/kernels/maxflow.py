"""Dinic's maximum flow, for minimum cuts between sets of sources and sinks that may both grow.

Searches start at a few given nodes and stop at the first level that reaches the other side, so they
stay local. The arc that limits a path is left with exactly zero, so floats need no tolerance.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.kernels.adjacency import Adjacency, adjacency
from manyways.kernels.jit import helper, kernel, wide

# The values of `FlowNet.side`.
OPEN, SOURCE, SINK = range(3)
# Positions in `FlowNet.counts`.
REACHED, LOGGED, WORK = range(3)


class FlowNet(NamedTuple):
    """A residual network. Link i is the arcs 2i, from its tail, and 2i + 1, back to it.

    Flow is conserved at the open nodes, which are neither sources nor sinks.
    """

    slots: Adjacency
    arc: Ints  # by slot
    residual: Floats  # by arc: the capacity that is left
    side: Ints  # by node: OPEN, SOURCE or SINK
    depth: Ints  # by node: its level; 0 between searches
    slot: Ints  # by node: the next to try
    reached: Ints  # the nodes of the last search
    path: Ints
    log_arc: Ints  # the changes to `residual`, while there is space, for `undo`
    log_residual: Floats
    counts: Ints


def flow_net(
    nodes: int, tails: Ints, heads: Ints, forth: Floats, back: Floats, log: int = 0
) -> FlowNet:
    """A network of links that are no loops, without flow. `log` changes can be undone."""
    slots = adjacency(nodes, tails, heads, both_ways=True)
    arc = 2 * slots.link.astype(np.int64) + (slots.head == tails[slots.link])
    side, depth, slot, reached, path = np.zeros((5, nodes), np.int64)
    residual = np.column_stack([forth, back]).ravel()
    return FlowNet(
        slots, arc, residual, side, depth, slot, reached, path, ints(log), np.zeros(log), ints(3)
    )


@kernel
def dinic_phase(net: FlowNet, starts: Ints, goal: int, enough: float) -> float:
    """Send a blocking flow between `starts` and the side `goal`, or just more than `enough`.

    Returns the amount. If that is 0, `reached` holds all nodes that `starts` can reach.
    """
    sent = 0.0
    if _build_levels(net, starts, goal):
        for start in starts:
            if sent <= enough:
                sent += _blocking_flow(net, start, goal, enough - sent)
    for place in range(net.counts[REACHED]):
        net.depth[net.reached[place]] = 0
    return sent


@helper
def _build_levels(net: FlowNet, starts: Ints, goal: int) -> bool:
    """Breadth-first search, up to the first level that touches the goal. Says if one does."""
    slots, depth, backwards = net.slots, net.depth, int(goal == SOURCE)
    size, done, last = len(starts), 0, len(depth) + 1
    for place, start in enumerate(starts):
        net.reached[place], depth[start], net.slot[start] = start, 1, slots.first[start]
    while done < size and depth[net.reached[done]] <= last:
        node = net.reached[done]
        done += 1
        net.counts[WORK] += 1 + slots.first[node + 1] - slots.first[node]
        for slot in range(slots.first[node], slots.first[node + 1]):
            head = slots.head[slot]
            if net.residual[net.arc[slot] ^ backwards] > 0:
                if net.side[head] == goal:
                    last = depth[node]
                elif net.side[head] == OPEN and depth[head] == 0:
                    net.reached[size], depth[head] = head, depth[node] + 1
                    net.slot[head] = slots.first[head]
                    size += 1
    net.counts[REACHED] = size
    return last <= len(depth)


@helper
def _blocking_flow(net: FlowNet, start: int, goal: int, enough: float) -> float:
    slots, path, backwards = net.slots, net.path, int(goal == SOURCE)
    sent, top = 0.0, wide(0)
    path[0] = start
    while top >= 0 and sent <= enough:
        node = path[top]
        slot = net.slot[node]
        if slot == slots.first[node + 1]:
            net.depth[node] = -1
            top -= 1
        elif net.residual[net.arc[slot] ^ backwards] <= 0:
            net.slot[node] += 1
        elif net.side[slots.head[slot]] == goal:
            sent += _augment(net, top + 1, backwards)
            top = 0
        elif net.depth[slots.head[slot]] > net.depth[node]:
            top += 1
            path[top] = slots.head[slot]
        else:
            net.slot[node] += 1
    return sent


@helper
def _augment(net: FlowNet, length: int, backwards: int) -> float:
    amount = np.inf
    for step in range(length):
        amount = min(amount, net.residual[net.arc[net.slot[net.path[step]]] ^ backwards])
    for end in range(2 * length):
        arc = net.arc[net.slot[net.path[end >> 1]]] ^ backwards ^ (end & 1)
        logged = net.counts[LOGGED]
        if logged < len(net.log_arc):
            net.log_arc[logged], net.log_residual[logged] = arc, net.residual[arc]
            net.counts[LOGGED] += 1
        net.residual[arc] += amount if end & 1 else -amount
    return amount


@helper
def undo(net: FlowNet, logged: int) -> None:
    """Go back to when the log had this many entries. It must never have been full."""
    for entry in range(net.counts[LOGGED] - 1, logged - 1, -1):
        net.residual[net.log_arc[entry]] = net.log_residual[entry]
    net.counts[LOGGED] = logged
