"""Weights as functions, dictionaries and Series."""

import networkx as nx
import pandas as pd
import pytest

import manyways as mw

LENGTHS = {("a", "b"): 1, ("b", "c"): 2, ("a", "c"): 9}


def triangle(kind=nx.Graph):
    graph = kind()
    graph.add_weighted_edges_from([(*pair, 10 - value) for pair, value in LENGTHS.items()])
    return graph


@pytest.mark.parametrize("form", [dict, pd.Series])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
def test_values_are_aligned_by_edge(kind, form):
    weight = form(dict(reversed(LENGTHS.items())))
    assert mw.paths(triangle(kind), "a", "c", 1, weight=weight).best_weight == 3
    assert mw.batch(triangle(kind), [("a", "c")], 1, weight=weight)["weight"].to_list() == [3]


def test_an_undirected_edge_is_found_in_either_order_but_has_one_value():
    turned = {pair[::-1]: value for pair, value in LENGTHS.items()}
    assert mw.spanning_trees(triangle(), 1, weight=turned).best_weight == 3
    with pytest.raises(mw.InputError, match="the other way"):
        mw.spanning_trees(triangle(), 1, weight=turned | {("a", "b"): 5})
    with pytest.raises(mw.InputError, match='no value for the edge from "a" to "b"'):
        mw.paths(triangle(nx.DiGraph), "a", "c", 1, weight=turned)


def test_keys_tell_parallel_edges_apart():
    graph = nx.MultiDiGraph([(1, 2, "x", {}), (1, 2, "y", {})])
    weight = pd.Series({(1, 2, "y"): 3, (1, 2, "x"): 8})
    assert mw.paths(graph, 1, 2, 1, weight=weight)[0].edges == [(1, 2, "y")]
    with pytest.raises(mw.InputError, match="several values"):
        mw.paths(triangle(), "a", "c", 1, weight=pd.Series([1, 2], [("a", "b")] * 2))


def test_a_series_follows_the_index_of_its_frame():
    frame = pd.DataFrame({"u": [*"aba"], "v": [*"bcc"], "km": [1, 2, 9]}, index=[2, 0, 1])
    frame["link"] = ["p", "q", "r"]
    by_link = frame.set_index("link")["km"].iloc[::-1]
    for weight in (frame["km"], frame["km"].sort_index(), by_link, {0: 1, 2: 9, 1: 2}):
        assert mw.paths(frame, "a", "c", 1, weight=weight).best_weight == 3
    graph = mw.Graph.from_edges(frame["u"], frame["v"])
    assert mw.paths(graph, "a", "c", 1, weight=frame["km"].sort_index()).best_weight == 3
    with pytest.warns(UserWarning, match="sort_index"):
        mw.paths(mw.Graph.from_edges("aba", "bcc"), "a", "c", 1, weight=frame["km"])


@pytest.mark.parametrize("seed", range(4))
def test_a_function_is_called_as_in_networkx(seed):
    graph = nx.MultiDiGraph(nx.gnp_random_graph(12, 0.5, seed, directed=True))
    graph.add_edges_from(list(graph.edges())[::3])
    for place, (*_, data) in enumerate(graph.edges(data=True)):
        data["km"] = place * 7 % 11

    def weight(u, v, data):
        return None if (u + v) % 4 == 0 else min(value["km"] for value in data.values())

    def directly(u, v, data):
        return None if (u + v) % 4 == 0 else data["km"]

    for target, length in nx.single_source_dijkstra_path_length(graph, 0, weight=weight).items():
        for function in (weight, directly):
            assert mw.paths(graph, 0, target, 1, weight=function).best_weight == length


def test_none_takes_an_edge_out_of_every_problem():
    def weight(u, v, data):
        return None if {u, v} == {"a", "b"} else data["weight"]

    assert mw.spanning_trees(triangle(), 1, weight=weight)[0].edge_ids.tolist() == [1, 2]
    assert mw.matchings(triangle(), 1, weight=weight)[0].edges == [("b", "c")]
    assert mw.min_cuts(triangle(), 1, weight=weight)[0].edges == [("a", "c")]


def test_a_function_with_two_values_for_an_undirected_edge_is_refused():
    with pytest.raises(mw.InputError, match="undirected"):
        mw.paths(triangle(), "a", "c", 1, weight=lambda u, v, data: ord(v))
