"""Bipartite matchings as a flow: from the source through a left and a right node to the sink."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.engine.linear import Gains
from manyways.graph.reshape import components
from manyways.kernels.blocking import send_in_bulk
from manyways.kernels.flow import Flow, flow_graph, send_from
from manyways.problems.matchings.shape import Shape


class Face(NamedTuple):
    """By arc: a flow is a sum of optimal matchings if it fills `full` and avoids `empty`."""

    full: Flags
    empty: Flags


class Transport:
    """Arc v, for each node v, joins it to the sink, or a left node to the source. Then come the
    edges, from left to right.

    Unless the size is fixed below the number of left nodes, each left node is a source of its own,
    whose searches stay near it. Its arc then goes to the sink and stands for being unmatched.
    """

    def __init__(self, shape: Shape, left: Flags, pause: Callable[[], None]) -> None:
        self.shape, self.left, self.pause = shape, left, pause
        nodes = shape.nodes
        self.rows = np.where(left[shape.tails], shape.tails, shape.heads)
        self.columns = shape.tails + shape.heads - self.rows
        self.central = shape.size is not None and shape.size < np.count_nonzero(left)
        fed, every = left & self.central, np.arange(nodes)
        self.tails = np.concatenate([np.where(fed, nodes, every), self.rows])
        self.heads = np.concatenate([np.where(fed, every, nodes + 1), self.columns])
        self.graph = flow_graph(nodes + 2, self.tails, self.heads, nodes, nodes + 1)

    def solve(
        self, gains: Gains, usable: Flags | bool, taken: Ints, face: Face | None = None
    ) -> Flow | None:
        """The best flow on the usable edges, beside the matching `taken`; None if none exists."""
        shape, nodes, units = self.shape, self.shape.nodes, gains.units
        covered = shape.covered(taken)
        base, slope = np.zeros((2, len(self.tails)))
        base[nodes:], slope[nodes:] = -gains.first, gains.step
        capacity = ints(len(base), units)
        capacity[nodes:] *= usable
        if shape.size is not None and not self.central:
            capacity[:nodes][self.left] = 0
        if face is not None:
            capacity[face.empty] = 0
            base[face.full] -= self._more_than_any_gain(gains)
        flow = Flow(base, slope, capacity, ints(len(base)), self._potentials(base, capacity))
        if shape.size is not None and self.central:
            wanted = units * (shape.size - len(taken))
            return flow if send_in_bulk(self.graph, flow, wanted, self.pause) == wanted else None
        if shape.size is not None and shape.size > np.count_nonzero(self.left):
            return None
        sources = np.tile(np.flatnonzero(self.left & ~covered), units)
        return flow if send_from(self.graph, flow, sources, self.pause) == len(sources) else None

    def _more_than_any_gain(self, gains: Gains) -> float:
        """A cycle passes each left node once, by two edges."""
        largest = np.zeros(self.shape.nodes)
        np.maximum.at(largest, self.rows, np.abs(gains.first) + gains.step * gains.units)
        return 2.0 ** np.ceil(np.log2(4 * largest.sum() or 1.0))

    def _potentials(self, base: Floats, capacity: Ints) -> Floats:
        """Minus the cost of each node's cheapest way to the sink."""
        nodes, left = self.shape.nodes, self.left
        rest = np.zeros(nodes + 2)
        rest[:nodes] = np.where(
            left & ((capacity[:nodes] == 0) | self.central), np.inf, base[:nodes]
        )
        onward = np.where(capacity[nodes:] > 0, base[nodes:] + rest[self.columns], np.inf)
        np.minimum.at(rest, self.rows, onward)
        rest[rest == np.inf] = 0.0
        rest[nodes] = (base + rest[self.heads])[:nodes][left].min(initial=0)
        return -rest

    def matched(self, flow: Flow) -> Ints:
        """The edges of a flow of one matching."""
        return np.flatnonzero(flow.amount[self.shape.nodes :])

    def _surcharges(self, flow: Flow, tolerance: float) -> Floats:
        """By arc: at least what a matching costs more if it differs there from this optimal one."""
        potential = flow.potential
        reduced = np.abs(flow.base + (potential[self.tails] - potential[self.heads]))
        noise = 2e-15 * float(np.abs(potential).max()) if tolerance else 0.0
        reduced[reduced <= max(tolerance, noise)] = 0.0
        reduced[flow.capacity == 0] = np.inf
        return reduced

    def face(self, flow: Flow, tolerance: float) -> Face:
        fixed = self._surcharges(flow, tolerance) > 0
        return Face(fixed & (flow.amount > 0), fixed & (flow.amount == 0))

    def settled(self, flow: Flow, tolerance: float, slack: float) -> Flags:
        """Edges on which all matchings within the slack agree: no cheap cycle has them."""
        loose = (self._surcharges(flow, tolerance) <= slack) & (flow.capacity > 0)
        tails = np.where(flow.amount > 0, self.heads, self.tails)
        heads = self.tails + self.heads - tails
        piece = components(self.shape.nodes + 2, tails[loose], heads[loose], strong=True)
        return ~(loose & (piece[tails] == piece[heads]))[self.shape.nodes :]

    def crowded_rows(self, largest: Ints) -> tuple[Ints, Ints]:
        """Given a largest matching that misses a left node: left nodes, and their fewer neighbours."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import breadth_first_order

        nodes = self.shape.nodes
        start = int((self.left & ~self.shape.covered(largest)).argmax())
        tails = np.where(flags(len(self.rows), largest), self.columns, self.rows)
        ends = tails, self.rows + self.columns - tails
        links = csr_array((np.ones(len(tails), dtype=np.bool_), ends), (nodes, nodes))
        reached = np.sort(breadth_first_order(links, start, return_predecessors=False))
        return reached[self.left[reached]], reached[~self.left[reached]]
