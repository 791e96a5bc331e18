"""`arborescences`: find a cheapest one, reduce the graph, and search by matroid intersection."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

from manyways.arrays import NOTHING, Ints, flags
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import Setting
from manyways.engine.core.options import Limits, Objective, Options
from manyways.engine.core.ties import tie_scale
from manyways.engine.driver import search
from manyways.engine.plans import standard_plan
from manyways.engine.report import Wording, conclude
from manyways.errors import InputError, NoSolutionError, quoted
from manyways.graph.columns.weights import WeightSpec
from manyways.graph.network import Network
from manyways.limits import TOLERANCE, require_output
from manyways.problems.arborescences.edmonds import Digraph, optimal_face, reduced_graph
from manyways.problems.arborescences.family import Arborescences
from manyways.problems.edges import EdgeNaming, Edges
from manyways.results.result import Result
from manyways.results.solution import Solution

# The graph is reduced only if the time left allows so many runs of Edmonds's algorithm.
_RUNS_TO_REDUCE = 20


def arborescences(
    graph: Any,
    root: Hashable,
    k: int,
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
    """The k most different arborescences of least cost, or of nearly the least.

    An arborescence is a set of arcs with exactly one path from the root to each node.

    With `stretch=1, distinct=False` the sum of the distances of all pairs is the greatest possible.
    Otherwise it is at least half of `result.bound`.

    The other arguments are the shared ones of `help(manyways)`.

    Args:
        graph: A directed graph. The zones of a TNTP network are plain nodes here. For an undirected
            graph use `spanning_trees`, or give each edge both directions with NetworkX's
            `to_directed()`; the two then count as different arcs.
        root: The node that must reach all others.
        weight: The costs, which may be negative; give any slack as a `budget` then. `weight=1`
            admits every arborescence.
        diversity_weight: By default 1.

    It costs k searches for each node, most of them short; with slack, a dozen times as many.

    >>> import manyways as mw
    >>> graph = mw.Graph.from_edges("rrab", "abba", directed=True)
    >>> result = mw.arborescences(graph, "r", k=2)
    >>> result.diversity, result.optimal
    (4, True)

    Hanaka, Kobayashi, Kurita, Lee, Otachi: On Tractable Problems of Diversity Optimization, Theorem
    3.
    """
    options = Options.from_arguments(locals())
    clock, edges = Clock(options.time_limit), Edges(graph, weight, diversity_weight)
    network = edges.network
    if not network.directed:
        raise InputError(
            f"Arborescences need a directed graph, and {network.name} is undirected; read it with "
            "read_graph(..., directed=True) or --directed, or give each edge both directions with "
            "NetworkX's to_directed()."
        )
    given = Digraph(network.num_nodes, network.node(root, "root"), network.tails, network.heads)
    is_open = edges.open_by_cost()
    usable = np.flatnonzero(is_open & given.proper())
    digraph = given.with_arcs(usable)
    _require_reach(network, digraph, some_closed=not is_open.all())
    require_output(options.k, digraph.nodes - 1, "arborescences")
    return _solve(edges, digraph, usable, options, clock)


def _solve(edges: Edges, graph: Digraph, usable: Ints, options: Options, clock: Clock) -> Result:
    cost, integral = edges.weights.values[usable], edges.weights.integral
    started = clock.elapsed
    first = graph.cheapest(cost)
    best, seconds = first.arcs, clock.elapsed - started
    least = float(cost[best].sum())
    scale = tie_scale(cost, best, integral, lambda cost: graph.cheapest(cost).arcs)
    limits = options.limits(least, integral, scale)
    all_tie = len(cost) == 0 or cost.min() == cost.max()
    if all_tie:
        limits = Limits(limits.best, limits.best)
    # Each arc and each set of nodes gets a share, so that ties cannot add up to over TOLERANCE.
    tolerance = 0.0 if integral else TOLERANCE / 4 * scale / graph.nodes
    face = optimal_face(graph, cost, first, tolerance)
    smaller, kept, forced = graph, np.arange(len(cost)), NOTHING
    if clock.remaining > _RUNS_TO_REDUCE * seconds:
        smaller, kept, forced = reduced_graph(graph, face, limits, least)
        face = optimal_face(smaller, cost[kept], smaller.cheapest(cost[kept]), tolerance)
    diversity = edges.diversity_weights.values[usable], edges.diversity_weights.integral
    setting = Setting(cost, *diversity, best, limits, options, clock)
    setting = setting.reduced(kept, forced)._replace(best=np.sort(face.best))
    family = Arborescences(setting, smaller, face, seconds * len(kept) / max(1, len(cost)))
    naming = EdgeNaming(edges.network, spanning=True)

    def solution_of(chosen: Ints) -> Solution:
        arcs = np.concatenate([forced, kept[chosen]])
        if not graph.is_arborescence(arcs):
            raise AssertionError("manyways built no arborescence; please report this.")
        return edges.solution(usable[arcs], naming)

    marks = [(graph.root, "root")]
    metadata = edges.metadata("arborescences", "arborescence", options, marks=marks)
    run = search(family, standard_plan(options))
    return conclude(run, partial(map, solution_of), metadata, Wording("" if all_tie else None))


def _require_reach(network: Network, graph: Digraph, some_closed: bool) -> None:
    strays = np.flatnonzero(~flags(graph.nodes, graph.reached()))
    if len(strays):
        count = "1 node," if len(strays) == 1 else f"{len(strays):,} nodes, such as"
        closed = " An infinite cost closes an arc." if some_closed else ""
        raise NoSolutionError(
            f"No arborescence spans {network.name}: the root {quoted(network.labels[graph.root])} "
            f"cannot reach {count} {quoted(network.labels[strays[0]])}.{closed} "
            "Keep only the largest component."
        )
