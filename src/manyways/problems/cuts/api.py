"""`min_cuts`."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

from manyways.arrays import Ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.options import Objective, Options
from manyways.engine.driver import search
from manyways.engine.report import Wording, conclude
from manyways.errors import InputError, quoted
from manyways.graph.columns.defaults import capacity_warning, direction_warning
from manyways.graph.columns.weights import WeightSpec, require_diversity
from manyways.graph.network import Network
from manyways.kernels.unionfind import lowest_connected
from manyways.problems.cuts.sides import Sides
from manyways.problems.cuts.solve import Reduction
from manyways.problems.edges import Edges
from manyways.results.metadata import Shape
from manyways.results.result import Result
from manyways.results.solution import Solution

# About what it takes to check one cut between two nodes, which is a pass over the graph.
_SECONDS_A_CUT, _SECONDS_AN_EDGE = 3e-4, 3e-8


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
    options = Options.among(locals())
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
        if not sides.is_cut(own := expand(cut)):
            raise AssertionError("manyways built a set that is no cut; please report this.")
        return edges.solution(own, sides)

    notes = [] if len(family.best) else [_why_empty(network, source, target)]
    marks = zip(ends, ("from", "to"), strict=True) if ends else ()
    metadata = edges.metadata("min_cuts", "cut", options, Shape.CUT, marks)
    return conclude(search(family), partial(map, solution_of), metadata, Wording(before=notes))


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
    pieces = len(np.unique(lowest_connected(network.num_nodes, network.tails, network.heads)))
    return (
        f"The minimum cut is empty, since {network.name} is disconnected: it has {pieces:,} "
        "pieces. Keep only the largest component."
    )
