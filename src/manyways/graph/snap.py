"""Snapping points on a map to the nearest usable nodes, with a k-d tree.

Usable nodes are those of the largest strong component under the rules of the road. With turns or
local roads, that component is taken in the graph of states (see `roads/states.py`).
"""

import warnings
from functools import cached_property
from typing import Any

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.errors import InputError, quoted
from manyways.graph.columns.weights import WeightSpec, edge_weights
from manyways.graph.network import Network
from manyways.graph.reshape import components, reached
from manyways.graph.roads.states import all_arcs, arc_ends, dead_ends, moves_of
from manyways.words import agreeing

EARTH_RADIUS = 6_371_009.0  # The mean, in metres.
# A point within this distance of a node never gets a warning.
_WALKABLE_METRES = 1000
# A node may be this much further away, about a block, if its trips need no local road midway.
_BLOCK_METRES = 100


def metres_between(first: Floats, second: Floats) -> Floats:
    """Great-circle distances between rows of longitude and latitude."""
    return _arc(np.linalg.norm(_in_space(first) - _in_space(second), axis=1))


def _in_space(degrees: Floats) -> Floats:
    """Points on a sphere, whose chords rank distances as its surface does, across 180° too."""
    lon, lat = np.radians(degrees).T
    unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return EARTH_RADIUS * unit


def _arc(chords: Floats) -> Floats:
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chords / (2 * EARTH_RADIUS), 1))


class Snapper:
    """An index of the usable nodes. Points are rows as people write them: lat, lon or x, y."""

    def __init__(self, network: Network, is_open: Flags) -> None:
        from scipy.spatial import KDTree

        if network.coordinates is None:
            raise InputError(
                f"There are no coordinates in {network.name}; give a table of its nodes with "
                "nodes=FILE."
            )
        self._network = network
        self._places = _in_space(network.coordinates) if network.geographic else network.coordinates
        placed = np.isfinite(self._places).all(axis=1)
        nodes, direct = usable(network, is_open)
        self._nodes = np.flatnonzero(placed & nodes)
        if not len(self._nodes):
            raise InputError(
                f"No node in the largest connected piece of {network.name} has coordinates; "
                "give them, or name a node."
            )
        places = self._places[self._nodes]
        self._tree = KDTree(places, balanced_tree=False)
        self._second_best = ~direct[self._nodes]
        self._direct_tree = None
        if network.geographic and 0 < self._second_best.sum() < len(places):
            self._direct_tree = KDTree(places[~self._second_best], balanced_tree=False)

    def snap(self, points: Floats) -> tuple[Ints, Floats]:
        """The nearest usable node to each point, and how far it is: in metres, on a globe.

        A point that is not finite, or not on the globe, is infinitely far from its node.
        """
        geographic = self._network.geographic
        within = np.abs(points) <= ((90, 360) if geographic else 1e150)
        valid = within[:, 0] & within[:, 1]
        points = np.where(valid[:, None], points, 0.0)
        places = _in_space(points[:, ::-1]) if geographic else points
        distances, found = self._tree.query(places)
        if self._direct_tree is not None and len(poor := np.flatnonzero(self._second_best[found])):
            further, other = self._direct_tree.query(places[poor])
            better = further <= distances[poor] + _BLOCK_METRES
            distances[poor[better]] = further[better]
            found[poor[better]] = np.flatnonzero(~self._second_best)[other[better]]
        distances = np.where(valid, _arc(distances) if geographic else distances, np.inf)
        return self._nodes[np.minimum(found, len(self._nodes) - 1)], distances

    def checked(self, points: Floats) -> tuple[Ints, Floats]:
        """`snap`, with a warning for points far from all nodes and an error for any off the map."""
        nodes, distances = self.snap(points)
        far = distances > self._near
        if far.any():
            worst = int(distances.argmax())
            message = self._complaint(points[worst], distances[worst], int(far.sum()) - 1)
            if distances[worst] > max(10 * self._near, self._extent):
                raise InputError(message)
            warnings.warn(message, stacklevel=4)
        return nodes, distances

    def worded(self, distance: float) -> str:
        """A distance with its unit."""
        if not self._network.geographic:
            return f"{distance:,.0f} units" if distance >= 1000 else f"{distance:.3g} units"
        return f"{distance / 1000:,.1f} km" if distance >= 1000 else f"{distance:.0f} m"

    @cached_property
    def _extent(self) -> float:
        return float(np.linalg.norm(self._tree.maxes - self._tree.mins))

    @cached_property
    def _near(self) -> float:
        """How far from a node a point on the map may well be: twice a long edge."""
        network, step = self._network, self._network.num_edges // 100_000 + 1
        sides = self._places[network.tails[::step]] - self._places[network.heads[::step]]
        lengths = np.linalg.norm(sides[np.isfinite(sides).all(axis=1)], axis=1)
        long = float(np.quantile(lengths, 0.95)) if len(lengths) else self._extent
        return max(2 * long, _WALKABLE_METRES if network.geographic else 0)

    def _complaint(self, point: Floats, distance: float, others: int) -> str:
        network = self._network
        order = "latitude, longitude" if network.geographic else "x, y"
        if np.isinf(distance):
            fault = f"is no pair of {order}"
        else:
            fault = f"is {self.worded(distance)} from the nearest usable node of {network.name}"
        if self.snap(point[None, ::-1])[1][0] <= min(10 * self._near, distance / 10):
            remedy = f"the order is {order}, so did you mean {_pair(point[::-1])}?"
        else:
            assert network.coordinates is not None
            places = network.coordinates[self._nodes][:, :: -1 if network.geographic else 1]
            remedy = f"usable nodes lie from {_pair(places.min(0))} to {_pair(places.max(0))}"
            remedy += f" ({order})."
        more = f" ({others:,} more {agreeing(others)} far away too)" if others else ""
        return f"The point {_pair(point)} {fault}{more}; {remedy}"


def _pair(point: Floats) -> str:
    return f"{point[0]:.10g},{point[1]:.10g}"


def snapper(network: Network, weight: WeightSpec = None) -> Snapper:
    """The index for a network, in which an infinite weight closes an edge."""
    weights = edge_weights(network, weight)
    if weights.highest == np.inf and weights.column is None:
        return Snapper(network, weights.values < np.inf)
    key = ("snapper", weights.column if weights.highest == np.inf else None)
    return network.cached(key, lambda: Snapper(network, weights.values < np.inf))


def nearest_labels(network: Network, first: Any, second: Any, weight: WeightSpec) -> Any:
    """The label for two numbers, or a list of labels for two sequences."""
    try:
        points = np.array([first, second], dtype=np.float64).T
    except (TypeError, ValueError, OverflowError):
        points = np.zeros(())
    if points.ndim not in (1, 2):
        raise InputError(
            f"lat and lon must be two numbers, or two sequences of equal length, not "
            f"{quoted(first)} and {quoted(second)}."
        )
    labels = network.labels.at(snapper(network, weight).checked(points.reshape(-1, 2))[0])
    return labels if points.ndim == 2 else labels[0]


def usable(network: Network, is_open: Flags) -> tuple[Flags, Flags]:
    """The nodes that all reach each other, and those that do so with no local road on the way.

    Nodes with only covered edges are left out, unless there are no others.
    """
    if not network.num_nodes:
        return flags(0), flags(0)
    nodes = direct = _by_nodes(network, is_open)
    if network.rules.by_arcs:
        legal, public = _by_arcs(network, is_open)
        nodes = _unless_few(legal, nodes)
        direct = _unless_few(public & nodes, nodes)
    if network.rules.covered is not None:
        bare = is_open & ~network.rules.covered
        outside = flags(network.num_nodes, np.append(network.tails[bare], network.heads[bare]))
        if (direct & outside).any():
            return nodes & outside, direct & outside
    return nodes, direct


def _unless_few(core: Flags, piece: Flags) -> Flags:
    """The strong component `core`, or the weak one if the core is tiny, as in a river system."""
    return core if core.sum() > max(1, piece.sum() / 10) else piece


def _largest(component: Ints) -> Flags:
    return component == np.bincount(component).argmax()


def _by_nodes(network: Network, is_open: Flags) -> Flags:
    """The largest set of nodes that all reach each other; zones may only be ends of the way."""
    size, tails, heads = network.num_nodes, network.tails[is_open], network.heads[is_open]
    zones = network.zone_flags()
    piece = _largest(components(size, tails, heads))
    if not network.directed and not zones.any():
        return piece
    through = ~(zones[tails] | zones[heads])
    core = _largest(components(size, tails[through], heads[through], network.directed))
    leaves, arrives = flags(size, tails[core[heads]]), flags(size, heads[core[tails]])
    linked = leaves & arrives if network.directed else leaves | arrives
    return _unless_few(np.where(zones, linked, core), piece)


def _by_arcs(network: Network, is_open: Flags) -> tuple[Flags, Flags]:
    """The two sets of `usable`: nodes that reach, and are reached from, the largest core."""
    size, moves = network.num_nodes, moves_of(network)
    arc = np.append(np.arange(moves.arcs), moves.copied)  # by state
    tails, heads = arc_ends(network, arc)
    arcs = all_arcs(network, is_open)
    before, after = _links(network, is_open, arc)

    def around_core(kept: Flags) -> tuple[Flags, Flags]:
        """The states that lead to the core over these links, and those that it leads to."""
        one, other = before[kept], after[kept]
        if not len(one):
            return flags(len(arc)), flags(len(arc))
        core = _largest(components(len(arc), one, other, strong=True))
        core &= core.sum() > 1
        return _reached_from(core, other, one), _reached_from(core, one, other)

    def ends(inward: Flags, outward: Flags) -> Flags:
        # A trip begins in the state of an arc, never in a copy.
        return flags(size, tails[arcs[inward[arcs]]]) & flags(size, heads[outward])

    legal = ends(*around_core(np.ones(len(before), dtype=np.bool_)))
    if network.rules.local is None:
        return legal, legal
    local = network.rules.local[arc >> 1]
    inward, outward = around_core(~local[before] & ~local[after])
    inward = _reached_from(inward, after[local[before]], before[local[before]])
    outward = _reached_from(outward, before[local[after]], after[local[after]])
    # A stop on a public road is left, and reached, by that road.
    public = arcs[~local[arcs]]
    inward &= ~(local & flags(size, tails[public])[tails])
    outward &= ~(local & flags(size, heads[public])[heads])
    return legal, ends(inward, outward)


def _links(network: Network, is_open: Flags, arc: Ints) -> tuple[Ints, Ints]:
    """The states before and after each allowed move."""
    moves, arcs = moves_of(network), all_arcs(network, is_open)
    tails, heads = arc_ends(network, arc)
    states = np.flatnonzero(flags(moves.arcs, arcs)[arc] & ~network.zone_flags()[heads])
    leaving = arcs[np.argsort(tails[arcs], kind="stable")]
    degrees = np.bincount(tails[arcs], minlength=network.num_nodes)
    counts = degrees[heads[states]]
    before = states.repeat(counts)
    offsets = degrees.cumsum()[heads[states]] - counts.cumsum()
    after = leaving[np.arange(len(before)) + offsets.repeat(counts)]
    allowed = (heads[after] != tails[before]) | dead_ends(network, is_open)[heads[before]]
    keys = before * moves.arcs + after
    listed = np.flatnonzero(np.isin(keys, moves.keys))
    rows = moves.keys.searchsorted(keys[listed])
    after[listed] = moves.state[rows]
    allowed[listed] &= moves.cost[rows] < np.inf
    return before[allowed], after[allowed]


def _reached_from(marked: Flags, tails: Ints, heads: Ints) -> Flags:
    """The marked states and all to which the links lead from them."""
    root, seeds = len(marked), np.flatnonzero(marked)
    tails, heads = np.append(tails, np.full(len(seeds), root)), np.append(heads, seeds)
    return flags(root + 1, reached(root + 1, tails, heads, root))[:root]
