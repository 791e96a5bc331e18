"""The quotient graph in which cuts are sought, and one minimum cut of it by maximum flows.

Nodes that no admissible cut separates are merged, and parallel edges become one *bundle*.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.graph.reshape import components
from manyways.kernels.forest import maximum_adjacency_order
from manyways.kernels.jit import kernel
from manyways.kernels.maxflow import REACHED, SINK, SOURCE, WORK, FlowNet, dinic_phase, flow_net
from manyways.kernels.unionfind import component_labels
from manyways.problems.cuts.sides import crosses

# Slots that one kernel call scans, roughly, before Python can see a Ctrl-C.
SLICE = 5_000_000


@dataclass(frozen=True)
class Quotient:
    """A cut has all of a bundle or none, so bundles are the engine's elements."""

    nodes: int
    tails: Ints
    heads: Ints
    capacity: Floats  # finite: what stands for infinity is more than any limit
    diversity_weight: Floats
    directed: bool
    ends: tuple[int, int] | None  # the source and the target
    bundle: Ints  # by edge of the graph; -1 if its ends are merged

    @property
    def size(self) -> int:
        return len(self.tails)

    def merged(self, group: Ints) -> "Quotient":
        """The quotient graph that has one node for the nodes of each group."""
        used = flags(self.nodes, group)
        node, nodes = (used.cumsum() - 1)[group], int(used.sum())
        tails, heads = node[self.tails], node[self.heads]
        if not self.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        kept = np.flatnonzero(tails != heads)
        pairs, numbers = np.unique(tails[kept] * nodes + heads[kept], return_inverse=True)
        bundle = np.full(self.size + 1, -1)
        bundle[kept] = numbers
        capacity, diversity = (
            np.bincount(numbers, values[kept], len(pairs)).astype(np.float64)
            for values in (self.capacity, self.diversity_weight)
        )
        ends = self.ends and (int(node[self.ends[0]]), int(node[self.ends[1]]))
        tails, heads, bundle = pairs // nodes, pairs % nodes, bundle[self.bundle]
        return Quotient(nodes, tails, heads, capacity, diversity, self.directed, ends, bundle)

    def components(self, joining: Flags | slice = slice(None)) -> Ints:
        return component_labels(self.nodes, self.tails[joining], self.heads[joining])

    def without_heavy(self, limit: float) -> "Quotient":
        """With the undirected bundles contracted that are over the limit by themselves."""
        quotient = self
        while (heavy := quotient.capacity > limit).any():
            before, quotient = quotient.nodes, quotient.merged(quotient.components(heavy))
            if 100 * quotient.nodes > 99 * before > 1000:  # It shrank by under 1%: stop.
                break
        return quotient

    def glued(self) -> "Quotient":
        """With at most two components, so that few sides give the same undirected cut.

        Components that touch in one node have the cuts that they had when apart.
        """
        component = self.components()
        roots = np.flatnonzero(component == np.arange(self.nodes))
        roots = roots[~np.isin(roots, component[list(self.ends or [0])])]
        if len(roots) == 0:
            return self
        group = np.arange(self.nodes)
        group[roots] = self.ends[1] if self.ends else roots[0]
        return self.merged(group)

    def leaving(self, side: Flags) -> Ints:
        """The cut of a side: the bundles that leave this set of nodes."""
        return np.flatnonzero(crosses(side[self.tails], side[self.heads], self.directed))

    def net(self, log: int = 0) -> FlowNet:
        back = self.capacity * (not self.directed)
        return flow_net(self.nodes, self.tails, self.heads, self.capacity, back, log)


class MaximumFlow(NamedTuple):
    """The residual arcs. A cut weighs the flow's value plus the residuals that leave its side."""

    tails: Ints
    heads: Ints
    residual: Floats
    side: Flags  # of the minimum cut that is nearest to the source


def maximum_flow(quotient: Quotient) -> MaximumFlow:
    assert quotient.ends is not None
    net, source = quotient.net(), np.array(quotient.ends[:1])
    net.side[list(quotient.ends)] = SOURCE, SINK
    while dinic_phase(net, source, SINK, np.inf):
        pass
    ends = np.column_stack([quotient.tails, quotient.heads])
    side = flags(quotient.nodes, net.reached[: net.counts[REACHED]])
    return MaximumFlow(ends.ravel(), ends[:, ::-1].ravel(), net.residual, side)


def inseparable(quotient: Quotient, flow: MaximumFlow, slack: float) -> Ints:
    """Groups of nodes that no cut within the slack separates: residuals above it join them."""
    assert quotient.ends is not None
    uncuttable, every = flow.residual > slack, np.arange(quotient.nodes)
    # A side has the source whatever else it has, and would have everything if it had the target.
    tails = np.concatenate([flow.tails[uncuttable], every, ints(len(every), quotient.ends[1])])
    heads = np.concatenate([flow.heads[uncuttable], ints(len(every), quotient.ends[0]), every])
    return components(quotient.nodes, tails, heads, strong=True)


def lightest_side(quotient: Quotient) -> Flags:
    """A side of a global minimum cut, by flows to a growing sink (as in Hao and Orlin).

    Every cut separates some node from all before it. In a maximum adjacency order, and with the
    earlier flows left in place, the flow from each node to those before it is mostly found nearby.
    """
    net = quotient.net()
    order = maximum_adjacency_order(quotient.nodes, quotient.tails, quotient.heads)
    net.side[order[0]] = SINK
    lightest, side, turn = np.array([np.inf]), ints(quotient.nodes + 1), 1
    while turn < len(order):
        turn = _lighten(net, order, turn, lightest, side)
    return flags(quotient.nodes, side[: side[-1]])


@kernel
def _lighten(net: FlowNet, order: Ints, turn: int, lightest: Floats, side: Ints) -> int:
    """Go on from `order[turn]`. `side` gets the best side's nodes, and at its end their count."""
    net.counts[WORK] = 0
    while turn < len(order) and net.counts[WORK] < SLICE:
        net.side[order[turn]] = SOURCE
        value, more = 0.0, 1.0
        while more > 0 and value < lightest[0]:
            more = dinic_phase(net, order[turn : turn + 1], SINK, lightest[0] - value)
            value += more
        if more == 0:
            lightest[0], side[-1] = value, net.counts[REACHED]
            for place in range(side[-1]):
                side[place] = net.reached[place]
        net.side[order[turn]] = SINK
        turn += 1
    return turn
