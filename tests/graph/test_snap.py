"""Points snap to the nearest node from which all other such nodes can be reached."""

import math
from dataclasses import replace

import numpy as np
import pytest

import manyways as mw
from manyways.graph.graph import network_of


def placed(arcs, places, geographic=False, zones=0, **columns):
    graph = mw.Graph.from_edges(*zip(*arcs, strict=True), directed=True, **columns)
    points = np.array(places, dtype=np.float64)
    network = replace(network_of(graph), coordinates=points, geographic=geographic, zones=zones)
    return mw.Graph(network)


def ring(size):
    return [(node, (node + 1) % size) for node in range(size)]


def test_agrees_with_the_law_of_cosines_all_over_the_globe():
    places, points = np.random.default_rng(0).uniform((-180, -90), (180, 90), (2, 200, 2))
    (lon, lat), (x, y) = np.radians(places).T, np.radians(points).T[:, :, None]
    cosines = np.sin(lat) * np.sin(y) + np.cos(lat) * np.cos(y) * np.cos(lon - x)
    found = placed(ring(200), places, geographic=True).nearest(points[:, 1], points[:, 0])
    assert found == cosines.argmax(axis=1).tolist()


def test_skips_dead_ends_stray_pieces_and_closed_edges():
    arcs = [*ring(3), (2, 3), (4, 5), (5, 4), (2, 6), (6, 2)]
    weight = [1] * 7 + [math.inf]
    graph = placed(arcs, [(node, 0) for node in range(7)], weight=weight)
    assert graph.nearest([0.2, 3, 4, 6], [0] * 4) == [0, 2, 2, 2]
    assert graph.nearest(6, 0, weight=1) == 6


def test_a_zone_is_usable_but_connects_nothing():
    arcs = [(1, 2), (2, 1), (0, 1), (1, 0), (0, 3), (3, 0)]
    graph = placed(arcs, [(node, 0) for node in range(4)], zones=1)
    assert graph.nearest([0, 3], [0, 0]) == [0, 2]


def test_without_cycles_all_connected_nodes_are_usable():
    graph = placed([(0, 1), (1, 2)], [(0, 0), (1, 0), (2, 0)])
    assert graph.nearest([0, 2], [0, 0]) == [0, 2]


def test_points_away_from_the_map():
    graph = placed(ring(2), [(151.2, -33.9), (151.201, -33.9)], geographic=True)
    with pytest.warns(UserWarning, match="2.2 km"):
        assert graph.nearest(-33.92, 151.2) == 0
    for point, message in [
        ((151.2, -33.9), "did you mean -33.9,151.2"),
        ((0, 0), "usable nodes lie from -33.9,151.2"),
        ((math.nan, 0), "no pair"),
        (([1, 2], 3), "two numbers"),
    ]:
        with pytest.raises(mw.InputError, match=message):
            graph.nearest(*point)
    with pytest.raises(mw.InputError, match="nodes="):
        mw.Graph.from_edges([1], [2]).nearest(0, 0)
