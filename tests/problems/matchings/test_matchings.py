"""`mw.matchings` against NetworkX, a linear program and the reference values."""

import csv
import math
import random

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

import manyways as mw
from tests.problems.matchings.cases import bipartite
from tests.support import draw


@pytest.mark.parametrize("seed", range(40))
def test_many_bipartite_matchings_reach_the_linear_program(seed):
    rng = random.Random(seed)
    tiny = bipartite(rng, 9, 40, [[1], [1, 2], [0, 1, 2, 3]])
    k, diversity_weight = rng.randint(2, 15), draw.diversity_weights(rng, len(tiny.edges))
    largest = mw.matchings(tiny.graph(), 1, weight=1).best_weight
    size = rng.choice([None, largest, rng.randint(0, largest)])
    result = mw.matchings(tiny.graph(), k, size, diversity_weight=diversity_weight, distinct=False)
    touches = np.array([[node in edge for edge in tiny.edges] for node in range(tiny.nodes)])
    sums = {k * result.best_weight: tiny.weights}.items()
    sums = [*sums, *[(k * (size or 0), [1] * len(diversity_weight))] * (size is not None)]
    upper = np.repeat([int(u != v) for u, v in tiny.edges], k)
    best = linprog(
        -np.outer(diversity_weight, k - 1 - 2 * np.arange(k)).ravel(),
        touches.repeat(k, axis=1), [k] * tiny.nodes,
        [np.repeat(row, k) for _, row in sums], [total for total, _ in sums],
        np.column_stack([0 * upper, upper]),
    )  # fmt: skip
    assert result.optimal
    assert result.diversity == pytest.approx(-best.fun)
    assert {one.weight for one in result} == {result.best_weight}


@pytest.mark.parametrize("seed", range(10))
def test_the_best_weight_is_that_of_networkx(seed):
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(150, rng.randint(120, 400), seed)
    for *_, data in graph.edges(data=True):
        data["weight"] = rng.uniform(-0.2, 1) if seed % 2 else rng.randint(0, 4)
    expected = sum(graph.edges[edge]["weight"] for edge in nx.max_weight_matching(graph))
    result = mw.matchings(graph, 2)
    assert result.best_weight == pytest.approx(expected)
    assert all(nx.is_matching(graph, set(one.edges)) for one in result)
    assert result.exhausted == bool(seed % 2)


def test_minus_infinity_closes_an_edge():
    result = mw.matchings(nx.path_graph(3), 3, 1, weight=[-math.inf, -5], stretch=math.inf)
    assert [(one.edges, one.nodes, one.weight) for one in result] == [([(1, 2)], [1, 2], -5)]


@pytest.mark.parametrize("graph", [nx.Graph(), nx.empty_graph(2), nx.Graph([(0, 0)])])
def test_a_graph_without_usable_edges_has_the_empty_matching(graph):
    result = mw.matchings(graph, 2)
    assert ([one.edges for one in result], result.exhausted) == ([[]], True)


@pytest.mark.parametrize("nodes", [6, 7])
@pytest.mark.parametrize("size", [4, 10**30])
def test_too_large_a_size_gives_the_maximum(nodes, size):
    with pytest.raises(mw.NoSolutionError, match="the maximum size is 3"):
        mw.matchings(nx.cycle_graph(nodes), 2, size)


@pytest.mark.parametrize(
    ("graph", "keywords", "message"),
    [
        (nx.DiGraph([(0, 1)]), {}, r"to_undirected\(\)"),
        (nx.path_graph(3), {"size": -1}, "size must be an integer of at least 0"),
        (nx.path_graph(3), {"size": 1.5}, "size must be an integer"),
        (nx.path_graph(3), {"weight": [1, math.inf]}, "inf for the edge from 1 to 2"),
        (nx.path_graph(3), {"weight": -1, "size": 1, "stretch": 2}, "budget"),
    ],
)
def test_bad_input_is_refused(graph, keywords, message):
    with pytest.raises(mw.InputError, match=message):
        mw.matchings(graph, 2, **keywords)


@pytest.mark.parametrize(
    ("k", "size", "optimum"),
    [(5, None, 9730), (5, 514, 9730), (20, None, 167_694), (20, 400, 147_128)],
)
def test_reaches_the_reference_optima(shared, k, size, optimum):
    with (shared / "data" / "00037-00000003.csv").open(newline="") as stream:
        bids = [row for row in csv.DictReader(stream) if row["Bid"] == "yes"]
    graph = nx.Graph((("who", row["Bidder"]), ("what", row["Submission"])) for row in bids)
    result = mw.matchings(graph, k, size)
    assert (result.diversity, result.optimal) == (optimum, True)
    assert {len(one.edges) for one in result} == {size or 514}
