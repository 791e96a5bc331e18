"""Tiny calls of `mw.routes`, and of `mw.paths` with slack, checked against all simple paths."""

import math
from collections.abc import Callable
from functools import cache
from itertools import combinations, pairwise
from typing import NamedTuple

import manyways as mw
from tests.support import draw
from tests.support.checker import check
from tests.support.graphs import Tiny, simple_paths
from tests.support.optimum import Problem, exact, total


class RoutesCase(NamedTuple):
    """Paths run from node 0 to the last node."""

    solver: Callable
    tiny: Tiny
    k: int
    diversity_weight: list | None
    keywords: dict

    def solve_and_check(self):
        solver, tiny, k, diversity_weight, keywords = self
        result = solver(
            tiny.graph(), 0, tiny.nodes - 1, k, diversity_weight=diversity_weight, **keywords
        )
        universe = simple_paths(tiny, 0, tiny.nodes - 1)
        assert all(tuple(path.edge_ids) in universe for path in result)
        settings = {"promise_optimal": False, "promise_half": False}
        if solver is mw.routes:
            keywords = keywords if "budget" in keywords else {"stretch": 1.25, **keywords}
            settings |= {"overlap": True, "allowed": route_rule(tiny, universe, keywords)}
        return check(
            result,
            universe,
            k,
            tiny.weights,
            diversity_weight or tiny.weights,
            keywords,
            **settings,
        )


def draw_routes(rng, solver=mw.routes):
    tiny = rng.choice([draw.layered_multigraph, draw.multigraph])(rng, most_nodes=7, most_edges=13)
    diversity_weight = draw.diversity_weights(rng, len(tiny.edges)) if rng.randrange(2) else None
    best = Problem(simple_paths(tiny, 0, tiny.nodes - 1), tiny.weights, [], {}).least
    keywords = draw.keyword_mix(rng, float(best))
    if solver is mw.routes:
        keywords["max_share"] = rng.choice([None, None, 0, 0.3, 0.5, 0.8, 1])
        keywords["max_detour"] = rng.choice([None, None, 1, 1.5, 3, math.inf, math.inf])
    return RoutesCase(solver, tiny, rng.randint(1, 4), diversity_weight, keywords)


def route_rule(tiny, universe, keywords):
    """The rule on whole sets that the keywords stand for, or None."""
    lengths, order = list(map(exact, tiny.weights)), {frozenset(path): path for path in universe}
    best = min(total(lengths, path) for path in universe)
    share, ratio = keywords.get("max_share"), keywords.get("max_detour")
    if ratio is None and "budget" in keywords:
        ratio = max(2, exact(keywords["budget"]) / best) if best else math.inf
    ratio = exact(ratio or max(2, keywords["stretch"]))

    def stops(path):
        node, length = 0, 0
        yield node, length
        for edge in order[path]:
            node, length = sum(tiny.edges[edge]) - node, length + lengths[edge]
            yield node, length

    @cache
    def follows(first, other):
        along_first = dict(stops(first))
        joins = [
            (along_first[node], length) for node, length in stops(other) if node in along_first
        ]
        return all(b[1] - a[1] <= ratio * abs(b[0] - a[0]) for a, b in pairwise(joins))

    @cache
    def apart(one, other):
        shorter = min(total(lengths, one), total(lengths, other))
        return total(lengths, one & other) <= exact(share) * shorter

    def allowed(chosen):
        return (share is None or all(apart(*pair) for pair in combinations(chosen, 2))) and (
            ratio == math.inf or all(follows(chosen[0], other) for other in chosen[1:])
        )

    return None if share is None and ratio == math.inf else allowed
