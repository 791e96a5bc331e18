"""A prepared graph gives what the plain one gives, and its distances are right."""

import pickle
import random

import networkx as nx
import numpy as np
import pytest

import manyways as mw
from benchmarks.data import expected_rows
from benchmarks.graphs import NEW_YORK, paper_graph
from manyways.graph.graph import network_of
from tests.problems.paths.corridor.prepared_cases import with_zones
from tests.support.switches.problems import by_hierarchy_alone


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
def test_integral_lengths_give_the_very_same_answers(seed):
    plain = streets(seed)
    prepared = pickle.loads(pickle.dumps(plain.prepared()))
    for ends in np.random.default_rng(seed).integers(900, size=(12, 2)).tolist():
        for solve in (mw.paths, mw.routes):
            expected = answer(solve, plain, ends)
            with by_hierarchy_alone():
                assert answer(solve, prepared, ends) == expected


def test_the_index_serves_only_its_own_lengths_and_edges():
    graph = mw.Graph.from_edges("aab", "cbc", length=[1, 1, 1], time=[9, 1, 1], directed=True)
    prepared = graph.prepared("time")
    assert mw.paths(prepared, "a", "c", 1)[0].nodes == ["a", "c"]
    with by_hierarchy_alone():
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
    with by_hierarchy_alone():
        for row in rows:
            result = mw.paths(graph, int(row["source"]), int(row["target"]), 10, distinct=False)
            assert (result.diversity, result.optimal) == (int(row["optimum"]), True)
