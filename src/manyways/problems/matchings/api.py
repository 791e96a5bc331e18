"""`matchings` and `assignments`: check the input, for the flows and blossoms of `family.py`."""

from typing import Any

import numpy as np

from manyways.arrays import NOTHING, Flags, Ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.options import Objective, Options, require_flag, require_integer
from manyways.errors import NoSolutionError, issue_warnings, listed
from manyways.graph.columns.defaults import expense_warning
from manyways.graph.columns.weights import WeightSpec
from manyways.limits import MAX_EDGES
from manyways.problems.edges import Edges
from manyways.problems.matchings.bipartite import Transport
from manyways.problems.matchings.costs import Pairs, costs_of
from manyways.problems.matchings.family import MatchingInput, largest_matching, never_pause, solve
from manyways.problems.matchings.graph import MatchingGraph
from manyways.results.result import Result
from manyways.words import counted


def matchings(
    graph: Any,
    k: int,
    size: int | None = None,
    *,
    maximize: bool | None = None,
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
    """The k most different matchings of greatest weight, or of nearly the greatest.

    On a bipartite graph with `stretch=1, distinct=False`, the sum of the distances of all pairs is
    the greatest possible. Otherwise it is at least half of `result.bound`.

    The other arguments are the shared ones of `help(manyways)`.

    Args:
        graph: An undirected graph. Its loops are in no matching.
        size: Every matching has exactly this many edges. By default any number will do.
        maximize: False makes the weights costs, and infinity closes an edge. The matchings are then
            the lightest of those with `size` edges, by default as many as possible.
        weight: The scores; with `weight=1` the matchings are the largest. Minus infinity closes an
            edge.
        diversity_weight: By default 1.
        stretch: No matching weighs less than the best divided by this.
        budget: No matching weighs less than this.

    A bipartite graph costs one flow of k matchings. Any other costs some dozens of runs of the
    blossom method, and with slack about ten flows.

    >>> import manyways as mw
    >>> square = mw.Graph.from_edges("abcd", "bcda")
    >>> sorted(matching.edges for matching in mw.matchings(square, k=2))
    [[('a', 'b'), ('c', 'd')], [('b', 'c'), ('d', 'a')]]

    Hanaka, Kobayashi, Kurita, Lee, Otachi: On Tractable Problems of Diversity Optimization, Theorem
    5. Gao, Goswami, Karthik, Tsai, Tsai, Yang: Obtaining Approximately Optimal and Diverse
    Solutions via Dispersion, Theorem 4.
    """
    options = Options.from_arguments(locals())
    size = None if size is None else require_integer("size", size, 0, np.inf)
    clock = Clock(options.time_limit)
    heaviest = maximize is None or require_flag("maximize", maximize)
    edges = Edges(graph, weight, diversity_weight, "Matchings", heaviest)
    if maximize is None:
        edges.input_warnings = [*edges.input_warnings, expense_warning(edges.weights)]
    network = edges.network
    usable = np.flatnonzero(edges.open_by_cost(heaviest) & (network.tails != network.heads))
    part = MatchingGraph(network.num_nodes, network.tails, network.heads, size).part(usable)
    left = part.left_side()
    if size is None and not heaviest:
        part = part._replace(size=len(largest_matching(part, left)))
    metadata = edges.metadata("matchings", "matching", options)
    problem = MatchingInput(edges, usable, part, left, heaviest, metadata)
    result = solve(problem, options, clock) if (size or 0) <= MAX_EDGES else None
    if result is None:
        raise NoSolutionError(
            f"No matching of {network.name} has {counted(size or 0, 'edge')}: the maximum size is "
            f"{len(largest_matching(part, left)):,}."
        )
    return result


def assignments(
    costs: Any,
    k: int,
    maximize: bool = False,
    *,
    diversity_weight: Any = None,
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
    """The k most different assignments of least cost, or of nearly the least.

    As in SciPy's `linear_sum_assignment`, each row gets its own column; with more rows than
    columns, each column gets its own row. With `stretch=1, distinct=False` the sum of the distances
    of all pairs is the greatest possible. Otherwise it is at least half of `result.bound`.

    The other arguments are the shared ones of `help(manyways)`.

    Args:
        costs: A matrix: nested lists, a NumPy array, a pandas or Polars data frame, or a SciPy
            sparse array, in which only stored entries, zeros too, are allowed pairs. Infinity
            forbids a pair.
        maximize: The entries are scores, and minus infinity forbids a pair.
        diversity_weight: One number, or a matrix of the same shape. By default 1.

    `solution.edges` are the pairs (row, column). Their labels are positions, or a frame's own: its
    column names, and for the rows a pandas index or a column of names
    (docs/formats.md#costs-for-assignments). `solution.edge_ids` are `row * columns + column`, or
    for a sparse array positions in `costs.tocoo()`.

    It costs one assignment, and one flow of k of them on the pairs that can be used; with slack,
    about twenty flows.

    >>> import manyways as mw
    >>> result = mw.assignments([[1, 1, 9], [1, 1, 9]], k=2)
    >>> sorted(plan.edges for plan in result), result.best_weight
    ([[(0, 0), (1, 1)], [(0, 1), (1, 0)]], 2)

    Hanaka, Kobayashi, Kurita, Lee, Otachi: On Tractable Problems of Diversity Optimization, Theorem
    5.
    """
    options = Options.from_arguments(locals())
    maximize, clock = require_flag("maximize", maximize), Clock(options.time_limit)
    edges = Pairs(costs_of(costs), diversity_weight)
    network, usable = edges.network, np.flatnonzero(edges.open_by_cost(maximize))
    size = min(edges.rows, network.num_nodes - edges.rows)
    complete = MatchingGraph(network.num_nodes, network.tails, network.heads, size)
    left = (np.arange(network.num_nodes) < edges.rows) == (size == edges.rows)
    part, has_edge = complete.part(usable), complete.covered(usable)
    metadata, notes = edges.pair_metadata(options), issue_warnings(edges.costs.input_warnings)
    problem = MatchingInput(edges, usable, part, left[has_edge], maximize, metadata, notes)
    result = solve(problem, options, clock)
    if result is None:
        raise NoSolutionError(_no_assignment(edges, part, left, has_edge))
    return result


def _no_assignment(edges: Pairs, graph: MatchingGraph, left: Flags, has_edge: Flags) -> str:
    """The message that names a violator of Hall's condition: rows with too few columns."""
    many, few = np.flatnonzero(left & ~has_edge), NOTHING
    if len(many) == 0:
        transport = Transport(graph, left[has_edge], never_pause)
        crowded = transport.hall_violator(largest_matching(graph, left[has_edge]))
        many, few = (np.flatnonzero(has_edge)[nodes] for nodes in crowded)
    side, other = ("row", "column") if left[0] else ("column", "row")

    def named(nodes: Ints, noun: str) -> str:
        count = f"{len(nodes):,} {noun}s" if len(nodes) > 1 else noun
        return f"the {count} {listed(edges.network.labels.at(nodes))}"

    allowed = f"only {named(few, other)}" if len(few) else f"no {other}"
    return f"No assignment is complete: {named(many, side)} can take {allowed}. Allow more pairs."
