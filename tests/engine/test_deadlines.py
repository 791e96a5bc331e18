"""A search whose time runs out in its first step still returns a full set of valid solutions."""

import networkx as nx
import pytest

import manyways as mw
from manyways.engine.core.clock import Clock, Stopped
from tests.support.switches.engine import stopping_after_cheap_moves

K = 12
GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6))
nx.set_edge_attributes(GRID, {edge: 10 + sum(edge) % 3 for edge in GRID.edges}, "weight")
ARCS, ENDS = GRID.to_directed(), {"source": 0, "target": 35}


def is_path(edges):
    graph = nx.Graph(edges)
    return nx.is_tree(graph) and {node for node, degree in graph.degree if degree == 1} == {0, 35}


def parts_the_ends(edges):
    return not nx.has_path(nx.restricted_view(ARCS, [], edges), 0, 35)


@pytest.mark.parametrize(
    ("function", "graph", "keywords", "is_valid"),
    [
        (mw.paths, GRID, ENDS, is_path),
        (mw.routes, ARCS, ENDS, is_path),
        (mw.spanning_trees, GRID, {}, lambda edges: nx.is_tree(nx.Graph(edges))),
        (mw.arborescences, ARCS, {"root": 0}, lambda edges: nx.is_arborescence(nx.DiGraph(edges))),
        (mw.min_cuts, ARCS, ENDS, parts_the_ends),
        (
            mw.min_cuts,
            GRID,
            {},
            lambda edges: not nx.is_connected(nx.restricted_view(GRID, [], edges)),
        ),
    ],
)
def test_cheap_moves_fill_the_set(function, graph, keywords, is_valid):
    with stopping_after_cheap_moves():
        result = function(graph, k=K, stretch=3, time_limit=1000, **keywords)
    sets = [frozenset(one.edge_ids) for one in result]
    assert len(set(sets)) == K
    for one in result:
        assert is_valid(one.edges)
        assert sum(graph.edges[edge]["weight"] for edge in one.edges) <= 3 * result.best_weight
    assert result.min_distance > 0


def test_a_step_starts_only_if_it_fits():
    Clock().require(1e9)
    Clock(1000).require(1)
    with pytest.raises(Stopped):
        Clock(1000).require(1001)
