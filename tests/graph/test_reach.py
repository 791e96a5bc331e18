"""Trips between the nodes that points snap to, against the search itself."""

import random
from itertools import permutations

import numpy as np
import pytest

import manyways as mw
from manyways.graph.graph import network_of
from manyways.graph.snap import usable


@pytest.mark.parametrize("seed", range(12))
def test_usable_nodes_reach_each_other_under_turns_and_zones(seed):
    draw = random.Random(seed)
    # Dense enough for a legal round trip, without which the turns are ignored in snapping.
    arcs = draw.sample(list(permutations(range(7), 2)), 26)
    turns = [(a, b, d) for a, b in arcs for c, d in arcs if b == c and draw.random() < 0.25]
    graph = mw.Graph.from_edges(*zip(*arcs, strict=True), directed=True)
    graph = graph.with_turns(turns).with_zones([arcs[0][0]])
    network = network_of(graph)
    nodes = network.labels.at(np.flatnonzero(usable(network, np.ones(26, dtype=np.bool_))[0]))
    assert len(nodes) > 1
    for ends in permutations(nodes, 2):
        route = mw.routes(graph, *ends, k=1)[0].nodes
        assert (route[0], route[-1]) == ends
