"""The compass headings of arcs, from which `turn_cost` tells a turn from going straight on."""

from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats
from manyways.engine.core.options import require_number
from manyways.errors import InputError
from manyways.graph.geometry import edge_lines
from manyways.graph.network import Network
from manyways.limits import MAX_WEIGHT


class Headings(NamedTuple):
    """Angles in radians; NaN where a node has no place or an edge no extent."""

    start: Floats  # by arc
    end: Floats
    junction: Flags  # by node: it has three or more neighbours


def turn_cost_in(network: Network, turn_cost: Any) -> float:
    """The argument `turn_cost`, checked against the network."""
    cost = require_number("turn_cost", turn_cost, 0, MAX_WEIGHT)
    if network.coordinates is None:
        raise InputError(
            f"turn_cost needs to know where the nodes lie, and {network.name} has no coordinates; "
            "give a table of its nodes with nodes=FILE."
        )
    return cost


def headings_of(network: Network) -> Headings:
    """The headings at both ends of each edge: of its geometry, or else of the straight line."""
    return network.cached("headings", lambda: _headings(network))


def _headings(network: Network) -> Headings:
    places, tails, heads = network.coordinates, network.tails, network.heads
    assert places is not None
    steps = np.stack([places[heads] - places[tails]] * 2)
    if "geometry" in network.columns:
        for edge, line in enumerate(edge_lines(network, np.arange(network.num_edges))):
            moves = np.diff(line, axis=0)
            if len(moves := moves[moves.any(axis=1)]):
                steps[:, edge] = moves[[0, -1]]
    across, up = steps[..., 0], steps[..., 1]
    if network.geographic:
        across = ((across + 180) % 360 - 180) * np.cos(np.radians(places[[tails, heads], 1]))
    first, last = np.where((across == 0) & (up == 0), np.nan, np.arctan2(up, across))
    pairs = np.unique(network.pairs(ordered=False)[tails != heads])
    size = network.num_nodes
    neighbours = np.bincount(np.concatenate(np.divmod(pairs, size)), minlength=size)
    start = np.column_stack([first, last + np.pi]).ravel()
    end = np.column_stack([last, first + np.pi]).ravel()
    return Headings(start, end, neighbours >= 3)
