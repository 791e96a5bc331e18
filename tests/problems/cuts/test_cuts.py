"""`mw.min_cuts` against all bipartitions, NetworkX, the hardness proof and the reference values."""

import math
import random
from contextlib import nullcontext
from itertools import combinations
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import manyways as mw
from manyways.problems.cuts import listing
from manyways.problems.cuts.global_cuts import without_sunflowers
from tests.support import draw
from tests.support.checker import check
from tests.support.engine import stopping_after, unlisted
from tests.support.graphs import Tiny, all_cuts, leaving
from tests.support.optimum import Problem


def query(rng, only=None):
    """A graph, the two ends or none, k, diversity weights, and keywords."""
    between = rng.randrange(2)
    palettes = (*draw.PALETTES, [1], [1], [1, 1, math.inf])
    tiny = draw.multigraph(rng, None if between else False, 6, 10, palettes)
    if rng.randrange(3) == 0:  # Rings and chains have many tied cuts.
        ring = [(node, (node + 1) % tiny.nodes) for node in range(tiny.nodes)]
        edges = (ring * rng.randint(1, 2) + tiny.edges[: rng.randrange(3)])[rng.randrange(2) :]
        tiny = tiny._replace(edges=edges, weights=draw.values(rng, len(edges), palettes))
    if rng.randrange(10) == 0:
        edges = [*tiny.edges, (tiny.nodes, tiny.nodes + rng.randrange(2))]
        tiny = Tiny(edges[-1][1] + 1, edges, [*tiny.weights, tiny.weights[0]], tiny.directed)
    ends = tuple(rng.sample(range(tiny.nodes), 2)) if between else ()
    count = len(tiny.edges)
    diversity_weight = draw.diversity_weights(rng, count) if rng.randrange(2) else [1] * count
    best = Problem(all_cuts(tiny, *ends), tiny.weights, [], {}).least
    keywords = {} if best == math.inf else draw.keyword_mix(rng, best, only=only)
    return tiny, ends, rng.randint(1, 4), diversity_weight, keywords


def solve_and_check(tiny, ends, k, diversity_weight, keywords):
    cuts = all_cuts(tiny, *ends)
    if all(math.inf in [tiny.weights[edge] for edge in cut] for cut in cuts):
        with pytest.raises(mw.NoSolutionError, match="infinite capacity"):
            mw.min_cuts(tiny.graph(), k, *ends)
        return None
    result = mw.min_cuts(tiny.graph(), k, *ends, diversity_weight=diversity_weight, **keywords)
    for cut in result:
        side = set(cut.nodes)
        assert leaving(tiny, side) == tuple(cut.edge_ids)
        assert side & {*ends} == {*ends[:1]}
        assert ends or 0 < 2 * len(side) <= tiny.nodes
    hard = any(
        weight == 0 < diversity
        for weight, diversity in zip(tiny.weights, diversity_weight, strict=True)
    )
    return check(
        result,
        cuts,
        k,
        tiny.weights,
        diversity_weight,
        keywords,
        promise_optimal=False if hard else None,
    )


@given(draw.cases(query))
def test_agrees_with_enumeration(case):
    solve_and_check(*case)


@given(draw.cases(query), st.booleans())
def test_agrees_with_enumeration_by_the_oracle_alone(case, too_many):
    fewer = patch.object(listing, "_MOST", 1) if too_many else nullcontext()
    with unlisted(), fewer, patch.object(listing, "_SMALL_SIDE", 1):
        solve_and_check(*case)


@given(draw.cases(query), st.integers(0, 30))
def test_a_stopped_search_tells_the_truth(case, checks):
    with unlisted(), stopping_after(checks):
        solve_and_check(*case[:-1], case[-1] | {"time_limit": 1000})


def test_the_default_effort_is_nearly_always_optimal():
    def trial(rng):
        case = query(rng, only=("stretch", "budget", "distinct", "include_best"))
        return solve_and_check(*case) if case[2] > 1 else None

    assert draw.optimum_rate(trial) >= 0.95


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
    with patch.object(listing, "list_cuts", side_effect=AssertionError):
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
