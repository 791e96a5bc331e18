"""Shares, against the formula in exact fractions and against AequilibraE."""

import math
import random
import warnings
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import manyways as mw


def by_formula(result, lengths, theta, beta):
    walks = [list(zip(route.edge_ids.tolist(), route.nodes, strict=False)) for route in result]
    sizes = []
    for walk in walks:
        weights = [lengths[edge] for edge, _ in walk]
        weights = weights if any(weights) else [1] * len(walk)
        users = [sum(arc in other for other in walks) for arc in walk]
        sizes.append(float(sum(map(Fraction, weights, users)) / sum(weights)) if walk else 1)
    odds = [
        s**beta * math.exp(-theta * route.weight) for s, route in zip(sizes, result, strict=True)
    ]
    return sizes, [part / sum(odds) for part in odds]


@given(
    st.lists(st.integers(0, 4), min_size=8, max_size=8),
    st.sampled_from([0, 0.3, 1]),
    st.sampled_from([0, 1, 2.5]),
    st.sampled_from([{}, {"quick": True}, {"via": ["b", "a"]}, {"distinct": False}]),
    st.sampled_from("ae"),
)
def test_single_results_and_rows_follow_the_formula(lengths, theta, beta, keywords, target):
    graph = mw.Graph.from_edges("aabbcdca", "bccddeeb", length=lengths)
    result = mw.routes(graph, "a", target, 4, stretch=3, **keywords)
    sizes, shares = by_formula(result, lengths, theta, beta)
    assert result.path_sizes() == pytest.approx(sizes)
    assert result.shares(theta=theta, beta=beta) == pytest.approx(shares)
    model = {"shares": True, "theta": theta, "beta": beta}
    rows = mw.batch(graph, [("a", target)] * 2, 4, stretch=3, threads=1, **model, **keywords)
    assert rows["path_size"].to_list() == pytest.approx(sizes * 2)
    assert rows["share"].to_list() == pytest.approx(shares * 2)


@pytest.mark.parametrize("base", [1, 10**4, 10**14])
def test_large_weights_do_not_underflow(base):
    graph = mw.Graph.from_edges("abad", "bcdc", length=[base, 0, base, 1])
    result = mw.routes(graph, "a", "c", 2, stretch=2)
    assert result.shares() == pytest.approx([1 / (1 + 1 / math.e), 1 / (1 + math.e)], rel=1e-12)
    assert result.shares(theta=1e90).tolist() == [1, 0]


def test_weights_that_are_no_column_count_too():
    graph, weight = mw.Graph.from_edges("abbd", "bcdc"), [6, 2, 1, 1]
    result = mw.paths(graph, "a", "c", 2, weight=weight)
    assert result.path_sizes().tolist() == [5 / 8, 5 / 8]
    assert mw.paths(graph, "a", "c", 2, stretch=2).path_sizes() == pytest.approx([3 / 4, 5 / 6])


def test_refusals():
    graph = mw.Graph.from_edges("ab", "bc", length=[1, 1])
    with pytest.raises(mw.InputError, match="for routes and paths"):
        mw.spanning_trees(graph, 1).shares()
    for theta in (-1, math.nan, math.inf, "1", True):
        with pytest.raises(mw.InputError, match="theta must be"):
            mw.routes(graph, "a", "c", 1).shares(theta=theta)


def test_aequilibrae_gives_the_same_on_the_same_sets():
    paths, pd = pytest.importorskip("aequilibrae.paths"), pytest.importorskip("pandas")
    rng = random.Random(3)
    links = [(n, n + 5) for n in range(1, 21)] + [(n, n + 1) for n in range(1, 25) if n % 5]
    lengths = [rng.uniform(1, 2) for _ in links]
    tails, heads = zip(*links, strict=True)
    pairs = [(1, 25), (25, 5), (21, 5), (5, 1)]
    graph = mw.Graph.from_edges(tails, heads, length=lengths)
    rows = mw.batch(graph, pairs, 4, stretch=2, shares=True, beta=1.5)
    signed = [
        np.array(
            [(links.index(tuple(sorted(a))) + 1) * np.sign(a[1] - a[0]) for a in pairwise(route)]
        )
        for route in rows["nodes"].to_list()
    ]
    ends = {"origin id": rows["source"].to_list(), "destination id": rows["target"].to_list()}
    with warnings.catch_warnings(action="ignore"):
        peer, table = paths.Graph(), {"a_node": tails, "b_node": heads, "length": lengths}
        peer.network = pd.DataFrame({"link_id": np.arange(len(links)) + 1, "direction": 0} | table)
        peer.prepare_graph(np.arange(1, 26))
        peer.set_graph("length")
        peer.set_blocked_centroid_flows(False)
        choice = paths.RouteChoice(peer)
        choice.set_choice_set_generation(beta=1.5, cutoff_prob=0)
        index = pd.MultiIndex.from_tuples(pairs, names=list(ends))
        choice.add_demand(pd.DataFrame({"trips": 1.0}, index=index))
        choice.execute_from_pandas(pd.DataFrame(ends | {"route set": signed}), recompute_psl=True)
        theirs = choice.get_results().sort_values("cost")
    ours = rows.sort("weight")
    assert len(ours) > 12
    assert ours["path_size"].to_list() == pytest.approx(theirs["path overlap"].tolist())
    assert ours["share"].to_list() == pytest.approx(theirs["probability"].tolist())
