"""A prepared graph gives what the plain one gives, and its distances are right."""

import math
import pickle
import random
from dataclasses import replace
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import manyways as mw
from benchmarks.data import expected_rows
from benchmarks.graphs import NEW_YORK, paper_graph
from manyways.graph.graph import network_of
from manyways.problems.paths.corridor import hierarchy
from tests.support import draw
from tests.support.checker import check
from tests.support.graphs import simple_paths


def by_index_alone():
    return patch.object(hierarchy, "BidirectionalDijkstra", side_effect=AssertionError)


def with_zones(graph, zones):
    return mw.Graph(replace(network_of(graph), zones=zones))


def query(rng):
    recipe = rng.choice([draw.layered_multigraph, draw.multigraph])
    tiny = recipe(
        rng,
        palettes=(*draw.PALETTES, [1, 2, math.inf])[: -1 if recipe != draw.multigraph else None],
    )
    ends = rng.choice([(0, tiny.nodes - 1), tuple(rng.choices(range(tiny.nodes), k=2))])
    keywords = draw.keyword_mix(rng) | {"stretch": rng.choice([1, 1, 1.3, 2, math.inf])}
    return tiny, ends, rng.choice([0, 0, 1, 2]), rng.randint(1, 4), rng.random() < 0.5, keywords


@given(draw.cases(query))
def test_agrees_with_enumeration(case):
    tiny, ends, zones, k, overlap, keywords = case
    graph = with_zones(tiny.graph(), zones).prepared()
    universe = [
        path
        for path in simple_paths(tiny, *ends)
        if all(node >= zones or node in ends for edge in path for node in tiny.edges[edge])
        and math.inf not in [tiny.weights[edge] for edge in path]
    ]
    solve, rules = (mw.routes, {"max_detour": math.inf}) if overlap else (mw.paths, {})
    with by_index_alone():
        if not universe:
            with pytest.raises(mw.NoSolutionError):
                solve(graph, *ends, k)
            return
        result = solve(graph, *ends, k, **keywords, **rules)
    spread = [0 if weight == math.inf else weight for weight in tiny.weights]
    check(
        result, universe, k, tiny.weights, spread, keywords,
        overlap=overlap, promise_half=keywords["stretch"] == 1,
    )  # fmt: skip


def streets(seed):
    """A grid with gaps, one-way streets, parallel edges and lengths of zero."""
    rng = random.Random(seed)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30))
    arcs = [arc for arc in grid.to_directed().edges for _ in range(rng.choice([0, 1, 1, 1, 2]))]
    lengths = [rng.choice([0, 1, 2, 3, 5, 8]) for _ in arcs]
    graph = mw.Graph.from_edges(*zip(*arcs, strict=True), directed=seed % 2 == 0, length=lengths)
    return with_zones(graph, 40 * (seed % 3))


def answer(solve, graph, ends):
    try:
        result = solve(graph, *ends, 3)
    except (mw.NoSolutionError, mw.InputError) as error:
        return str(error)
    return [path.edge_ids.tolist() for path in result], result.value, result.bound


@pytest.mark.parametrize("seed", range(6))
def test_whole_lengths_give_the_very_same_answers(seed):
    plain = streets(seed)
    prepared = pickle.loads(pickle.dumps(plain.prepared()))
    for ends in np.random.default_rng(seed).integers(900, size=(12, 2)).tolist():
        for solve in (mw.paths, mw.routes):
            expected = answer(solve, plain, ends)
            with by_index_alone():
                assert answer(solve, prepared, ends) == expected


def test_the_index_serves_only_its_own_lengths_and_edges():
    graph = mw.Graph.from_edges("aab", "cbc", length=[1, 1, 1], time=[9, 1, 1], directed=True)
    prepared = graph.prepared("time")
    assert mw.paths(prepared, "a", "c", 1)[0].nodes == ["a", "c"]
    with by_index_alone():
        assert mw.paths(prepared, "a", "c", 1, weight=[9, 1, 1])[0].nodes == ["a", "b", "c"]
    assert mw.paths(prepared.to_undirected(), "c", "a", 1, weight="time").best_weight == 2
    assert prepared.prepared("time") is prepared


@pytest.mark.parametrize(
    "graph", [nx.barabasi_albert_graph(3000, 8, seed=0), nx.random_regular_graph(6, 5000, seed=0)]
)
def test_a_graph_without_a_hierarchy_keeps_the_plain_search(graph):
    prepared = mw.Graph(graph).prepared()
    assert network_of(prepared).index is None
    assert mw.paths(prepared, 5, 2000, 2).best_weight == nx.shortest_path_length(graph, 5, 2000)


def test_negative_lengths_are_refused():
    with pytest.raises(mw.InputError, match="must not be negative"):
        mw.Graph.from_edges("a", "b", length=[-1]).prepared()


@pytest.mark.usefixtures("shared")
def test_prepared_new_york_reaches_every_reference_optimum():
    graph = paper_graph(NEW_YORK)[0].prepared()
    rows = [row for row in expected_rows("shortest-paths.csv") if row["graph"] == NEW_YORK]
    assert len(rows) == 400
    with by_index_alone():
        for row in rows:
            result = mw.paths(graph, int(row["source"]), int(row["target"]), 10, distinct=False)
            assert (result.diversity, result.optimal) == (int(row["optimum"]), True)
