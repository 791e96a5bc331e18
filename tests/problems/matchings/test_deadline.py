"""What comes before the oracle: the moves that fill a set, and the double cover's bound."""

import random

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import manyways as mw
from tests.problems.matchings.cases import MatchingsCase
from tests.support import draw
from tests.support.checker import check
from tests.support.graphs import Tiny, all_matchings
from tests.support.switches.engine import unlisted
from tests.support.switches.problems import stopping_at_the_matching_oracle


@pytest.mark.parametrize("seed", range(60))
def test_the_bounds_hold_on_graphs_with_odd_cycles(seed):
    rng = random.Random(seed)
    tiny = draw.multigraph(rng, False, 7, 10, [[1], [1, 2, 3], [0.3, 0.7, 1.1]])
    diversity_weight = draw.diversity_weights(rng, len(tiny.edges))
    keywords = {"stretch": rng.choice([1.2, 1.5, 3]), "include_best": bool(seed % 2)}
    with unlisted():
        MatchingsCase(tiny, None, rng.randint(2, 4), diversity_weight, keywords).solve_and_check()


@pytest.mark.parametrize("heavy", [1e13, 1e17, 1e20])
def test_a_heavy_edge_of_all_matchings_does_not_drown_the_first_bound(heavy):
    edges = [(0, 1), (1, 2), (0, 2), (4, 5), (1, 4), (0, 3), (2, 4), (3, 4), (3, 5), (6, 7), (6, 5)]
    tiny, keywords = Tiny(8, edges, [1] * len(edges), False), {"stretch": 2, "time_limit": 1000}
    light = [2.25, 1.5, 3.5, 3.5, 2.25, 1.5, 2.25, 3.5, 3.5, 2.25, 1.5]
    diversity_weight = [
        heavy if edge == (6, 7) else weight for edge, weight in zip(edges, light, strict=True)
    ]
    result = mw.matchings(tiny.graph(), 2, 4, diversity_weight=diversity_weight, **keywords)
    assert check(result, all_matchings(edges, 4), 2, tiny.weights, light, keywords, maximize=True)


@pytest.mark.parametrize("size", [None, 60, 100])
@pytest.mark.parametrize("k", [5, 40])
def test_moves_alone_fill_a_set_of_matchings(size, k):
    graph, rng = nx.random_regular_graph(5, 200, 1), random.Random(1)
    for *_, data in graph.edges(data=True):
        data["weight"] = rng.randint(1, 50)
    with stopping_at_the_matching_oracle():
        result = mw.matchings(graph, k, size, stretch=1.1, time_limit=1000, quick=True)
    assert len({frozenset(one.edges) for one in result}) == k
    for one in result:
        assert nx.is_matching(graph, set(one.edges))
        assert size in (None, len(one.edges))
        assert 1.1 * sum(graph.edges[edge]["weight"] for edge in one.edges) >= result.best_weight


@pytest.mark.parametrize("columns", [60, 80])
def test_moves_alone_fill_a_set_of_assignments(columns):
    costs = np.random.default_rng(0).integers(1, 101, (60, columns))
    least = costs[linear_sum_assignment(costs)].sum()
    with stopping_at_the_matching_oracle():
        result = mw.assignments(costs, 8, stretch=1.2, time_limit=1000, quick=True)
    assert len({frozenset(plan.edges) for plan in result}) == 8
    for plan in result:
        rows, taken = zip(*plan.edges, strict=True)
        assert len(set(rows)) == len(set(taken)) == 60
        assert costs[rows, taken].sum() <= 1.2 * least
