"""`mw.paths` against enumeration, closed formulas and the published optima."""

import csv
import math
import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, combinations_with_replacement, pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import manyways as mw
from benchmarks.graphs import grid, paper_graph
from tests.problems.paths.cases import draw_shortest_paths
from tests.support import draw
from tests.support.graphs import Tiny, simple_paths
from tests.support.optimum import Problem
from tests.support.switches.engine import recording_looks_at_the_clock


@given(draw.cases(draw_shortest_paths))
def test_a_large_k_lists_every_shortest_path_once(case):
    tiny, _, diversity_weight, _ = case
    shortest = Problem(simple_paths(tiny, 0, tiny.nodes - 1), tiny.weights, [], {}).admissible
    result = mw.paths(
        tiny.graph(), 0, tiny.nodes - 1, len(shortest) + 1, diversity_weight=diversity_weight
    )
    assert sorted(sorted(path.edge_ids) for path in result) == sorted(map(sorted, shortest))
    assert result.exhausted
    assert result.optimal


def expected(shared, name):
    with (shared / "expected" / name).open(newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize(
    "name", ["wiki-Vote.txt.gz", "soc-Slashdot0902.txt.gz", "USA-road-d.NY.gr.gz"]
)
def test_the_papers_queries_reach_their_optima(shared, name):
    graph = paper_graph(name).graph
    rows = [row for row in expected(shared, "shortest-paths.csv") if row["graph"] == name]
    assert len(rows) == 400
    for row in rows:
        result = mw.paths(graph, int(row["source"]), int(row["target"]), 10, distinct=False)
        assert (len(result), result.optimal) == (10, True), row
        assert result.diversity == result.distances.sum() // 2 == int(row["optimum"]), row


def test_the_papers_grids_reach_their_optima(shared):
    rows = expected(shared, "grids.csv")
    assert len(rows) == 33
    for row in rows:
        side, k, optimum = (int(row[name]) for name in ("side", "k", "optimum"))
        result = mw.paths(grid(side).graph, 0, side * side - 1, k, distinct=False)
        assert (len(result), result.diversity, result.optimal) == (k, optimum, True), row


def diamonds(count):
    """A chain of pairs of parallel edges, which has 2**count shortest paths."""
    return Tiny(count + 1, [(i // 2, i // 2 + 1) for i in range(2 * count)], [1] * 2 * count, True)


@pytest.mark.parametrize("distinct", [False, True])
def test_the_split_keeps_the_closest_pair_apart(distinct):
    # Every split has the sum 48. Two pairs of twins is one; all six distances 8 is another.
    result = mw.paths(diamonds(6).graph(), 0, 6, 4, distinct=distinct)
    assert (result.diversity, result.min_distance) == (48, 8)


@pytest.mark.parametrize("distinct", [False, True])
def test_ten_thousand_paths(distinct):
    result = mw.paths(diamonds(20).graph(), 0, 20, 10_000, distinct=distinct)
    uses = np.bincount(np.concatenate([path.edge_ids for path in result]))
    assert len(result) == 10_000
    assert result.diversity == (uses * (10_000 - uses)).sum()
    assert result.diversity <= result.bound == 40 * 5_000**2
    if distinct:
        assert len({tuple(path.edge_ids) for path in result}) == 10_000
        assert 2 * result.value >= result.bound
    else:
        assert result.optimal


def test_fewer_paths_than_k():
    result = mw.paths(grid(5).graph, 0, 24, 10_000)
    assert len({tuple(path.nodes) for path in result}) == len(result) == math.comb(8, 4)
    assert result.exhausted
    assert "70" in result.notes[0]


@pytest.mark.parametrize(
    ("weights", "count"),
    [
        ([0.1, 0.2, 0.3], 2),
        (np.array([0.1, 0.2, 0.3], dtype=np.float32), 2),
        ([1e-31, 2e-31, 3e-31], 2),
        ([0.1, 0.2, 0.3000001], 1),
        ([10**15, 10**15, 2 * 10**15], 2),
        ([10**15, 10**15, 2 * 10**15 + 1], 1),
        ([1, math.inf, 5], 1),
    ],
)
def test_what_ties(weights, count):
    assert len(mw.paths(mw.Graph.from_edges("aba", "bcc", weight=weights), "a", "c", 3)) == count


@pytest.mark.parametrize(("distinct", "count"), [(True, 1), (False, 3)])
def test_source_equal_to_target_gives_the_empty_path(distinct, count):
    graph = mw.Graph.from_edges("aab", "aba", weight=0)
    result = mw.paths(graph, "a", "a", 3, distinct=distinct)
    assert [(path.nodes, path.edges, path.weight) for path in result] == [(["a"], [], 0)] * count
    assert (result.value, result.bound, result.optimal) == (0, 0, True)


def answer(graph, target, seed=0):
    return [path.edge_ids.tolist() for path in mw.paths(graph, 0, target, 6, seed=seed)]


def test_an_answer_does_not_depend_on_earlier_queries():
    graph = grid(9).graph
    for target in (80, 13, 44, 80):
        assert answer(graph, target, seed=5) == answer(grid(9).graph, target, seed=5)


def test_threads_share_a_graph():
    targets = list(range(300, 900, 7))
    graph = grid(30).graph
    with ThreadPoolExecutor(4) as threads:
        together = list(threads.map(lambda target: answer(graph, target), targets))
    assert together == [answer(graph, target) for target in targets]


def test_used_graphs_and_results_pickle():
    graph = grid(5).graph
    result = mw.paths(graph, 0, 24, 3)
    copy = pickle.loads(pickle.dumps(result))
    assert [path.edges for path in copy] == [path.edges for path in result]
    assert (copy.distances == result.distances).all()
    assert answer(pickle.loads(pickle.dumps(graph)), 24) == answer(graph, 24)


@pytest.mark.parametrize("seed", range(40))
def test_shortest_paths_among_many_ties_reach_the_optimum_of_enumeration(seed):
    """Small lengths, zeros among them, tie often, which the search from both ends prunes by."""
    random, k = np.random.default_rng(seed), 3
    network = nx.gnp_random_graph(14, 0.25, seed, directed=True)
    nx.add_path(network, range(14))
    for edge in network.edges:
        network.edges[edge]["weight"] = int(random.integers(0 if seed % 2 else 1, 3))
    every = {
        tuple(path): set(pairwise(path))
        for path in nx.all_shortest_paths(network, 0, 13, weight="weight")
    }

    def diversity(chosen):
        differences = (every[one] ^ every[other] for one, other in combinations(chosen, 2))
        return sum(network.edges[edge]["weight"] for edges in differences for edge in edges)

    listed = mw.paths(network, 0, 13, len(every) + 1)
    assert sorted(tuple(path.nodes) for path in listed) == sorted(every)
    assert listed.exhausted
    result = mw.paths(network, 0, 13, k, distinct=False)
    optimum = max(map(diversity, combinations_with_replacement(every, k)))
    assert diversity([tuple(path.nodes) for path in result]) == result.diversity == optimum
    assert result.bound == optimum


def test_a_flow_that_is_sent_in_slices_meets_its_bound():
    """The kernel pauses for the clock, and goes on where it stopped."""
    side, k = 120, 200
    lattice = nx.grid_2d_graph(side, side)
    with recording_looks_at_the_clock() as looks:
        result = mw.paths(lattice, (0, 0), (side - 1, side - 1), k, distinct=False)
    uses = Counter(edge for path in result for edge in path.edges)
    assert looks.call_count > 1
    assert result.bound == sum(count * (k - count) for count in uses.values())
