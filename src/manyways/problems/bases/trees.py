"""`spanning_trees`: k diverse bases of a connected graph's graphic matroid.

Matroid union finds the best k minimum trees. With slack, a Lagrange multiplier moves the limit on
cost into the union's objective, and insertion and swaps repair its trees. See `family.py`.
"""

from functools import partial
from typing import Any

import numpy as np

from manyways.arrays import Ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.options import Objective, Options
from manyways.errors import InputError, NoSolutionError, quoted
from manyways.graph.columns.weights import WeightSpec
from manyways.graph.network import Network
from manyways.problems.bases.family import BasesInput, require_overshoot, solve
from manyways.problems.bases.graphic import Graphic
from manyways.problems.edges import EdgeNaming, Edges
from manyways.results.result import Result


def spanning_trees(
    graph: Any,
    k: int,
    *,
    weight: WeightSpec = None,
    diversity_weight: WeightSpec = None,
    stretch: float | None = None,
    budget: float | None = None,
    overshoot: float | None = None,
    objective: Objective = "sum",
    distinct: bool = True,
    include_best: bool = True,
    exact: bool = False,
    quick: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
) -> Result:
    """The k most different spanning trees of least cost, or of nearly the least.

    With `stretch=1, distinct=False` the sum of the distances of all pairs is the greatest possible.
    Otherwise it is at least half of `result.bound`, and usually within a percent of it.

    The other arguments are the shared ones of `help(manyways)`.

    Args:
        graph: An undirected, connected graph. A symmetric SciPy array counts as undirected.
        weight: The costs, which may be negative; give any slack as a `budget` then. `weight=1`
            admits every spanning tree.
        diversity_weight: By default 1.
        overshoot: Admits trees up to `1 + overshoot` times the limit. The search then takes
            polynomial time, and reaches a quarter of the best sum within the limit. `result.bound`
            still speaks of the strict limit (docs/guarantees.md#overshoot).

    It costs one matroid union of k forests; with slack, about twenty, and some searches for a tree.

    >>> import manyways as mw
    >>> complete = mw.Graph.from_edges("aaabbc", "bcdcdd")
    >>> result = mw.spanning_trees(complete, k=2)
    >>> result.diversity, result.optimal
    (6, True)

    Hanaka, Kobayashi, Kurita, Lee, Otachi: On Tractable Problems of Diversity Optimization, Theorem
    2. Gao, Goswami, Karthik, Tsai, Tsai, Yang: Obtaining Approximately Optimal and Diverse
    Solutions via Dispersion, Theorems 2 and 5.
    """
    options = Options.from_arguments(locals())
    overshoot, clock = require_overshoot(overshoot), Clock(options.time_limit)
    edges = Edges(graph, weight, diversity_weight, undirected_for="Spanning trees")
    network, usable = edges.network, np.flatnonzero(edges.open_by_cost())
    structure = Graphic(network.num_nodes, network.tails, network.heads)
    _require_connected(network, structure.components(usable), len(usable) < network.num_edges)
    problem = BasesInput(
        structure, usable, edges.weights, edges.diversity_weights,
        partial(edges.solution, naming=EdgeNaming(network, spanning=True)),
        edges.metadata("spanning_trees", "spanning tree", options), "trees",
    )  # fmt: skip
    return solve(problem, options, overshoot, clock)


def _require_connected(network: Network, component: Ints, some_closed: bool) -> None:
    if network.num_nodes == 0:
        raise InputError(f"There are no nodes in {network.name}, and a tree needs one.")
    sizes = np.bincount(component)
    strays = np.flatnonzero(component != sizes.argmax())
    if len(strays):
        count = "1 node is" if len(strays) == 1 else f"{len(strays):,} nodes are"
        closed = " An infinite cost closes an edge." if some_closed else ""
        raise NoSolutionError(
            f"No tree spans {network.name}: it has {np.count_nonzero(sizes):,} components, and "
            f"{count} outside the largest, such as {quoted(network.labels[strays[0]])}.{closed} "
            "Keep only the largest component."
        )
