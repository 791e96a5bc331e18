"""Turns, zones and closed edges, as a graph takes and keeps them."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import manyways as mw
from manyways.graph.graph import network_of
from manyways.graph.reshape import both_ways, two_sided
from manyways.graph.roads.rules import NO_RULES, Turns
from manyways.graph.roads.states import arc_ends

SQUARE = mw.Graph.from_edges(
    "abad", "bcdc", length=[1, 1, 2, 2], kind=["lane", "['Trunk', 'ramp']", ["ferry"], None]
)
LINKS = pd.DataFrame(
    {"from": [*"aba"], "to": [*"bcc"], "length": [1, 2, 9], "oneway": [False, False, True]}
)


def turns_of(graph):
    """Each turn as its nodes and its cost."""
    network = network_of(graph)
    turns, found = network.rules.turns, []
    for (start, stop), cost in zip(pairwise(turns.first), turns.cost, strict=True):
        tails, heads = arc_ends(network, turns.arcs[start:stop])
        assert (tails[1:] == heads[:-1]).all()
        found.append((*network.labels.at(np.append(tails, heads[-1])), cost))
    return found


def best(graph, source="a", target="c", **keywords):
    path = mw.paths(graph, source, target, k=1, **keywords)[0]
    return "".join(path.nodes), path.weight


def test_a_turn_holds_in_its_direction_and_calls_add_up():
    ruled = SQUARE.prepared().with_turns([tuple("abc")])
    assert (best(ruled), best(ruled, "c", "a")) == (("adc", 4), ("cba", 2))
    assert "prepared" in repr(ruled)
    assert best(ruled.with_turns([(2, 3)], 3)) == ("adc", 7)
    assert turns_of(SQUARE.with_turns([])) == []


@pytest.mark.parametrize("costs", [1.5, [1.5], np.array([1.5]), {tuple("abc"): 1.5}])
def test_costs_come_in_many_forms(costs):
    assert turns_of(SQUARE.with_turns([tuple("abc")], costs)) == [(*"abc", 1.5)]


def test_edge_ids_are_those_that_users_see():
    assert turns_of(mw.Graph(LINKS).with_turns({(1, 0): 2})) == [(*"cba", 2)]
    assert turns_of(SQUARE.without(kind="lane").with_turns([(3, 2)])) == [(*"cda", math.inf)]
    with pytest.warns(UserWarning, match="meet at both ends"):
        twins = mw.Graph.from_edges("aa", "bb").with_turns([(0, 1)], 1)
    assert sorted(turns_of(twins)) == [(*"aba", 1), (*"bab", 1)]


@pytest.mark.parametrize(
    ("turns", "costs", "message"),
    [
        ([tuple("abz")], None, '"z" is not a node'),
        ([tuple("acb")], None, 'needs an edge from "a" to "c"'),
        ([(0, 3)], None, "do not meet"),
        ([(0, 4)], None, "edge id 4"),
        (tuple("abc"), None, "A turn is three nodes"),
        ([(0, 1)], -1, "costs -1"),
        ([(0, 1)], math.nan, "costs nan"),
        ([(0, 1)], [1, 2], "has 2 values"),
    ],
)
def test_bad_turns_are_named(turns, costs, message):
    with pytest.raises(mw.InputError, match=message):
        SQUARE.with_turns(turns, costs)


@given(st.lists(st.tuples(*[st.integers(0, 3)] * 3), min_size=1, max_size=8))
def test_turns_keep_their_nodes_when_directions_change(arcs):
    tails, heads, lengths = zip(*arcs, strict=True)
    turns = sorted({(a, b, d) for a, b, _ in arcs for c, d, _ in arcs if b == c})
    graph = mw.Graph.from_edges(tails, heads, directed=True, length=lengths)
    graph = graph.with_turns(turns, range(len(turns)))
    edges = graph.to_undirected()
    assert {turn[:3] for turn in turns_of(graph)} == set(turns)
    assert turns_of(graph) == turns_of(edges) == turns_of(both_ways(network_of(edges)))
    assert two_sided(network_of(graph)).rules is NO_RULES


def test_zones_and_closed_edges_use_no_stale_index():
    prepared = SQUARE.prepared()
    for graph in (prepared.with_zones(["b"]), prepared.without(kind="lane")):
        assert best(graph) == best(graph.prepared()) == ("adc", 4)
    with pytest.raises(mw.InputError, match='The zone "z" is not a node'):
        SQUARE.with_zones(["z"])


@pytest.mark.parametrize(
    ("columns", "left"),
    [
        ({"kind": "trunk"}, [0, 2, 3]),
        ({"kind": ["ferry", None]}, [0, 1]),
        ({"Length": "2.0", "kind": "lane"}, [1]),
    ],
)
def test_without_keeps_the_ids(columns, left):
    assert SQUARE.without(**columns).edge_table()["edge_id"].to_list() == left


def test_without_warns_of_a_value_and_refuses_a_column():
    with pytest.warns(UserWarning, match='No edge of the graph has "lame"'):
        assert SQUARE.without(kind="lame").num_edges == 4
    with pytest.raises(mw.InputError, match='no column "sort"'):
        SQUARE.without(sort="lane")


def test_without_keeps_keys_and_weights_by_position():
    graph = mw.Graph.from_edges("aaa", "bbb", toll=[1, 0, 0]).without(toll=True)
    for weight in ([1, 9, 5], [9, 5], {0: 1, 1: 9, 2: 5}):
        tree = mw.spanning_trees(graph, k=1, weight=weight)[0]
        assert (tree.edges, tree.edge_ids.tolist(), tree.weight) == ([("a", "b", 2)], [2], 5)


def test_a_column_of_the_edge_table_is_a_weight():
    graph = mw.Graph(LINKS)
    table = graph.edge_table()
    assert table.select("edge_id", "from", "to").rows() == [
        (0, "a", "b"), (0, "b", "a"), (1, "b", "c"), (1, "c", "b"), (2, "a", "c"),
    ]  # fmt: skip
    for weight in (table["length"] * 2, pd.Series(table["length"].to_numpy() * 2)):
        assert best(graph, weight=weight) == ("abc", 6)
    with pytest.warns(UserWarning, match="one value for each row"):
        best(graph.without(length=2), weight=[1, 2, 3])
    assert mw.Graph.from_edges([(0, 1)], [2]).edge_table().rows() == [(0, (0, 1), 2)]


def test_a_saved_graph_keeps_and_checks_its_rules(tmp_path):
    network = network_of(SQUARE.with_turns([tuple("cba")], 2).with_zones(["d"]))
    rules = network.rules._replace(local=np.arange(4) == 1, covered=np.arange(4) == 2)
    mw.Graph(replace(network, rules=rules)).save(path := tmp_path / "rules.mwg")
    opened = mw.read_graph(path)
    assert turns_of(opened) == turns_of(mw.read_graph(path, directed=True)) == [(*"cba", 2)]
    assert all(map(np.array_equal, network_of(opened).rules[1:], rules[1:]))
    for arcs, cost in (((0, 8), 1), ((0, 6), 1), ((0,), 1), ((0, 2), -1)):
        mw.Graph(replace(network, rules=rules._replace(turns=Turns.of([arcs], [cost])))).save(path)
        with pytest.raises(mw.InputError, match="its turns are inconsistent"):
            mw.read_graph(path)
