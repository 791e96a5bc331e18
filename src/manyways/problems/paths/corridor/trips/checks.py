"""What a trip is checked for: its stops before the search, and its turns after it."""

from collections.abc import Iterable, Mapping, Set
from itertools import groupby
from numbers import Real
from typing import Any

import numpy as np

from manyways.arrays import Ints
from manyways.errors import InputError, quoted
from manyways.graph.columns.weights import Weights, WeightSpec
from manyways.graph.network import Network
from manyways.graph.reshape import reached
from manyways.graph.roads.states import all_arcs, arc_ends, moves_of
from manyways.graph.snap import nearest_labels


def stops_at(network: Network, via: Any, weight: WeightSpec) -> list[int]:
    """The nodes that `via` names. A pair of numbers that is no label is a point on the map."""
    if isinstance(via, str | bytes | Set | Mapping) or not isinstance(via, Iterable):
        raise InputError(f"via must be a list of stops in order, such as [{quoted(via)}].")
    stops = []
    for stop in via:
        is_pair = isinstance(stop, tuple | list | np.ndarray) and len(stop) == 2
        is_point = is_pair and all(isinstance(number, Real) for number in stop)
        if is_point and network.coordinates is not None and network.labels.find(stop) is None:
            stop = nearest_labels(network, stop[0], stop[1], weight)
        stops.append(network.node(stop, "stop"))
    return stops


def turns_are_integral(network: Network, turn_cost: float) -> bool:
    """Whether every turn costs an integer."""
    if turn_cost % 1 or (turns := network.rules.turns) is None:
        return turn_cost % 1 == 0
    return network.cached("integral turns", lambda: np.array_equal(turns.cost, turns.cost.round()))


def no_path(network: Network, weights: Weights, source: int, target: int) -> str:
    """The message for two nodes that no path joins, even if it ignores turns."""
    causes = []
    if network.directed:
        causes.append("its edges run one way")
    if weights.highest == np.inf:
        causes.append("an infinite length closes an edge")
    if network.zone_flags().any():
        causes.append(f"no path may pass through a zone{'' if network.zones else ' or a barrier'}")
    hint = f" Note that {', and '.join(causes)}." if causes else ""
    ends = f"from {quoted(network.labels[source])} to {quoted(network.labels[target])}"
    if network.rules.zones is not None:
        is_open = weights.values < np.inf
        tails, heads = arc_ends(network, all_arcs(network, is_open))
        if target in reached(network.num_nodes, tails, heads, source):
            hint = " Only the rules prevent one: every way passes through a zone or a barrier."
    return f"No path leads {ends} in {network.name}.{hint}"


def require_legal(network: Network, nodes: Ints, edges: Ints, via: list[int]) -> None:
    """The last guard of a trip: it has its stops in order, and takes no forbidden turn."""
    visits = iter(nodes.tolist())
    has_stops = all(stop in visits for stop, _ in groupby(via))
    moves, arcs = moves_of(network), 2 * edges + (network.tails[edges] != nodes[:-1])
    keys = arcs[:-1] * moves.arcs + arcs[1:]
    places = moves.keys.searchsorted(keys)
    known = places < len(moves.keys)
    places = places[known][moves.keys[places[known]] == keys[known]]
    if not has_stops or np.isinf(moves.cost[places]).any():
        raise AssertionError("manyways built a trip that breaks a rule; please report this.")
