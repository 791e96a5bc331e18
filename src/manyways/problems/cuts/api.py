"""`min_cuts`: find one minimum cut, contract what no admissible cut parts, and run its plan."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import Setting
from manyways.engine.core.options import Limits, Objective, Options
from manyways.engine.driver import search
from manyways.engine.report import Wording, conclude
from manyways.errors import InputError, NoSolutionError, quoted
from manyways.graph.columns.defaults import capacity_warning, direction_warning
from manyways.graph.columns.weights import WeightSpec, require_diversity
from manyways.graph.network import Network
from manyways.kernels.adjacency import Ragged, adjacency, gathered
from manyways.kernels.unionfind import component_labels
from manyways.problems.cuts.closure import MinimumCuts
from manyways.problems.cuts.family import Cuts, choose_plan
from manyways.problems.cuts.global_cuts import SmallCuts, small_cuts
from manyways.problems.cuts.quotient import Quotient, inseparable, lightest_side, maximum_flow
from manyways.problems.cuts.sides import Sides
from manyways.problems.edges import Edges
from manyways.results.metadata import Shape
from manyways.results.result import Result
from manyways.results.solution import Solution

# About what it takes to check one cut between two nodes, which is a pass over the graph.
_SECONDS_A_CUT, _SECONDS_AN_EDGE = 3e-4, 3e-8
# A family, and the function that turns one of its solutions into edges of the graph.
Prepared = tuple[Cuts | SmallCuts, Callable[[Ints], Ints]]


def min_cuts(
    graph: Any,
    k: int,
    source: Hashable = None,
    target: Hashable = None,
    *,
    weight: WeightSpec = None,
    diversity_weight: WeightSpec = None,
    stretch: float | None = None,
    budget: float | None = None,
    objective: Objective = "sum",
    distinct: bool = True,
    include_best: bool = True,
    exact: bool = False,
    quick: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
) -> Result:
    """The k most different minimum, or light, cuts: of the graph, or from `source` to `target`.

    A cut is the set of edges that leave a set of nodes. `solution.nodes` is that set: the source's
    side, or the smaller one. With `stretch=1, distinct=False` and positive capacities, the sum of
    the distances of all pairs is the greatest possible. Otherwise it is at least half of
    `result.bound`.

    An edge of capacity zero that crosses a cut is listed in it. A disconnected graph has the empty
    cut, and a note gives the number of pieces. With enough slack a side may have several pieces.
    Much slack on a large graph can take long: give a `time_limit`.

    The other arguments are the shared ones of `help(manyways)`.

    Args:
        graph: Without `source` and `target`, an undirected graph.
        weight: The capacities, which are not negative. An infinite one cannot be cut.
        diversity_weight: By default 1.

    Cuts of one or two edges take nearly linear time, and cuts between two nodes a maximum flow and
    a linear program. Other global cuts are listed, and the choice among them is NP-hard.

    >>> import manyways as mw
    >>> ring = mw.Graph.from_edges("abcd", "bcda")
    >>> result = mw.min_cuts(ring, k=2)
    >>> result.best_weight, result.diversity, result.optimal
    (2, 4, True)

    Hanaka, Kobayashi, Kurita, Lee, Otachi: On Tractable Problems of Diversity Optimization,
    Theorems 7, 8 and 10.
    """
    options = Options.from_arguments(locals())
    if (source is None) != (target is None):
        raise InputError("Give both source and target, or neither for cuts of the whole graph.")
    clock = Clock(options.time_limit)
    edges = Edges(graph, weight, diversity_weight, "Global cuts" if source is None else None)
    network, weights = edges.network, edges.weights
    if weight is None and (unused := capacity_warning(network, weights)):
        edges.input_warnings = [direction_warning(network), edges.diversity_weights.warning, unused]
    weights.refuse(weights.values < 0, "a capacity must not be negative.")
    require_diversity(edges.diversity_weights, lambda: np.isinf(weights.values))
    ends = _ends(network, source, target)
    family, expand = Reduction(edges, options, clock).prepare(ends)
    sides = Sides(network, ends)
    if ends is not None:
        clock.reserve(options.k * (_SECONDS_A_CUT + _SECONDS_AN_EDGE * network.num_edges), 0.4)

    def solution_of(cut: Ints) -> Solution:
        if not sides.is_cut(crossing := expand(cut)):
            raise AssertionError("manyways built a set that is no cut; please report this.")
        return edges.solution(crossing, sides)

    notes = [] if len(family.best) else [_why_empty(network, source, target)]
    marks = zip(ends, ("from", "to"), strict=True) if ends else ()
    metadata = edges.metadata("min_cuts", "cut", options, Shape.CUT, marks)
    run = search(family, choose_plan(family))
    return conclude(run, partial(map, solution_of), metadata, Wording(before=notes))


def _ends(network: Network, source: Hashable, target: Hashable) -> tuple[int, int] | None:
    if network.num_nodes < 2:
        raise InputError(f"A cut needs two nodes, and {network.name} has {network.num_nodes}.")
    if source is None:
        return None
    ends = network.node(source, "source"), network.node(target, "target")
    if ends[0] == ends[1]:
        raise InputError(f"The source and the target are both {quoted(source)}; give two nodes.")
    return ends


def _why_empty(network: Network, source: Hashable, target: Hashable) -> str:
    if source is not None:
        return f"No path leads from {quoted(source)} to {quoted(target)}, so the cut is empty."
    pieces = len(np.unique(component_labels(network.num_nodes, network.tails, network.heads)))
    return (
        f"The minimum cut is empty, since {network.name} is disconnected: it has {pieces:,} "
        "pieces. Keep only the largest component."
    )


class Reduction:
    """Builds the family for one call. An infinite capacity becomes one that is over any limit."""

    def __init__(self, edges: Edges, options: Options, clock: Clock) -> None:
        self._edges, self._options, self._clock = edges, options, clock
        self._infinite = edges.weights.values == np.inf
        self._heaviest = 2 * float(edges.weights.values[~self._infinite].sum())

    def prepare(self, ends: tuple[int, int] | None) -> Prepared:
        edges, network, infinite = self._edges, self._edges.network, self._infinite
        graph = Quotient(
            network.num_nodes, network.tails, network.heads,
            np.where(infinite, 2 * self._heaviest + 1, edges.weights.values),
            np.where(infinite, 0.0, edges.diversity_weights.values), network.directed, ends,
            np.arange(network.num_edges),
        ).merged(np.arange(network.num_nodes))  # fmt: skip
        return self._global(graph) if ends is None else self._between(graph)

    def _limits(self, least: float) -> Limits:
        if least > self._heaviest:
            raise NoSolutionError(
                f"Every cut of {self._edges.network.name} has an edge of infinite capacity."
            )
        limits = self._options.limits(least, self._edges.weights.integral)
        return limits._replace(cap=min(limits.cap, max(limits.best, self._heaviest)))

    def _between(self, graph: Quotient) -> Prepared:
        flow = maximum_flow(graph)
        least = float(graph.capacity[graph.leaving(flow.side)].sum())
        limits = self._limits(least)
        graph = graph.merged(inseparable(graph, flow, limits.cap - least))
        graph = graph if graph.directed else graph.glued()
        if limits.tight and graph.capacity.min(initial=np.inf) > limits.cap - least:
            graph = MinimumCuts(graph, limits.cap - least).with_short_chains(self._options.k)
        return self._general(graph, graph.leaving(maximum_flow(graph).side), limits)

    def _global(self, graph: Quotient) -> Prepared:
        if (small := self._small(graph)) is not None:
            return small
        best = graph.leaving(lightest_side(graph))
        limits = self._limits(float(graph.capacity[best].sum()))
        best_edges = np.isin(graph.bundle, best)
        graph = graph.without_heavy(limits.cap).glued()
        best = np.unique(graph.bundle[best_edges])
        return self._small(graph) or self._general(graph, best, limits)

    def _small(self, graph: Quotient) -> Prepared | None:
        classes = small_cuts(graph, self._edges.weights.integral)
        if classes is None:
            return None
        bundles, group, best = classes
        cost = graph.capacity[bundles]
        limits = self._limits(float(cost[best].sum()))
        if not limits.tight:
            return None
        setting = self._setting(cost, graph.diversity_weight[bundles], best, limits)
        expand = _expander(graph)
        return SmallCuts(setting, group), lambda cut: expand(bundles[cut])

    def _general(self, graph: Quotient, best: Ints, limits: Limits) -> Prepared:
        # A bundle over the limit is in no cut, and must not count in a bound.
        diversity = np.where(graph.capacity > limits.cap, 0.0, graph.diversity_weight)
        return Cuts(self._setting(graph.capacity, diversity, best, limits), graph), _expander(graph)

    def _setting(self, cost: Floats, diversity: Floats, best: Ints, limits: Limits) -> Setting:
        integral = self._edges.diversity_weights.integral
        return Setting(cost, diversity, integral, best, limits, self._options, self._clock)


def _expander(graph: Quotient) -> Callable[[Ints], Ints]:
    """Gives the sorted edges of a set of bundles."""
    edges = np.flatnonzero(graph.bundle >= 0)
    first, _, link = adjacency(graph.size, graph.bundle[edges], edges)
    members = Ragged(first.astype(np.int64), edges[link])
    return lambda cut: np.sort(gathered(members, cut).items)
