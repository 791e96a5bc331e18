"""A query's *corridor*, the subgraph of paths within the limit, to which searches keep."""

from itertools import accumulate, groupby, repeat

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.engine.core.lazy import lazy
from manyways.engine.core.options import Options
from manyways.errors import NoSolutionError
from manyways.graph.reshape import components
from manyways.kernels.jit import fixed_kernel
from manyways.limits import require_exact
from manyways.problems.paths.corridor.chains import Chains, contract, target_first
from manyways.problems.paths.corridor.elements import (
    ArcElements,
    LayeredElements,
    UndirectedElements,
)
from manyways.problems.paths.corridor.hierarchy import search_between
from manyways.problems.paths.corridor.trips.checks import no_path, require_legal
from manyways.problems.paths.corridor.trips.trip import Trip
from manyways.problems.paths.query import PathNaming, PathQuery
from manyways.results.solution import Solution


class Instance(PathQuery):
    """A query, with the part of the graph that its admissible paths can use."""

    def __init__(self, query: PathQuery) -> None:
        self.__dict__ |= query.__dict__
        stops = [self.source, *self.via, self.target]
        if self.via:
            stops = [stop for stop, _ in groupby(stops)]
        # A trip has stops on its way, or turns to heed. Its corridor is a graph of layers.
        heeds_turns = self.turn_cost or self.network.rules.by_arcs
        self._is_trip = stops[2:] or (stops[0] != stops[-1] and heeds_turns)
        if self._is_trip:
            self._lay_out_trip(stops)
        else:
            self._contract(self.options)
        # Then every arc is on a shortest path, with no rounding, and so every path is a shortest.
        self.all_shortest = self.integral and self.limits.cap <= self.limits.best

    def _contract(self, options: Options) -> None:
        tight = self.integral and options.budget is None and options.stretch in (None, 1)
        search = search_between(self.network, self.weights, self.source, self.target, tight)
        if search.best == np.inf:
            raise NoSolutionError(no_path(self.network, self.weights, self.source, self.target))
        self.limits = options.limits(search.best, self.integral)
        limit, weights = self.limits.cap, (self.weights.values, self.diversity_weights.values)
        self.corridor, self.chains, self.order = contract(search.subgraph(limit), *weights, limit)
        one_way = self.network.directed or self.order is not None
        self.elements = (ArcElements if one_way else UndirectedElements)(self.corridor, self.chains)

    def _lay_out_trip(self, stops: list[int]) -> None:
        trip = Trip(self, stops)
        layout = trip.layout(lambda best: self.options.limits(best, self.integral))
        self.corridor, self.chains, self.limits = layout[:3]
        self.order, self.elements = target_first(self.corridor), LayeredElements(layout)
        self.notes += trip.notes

    @lazy
    def sweep_order(self) -> Ints | None:
        """The order of the nodes in Bellman-Ford sweeps; None if a cycle has diversity weight."""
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
        rows = self.elements.arcs_of_each(paths)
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
            if heaviest > self.limits.cap:
                raise AssertionError("manyways built a path over its limit; please report this.")
            weights = [*map(int, weights)]
        naming, ids = PathNaming(network, self.source), network.user_ids(edges)
        marks = ends.tolist()
        spans = [*map(slice, marks, marks[1:])]
        rows = [*map(edges.__getitem__, spans)]
        for row in rows if self._is_trip else ():
            require_legal(network, naming.stops(row), row, self.via)
        return [*map(Solution, map(ids.__getitem__, spans), weights, rows, repeat(naming))]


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

    On entry `ends` divides `arcs` into rows, and on return it divides `edges`.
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
