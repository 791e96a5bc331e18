"""From a graph to the family that serves it: find a minimum cut, and merge what none separates."""

from collections.abc import Callable

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import Family, Setting
from manyways.engine.core.options import Limits, Options
from manyways.errors import NoSolutionError
from manyways.kernels.adjacency import adjacency
from manyways.problems.cuts.classes import SmallCuts, small_cuts
from manyways.problems.cuts.closure import with_short_chains
from manyways.problems.cuts.family import Cuts
from manyways.problems.cuts.minimum import inseparable, lightest_side, maximum_flow
from manyways.problems.cuts.quotient import Quotient
from manyways.problems.edges import Edges

# A family, and the way from one of its solutions to the graph's edges.
Prepared = tuple[Family, Callable[[Ints], Ints]]


class Reduction:
    """One call. An infinite capacity stands as a finite one that is over every limit."""

    def __init__(self, edges: Edges, options: Options, clock: Clock) -> None:
        self._edges, self._options, self._clock = edges, options, clock
        self._solid = edges.weights.values == np.inf
        self._most = 2 * float(edges.weights.values[~self._solid].sum())

    def prepare(self, ends: tuple[int, int] | None) -> Prepared:
        edges, network, solid = self._edges, self._edges.network, self._solid
        graph = Quotient(
            network.num_nodes, network.tails, network.heads,
            np.where(solid, 2 * self._most + 1, edges.weights.values),
            np.where(solid, 0.0, edges.diversity_weights.values), network.directed, ends,
            np.arange(network.num_edges),
        ).merged(np.arange(network.num_nodes))  # fmt: skip
        return self._global(graph) if ends is None else self._between(graph)

    def _limits(self, least: float) -> Limits:
        if least > self._most:
            raise NoSolutionError(
                f"Every cut of {self._edges.network.name} has an edge of infinite capacity."
            )
        limits = self._options.limits(least, self._edges.weights.integral)
        return limits._replace(any=min(limits.any, max(limits.best, self._most)))

    def _between(self, graph: Quotient) -> Prepared:
        residual = maximum_flow(graph)
        least = float(graph.capacity[graph.leaving(residual.side)].sum())
        limits = self._limits(least)
        graph = graph.merged(inseparable(graph, residual, limits.any - least))
        graph = graph if graph.directed else graph.glued()
        if limits.tight and graph.capacity.min(initial=np.inf) > limits.any - least:
            graph = with_short_chains(graph, limits.any - least, self._options.k)
        return self._general(graph, graph.leaving(maximum_flow(graph).side), limits)

    def _global(self, graph: Quotient) -> Prepared:
        if (small := self._small(graph)) is not None:
            return small
        best = graph.leaving(lightest_side(graph))
        limits = self._limits(float(graph.capacity[best].sum()))
        best_edges = np.isin(graph.bundle, best)
        graph = graph.without_heavy(limits.any).glued()
        best = np.unique(graph.bundle[best_edges])
        return self._small(graph) or self._general(graph, best, limits)

    def _small(self, graph: Quotient) -> Prepared | None:
        classes = small_cuts(graph, self._edges.weights.integral)
        if classes is None:
            return None
        bundles, cost = classes.bundles, graph.capacity[classes.bundles]
        limits = self._limits(float(cost[classes.best].sum()))
        if not limits.tight:
            return None
        setting = self._setting(cost, graph.diversity_weight[bundles], classes.best, limits)
        family = SmallCuts(setting, classes.group)
        expand = _expander(graph)
        return family, lambda cut: expand(bundles[cut])

    def _general(self, graph: Quotient, best: Ints, limits: Limits) -> Prepared:
        # A bundle over the limit is in no cut, and must not count in a bound.
        diversity_weight = np.where(graph.capacity > limits.any, 0.0, graph.diversity_weight)
        return Cuts(
            self._setting(graph.capacity, diversity_weight, best, limits), graph
        ), _expander(graph)

    def _setting(
        self, cost: Floats, diversity_weight: Floats, best: Ints, limits: Limits
    ) -> Setting:
        integral = self._edges.diversity_weights.integral
        return Setting(cost, diversity_weight, integral, best, limits, self._options, self._clock)


def _expander(graph: Quotient) -> Callable[[Ints], Ints]:
    edges = np.flatnonzero(graph.bundle >= 0)
    first, _, link = adjacency(graph.size, graph.bundle[edges], edges)

    def expand(cut: Ints) -> Ints:
        parts = [link[first[bundle] : first[bundle + 1]] for bundle in cut.tolist()]
        return np.sort(edges[np.concatenate([link[:0], *parts])])

    return expand
