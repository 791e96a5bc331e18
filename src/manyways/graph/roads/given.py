"""`Graph.with_turns` and `with_zones`: the user's turns and zones, checked and stored."""

import math
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from manyways.arrays import Ints, flags
from manyways.errors import InputError, quoted, warn
from manyways.graph.columns.by_edge import require_count
from manyways.graph.columns.cells import cell_number
from manyways.graph.network import Network
from manyways.graph.roads.rules import Turns
from manyways.graph.roads.states import all_arcs, arc_ends, dead_ends
from manyways.graph.sources.frames import is_frame
from manyways.limits import MAX_WEIGHT

_FORMS = "three nodes, as in (a, via, b), or two edge ids"


def with_turns(network: Network, turns: Any, costs: Any) -> Network:
    """The network with these turns too. Its index stays valid, as turns shorten no distance."""
    if isinstance(turns, Mapping):
        if costs is not None:
            raise InputError("turns is a dictionary, whose values are the costs; leave out costs.")
        costs = turns
    elif isinstance(turns, Set) and isinstance(costs, Iterable) and not isinstance(costs, Mapping):
        raise InputError("A set of turns has no order for costs to follow; give a list of turns.")
    listed = _items(turns, "turns", f"a list in which each is {_FORMS}")
    finder, pairs, pair_costs = _Finder(network), [], []
    for turn, cost in zip(listed, _costs(costs, listed), strict=True):
        found = finder.pairs(turn)
        pairs += found
        pair_costs += [cost] * len(found)
    arcs = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    (before, via), after = arc_ends(network, arcs[:, 0]), arc_ends(network, arcs[:, 1])[1]
    priced = (before == after) & (before != via) & np.isfinite(pair_costs)
    if priced.any():  # These are U-turns with a finite cost.
        priced &= ~dead_ends(network, ~flags(network.num_edges))[via]
    if priced.any():
        warn(
            f"A path turns round only at a dead end, so the turn at "
            f"{quoted(network.labels[via[priced.argmax()]])} stays forbidden, whatever it costs."
        )
    if finder.ambiguous:
        warn(
            f"The edges of the turn {quoted(finder.ambiguous[0])} meet at both ends, and it holds "
            "at both; name three nodes for one of them."
        )
    new, old = Turns.of(pairs, pair_costs), network.rules.turns
    if old is not None:
        first = np.append(old.first, old.first[-1] + new.first[1:])
        new = Turns(first, np.append(old.arcs, new.arcs), np.append(old.cost, new.cost))
    return replace(network, rules=network.rules._replace(turns=new)).with_index(network.index)


def with_zones(network: Network, nodes: Any) -> Network:
    """The network with these zones besides its own. Its index goes, unless none is new."""
    if getattr(nodes, "dtype", None) in (np.bool_,) or isinstance(nodes, Mapping):
        raise InputError("nodes must list the zones, and not mark each node; give their labels.")
    positions = [network.node(label, "zone") for label in _items(nodes, "nodes", "a list of nodes")]
    zones = flags(network.num_nodes, np.array(positions, dtype=np.int64))
    if not (zones & ~network.zone_flags()).any():
        return network
    return replace(network, rules=network.rules._replace(zones=zones | network.zone_flags()))


def _items(given: Any, keyword: str, form: str) -> list[Any]:
    if is_frame(given):
        raise InputError(f"{keyword} must be {form}, not a table; pick its columns or rows.")
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"{keyword} must be {form}, not {quoted(given)}.")
    return given.tolist() if isinstance(given, np.ndarray) else list(given)


def _costs(costs: Any, turns: list[Any]) -> list[float]:
    if costs is None or isinstance(costs, Real):
        values: list[Any] = [costs] * len(turns)
    elif isinstance(costs, Mapping):
        keys = [tuple(turn) if isinstance(turn, list) else turn for turn in turns]
        for key in keys:
            if not isinstance(key, tuple) or key not in costs:
                raise InputError(f"costs has no value for the turn {quoted(key)}; give one.")
        values = [costs[key] for key in keys]
    else:
        values = _items(costs, "costs", "a number, or one for each turn")
    require_count(values, len(turns), "costs")
    values = [math.inf if value is None else value for value in values]
    for turn, value in zip(turns, values, strict=True):
        is_number = isinstance(value, Real)
        if not (is_number and (value == math.inf or 0 <= cell_number(value) <= MAX_WEIGHT)):
            raise InputError(
                f"The turn {quoted(turn)} costs {quoted(value)}; give a number from 0 to "
                f"{MAX_WEIGHT:g}, or infinity to forbid it."
            )
    return [float(value) for value in values]


class _Finder:
    """From a turn as users name it to the pairs of arcs that it stands for."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._arcs = all_arcs(network, ~flags(network.num_edges))
        self._tails, self._heads = arc_ends(network, self._arcs)
        self._by_ends = _Lookup(self._tails * network.num_nodes + self._heads)
        self._by_id = _Lookup(network.user_ids(self._arcs >> 1))
        self.ambiguous: list[tuple[Any, ...]] = []

    def pairs(self, turn: Any) -> list[tuple[int, ...]]:
        is_listed = isinstance(turn, Iterable) and not isinstance(turn, str | bytes | Set | Mapping)
        parts = tuple(turn) if is_listed else ()
        if len(parts) == 3:
            into, out = self._by_nodes(parts)
        elif len(parts) == 2 and all(isinstance(part, Integral) for part in parts):
            into, out = (self._of_edge(int(part), parts) for part in parts)
        else:
            raise InputError(f"A turn is {_FORMS}, not {quoted(turn)}; give a list of such turns.")
        met = [(one, two) for one in into for two in out if self._heads[one] == self._tails[two]]
        if not met:
            one, two = map(self._network.describe_edge, self._arcs[[into[0], out[0]]] >> 1)
            raise InputError(
                f"The edges of the turn {quoted(parts)} do not meet: {one} does not lead into "
                f"{two}. Edge ids count from 0, in the order of the input."
            )
        if len({self._heads[one] for one, _ in met}) > 1:
            self.ambiguous.append(parts)
        return [(int(self._arcs[one]), int(self._arcs[two])) for one, two in met]

    def _by_nodes(self, turn: tuple[Any, ...]) -> tuple[Ints, Ints]:
        network = self._network
        try:
            nodes = [network.node(label, "node") for label in turn]
        except InputError as error:
            raise InputError(f"The turn {quoted(turn)} cannot be placed. {error}") from None
        found = [self._by_ends[nodes[at] * network.num_nodes + nodes[at + 1]] for at in (0, 1)]
        for at, arcs in enumerate(found):
            if not len(arcs):
                raise InputError(
                    f"The turn {quoted(turn)} needs an edge from {quoted(turn[at])} to "
                    f"{quoted(turn[at + 1])}, and {network.name} has none; name three nodes in a "
                    "row, in the order of travel."
                )
        return found[0], found[1]

    def _of_edge(self, edge_id: int, turn: tuple[Any, ...]) -> Ints:
        if not 0 <= edge_id < 2**63 or not len(arcs := self._by_id[edge_id]):
            raise InputError(
                f"The turn {quoted(turn)} names the edge id {edge_id}, which "
                f"{self._network.name} lacks; ids count from 0, in the order of the input."
            )
        return arcs


class _Lookup:
    """The positions at which an array holds a key."""

    def __init__(self, keys: Ints) -> None:
        self._order = keys.argsort(kind="stable")
        self._keys = keys[self._order]

    def __getitem__(self, key: int) -> Ints:
        return self._order[self._keys.searchsorted(key) : self._keys.searchsorted(key, "right")]
