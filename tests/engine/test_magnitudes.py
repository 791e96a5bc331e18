"""Diversity weights of very different or very large sizes, where rounding could fake a proof."""

import math
import random
from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest

import manyways as mw
from tests.support.switches.engine import stopping_after, unlisted


def distance(one, other, diversity_weight):
    return math.fsum(diversity_weight[edge] for edge in set(one) ^ set(other))


def best_sum(universe, k, diversity_weight):
    return max(
        sum(distance(*pair, diversity_weight) for pair in combinations(chosen, 2))
        for chosen in combinations_with_replacement(universe, k)
    )


@pytest.mark.parametrize("objective", ["sum", "min"])
def test_a_small_distance_survives_beside_a_heavy_shared_edge(objective):
    diversity_weight = [1e9, 2e9, 1e-9, 2e-9]
    graph = mw.Graph.from_edges("aabb", "bbcc")
    result = mw.spanning_trees(graph, 4, diversity_weight=diversity_weight, objective=objective)
    true = [[distance(a.edge_ids, b.edge_ids, diversity_weight) for a in result] for b in result]
    assert result.distances == pytest.approx(np.array(true), rel=1e-12, abs=0)
    assert result.min_distance == pytest.approx(3e-9, rel=1e-12, abs=0)
    assert result.value == pytest.approx(3e-9 if objective == "min" else 12e9, rel=1e-12, abs=0)


def test_a_heavy_edge_of_every_matching_hides_no_light_ones():
    graph = mw.Graph.from_edges("accde", "bdeec", weight=[10, 1, 1, 1, 1])
    diversity_weight = [1e9, 1e-9, 2e-9, 3e-9, 4e-9]
    with unlisted():
        result = mw.matchings(
            graph, 2, diversity_weight=diversity_weight, budget=10, distinct=False
        )
    assert result.value == pytest.approx(7e-9, rel=1e-12, abs=0)
    assert result.value <= result.bound <= 2 * result.value
    for checks in range(20):
        with unlisted(), stopping_after(checks):
            hurried = mw.matchings(
                graph, 2, diversity_weight=diversity_weight, budget=10, time_limit=99
            )
        assert hurried.bound >= result.value


def test_a_heavy_edge_of_every_path_fakes_no_proof():
    graph = mw.Graph.from_edges("aabccc", "bbcddd", directed=True)
    diversity_weight = [1e-9, 2e-9, 1e9, 3e-9, 4e-9, 5e-9]
    universe = [(first, 2, last) for first in (0, 1) for last in (3, 4, 5)]
    with unlisted():
        result = mw.paths(graph, "a", "d", 3, diversity_weight=diversity_weight, distinct=False)
    assert result.bound >= best_sum(universe, 3, diversity_weight) * (1 - 1e-10)


def test_an_edge_that_only_an_overshoot_takes_keeps_its_weight():
    graph = mw.Graph.from_edges("aaa", "bbb", weight=[10, 10, 12])
    diversity_weight = [1, 1, 10**6]
    result = mw.spanning_trees(
        graph, 3, diversity_weight=diversity_weight, stretch=1.1, overshoot=0.5
    )
    assert result.diversity == 2 * sum(diversity_weight)


@pytest.mark.parametrize("seed", range(30))
def test_cuts_between_two_nodes_are_optimal_for_large_integers(seed):
    draw = random.Random(seed)
    lanes = [(0, 1, 2, 3, 7), (0, 4, 5, 6, 7)]
    edges = [lane[place : place + 2] for lane in lanes for place in range(4)]
    edges += [tuple(draw.sample(range(1, 7), 2)) for _ in range(seed % 3)]
    diversity_weight = [draw.choice([0, 10**12]) + draw.randrange(9) for _ in edges]
    directed, k = seed % 2 == 0, draw.randint(2, 4)
    cuts = {
        tuple(
            edge
            for edge, (tail, head) in enumerate(edges)
            if (side >> tail & 1) - (side >> head & 1) in ((1,) if directed else (1, -1))
        )
        for side in range(1, 128, 2)
    }
    graph = mw.Graph.from_edges(*zip(*edges, strict=True), directed=directed)
    with unlisted():
        result = mw.min_cuts(graph, k, 0, 7, diversity_weight=diversity_weight, distinct=False)
    assert result.optimal
    assert result.value == best_sum([cut for cut in cuts if len(cut) == 2], k, diversity_weight)


def test_global_cuts_are_optimal_for_large_integers():
    rungs, draw = 60, random.Random(0)
    edges = [(node, (node + 2) % (2 * rungs)) for node in range(2 * rungs)]
    edges += [(node, node + 1) for node in range(0, 2 * rungs, 2)]
    small = np.array([draw.randrange(3) for _ in edges])
    graph = mw.Graph.from_edges(*zip(*edges, strict=True))
    # Either offset is so large that the cuts are disjoint, and the small parts decide which.
    modest, large = (
        mw.min_cuts(graph, 8, diversity_weight=small + offset, distinct=False)
        for offset in (10**3, 10**12)
    )
    assert large.optimal
    assert large.value - modest.value == 7 * 24 * (10**12 - 10**3)


def test_integers_that_a_flow_would_round_are_refused():
    costs = [[0.2, 0.3, 0.2, 0.3], [0.2, 0.3, 1e18, 0.3], [0.2, 0.1, 1e18, 0.3]]
    diversity_weight = np.array([[0, 1, 2, 1], [1, 2, 2, 2], [0, 0, 0, 0]])
    diversity_weight += 10**14 * np.array([[0, 1, 1, 0], [0, 0, 1, 0], [0, 0, 1, 1]])
    with unlisted(), pytest.raises(mw.InputError, match=r"2\*\*53"):
        mw.assignments(
            costs, 2, True, diversity_weight=diversity_weight, distinct=False, include_best=False
        )
    smaller = diversity_weight // 100
    assert mw.assignments(costs, 2, True, diversity_weight=smaller, distinct=False).optimal


def test_a_subgradient_bound_is_not_rounded_down_past_an_integer():
    graph = mw.Graph.from_edges([0, 5, 3, 7, 8, 3, 3, 8, 4], [8, 1, 1, 2, 3, 6, 5, 4, 6])
    weight = [1e9, 1e-9, 1e-9, 1, 1e9, 1e-9, 1e-9, 1, 2e-9]
    diversity_weight = np.array([0, 2, 0, 1, 2, 2, 1, 1, 2])
    diversity_weight[[0, 5, 7, 8]] += 10**10
    keywords = {"stretch": math.inf, "objective": "min", "distinct": False, "exact": True}
    with unlisted():
        result = mw.matchings(
            graph, 2, weight=weight, diversity_weight=diversity_weight, **keywords
        )
    assert result.bound == result.value == distance([0, 3, 6, 8], [1, 5, 7], diversity_weight)


def test_half_the_bound_is_reached_exactly_for_large_integers():
    tails = [0, 0, 0, 0, 0, 0, 1, 6, 7, 2, 2, 4, 3, 9, 6]
    heads = [1, 2, 3, 4, 4, 9, 6, 1, 1, 5, 8, 2, 5, 4, 7]
    weight = [1e9, 1e9, 1e-9, 1e9, 1e-9, 1, 1, 1e9, 2e9, 1e9, 1, 2e-9, 1, 2e9, 1e9]
    diversity_weight = np.array([0, 2, 2, 1, 1, 0, 1, 0, 0, 2, 1, 2, 2, 2, 0])
    diversity_weight[[3, 7, 12, 13]] += 10**15
    graph = mw.Graph.from_edges(tails, heads, weight=weight)
    with unlisted():
        result = mw.matchings(
            graph, 2, 3, diversity_weight=diversity_weight, budget=4e9 + 1, distinct=False
        )
    assert result.bound <= 2 * result.value
