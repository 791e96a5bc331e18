"""`mw.min_cuts` against NetworkX, the hardness proof and the reference values."""

import math
import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import manyways as mw
from manyways.problems.cuts.global_cuts import without_sunflowers
from tests.support.switches.problems import forbidding_the_listing_of_cuts


@pytest.mark.parametrize("seed", range(8))
def test_the_best_weight_is_that_of_networkx(seed):
    rng = random.Random(seed)
    graph = nx.random_regular_graph(4, 60, seed)
    for *_, data in graph.edges(data=True):
        data["weight"] = rng.random() if seed % 2 else rng.randint(1, 3)
    assert mw.min_cuts(graph, 3).best_weight == pytest.approx(nx.stoer_wagner(graph)[0])
    between = nx.minimum_cut_value(graph, 0, 1, capacity="weight")
    assert mw.min_cuts(graph, 3, 0, 1, stretch=1.3).best_weight == pytest.approx(between)


@pytest.mark.parametrize("cubic", [nx.complete_graph(4), nx.petersen_graph()])
def test_the_hardness_construction_has_as_many_disjoint_cuts_as_predicted(cubic):
    graph = nx.Graph()
    for u, v in cubic.edges:
        nx.add_path(graph, [u, (u, v), (v, u), v])
        graph.add_edges_from([("hub", (u, v)), ("hub", (v, u))])
    most = max(map(len, nx.find_cliques(nx.complement(cubic)))) + cubic.number_of_edges()
    at, past = (mw.min_cuts(graph, k, distinct=False) for k in (most, most + 1))
    assert (at.diversity, at.optimal, past.optimal) == (6 * math.comb(most, 2), True, True)
    assert past.diversity < 6 * math.comb(most + 1, 2)


@pytest.mark.parametrize("seed", range(20))
def test_dropping_sunflowers_keeps_a_best_pair(seed):
    rng = random.Random(seed)
    weight = [rng.randrange(9) for _ in range(25)]
    sets = {frozenset([rng.randrange(3), rng.randrange(25)]) for _ in range(60)}
    order = sorted(sets, key=lambda one: -sum(weight[edge] for edge in one))
    kept = [frozenset(one) for one in without_sunflowers([np.array([*one]) for one in order], 2)]

    def best(family):
        return max(sum(weight[e] for e in one ^ other) for one, other in combinations(family, 2))

    assert len(kept) < len(order)
    assert best(kept) == best(order)


@pytest.mark.parametrize(("nodes", "k", "strands"), [(20_000, 10, 1), (20_000, 10, 2), (30, 90, 1)])
def test_a_ring_is_solved_without_listing_its_pairs(nodes, k, strands):
    ring = np.tile(np.arange(nodes), strands)
    with forbidding_the_listing_of_cuts():
        result = mw.min_cuts(mw.Graph.from_edges(ring, (ring + 1) % nodes), k)
    uses = max(1, 2 * k // nodes)
    assert (result.diversity, result.optimal) == (strands * 2 * k * (k - uses), True)


def test_a_disconnected_graph_has_the_empty_cut():
    result = mw.min_cuts(mw.Graph.from_edges("abxpq", "bcyqr"), 3)
    assert [(cut.edges, cut.nodes, cut.weight) for cut in result] == [([], ["x", "y"], 0)]
    assert "3 pieces" in result.notes[0]


@pytest.mark.parametrize(
    ("graph", "keywords", "message"),
    [
        (nx.DiGraph([(0, 1)]), {}, r"to_undirected\(\)"),
        (nx.path_graph(1), {}, "two nodes"),
        (nx.path_graph(3), {"source": 0}, "both source and target"),
        (nx.path_graph(3), {"target": 0}, "both source and target"),
        (nx.path_graph(3), {"source": 0, "target": 0}, "are both 0"),
        (nx.path_graph(3), {"source": 0, "target": 9}, "target 9 is not a node"),
        (nx.path_graph(3), {"weight": [1, -2]}, "-2 for the edge from 1 to 2"),
    ],
)
def test_bad_input_is_refused(graph, keywords, message):
    with pytest.raises(mw.InputError, match=message):
        mw.min_cuts(graph, 2, **keywords)


@pytest.mark.parametrize(
    ("name", "optima"),
    [
        ("Abilene", (40, 652)),
        ("germany50", (40, 714)),
        ("Surfnet", (12, 200)),
        ("Cogentco", (20, 380)),
    ],
)
def test_reaches_the_reference_optima(shared, name, optima):
    graph = mw.read_graph(shared / "data" / f"{name}.gml")
    results = [mw.min_cuts(graph, k, weight=1, distinct=False) for k in (5, 20)]
    assert [(one.diversity, one.optimal) for one in results] == [(best, True) for best in optima]
