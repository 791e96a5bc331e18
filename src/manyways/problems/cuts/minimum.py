"""One minimum cut, and what its flow says about the others."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.graph.reshape import components
from manyways.kernels.forest import compact_order
from manyways.kernels.jit import kernel
from manyways.kernels.maxflow import REACHED, SINK, SOURCE, WORK, Net, push
from manyways.problems.cuts.quotient import Quotient

# Slots that one kernel call scans, roughly, before Python can see a Ctrl-C.
SLICE = 5_000_000


class Residual(NamedTuple):
    """A maximum flow. A cut weighs its value plus the room on the arcs that leave its side."""

    tails: Ints
    heads: Ints
    room: Floats
    side: Flags  # of the minimum cut that is nearest to the source


def maximum_flow(quotient: Quotient) -> Residual:
    assert quotient.ends is not None
    net, source = quotient.net(), np.array(quotient.ends[:1])
    net.side[list(quotient.ends)] = SOURCE, SINK
    while push(net, source, SINK, np.inf):
        pass
    ends = np.column_stack([quotient.tails, quotient.heads])
    side = flags(quotient.nodes, net.reached[: net.counts[REACHED]])
    return Residual(ends.ravel(), ends[:, ::-1].ravel(), net.room, side)


def inseparable(quotient: Quotient, residual: Residual, slack: float) -> Ints:
    """Groups of nodes that no cut within the slack separates, since wide arcs join them."""
    assert quotient.ends is not None
    wide, every = residual.room > slack, np.arange(quotient.nodes)
    # A side has the source whatever else it has, and would have everything if it had the target.
    tails = np.concatenate([residual.tails[wide], every, ints(len(every), quotient.ends[1])])
    heads = np.concatenate([residual.heads[wide], ints(len(every), quotient.ends[0]), every])
    return components(quotient.nodes, tails, heads, strong=True)


def lightest_side(quotient: Quotient) -> Flags:
    """A side of a global minimum cut.

    Every cut separates some node from all before it. In a compact order, and with the earlier
    flows left in place, the flow from each node to those before it is mostly found nearby.
    """
    net, order = quotient.net(), compact_order(quotient.nodes, quotient.tails, quotient.heads)
    net.side[order[0]] = SINK
    lightest, side, turn = np.array([np.inf]), ints(quotient.nodes + 1), 1
    while turn < len(order):
        turn = _lighten(net, order, turn, lightest, side)
    return flags(quotient.nodes, side[: side[-1]])


@kernel
def _lighten(net: Net, order: Ints, turn: int, lightest: Floats, side: Ints) -> int:
    net.counts[WORK] = 0
    while turn < len(order) and net.counts[WORK] < SLICE:
        net.side[order[turn]] = SOURCE
        value, more = 0.0, 1.0
        while more > 0 and value < lightest[0]:
            more = push(net, order[turn : turn + 1], SINK, lightest[0] - value)
            value += more
        if more == 0:
            lightest[0], side[-1] = value, net.counts[REACHED]
            for place in range(side[-1]):
                side[place] = net.reached[place]
        net.side[order[turn]] = SINK
        turn += 1
    return turn
