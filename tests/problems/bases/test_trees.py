"""`mw.spanning_trees` with an overshoot, and against a linear program and reference values."""

import math
import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.sparse import csr_array

import manyways as mw
from tests.problems.bases.cases import draw_trees
from tests.support import draw
from tests.support.graphs import Tiny
from tests.support.optimum import Problem, exact, total
from tests.support.switches.engine import unlisted


@given(draw.cases(draw_trees, only=("stretch", "budget", "distinct", "include_best")), st.data())
def test_an_overshoot_keeps_its_factors(case, data):
    tiny, trees, k, diversity_weight, keywords = case
    overshoot = data.draw(st.sampled_from([0.1, 0.5, 1]))
    with unlisted():
        result = mw.spanning_trees(
            tiny.graph(), k, diversity_weight=diversity_weight, overshoot=overshoot, **keywords
        )
    strict = Problem(trees, tiny.weights, diversity_weight, keywords)
    limit = strict.limit
    tolerated = Problem(
        trees, tiny.weights, diversity_weight, {"budget": limit + exact(overshoot) * abs(limit)}
    ).admissible
    chosen = [frozenset(tree.edge_ids.tolist()) for tree in result]
    assert set(chosen) <= set(tolerated)
    assert len(chosen) == (min(k, len(tolerated)) if strict.distinct else k)
    assert not result.exhausted or set(chosen) == set(tolerated)
    assert not strict.include_best or total(strict.weights, chosen[0]) == strict.least
    optimum = float(strict.optimum(strict.largest(k)))
    assert result.value == pytest.approx(float(strict.value(chosen)))
    assert min(4 * result.value, result.bound) >= optimum - 1e-9
    assert not result.optimal or set(chosen) <= set(strict.admissible)
    assert not result.optimal or result.value == pytest.approx(optimum)
    assert result.gap == 0 or result.value < result.bound


def test_an_overshoot_only_fills_a_quick_set():
    ring = mw.Graph.from_edges("abcd", "bcda", weight=[10, 10, 10, 11])
    result = mw.spanning_trees(ring, 3, overshoot=0.1, quick=True)
    assert [tree.weight for tree in result] == [30, 31, 31]
    assert not result.optimal


def best_by_linear_program(tiny, k, diversity_weight):
    """k spanning trees have at most k (|S| - 1) uses within each set S of nodes."""
    sets = [s for n in range(2, tiny.nodes + 1) for s in combinations(range(tiny.nodes), n)]
    rows = np.array([[u in s and v in s for u, v in tiny.edges] for s in sets]).repeat(k, axis=1)
    gains = np.outer(diversity_weight, k - 1 - 2 * np.arange(k)).ravel()
    room = [k * (len(s) - 1) for s in sets]
    upper = np.repeat([int(u != v) for u, v in tiny.edges], k)
    bounds = np.column_stack([0 * upper, upper])
    return -linprog(-gains, rows, room, rows[-1:], room[-1:], bounds).fun


@pytest.mark.parametrize("seed", range(40))
def test_many_trees_reach_the_linear_program(seed):
    rng = random.Random(seed)
    tiny = draw.multigraph(rng, directed=False, most_nodes=9, most_edges=24, palettes=[[1]])
    k, diversity_weight = rng.randint(2, 12), draw.diversity_weights(rng, len(tiny.edges))
    result = mw.spanning_trees(tiny.graph(), k, diversity_weight=diversity_weight, distinct=False)
    assert result.optimal
    assert result.diversity == pytest.approx(best_by_linear_program(tiny, k, diversity_weight))
    assert all(nx.is_tree(nx.MultiGraph(edge[:2] for edge in tree.edges)) for tree in result)


def test_a_unique_tree_of_a_large_graph_is_known_to_be_the_only_one():
    grid = nx.grid_2d_graph(60, 60)
    result = mw.spanning_trees(grid, 5, weight=np.arange(grid.number_of_edges()))
    assert (len(result), result.exhausted, result.optimal) == (1, True, True)
    assert "stretch" in result.notes[0]


@pytest.mark.parametrize("weight", [[0, 0, 1], [-1, -1, 0]])
def test_without_a_positive_best_weight_the_advice_is_a_budget(weight):
    assert "Give a budget" in mw.spanning_trees(nx.cycle_graph(3), 2, weight=weight).notes[0]


def test_all_trees_of_a_complete_graph_come_back():
    result = mw.spanning_trees(nx.complete_graph(5), 1000)
    assert len({tuple(tree.edge_ids) for tree in result}) == len(result) == 5**3
    assert result.exhausted


def test_one_node_has_the_empty_tree():
    result = mw.spanning_trees(nx.empty_graph(["alone"]), 3)
    assert [(tree.edges, tree.nodes, tree.weight) for tree in result] == [([], ["alone"], 0)]


def test_a_symmetric_sparse_array_is_undirected():
    matrix = csr_array(np.array([[0, 2, 2], [2, 0, 2], [2, 2, 0]]))
    result = mw.spanning_trees(matrix, 5)
    assert sorted(tree.edge_ids.tolist() for tree in result) == [[0, 1], [0, 3], [1, 3]]


def test_an_infinite_cost_closes_an_edge():
    graph = Tiny(3, [(0, 1), (1, 2), (0, 2)], [1, math.inf, 5], False).graph()
    assert [tree.edge_ids.tolist() for tree in mw.spanning_trees(graph, 3, stretch=9)] == [[0, 2]]
    with pytest.raises(mw.NoSolutionError, match="infinite cost"):
        mw.spanning_trees(graph, 3, weight=[1, math.inf, math.inf])


def test_a_disconnected_graph_names_a_stray_node_and_their_number():
    with pytest.raises(mw.NoSolutionError, match='2 nodes are outside the largest, such as "x"'):
        mw.spanning_trees(mw.Graph.from_edges("abx", "bcy"), 2)


@pytest.mark.parametrize(
    ("graph", "keywords", "message"),
    [
        (nx.DiGraph([(0, 1)]), {}, r"to_undirected\(\)"),
        (csr_array(np.array([[0, 1], [2, 0]])), {}, r"to_undirected\(\)"),
        (nx.Graph(), {}, "no nodes"),
        (nx.path_graph(3), {"weight": -1, "stretch": 1.5}, "budget"),
        (nx.path_graph(3), {"weight": [1, -math.inf]}, "-inf for the edge from 1 to 2"),
        (nx.path_graph(3), {"diversity_weight": -1}, "must not be negative"),
        (nx.path_graph(3), {"overshoot": -0.5}, "overshoot must be a number of at least 0"),
        (nx.path_graph(30_000), {"k": 10_000}, "ask for at most 6,666"),
    ],
)
def test_bad_input_is_refused(graph, keywords, message):
    with pytest.raises(mw.InputError, match=message):
        mw.spanning_trees(graph, **{"k": 2} | keywords)


@pytest.mark.parametrize(
    ("name", "optima"),
    [
        ("power.graph", {2: 3184, 5: 25_216, 10: 103_288}),
        ("4elt.graph", {2: 31_210, 5: 247_806, 10: 1_018_686}),
    ],
)
def test_reaches_the_reference_optima(shared, name, optima):
    graph = mw.read_graph(shared / "data" / name)
    for k, optimum in optima.items():
        for distinct in (False, True):
            result = mw.spanning_trees(graph, k, weight=1, distinct=distinct)
            assert (result.diversity, result.optimal) == (optimum, True)


@pytest.mark.parametrize(
    ("k", "stretch", "to_beat"), [(5, 1.02, 10_552), (5, 1.1, 17_318), (10, 1.05, 59_550)]
)
def test_beats_the_reference_values_with_slack(shared, k, stretch, to_beat):
    rome = mw.read_graph(shared / "data" / "rome99.gr").to_undirected().simplified()
    result = mw.spanning_trees(rome, k, stretch=stretch)
    assert result[0].weight == result.best_weight
    assert result[-1].weight <= stretch * result.best_weight
    assert result.value >= to_beat
    assert result.gap <= 0.005
