"""The pebble game (Lee and Streinu), which tests whether counts of arcs fit k arborescences.

This is a flow by augmenting paths that is never reset. Each search stops at the nearest pebble, so
a sequence of nearby demands stays local.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Ints, ints
from manyways.kernels.adjacency import Adjacency, adjacency
from manyways.kernels.jit import helper, wide


class Pebbles(NamedTuple):
    """Edge e has the ports 2e and 2e + 1, one at each end."""

    node: Ints  # of each port
    ports: Adjacency  # by node; the head of a slot is the node at the other end
    room: Ints  # of each port: how many pebbles can still arrive through it
    held: Ints  # of each node: the pebbles on it
    # The last search: the nodes in the order found, and for each the port that leads to it.
    queue: Ints
    via: Ints  # -1 between searches
    work: Ints  # one number: the nodes that searches have visited


def new_pebbles(ends: Ints, held: Ints) -> Pebbles:
    """`ends` has a row of two nodes for each edge. No port has room yet."""
    node, nodes = np.ascontiguousarray(ends).ravel(), len(held)
    ports = adjacency(nodes, node, ends[:, ::-1].flatten())
    return Pebbles(node, ports, ints(len(node)), held, ints(nodes + 1), ints(nodes, -1), ints(1))


@helper
def gather(pebbles: Pebbles, one: int, other: int, wanted: int) -> int:
    """Bring pebbles until two nodes, which may be the same, hold `wanted` together; return 0.

    If that fails, return how many nodes can send to the two. These are at the start of the queue.
    """
    queue, via, ports = pebbles.queue, pebbles.via, pebbles.ports
    while True:
        lacking = wanted - pebbles.held[one] - (pebbles.held[other] if other != one else 0)
        if lacking <= 0:
            return 0
        queue[0], queue[1], via[one], via[other] = one, other, len(pebbles.node), len(pebbles.node)
        done, count, giver = 0, 1 + (one != other), wide(-1)
        while done < count and giver < 0:
            for slot in range(ports.first[queue[done]], ports.first[queue[done] + 1]):
                far = ports.head[slot]
                if via[far] < 0 and pebbles.room[ports.link[slot]] > 0:
                    via[far], queue[count] = ports.link[slot], far
                    count += 1
                    if pebbles.held[far] > 0:
                        giver = wide(far)
                        break
            done += 1
        if giver >= 0:
            _send(pebbles, giver, lacking)
        for place in range(count):
            via[queue[place]] = -1
        pebbles.work[0] += count
        if giver < 0:
            return count


@helper
def _send(pebbles: Pebbles, giver: int, most: int) -> None:
    amount, here = min(most, pebbles.held[giver]), giver
    while pebbles.via[here] < len(pebbles.node):
        amount = min(amount, pebbles.room[pebbles.via[here]])
        here = pebbles.node[pebbles.via[here]]
    pebbles.held[giver] -= amount
    pebbles.held[here] += amount
    while giver != here:
        port = pebbles.via[giver]
        pebbles.room[port] -= amount
        pebbles.room[port ^ 1] += amount
        giver = pebbles.node[port]
