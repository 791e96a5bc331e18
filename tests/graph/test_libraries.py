import pickle
from dataclasses import make_dataclass
from types import SimpleNamespace

import igraph
import networkx as nx
import numpy as np
import pytest
import rustworkx as rx

import manyways as mw
from manyways.graph.graph import network_of

ROADS = [("a", "b", 1), ("b", "c", 2), ("a", "c", 9), ("c", "a", 1)]


@pytest.mark.parametrize(("directed", "ids"), [(True, [0, 1]), (False, [3])])
def test_igraph_keeps_names_weights_and_edge_ids(directed, ids):
    graph = igraph.Graph.TupleList(ROADS, directed=directed, weights=True)
    best = mw.paths(pickle.loads(pickle.dumps(mw.Graph(graph))), "a", "c", 1)[0]
    assert best.edge_ids.tolist() == ids
    assert [best.weight] == graph.distances("a", "c", weights="weight")[0]
    assert (best.nodes[0], best.nodes[-1]) == ("a", "c")


@pytest.mark.parametrize("names", [["a", "a", "c"], [None, "b", "c"], [[], [], "c"]])
def test_igraph_names_that_are_no_labels_still_find_nodes(names):
    graph = igraph.Graph([(0, 1), (1, 2)], vertex_attrs={"name": names})
    assert mw.paths(graph, 0, "c", 1)[0].nodes == [0, 1, 2]


def test_igraph_keeps_the_labels_of_networkx():
    graph = igraph.Graph.from_networkx(nx.grid_2d_graph(1, 2))
    assert mw.paths(graph, (0, 0), (0, 1), 1)[0].nodes == [(0, 0), (0, 1)]


@pytest.mark.parametrize(
    "payload",
    [
        float,
        lambda cost: {"cost": cost},
        lambda cost: SimpleNamespace(cost=cost),
        make_dataclass("Road", ["cost"], slots=True),
    ],
)
@pytest.mark.parametrize("kind", [rx.PyGraph, rx.PyDiGraph])
def test_rustworkx_may_have_holes(kind, payload):
    graph = kind()
    graph.add_nodes_from(["a", "gone", "b", {"name": "c", "x": 3, "y": 4}])
    edges = [(0, 1, 0), (0, 2, 1), (0, 3, 9), (2, 3, 2)]
    graph.add_edges_from([(tail, head, payload(cost)) for tail, head, cost in edges])
    graph.remove_node(1)
    best = mw.paths(graph, "a", 3, 1)[0]
    assert (best.nodes, best.weight) == ([0, 2, 3], 3)
    assert [graph.edge_list()[edge] for edge in best.edge_ids.tolist()] == best.edges
    network = network_of(graph)
    assert network.directed == (kind is rx.PyDiGraph)
    assert network.coordinates[network.node("c", "source")].tolist() == [3, 4]


@pytest.mark.parametrize("graph", [igraph.Graph(), rx.PyGraph(), nx.Graph()])
def test_empty_graphs(graph):
    assert (mw.Graph(graph).num_nodes, mw.Graph(graph).num_edges) == (0, 0)


@pytest.mark.parametrize(
    "values",
    [
        {"x": 1, "y": 2},
        {"Lon": "1", "Lat": "2"},
        {"pos": np.array([1, 2, 3])},
        {"pos": "1,2!", "x": [7], "y": "north"},
    ],
)
def test_coordinates_are_found(values):
    graph = nx.path_graph(2)
    graph.nodes[1].update(values)
    for source in (graph, igraph.Graph.from_networkx(graph)):
        np.testing.assert_equal(network_of(source).coordinates, np.array([[np.nan] * 2, [1, 2]]))
