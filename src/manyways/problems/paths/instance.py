"""One query, from the user's arguments to a corridor, and from its paths back to the graph."""

from dataclasses import dataclass
from itertools import accumulate, groupby, repeat
from typing import Any

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.engine.core.lazy import lazy
from manyways.engine.core.options import Options
from manyways.errors import NoSolutionError
from manyways.graph.columns.defaults import graph_warnings
from manyways.graph.columns.weights import (
    Weights,
    WeightSpec,
    edge_weights,
    require_diversity,
    require_lengths,
)
from manyways.graph.graph import network_of
from manyways.graph.network import Network
from manyways.graph.reshape import components
from manyways.input_warnings import issue_warnings
from manyways.kernels.jit import fixed_kernel
from manyways.limits import require_exact
from manyways.problems.paths.corridor import Chains, contract, target_first
from manyways.problems.paths.elements import Arcs, Copies, TwoWays
from manyways.problems.paths.guided import searched
from manyways.problems.paths.trips.angles import turn_cost_in
from manyways.problems.paths.trips.checks import are_whole, no_path, require_legal, stops_at
from manyways.problems.paths.trips.trip import Trip
from manyways.results.metadata import Metadata, Shape
from manyways.results.solution import Solution


@dataclass(slots=True)
class Request:
    """The arguments that say which paths there are, as the user gave them."""

    graph: Any
    source: Any
    target: Any
    weight: WeightSpec = None
    diversity_weight: WeightSpec = None
    via: Any = None
    turn_cost: float | None = None
    risks: str | None = None


def _lengths(
    network: Network, spec: WeightSpec, risks: str | None
) -> tuple[Weights, list[str], bool]:
    """The checked lengths, the doubts about them, and whether they and the turns are whole."""
    weights = edge_weights(network, spec)
    require_lengths(weights)
    input_warnings = [
        warning for warning in graph_warnings(network, weights, spec is None, risks) if warning
    ]
    return weights, input_warnings, weights.integral and are_whole(network.rules, 0)


class Query:
    """A request, checked."""

    def __init__(self, request: Request) -> None:
        self.network = network = network_of(request.graph)
        weight, diversity_weight, risks = request.weight, request.diversity_weight, request.risks
        source, target = network.labels.find(request.source), network.labels.find(request.target)
        self.source = network.node(request.source, "source") if source is None else source
        self.target = network.node(request.target, "target") if target is None else target
        if weight is None or type(weight) is str:
            known = network.cached(
                ("lengths", weight, risks), lambda: _lengths(network, weight, risks)
            )
        else:
            known = _lengths(network, weight, risks)
        weights, input_warnings, self.integral = known
        self.weights = self.diversity_weights = weights
        if diversity_weight is not None:
            self.diversity_weights = edge_weights(network, diversity_weight, "diversity_weight")
            require_diversity(self.diversity_weights, lambda: np.isinf(weights.values))
        self.notes = (
            issue_warnings([*input_warnings, self.diversity_weights.warning])
            if input_warnings or self.diversity_weights.warning
            else ()
        )
        self.via = [] if request.via is None else stops_at(network, request.via, weight)
        self.turn_cost = (
            0 if request.turn_cost is None else turn_cost_in(network, request.turn_cost)
        )
        if self.turn_cost:
            self.integral = self.integral and are_whole(network.rules, self.turn_cost)

    def solution(self, edges: Ints, weight: float) -> Solution:
        """The path over these edges of the network, as users get it."""
        network, number = self.network, int(weight) if self.integral else weight
        return Solution(network.user_ids(edges), number, edges, _PathNaming(network, self.source))

    def stops_on(self, edges: Ints) -> Ints:
        """The nodes of the path over these edges."""
        return _PathNaming(self.network, self.source).stops(edges)

    def metadata(self, problem: str, noun: str, options: Options, overlap: bool) -> Metadata:
        marks = (self.source, "from"), *zip(self.via, repeat("via")), (self.target, "to")
        return Metadata(
            problem, noun, Shape.WALK, options.objective, self.network, self.weights.column,
            marks, self.notes, overlap, self.weights.values,
            by_weight=self.diversity_weights is self.weights,
        )  # fmt: skip


class Instance(Query):
    """The part of the graph that admissible paths can use."""

    def __init__(self, query: Query, options: Options) -> None:
        self.__dict__ |= query.__dict__
        network, turn_cost = self.network, self.turn_cost
        stops = [self.source, *self.via, self.target]
        if self.via:
            stops = [stop for stop, _ in groupby(stops)]
        self._is_trip = stops[2:] or (
            stops[0] != stops[-1] and (turn_cost or network.rules.by_arcs)
        )
        if self._is_trip:
            self._lay_out_trip(stops, turn_cost, options)
        else:
            self._contract(options)
        # Then every arc is on a shortest path, with no rounding, and so every path is a shortest.
        self.all_shortest = self.integral and self.limits.any <= self.limits.best

    def _contract(self, options: Options) -> None:
        tight = self.integral and options.budget is None and options.stretch in (None, 1)
        search = searched(self.network, self.weights, self.source, self.target, tight)
        if search.best == np.inf:
            raise NoSolutionError(no_path(self.network, self.weights, self.source, self.target))
        self.limits = options.limits(search.best, self.integral)
        self.corridor, self.chains, self.order = contract(
            search.strip(self.limits.any),
            self.weights.values,
            self.diversity_weights.values,
            self.limits.any,
        )
        kind = Arcs if self.network.directed or self.order is not None else TwoWays
        self.elements = kind(self.corridor, self.chains)

    def _lay_out_trip(self, stops: list[int], turn_cost: float, options: Options) -> None:
        trip = Trip(self.network, self.weights, self.diversity_weights.values, stops, turn_cost)
        layout = trip.layout(lambda best: options.limits(best, self.integral))
        self.corridor, self.chains, self.limits = layout[:3]
        self.order, self.elements = target_first(self.corridor), Copies(layout)
        self.notes += trip.notes

    @lazy
    def sweep_order(self) -> Ints | None:
        """An order for the nodes, unless a cycle has diversity weight and so could gain."""
        if self.order is not None:
            return self.order
        tails, heads, after = self.corridor.tails, self.corridor.heads, self.corridor.to_target
        piece = components(len(after), tails, heads, strong=True)
        if self.chains.diversity_weight[piece[tails] == piece[heads]].any():
            return None
        return after.argsort(kind="stable")

    def solutions(self, paths: list[Ints]) -> list[Solution]:
        """The paths as users get them, each checked against the graph."""
        network, first = self.network, self.chains.edges.first
        rows = paths if self.elements.are_arcs else [*map(self.elements.arcs, paths)]
        ends, arcs = np.array([0, *accumulate(map(len, rows))], np.int64), np.concatenate(rows)
        size = int(np.add.reduce(first[1:][arcs] - first[arcs]))
        work = np.zeros(size + self.corridor.to_target.size, np.int64)
        edges, totals = work[:size], np.zeros(ends.size - 1)
        graph = network.tails, network.heads, self.weights.values, network.directed
        query = self.source, self.target, self.corridor.road
        if not _expand(graph, query, self.chains, ends, arcs, work[size:], edges, totals):
            raise AssertionError("manyways built a walk that is no path; please report this.")
        weights = totals.tolist()
        if self.integral:
            require_exact(heaviest := max(weights), "The weights of a path")
            if heaviest > self.limits.any:
                raise AssertionError("manyways built a path over its limit; please report this.")
            weights = [*map(int, weights)]
        naming, ids = _PathNaming(network, self.source), network.user_ids(edges)
        marks = ends.tolist()
        spans = [*map(slice, marks, marks[1:])]
        rows = [*map(edges.__getitem__, spans)]
        for row in rows if self._is_trip else ():
            require_legal(network, naming.stops(row), row, self.via)
        return [*map(Solution, map(ids.__getitem__, spans), weights, rows, repeat(naming))]


class _PathNaming:
    def __init__(self, network: Network, source: int) -> None:
        self.network, self.source = network, source

    def stops(self, edges: Ints) -> Ints:
        # Each node is the sum of its edge's ends less the node before: an alternating sum.
        sums = np.append(self.source, self.network.tails[edges] + self.network.heads[edges])
        sums[1::2] *= -1
        return np.abs(sums.cumsum())

    def edges(self, elements: Ints) -> list[Any]:
        return self.network.named_edges(elements, self.stops(elements)[:-1])

    def nodes(self, elements: Ints) -> list[Any]:
        return self.network.labels.at(self.stops(elements))


@fixed_kernel
def _expand(
    graph: tuple[Ints, Ints, Floats, bool],
    query: tuple[int, int, Floats],
    chains: Chains,
    ends: Ints,
    arcs: Ints,
    visitor: Ints,
    edges: Ints,
    totals: Floats,
) -> bool:
    """Fill in the edges and weights, and say whether each row is a path from source to target.

    `ends` parts the arcs into rows, and afterwards the edges.
    """
    (tails, heads, length, directed), (source, target, road) = graph, query
    count = start = 0
    for row in range(len(totals)):
        node, visitor[0] = source, row + 1
        for place in range(start, ends[row + 1]):
            arc = arcs[place]
            if visitor[chains.heads[arc]] == row + 1:
                return False
            visitor[chains.heads[arc]] = row + 1
            totals[row] += chains.length[arc] - road[arc]  # the cost of a turn
            for item in range(chains.edges.first[arc], chains.edges.first[arc + 1]):
                edge = edges[count] = chains.edges.items[item]
                if tails[edge] != node and (directed or heads[edge] != node):
                    return False
                node = tails[edge] + heads[edge] - node
                totals[row] += length[edge]
                count += 1
        start, ends[row + 1] = ends[row + 1], count
        if node != target:
            return False
    return True
