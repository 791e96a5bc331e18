"""k bipartite matchings: a minimum cost flow finds their counts, edge colouring splits these.

The flow goes from the source through a left and a right node to the sink. With at most k uses at
each node, k colours suffice (König), and each colour is a matching.
"""

import sys
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, SmallInts, flags, ints
from manyways.engine.tools.linear import Gains
from manyways.graph.reshape import components, reached
from manyways.kernels.flow import Flow, FlowGraph, flow_graph, send_from, send_in_bulk
from manyways.kernels.jit import helper, kernel, wide
from manyways.limits import require_exact
from manyways.problems.matchings.graph import MatchingGraph
from manyways.rounding import OPERATION_ERROR

# Sifting (column generation) is used on a graph with this many times the edges of a first sample.
_DENSE = 6
# So few units are not worth sending in bulk.
_FEW_UNITS = 500
# Uses that one kernel call colours before Python gets a look at the clock.
_SLICE = 20_000


class FixedArcs(NamedTuple):
    """By arc: a flow is a sum of optimal matchings if it fills `full` and avoids `empty`."""

    full: Flags
    empty: Flags


def require_exact_flow(flow: Flow, plural: str) -> None:
    """Refuse integers that the flow may have rounded: its terms can far exceed any matching's."""
    largest = max(np.abs(flow.potential).max(), np.abs(flow.base[flow.capacity > 0]).max(initial=0))
    require_exact(2 * largest, f"In the search for matchings, the {plural}")


class Transport:
    """The flow network of a bipartite graph.

    The arcs are, in this order: from each node to the sink, the edges from left to right, and from
    the source to each left node. A left node's arc to the sink stands for being unmatched.
    """

    def __init__(self, graph: MatchingGraph, left: Flags, pause: Callable[[], None]) -> None:
        self.graph, self.left, self.pause = graph, left, pause
        nodes, self._lefts = graph.nodes, np.flatnonzero(left)
        self.rows = np.where(left[graph.tails], graph.tails, graph.heads)
        self.columns = graph.tails + graph.heads - self.rows
        self.edges = slice(nodes, nodes + len(self.rows))
        self._feeders = slice(self.edges.stop, None)
        self.tails = np.concatenate([np.arange(nodes), self.rows, ints(len(self._lefts), nodes)])
        self.heads = np.concatenate([ints(nodes, nodes + 1), self.columns, self._lefts])
        # The source only picks the left nodes to match if a fixed size leaves some of them out.
        self._chooses_rows = graph.size is not None and graph.size < len(self._lefts)
        self._used_before = flags(len(self.rows))

    @cached_property
    def _arcs(self) -> FlowGraph:
        nodes = self.graph.nodes
        return flow_graph(nodes + 2, self.tails, self.heads, nodes, nodes + 1)

    def solve(
        self, gains: Gains, usable: Flags | bool, taken: Ints, face: FixedArcs | None = None
    ) -> Flow | None:
        """The best flow on the usable edges, beside the matching `taken`; None if none exists."""
        graph, units = self.graph, gains.units
        base, slope = np.zeros((2, len(self.tails)))
        base[self.edges], slope[self.edges] = -gains.first, gains.step
        capacity = ints(len(base), units)
        capacity[self.edges] *= usable
        capacity[self._lefts] *= graph.size is None
        capacity[self._feeders] *= ~graph.covered(taken)[self._lefts]
        if face is not None:
            capacity[face.empty] = 0
            base[face.full] -= self._more_than_any_gain(gains)
        wanted = units * ((len(self._lefts) if graph.size is None else graph.size) - len(taken))
        flow = Flow(base, slope, capacity, ints(len(base)), self._potentials(base, capacity))
        sample = (3 + units) * graph.nodes
        dense = len(self.rows) > _DENSE * sample
        done = self._sift(flow, wanted, sample) if dense else self._send(flow, wanted)
        return flow if done else None

    def _send(self, flow: Flow, wanted: int) -> bool:
        """In bulk while many paths tie, and then from row to row, which keeps searches local."""
        graph, feeders, lefts = self._arcs, self._feeders, self._lefts
        if self._chooses_rows:
            return send_in_bulk(graph, flow, wanted, self.pause) == wanted
        if wanted > flow.capacity[feeders].sum():
            return False
        if wanted > _FEW_UNITS:
            flow.base[feeders] = flow.potential[lefts] - flow.potential[graph.source]
            send_in_bulk(graph, flow, wanted, self.pause, while_it_pays=True)
        rows = lefts.repeat(flow.capacity[feeders] - flow.amount[feeders])
        flow.capacity[feeders] = flow.amount[feeders] = 0
        turn = np.arange(len(rows)) - rows.searchsorted(rows)
        return send_from(graph, flow, rows[turn.argsort(kind="stable")], self.pause) == len(rows)

    def _sift(self, flow: Flow, wanted: int, sample: int) -> bool:
        """Solve on the most promising edges, and add more until the duals hold for all."""
        closed = flow.capacity[self.edges] == 0
        chosen, done = self._used_before & ~closed, None
        while True:
            reduced = flow.base[self.edges] + flow.potential[self.rows]
            reduced -= flow.potential[self.columns]
            reduced[chosen | closed] = np.inf
            if done is not None and reduced.min() >= (0 if done else np.inf):
                self._used_before |= flow.amount[self.edges] > 0
                return done
            sample = min(len(reduced), 2 * sample if done is False else sample)
            chosen[reduced.argpartition(sample - 1)[:sample]] = True
            chosen &= ~closed
            graph = self.graph._replace(tails=self.rows[chosen], heads=self.columns[chosen])
            part, kept = Transport(graph, self.left, self.pause), ~flags(len(self.tails))
            kept[self.edges] = chosen
            base, slope, capacity = flow.base[kept], flow.slope[kept], flow.capacity[kept]
            smaller = Flow(base, slope, capacity, ints(len(base)), part._potentials(base, capacity))
            done = part._send(smaller, wanted)
            if done:
                flow.amount[kept], flow.potential[:] = smaller.amount, smaller.potential

    def _more_than_any_gain(self, gains: Gains) -> float:
        """A bonus that outweighs any cycle, which passes each left node once, by two edges."""
        largest = np.zeros(self.graph.nodes)
        np.maximum.at(largest, self.rows, np.abs(gains.first) + gains.step * gains.units)
        return 2.0 ** np.ceil(np.log2(4 * largest.sum() or 1.0))

    def _potentials(self, base: Floats, capacity: Ints) -> Floats:
        """Minus the cost of each node's cheapest way to the sink."""
        nodes, edges = self.graph.nodes, self.edges
        must_match = self.left & (capacity[:nodes] == 0)
        rest = np.append(np.where(must_match, np.inf, base[:nodes]), [0, 0])
        onward = np.where(capacity[edges] > 0, base[edges] + rest[self.columns], np.inf)
        np.minimum.at(rest, self.rows, onward)
        rest[rest == np.inf] = 0.0
        rest[nodes] = (base[self._feeders] + rest[self._lefts]).min(initial=0)
        return -rest

    def matched(self, flow: Flow) -> Ints:
        """The edges of a flow of one matching."""
        return np.flatnonzero(flow.amount[self.edges])

    def _reduced_costs(self, flow: Flow, tolerance: float) -> Floats:
        """By arc: the least extra cost of a matching that differs there from this optimal flow."""
        potential = flow.potential
        reduced = np.abs(flow.base + (potential[self.tails] - potential[self.heads]))
        noise = 2 * OPERATION_ERROR * float(np.abs(potential).max()) if tolerance else 0.0
        reduced[reduced <= max(tolerance, noise)] = 0.0
        reduced[flow.capacity == 0] = np.inf
        if not self._chooses_rows:
            reduced[self._feeders] = np.inf
        return reduced

    def face(self, flow: Flow, tolerance: float) -> FixedArcs:
        fixed = self._reduced_costs(flow, tolerance) > 0
        fixed[self._feeders] &= self._chooses_rows
        return FixedArcs(fixed & (flow.amount > 0), fixed & (flow.amount == 0))

    def settled(self, flow: Flow, tolerance: float, slack: float) -> Flags:
        """The edges on which all matchings within the slack agree: they are on no cheap cycle."""
        loose = self._reduced_costs(flow, tolerance) <= min(slack, sys.float_info.max)
        tails = np.where(flow.amount > 0, self.heads, self.tails)
        heads = self.tails + self.heads - tails
        piece = components(self.graph.nodes + 2, tails[loose], heads[loose], strong=True)
        return ~(loose & (piece[tails] == piece[heads]))[self.edges]

    def split(self, counts: Ints, k: int, random: np.random.Generator) -> list[Ints]:
        """k matchings with these counts, of equal size if the graph fixes one."""
        used = np.flatnonzero(counts)
        part = self.graph.part(used)
        edge_at = np.full((part.nodes, k), -1, np.int32)
        colouring = _Colouring(part.tails, part.heads, edge_at, ints(k))
        uses = random.permutation(np.arange(len(used)).repeat(counts[used]))
        for start in range(0, len(uses), _SLICE):
            some = uses[start : start + _SLICE]
            _colour(colouring, some, random.integers(k, size=len(some)))
            self.pause()
        if part.size is not None:
            _even_out(colouring, part.size)
        return [used[np.unique(column[column >= 0])] for column in edge_at.T]

    def hall_violator(self, largest: Ints) -> tuple[Ints, Ints]:
        """Left nodes and their fewer neighbours, from a largest matching that misses one."""
        nodes = self.graph.nodes
        start = int((self.left & ~self.graph.covered(largest)).argmax())
        tails = np.where(flags(len(self.rows), largest), self.columns, self.rows)
        found = np.sort(reached(nodes, tails, self.rows + self.columns - tails, start))
        return found[self.left[found]], found[~self.left[found]]


class _Colouring(NamedTuple):
    tails: Ints
    heads: Ints
    edge_at: SmallInts  # by node and colour; -1 if the colour is free there
    sizes: Ints  # by colour


@kernel
def _colour(colouring: _Colouring, edges: Ints, preferred: Ints) -> None:
    for place, edge in enumerate(edges):
        tail, head = colouring.tails[edge], colouring.heads[edge]
        colour = _free_colour(colouring, tail, preferred[place])
        if colouring.edge_at[head, colour] >= 0:
            # The graph is bipartite, so this path cannot reach the tail.
            _flip(colouring, head, colour, _free_colour(colouring, head, colour))
        colouring.edge_at[tail, colour] = colouring.edge_at[head, colour] = edge
        colouring.sizes[colour] += 1


@helper
def _free_colour(colouring: _Colouring, node: int, colour: int) -> int:
    while colouring.edge_at[node, colour] >= 0:
        colour = colour + 1 if colour + 1 < len(colouring.sizes) else 0
    return colour


@helper
def _flip(colouring: _Colouring, node: int, colour: int, other: int) -> None:
    """Exchange two colours along the path that leaves the node by the first."""
    at = colouring.edge_at
    while True:
        edge = at[node, colour]
        at[node, colour], at[node, other] = at[node, other], edge
        if edge < 0:
            return
        colouring.sizes[colour] -= 1
        colouring.sizes[other] += 1
        node, colour, other = colouring.tails[edge] + colouring.heads[edge] - node, other, colour


@kernel
def _even_out(colouring: _Colouring, size: int) -> None:
    """Give all colours `size` edges, by flipping paths that have more of a larger colour."""
    sizes, at = colouring.sizes, colouring.edge_at
    small = wide(0)
    for large in range(len(sizes)):
        while sizes[large] > size:
            while sizes[small] >= size:
                small += 1
            for node in range(len(at)):
                if at[node, large] >= 0 > at[node, small] and sizes[large] > size > sizes[small]:
                    _flip(colouring, wide(node), wide(large), small)
