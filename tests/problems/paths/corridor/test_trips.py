"""Trips: detours, local roads, stops, and the errors of the rules of the road."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import manyways as mw
from manyways.graph.graph import network_of
from manyways.graph.roads.rules import Rules
from tests.problems.paths.corridor.trip_cases import Town, draw_town
from tests.support import draw
from tests.support.switches.engine import unlisted


@given(draw.cases(draw_town), st.sampled_from([1, 1.5, 2]), st.booleans())
def test_detours_are_measured_between_the_nodes_of_the_first_route(town, ratio, by_oracle):
    town = replace(town, via=[], turns=town.turns or {})
    assume(town.trips())
    with unlisted(by_oracle):
        result = mw.routes(town.graph(), 0, len(town.places) - 1, 3, stretch=4, max_detour=ratio)
    first, *others = (
        [*zip(route.nodes, np.cumsum([0, *np.take(town.lengths, route.edge_ids)]), strict=True)]
        for route in result
    )
    assume(len(milestone := dict(first)) == len(first))
    for other in others:
        joins = [(milestone[node], length) for node, length in other if node in milestone]
        assert all(b[1] - a[1] <= ratio * abs(b[0] - a[0]) + 1e-9 for a, b in pairwise(joins))


def with_local_roads(names, local):
    """Two-way roads such as "ab3", from a to b with the length 3."""
    roads = [*names.split(), *local.split()]
    graph = mw.Graph.from_edges(
        *zip(*(road[:2] for road in roads), strict=True), length=[int(road[2:]) for road in roads]
    )
    rules = Rules(local=np.arange(len(roads)) >= len(names.split()))
    return mw.Graph(replace(network_of(graph), rules=rules))


@pytest.mark.parametrize(
    ("ends", "nodes"), [("ad", "abcd"), ("bc", "bc"), ("xd", "xcd"), ("ax", "abx"), ("xy", "xy")]
)
def test_local_roads_only_leave_and_reach_stops(ends, nodes):
    result = mw.routes(with_local_roads("ab1 bc9 cd1", "bx1 xc1 xy1"), *ends, 1)
    assert ("".join(result[0].nodes), result.notes) == (nodes, ())


def test_a_local_road_is_a_through_way_where_there_is_no_other():
    result = mw.routes(with_local_roads("ab1 bc9 de1", "bx1 xc1 cd1"), "a", "e", 2)
    assert ["".join(route.nodes) for route in result] == ["abcde"]
    assert "through way" in result.notes[0]


def test_equal_through_ways_are_all_open():
    result = mw.routes(with_local_roads("ab1 de1", "bx5 xd5 by5 yd5"), "a", "e", 2)
    assert sorted("".join(route.nodes) for route in result) == ["abxde", "abyde"]


def test_a_through_way_does_not_open_the_roads_to_a_stop():
    graph = with_local_roads("ab1 bc9 cd1 ef1 ag1 gh1 ha1 ci1 ij1 jc1", "bx1 xc1 de1")
    assert mw.routes(graph, "g", "f", 1, via=["x", "i", "g"]).best_weight == 33


def test_errors_name_their_cause():
    town = Town([(0, 0), (1, 0), (2, 0)], [(0, 1), (1, 2)], [1, 1], True)
    banned = replace(town, turns={((0, 0, 1), (1, 1, 2)): math.inf})
    for graph in (banned.graph(), replace(town, zones={1}).graph()):
        with pytest.raises(mw.NoSolutionError, match="Only the rules"):
            mw.routes(graph, 0, 2, 2)
    line = mw.Graph.from_edges("ab", "bc")
    for name, value in [("local_stretch", 0.9), ("turn_cost", 5), ("turn_cost", -1), ("via", "b")]:
        with pytest.raises(mw.InputError, match=name):
            mw.routes(line, "a", "c", 2, **{name: value})
    with pytest.raises(mw.InputError, match='stop "z"'):
        mw.routes(line, "a", "c", 2, via=["z"])


def test_a_stop_may_be_a_point():
    graph = mw.read_graph("examples/midtown.csv", nodes="examples/midtown-nodes.csv")
    result = mw.routes(graph, "8Av/44St", "8Av/44St", 2, via=[(40.758, -73.985)])
    assert all("7Av/45St" in route.nodes for route in result)


def test_near_copies_get_a_note():
    graph = mw.Graph.from_edges("abb", "bcc", length=[90, 10, 11])
    assert (
        mw.routes(graph, "a", "c", 2).notes[0].startswith("Routes 1 and 2 share 90%. No set of 2")
    )
