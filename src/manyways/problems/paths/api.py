"""`paths` and `routes`."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from manyways.arrays import Ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.options import Objective, Options, require_number
from manyways.engine.driver import search
from manyways.engine.report import Wording, conclude
from manyways.graph.columns.weights import WeightSpec
from manyways.problems.paths.copies import near_copies
from manyways.problems.paths.family import Paths
from manyways.problems.paths.instance import Instance, Query, Request
from manyways.problems.paths.routes import Routes
from manyways.problems.paths.routing.quick import Router, is_quickly_routed
from manyways.problems.paths.routing.single_pair import Given, run_of
from manyways.problems.paths.rules import ROUTE_DETOUR, ROUTE_STRETCH, RuledPool, Shapes
from manyways.results.result import Result
from manyways.results.solution import Solution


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
    options = Options.among(locals())
    shapes, clock = (
        Shapes(local_stretch=_factor("local_stretch", local_stretch)),
        Clock(options.time_limit),
    )
    request = Request(graph, source, target, weight, diversity_weight, via, turn_cost)
    return _solve(Paths(Instance(Query(request), options), options, clock, shapes), "path")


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
    options = Options.among(locals())
    if max_share is not None:
        max_share = require_number("max_share", max_share, 0, 1)
    shapes = Shapes(
        max_share, _factor("max_detour", max_detour), _factor("local_stretch", local_stretch)
    )
    clock = Clock(options.time_limit)
    query = Query(Request(graph, source, target, weight, diversity_weight, via, turn_cost))
    if quick and (result := _quickly(query, options, clock, locals())):
        return result
    instance = Instance(query, options)
    if max_detour is None:
        best = float(instance.corridor.to_target[0])
        widest = options.stretch or (instance.limits.any / best if best else math.inf)
        shapes = shapes._replace(max_detour=max(ROUTE_DETOUR, widest))
    return _solve(Routes(instance, options, clock, shapes), "route")


def _factor(name: str, value: Any) -> float:
    return math.inf if value is None else require_number(name, value, 1)


def _quickly(
    query: Query, options: Options, clock: Clock, keywords: Mapping[str, Any]
) -> Result | None:
    """By the kernel for many pairs; None where that cannot serve, or finds no path."""
    if not is_quickly_routed(query.network, options.k, keywords):
        return None
    router = Router(query.network, query.weights, query.diversity_weights, options.k, keywords)
    sets = router.sets(np.array([query.source]), np.array([query.target]), clock)
    if not sets.count[0]:
        return None
    family = Given(router, sets, options, clock)
    run, limits = run_of(family), ["max_share"] * (keywords["max_share"] is not None)

    def solutions_of(routes: list[Ints]) -> list[Solution]:
        return [query.solution(family.edges[one], family.cost_of(one)) for one in routes]

    wording = Wording(
        None,
        [*limits, "max_detour"],
        after=near_copies(run, family.cost, query.diversity_weights is query.weights),
    )
    return conclude(run, solutions_of, query.metadata("routes", "route", options, True), wording)


def _solve(family: Paths, noun: str) -> Result:
    instance, rules = family.instance, family.rules
    run = search(family, None, RuledPool(family, rules) if rules.keywords else None)
    # Nothing admits a second path from a node to itself.
    remedy = "" if instance.corridor.target == 0 else None
    after = (
        near_copies(run, instance.elements.length, instance.diversity_weights is instance.weights)
        if noun == "route"
        else ()
    )
    metadata = instance.metadata(f"{noun}s", noun, family.options, noun == "route")
    return conclude(run, instance.solutions, metadata, Wording(remedy, rules.keywords, after=after))
