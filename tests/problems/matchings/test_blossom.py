"""The blossom method against rustworkx, on graphs large enough for nested blossoms."""

import random

import numpy as np
import pytest
import rustworkx as rx

from manyways.problems.matchings.blossom import search
from manyways.problems.matchings.graph import MatchingGraph
from tests.support.switches.problems import pausing_after_each_tree


def weighted_graph(rng):
    nodes = rng.randint(2, 80)
    pairs = {tuple(sorted(rng.sample(range(nodes), 2))) for _ in range(rng.randint(1, 5) * nodes)}
    offset, unit = rng.choice([0, 0, -2, 1000, 2**122]), rng.choice([1, 1, 2**62 + 1, 3**60])
    most = rng.choice([1, 2, 5, 30, 1000])
    return nodes, [(*pair, offset + unit * rng.randint(1, most)) for pair in sorted(pairs)]


@pytest.mark.parametrize("seed", range(10))
def test_the_weight_is_that_of_rustworkx(seed):
    rng = random.Random(seed)
    for _ in range(100):
        nodes, edges = weighted_graph(rng)
        tails, heads, weights = zip(*edges, strict=True)
        shape = MatchingGraph(nodes, np.array(tails), np.array(heads), None)
        found = search.heaviest_of_any_size(shape, np.array(weights, dtype=object), lambda: None)
        graph = rx.PyGraph()
        graph.extend_from_weighted_edge_list(edges)
        expected = rx.max_weight_matching(graph, weight_fn=int)
        assert shape.is_matching(found)
        assert sum(weights[e] for e in found) == sum(graph.get_edge_data(*e) for e in expected)


def test_the_search_pauses_between_trees():
    shape, pauses = MatchingGraph(9, np.arange(9), (np.arange(9) + 1) % 9, None), []
    with pausing_after_each_tree():
        found = search.heaviest_of_any_size(shape, np.ones(9, object), lambda: pauses.append(1))
    assert len(found) == 4
    assert len(pauses) >= 4
