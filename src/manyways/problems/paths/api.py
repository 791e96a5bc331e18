"""`paths`."""

from collections.abc import Hashable
from typing import Any

from manyways.engine.clock import Clock
from manyways.engine.options import Options
from manyways.engine.pipeline import search
from manyways.engine.report import Wording, report_sets
from manyways.engine.result import Origin, Result
from manyways.graph.weights import WeightSpec
from manyways.problems.paths.family import Paths
from manyways.problems.paths.instance import Instance


def paths(
    graph: Any,
    source: Hashable,
    target: Hashable,
    k: int,
    *,
    weight: WeightSpec = None,
    diversity_weight: WeightSpec = None,
    distinct: bool = True,
    seed: int = 0,
) -> Result:
    """The k most different shortest paths from `source` to `target`.

    With `distinct=False` the sum of the distances of all pairs is the greatest possible. Otherwise
    it is at least half of `result.bound`, and usually reaches it. Neither holds if a cycle of
    length zero has diversity weight; the bound still does.

    Args:
        graph: A `Graph`, a NetworkX graph or a SciPy sparse array.
        source: The label of the first node.
        target: The label of the last node.
        k: How many paths.
        weight: The lengths: a column name, an array or one number.
        diversity_weight: How much each edge counts in a distance; by default, its length.
        distinct: No path twice; when fewer than k exist, all of them.
        seed: Decides among equally good sets.

    It costs one search from both ends, and k searches among the edges on shortest paths.

    >>> import manyways as mw
    >>> square = mw.Graph.from_edges("abad", "bcdc")
    >>> result = mw.paths(square, "a", "c", k=2)
    >>> sorted(path.nodes for path in result), result.diversity, result.optimal
    ([['a', 'b', 'c'], ['a', 'd', 'c']], 4, True)

    Hanaka, Kobayashi, Kurita, Lee, Otachi: Computing Diverse Shortest Paths Efficiently, Theorem 2.
    """
    options = Options(k, distinct=distinct, seed=seed)
    clock = Clock(options.time_limit)
    instance = Instance(graph, (source, target), weight, diversity_weight, options)
    return solve(Paths(instance, options, clock), "paths", Wording("paths", ""))


def solve(family: Paths, problem: str, wording: Wording) -> Result:
    """Run the engine on paths or routes."""
    instance = family.instance
    run, pool = search(family)
    solutions = instance.solutions(pool.of([*run.members, 0]))
    best_weight = min(solution.weight for solution in solutions)
    # Sums of floats in another order may rank tied paths differently from the engine.
    fixed = int(pool.ruled)
    order = [
        *range(fixed),
        *sorted(range(fixed, len(run.members)), key=lambda i: solutions[i].weight),
    ]
    run.members = [run.members[place] for place in order]
    origin = Origin(
        problem, family.options.objective, pool.overlap, instance.network, instance.weights.column
    )
    return report_sets(run, pool, [solutions[i] for i in order], best_weight, origin, wording)
