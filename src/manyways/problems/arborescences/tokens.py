"""Tokens that lie on nodes and move along edges of limited room: a flow that is never reset.

Each search stops at the nearest token, so a sequence of nearby demands stays local.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Ints, ints
from manyways.kernels.adjacency import Adjacency, adjacency
from manyways.kernels.jit import helper, wide


class Tokens(NamedTuple):
    """Edge e has the ports 2e and 2e + 1, one at each end."""

    node: Ints  # of each port
    ports: Adjacency  # by node; the head of a slot is the node at the other end
    room: Ints  # of each port: how many tokens can still arrive through it
    held: Ints  # of each node
    # The last search: the nodes in the order found, and for each the port that leads to it.
    queue: Ints
    via: Ints  # -1 between searches
    work: Ints  # one number: the nodes that searches have visited


def new_tokens(ends: Ints, held: Ints) -> Tokens:
    """`ends` has a row of two nodes for each edge. No port has room yet."""
    node, nodes = np.ascontiguousarray(ends).ravel(), len(held)
    ports = adjacency(nodes, node, ends[:, ::-1].flatten())
    return Tokens(node, ports, ints(len(node)), held, ints(nodes + 1), ints(nodes, -1), ints(1))


@helper
def gather(tokens: Tokens, one: int, other: int, wanted: int) -> int:
    """Bring tokens until two nodes, which may be the same, hold `wanted` together. Returns 0 then.

    Otherwise it returns how many nodes can send to them; those are at the start of the queue.
    """
    queue, via, ports = tokens.queue, tokens.via, tokens.ports
    while True:
        lacking = wanted - tokens.held[one] - (tokens.held[other] if other != one else 0)
        if lacking <= 0:
            return 0
        queue[0], queue[1], via[one], via[other] = one, other, len(tokens.node), len(tokens.node)
        done, count, giver = 0, 1 + (one != other), wide(-1)
        while done < count and giver < 0:
            for slot in range(ports.first[queue[done]], ports.first[queue[done] + 1]):
                far = ports.head[slot]
                if via[far] < 0 and tokens.room[ports.link[slot]] > 0:
                    via[far], queue[count] = ports.link[slot], far
                    count += 1
                    if tokens.held[far] > 0:
                        giver = wide(far)
                        break
            done += 1
        if giver >= 0:
            _send(tokens, giver, lacking)
        for place in range(count):
            via[queue[place]] = -1
        tokens.work[0] += count
        if giver < 0:
            return count


@helper
def _send(tokens: Tokens, giver: int, most: int) -> None:
    amount, here = min(most, tokens.held[giver]), giver
    while tokens.via[here] < len(tokens.node):
        amount = min(amount, tokens.room[tokens.via[here]])
        here = tokens.node[tokens.via[here]]
    tokens.held[giver] -= amount
    tokens.held[here] += amount
    while giver != here:
        port = tokens.via[giver]
        tokens.room[port] -= amount
        tokens.room[port ^ 1] += amount
        giver = tokens.node[port]
