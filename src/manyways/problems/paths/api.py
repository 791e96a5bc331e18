"""`paths` and `routes`: diverse paths between two nodes. `plans.py` says which search runs."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

from manyways.engine.core.options import Objective
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.driver import search
from manyways.engine.report import Wording, conclude
from manyways.graph.columns.weights import WeightSpec
from manyways.problems.paths.corridor.instance import Instance
from manyways.problems.paths.family import Paths
from manyways.problems.paths.plans import choose_kernel, choose_plan
from manyways.problems.paths.query import ROUTE_STRETCH, PathQuery
from manyways.problems.paths.routes.family import Routes
from manyways.problems.paths.routes.near_copies import near_copies
from manyways.results.result import Result


def paths(
    graph: Any,
    source: Hashable,
    target: Hashable,
    k: int,
    *,
    weight: WeightSpec = None,
    diversity_weight: WeightSpec = None,
    stretch: float | None = None,
    budget: float | None = None,
    via: Sequence[Any] | None = None,
    turn_cost: float | None = None,
    local_stretch: float | None = None,
    objective: Objective = "sum",
    distinct: bool = True,
    include_best: bool = True,
    exact: bool = False,
    quick: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
) -> Result:
    """The k most different shortest, or short, simple paths from `source` to `target`.

    For shortest paths with `distinct=False`, the sum of the distances of all pairs is the greatest
    possible; with `distinct=True` it is at least half of `result.bound`, and usually reaches it.
    With slack, or if a cycle of length zero has diversity weight, the problem is NP-hard and the
    result reports the gap that it has. Distance rewards long paths, so they tend to use all the
    slack; for travellers, see `routes`.

    The distance of two paths is the diversity weight of the edges that only one of them uses.
    Without stops, turn costs or turns, no path visits a node twice. Paths through parallel edges
    are different. From a node to itself there is one path, the empty one.

    The other arguments are the shared ones of `help(manyways)`.

    Args:
        via: Stops in order: labels, or `(lat, lon)` pairs, which move to the nearest usable nodes.
            The limit is on the whole trip. A stop may equal its neighbour. A later leg may use an
            edge again, which then counts once in overlap.
        turn_cost: What each turn of more than 45° at a junction adds to a path's weight. It does
            not count in overlap. The graph needs coordinates.
        local_stretch: No piece of a path weighs more than this many times the shortest way between
            its ends. At least 1.

    Shortest paths cost one search from both ends, and k searches among the edges on them.

    >>> import manyways as mw
    >>> square = mw.Graph.from_edges("abad", "bcdc")
    >>> result = mw.paths(square, "a", "c", k=2)
    >>> sorted(path.nodes for path in result), result.diversity, result.optimal
    ([['a', 'b', 'c'], ['a', 'd', 'c']], 4, True)

    Hanaka, Kobayashi, Kurita, Lee, Otachi: Computing Diverse Shortest Paths Efficiently, Theorem 2.
    """
    family = Paths(Instance(PathQuery("paths", locals())))
    return _conclude(family, search(family, choose_plan(family), family.new_pool()))


def routes(
    graph: Any,
    source: Hashable,
    target: Hashable,
    k: int,
    *,
    weight: WeightSpec = None,
    diversity_weight: WeightSpec = None,
    stretch: float | None = None,
    budget: float | None = None,
    max_share: float | None = None,
    max_detour: float | None = None,
    via: Sequence[Any] | None = None,
    turn_cost: float | None = None,
    local_stretch: float | None = None,
    objective: Objective = "sum",
    distinct: bool = True,
    include_best: bool = True,
    exact: bool = False,
    quick: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
) -> Result:
    """k alternative routes from `source` to `target` that overlap least.

    The overlap of two routes is the diversity weight of the edges that both use. `result.value` is
    its sum over all pairs, or under "min" its greatest, and `result.bound` a proven lower bound on
    it. With `stretch=math.inf, include_best=False` the routes are the least shared ones of least
    total length, exactly so when repeats are allowed or none arise.

    When fewer than k come back, `result.exhausted` tells whether more can exist, and `result.notes`
    names the keywords to relax.

    `via`, `turn_cost` and `local_stretch` are those of `paths`. The other arguments are the shared
    ones of `help(manyways)`.

    Args:
        stretch: By default 1.25.
        max_share: No two routes share more than this fraction, from 0 to 1, of the shorter one's
            weight.
        max_detour: No piece that leaves the first route and rejoins it weighs more than this many
            times the piece that it replaces. By default 2, or the stretch if that is greater;
            `math.inf` turns it off.

    It costs a few searches for each route, among the edges that are within the limit.

    >>> import manyways as mw
    >>> roads = mw.Graph.from_edges("abad", "bcdc", length=[5, 5, 6, 6])
    >>> result = mw.routes(roads, "a", "c", k=2)
    >>> [(route.weight, route.nodes) for route in result], result.value
    ([(10, ['a', 'b', 'c']), (12, ['a', 'd', 'c'])], 0)

    Gao, Goswami, Karthik, Tsai, Tsai, Yang: Obtaining Approximately Optimal and Diverse Solutions
    via Dispersion, Lemma 2 and Corollary 1.
    """
    if stretch is None and budget is None:
        stretch = ROUTE_STRETCH
    query = PathQuery("routes", locals())
    if (kernel := choose_kernel(query)) and (result := kernel.result()):
        return result
    family = Routes(Instance(query))
    run = search(family, choose_plan(family), family.new_pool())

    def notes() -> Iterator[str]:  # Read once the routes stand in their final order.
        chosen, weights = run.space.of(run.members), [run.space.costs[one] for one in run.members]
        length = family.elements.length
        yield from near_copies(query, chosen, weights, length, -run.value, run.proven)

    return _conclude(family, run, notes())


def _conclude(family: Paths, run: Run[Pool], notes: Iterable[str] = ()) -> Result:
    instance = family.instance
    # No keyword admits a second path from a node to itself, so the note names no remedy.
    remedy = "" if instance.corridor.target == 0 else None
    wording = Wording(remedy, family.rules.keywords, after=notes)
    return conclude(run, instance.solutions, instance.metadata(), wording)
