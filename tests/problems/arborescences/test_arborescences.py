"""`mw.arborescences` against a linear program, NetworkX and the reference values."""

import math
import random
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

import manyways as mw
from manyways.problems.arborescences.edmonds import Digraph
from manyways.problems.arborescences.intersection import best_counts
from manyways.problems.arborescences.split import split_counts
from tests.support import draw
from tests.support.graphs import Tiny


def best_by_linear_program(tiny, gains):
    """The most that k arborescences gain, given a row of k falling gains for each arc."""
    k, others = gains.shape[1], range(1, tiny.nodes)
    sets = [s for size in others for s in combinations(others, size)]
    cuts = np.array([[u not in s and v in s for u, v in tiny.edges] for s in sets]).repeat(k, 1)
    total = np.ones((1, gains.size)), [k * len(others)]
    return -linprog(-gains.ravel(), -1.0 * cuts, [-k] * len(sets), *total, bounds=(0, 1)).fun


def cyclic_graph(rng, palettes):
    """Arcs out of the root are few and dear, so that cycles bind."""
    tiny = draw.multigraph(rng, True, 9, 30, palettes)
    edges = tiny.edges + [(v, u) for u, v in tiny.edges if rng.randrange(2)]
    costs = draw.values(rng, len(edges), palettes)
    costs = [cost + 3 * (tail == 0) for cost, (tail, _) in zip(costs, edges, strict=True)]
    return Tiny(tiny.nodes, edges, costs, True)


@pytest.mark.parametrize("seed", range(100))
def test_counts_agree_with_a_linear_program_and_split(seed):
    rng = random.Random(seed)
    tiny, k = cyclic_graph(rng, draw.PALETTES + draw.SIGNED), rng.randint(1, 12)
    proper = [arc for arc, (u, v) in enumerate(tiny.edges) if v not in (0, u)]
    tiny = tiny._replace(edges=[tiny.edges[arc] for arc in proper])
    first = -rng.choice([0, 1, 7.3]) * np.array(tiny.weights, float)[proper]
    step = np.array(draw.diversity_weights(rng, len(proper)), float)
    ends = np.array(tiny.edges)
    graph = Digraph(tiny.nodes, 0, *ends.T.copy())
    counts = best_counts(graph, ends, first, step, k, lambda: None)
    gains = first[:, None] - np.outer(step, np.arange(k))
    gained = gains[np.arange(k) < counts[:, None]].sum()
    assert gained == pytest.approx(best_by_linear_program(tiny, gains))
    split = split_counts(graph, counts, k, np.random.default_rng(seed), lambda: None)
    assert np.bincount(np.concatenate(split), minlength=len(counts)).tolist() == counts.tolist()
    assert all(nx.is_arborescence(nx.MultiDiGraph(ends[arcs].tolist())) for arcs in split)


@pytest.mark.parametrize("seed", range(100))
def test_the_cheapest_agree_with_a_linear_program(seed):
    rng = random.Random(seed)
    tiny, k = cyclic_graph(rng, ([1], [0, 1], [-1, 0, 0, 2])), rng.randint(2, 12)
    diversity_weight = [rng.randrange(4) for _ in tiny.edges]
    tenths = [cost / 10 for cost in tiny.weights]
    gains = (
        np.outer(diversity_weight, k - 1 - 2 * np.arange(k))
        - 10_000 * np.array(tiny.weights)[:, None]
    )
    optimum = best_by_linear_program(tiny, gains)
    for weight, unit in ((tiny.weights, 1), (tenths, 10)):
        keywords = {"weight": weight, "diversity_weight": diversity_weight, "distinct": False}
        result = mw.arborescences(tiny.graph(), 0, k, **keywords)
        assert result.optimal
        assert result.diversity - 10_000 * k * round(unit * result.best_weight) == round(optimum)


@pytest.mark.parametrize("seed", range(5))
def test_the_best_weight_agrees_with_networkx(seed):
    rng, graph = random.Random(seed), nx.grid_2d_graph(7, 7).to_directed()
    graph.remove_edges_from([*graph.in_edges((0, 0))])
    nx.set_edge_attributes(graph, {arc: rng.randint(-9, 30) for arc in graph.edges}, "weight")
    result = mw.arborescences(graph, (0, 0), 3)
    assert result.best_weight == nx.minimum_spanning_arborescence(graph).size("weight")
    assert all(nx.is_arborescence(nx.DiGraph(solution.edges)) for solution in result)


def test_a_unique_optimum_of_a_large_graph_is_exhausted():
    graph = mw.Graph(nx.grid_2d_graph(70, 70).to_directed())
    weight = np.random.default_rng(0).random(graph.num_edges)
    result = mw.arborescences(graph, (0, 0), 5, weight=weight)
    assert (len(result), result.exhausted, result.optimal) == (1, True, True)


def test_a_lone_root_has_the_empty_arborescence():
    result = mw.arborescences(nx.DiGraph([("r", "r")]), "r", 2)
    assert [(solution.edges, solution.nodes) for solution in result] == [([], ["r"])]
    assert result.exhausted


def test_an_infinite_cost_closes_an_arc():
    graph = Tiny(3, [(0, 1), (1, 2), (0, 2)], [1, math.inf, 5], True).graph()
    assert [one.edge_ids.tolist() for one in mw.arborescences(graph, 0, 3, stretch=9)] == [[0, 2]]
    with pytest.raises(mw.NoSolutionError, match=r"cannot reach 1 node, 2\. An infinite cost"):
        mw.arborescences(graph, 0, 3, weight=[1, math.inf, math.inf])


def test_unreached_nodes_are_named_and_counted():
    message = r'cannot reach 2 nodes, such as "x"\. Keep only the largest component\.$'
    with pytest.raises(mw.NoSolutionError, match=message):
        mw.arborescences(mw.Graph.from_edges("axy", "bya", directed=True), "a", 2)


@pytest.mark.parametrize(
    ("graph", "keywords", "message"),
    [
        (nx.Graph([(0, 1)]), {}, r"directed=True.*--directed.*to_directed\(\)"),
        (nx.DiGraph([(1, 2)]), {}, "The root 0 is not a node"),
        (nx.DiGraph([(0, 1)]), {"weight": -1, "stretch": 1.5}, "budget"),
        (nx.DiGraph([(0, 1)]), {"weight": [-math.inf]}, "-inf for the edge from 0 to 1"),
        (nx.DiGraph([(0, 1)]), {"diversity_weight": -1}, "must not be negative"),
    ],
)
def test_bad_input_is_refused(graph, keywords, message):
    with pytest.raises(mw.InputError, match=message):
        mw.arborescences(graph, 0, 2, **keywords)


@pytest.mark.parametrize(
    ("name", "optima"),
    [("SiouxFalls_net.tntp", {3: 130, 5: 370, 10: 1524}), ("Anaheim_net.tntp", {3: 1324, 5: 3902})],
)
def test_reaches_the_reference_optima(shared, name, optima):
    graph = mw.read_graph(shared / "data" / name)
    for (k, optimum), distinct in product(optima.items(), (False, True)):
        result = mw.arborescences(graph, 1, k, weight=1, distinct=distinct)
        assert (result.diversity, result.optimal) == (optimum, True)
