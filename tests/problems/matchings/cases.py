"""Tiny calls of `mw.matchings` and `mw.assignments`, checked against all matchings."""

import math
from typing import NamedTuple

import networkx as nx
import numpy as np
import pytest

import manyways as mw
from tests.support import draw
from tests.support.checker import check
from tests.support.graphs import Tiny, all_matchings
from tests.support.optimum import Problem


class MatchingsCase(NamedTuple):
    tiny: Tiny
    size: int | None
    k: int
    diversity_weight: list
    keywords: dict

    def solve_and_check(self):
        tiny, size, k, diversity_weight, keywords = self
        result = mw.matchings(tiny.graph(), k, size, diversity_weight=diversity_weight, **keywords)
        is_bipartite = nx.is_bipartite(nx.Graph((u, v) for u, v in tiny.edges if u != v))
        problem = all_matchings(tiny.edges, size), k, tiny.weights, diversity_weight, keywords
        promises = {} if is_bipartite else {"promise_optimal": False}
        return check(result, *problem, maximize=True, **promises)


def bipartite(rng, most=4, most_edges=9, palettes=draw.PALETTES + draw.SIGNED):
    left, right = rng.randint(1, most), rng.randint(1, most)
    count = rng.randint(2, most_edges)
    edges = [(rng.randrange(left), left + rng.randrange(right)) for _ in range(count)]
    edges = [edge[:: rng.choice([1, -1])] for edge in edges] + [(0, 0)] * rng.randrange(2)
    return Tiny(left + right, edges, draw.values(rng, len(edges), palettes), False)


def draw_matchings(rng, only=None):
    general = draw.multigraph(rng, False, 7, 10, draw.PALETTES + draw.SIGNED)
    tiny = rng.choice([general, bipartite(rng)])
    size = rng.choice([None, None, *{len(one) for one in all_matchings(tiny.edges)}])
    count = len(tiny.edges)
    diversity_weight = draw.diversity_weights(rng, count) if rng.randrange(2) else [1] * count
    best = -Problem(all_matchings(tiny.edges, size), tiny.weights, [], {}, maximize=True).least
    k, keywords = rng.randint(1, 4), draw.keyword_mix(rng, best, True, only)
    return MatchingsCase(tiny, size, k, diversity_weight, keywords)


class AssignmentsCase(NamedTuple):
    costs: np.ndarray
    plans: list  # empty if infinite costs leave no assignment
    k: int
    maximize: bool
    diversity_weight: list
    keywords: dict

    def solve_and_check(self):
        costs, plans, k, maximize, diversity_weight, keywords = self
        if not plans:
            with pytest.raises(mw.NoSolutionError, match="can take"):
                mw.assignments(costs, k, maximize)
            return None
        weights = np.reshape(diversity_weight, costs.shape)
        result = mw.assignments(costs, k, maximize, diversity_weight=weights, **keywords)
        for plan in result:
            assert plan.edges == [divmod(edge, costs.shape[1]) for edge in plan.edge_ids.tolist()]
        flat = costs.ravel().tolist()
        return check(result, plans, k, flat, diversity_weight, keywords, maximize=maximize)


def draw_assignments(rng, only=None):
    height, width, maximize = rng.randint(1, 4), rng.randint(1, 4), rng.random() < 0.5
    sign = -1 if maximize else 1
    costs = draw.values(rng, height * width, draw.PALETTES + draw.SIGNED)
    costs = [sign * math.inf if rng.random() < 0.2 else cost for cost in costs]
    pairs = [(row, -1 - column) for row in range(height) for column in range(width)]
    plans = all_matchings(pairs, min(height, width))
    least = Problem(plans, costs, [], {}, maximize).least
    plans, best = ([], None) if least == math.inf else (plans, sign * least)
    diversity_weight = draw.diversity_weights(rng, len(costs))
    keywords, k = draw.keyword_mix(rng, best, maximize, only), rng.randint(1, 4)
    matrix = np.reshape(costs, (height, width))
    return AssignmentsCase(matrix, plans, k, maximize, diversity_weight, keywords)
