"""Maximum flow between two growing sets of nodes (Dinic), in searches that stay local.

The arc that limits a path is left with exactly zero, so floats need no tolerance to end a loop.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.kernels.adjacency import Adjacency, adjacency
from manyways.kernels.jit import helper, kernel, wide

OPEN, SOURCE, SINK = range(3)
# Positions in `Net.counts`.
REACHED, LOGGED, WORK = range(3)


class Net(NamedTuple):
    """Link i is the arcs 2i, from its tail, and 2i + 1. Flow is conserved at open nodes."""

    slots: Adjacency
    arc: Ints  # by slot
    room: Floats  # by arc: the residual capacity
    side: Ints  # by node
    depth: Ints  # 0 between searches
    slot: Ints  # by node: the next to try
    reached: Ints  # the nodes of the last search
    path: Ints
    log_arc: Ints  # the changes to `room`, while there is space, so that they can be undone
    log_room: Floats
    counts: Ints


def new_net(nodes: int, tails: Ints, heads: Ints, forth: Floats, back: Floats, log: int = 0) -> Net:
    """A net without flow, on links that are no loops."""
    slots = adjacency(nodes, tails, heads, both_ways=True)
    arc = 2 * slots.link.astype(np.int64) + (slots.head == tails[slots.link])
    side, depth, slot, reached, path = np.zeros((5, nodes), np.int64)
    room = np.column_stack([forth, back]).ravel()
    return Net(
        slots, arc, room, side, depth, slot, reached, path, ints(log), np.zeros(log), ints(3)
    )


@kernel
def push(net: Net, origins: Ints, goal: int, enough: float) -> float:
    """One phase between the origins and the side `goal`, or until more than `enough` has gone.

    Returns what it sent. If that is 0, `reached` holds all that the origins can reach.
    """
    sent = 0.0
    if _lay_out(net, origins, goal):
        for origin in origins:
            if sent <= enough:
                sent += _send(net, origin, goal, enough - sent)
    for place in range(net.counts[REACHED]):
        net.depth[net.reached[place]] = 0
    return sent


@helper
def _lay_out(net: Net, origins: Ints, goal: int) -> bool:
    """Breadth first, up to the first layer that touches the goal."""
    slots, depth, against = net.slots, net.depth, int(goal == SOURCE)
    size, done, last = len(origins), 0, len(depth) + 1
    for place, origin in enumerate(origins):
        net.reached[place], depth[origin], net.slot[origin] = origin, 1, slots.first[origin]
    while done < size and depth[net.reached[done]] <= last:
        node = net.reached[done]
        done += 1
        net.counts[WORK] += 1 + slots.first[node + 1] - slots.first[node]
        for slot in range(slots.first[node], slots.first[node + 1]):
            head = slots.head[slot]
            if net.room[net.arc[slot] ^ against] > 0:
                if net.side[head] == goal:
                    last = depth[node]
                elif net.side[head] == OPEN and depth[head] == 0:
                    net.reached[size], depth[head] = head, depth[node] + 1
                    net.slot[head] = slots.first[head]
                    size += 1
    net.counts[REACHED] = size
    return last <= len(depth)


@helper
def _send(net: Net, origin: int, goal: int, enough: float) -> float:
    slots, path, against = net.slots, net.path, int(goal == SOURCE)
    sent, top = 0.0, wide(0)
    path[0] = origin
    while top >= 0 and sent <= enough:
        node = path[top]
        slot = net.slot[node]
        if slot == slots.first[node + 1]:
            net.depth[node] = -1
            top -= 1
        elif net.room[net.arc[slot] ^ against] <= 0:
            net.slot[node] += 1
        elif net.side[slots.head[slot]] == goal:
            sent += _fill_path(net, top + 1, against)
            top = 0
        elif net.depth[slots.head[slot]] > net.depth[node]:
            top += 1
            path[top] = slots.head[slot]
        else:
            net.slot[node] += 1
    return sent


@helper
def _fill_path(net: Net, length: int, against: int) -> float:
    amount = np.inf
    for step in range(length):
        amount = min(amount, net.room[net.arc[net.slot[net.path[step]]] ^ against])
    for end in range(2 * length):
        arc, logged = (
            net.arc[net.slot[net.path[end >> 1]]] ^ against ^ (end & 1),
            net.counts[LOGGED],
        )
        if logged < len(net.log_arc):
            net.log_arc[logged], net.log_room[logged] = arc, net.room[arc]
            net.counts[LOGGED] += 1
        net.room[arc] += amount if end & 1 else -amount
    return amount


@helper
def undo(net: Net, logged: int) -> None:
    """Go back to when the log had this many entries. It must never have been full."""
    for entry in range(net.counts[LOGGED] - 1, logged - 1, -1):
        net.room[net.log_arc[entry]] = net.log_room[entry]
    net.counts[LOGGED] = logged
