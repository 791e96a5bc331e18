"""The corridor of a trip with stops or rules on turns: an expanded graph, pruned by distance.

Distances in the plain graph are lower bounds on those of legal trips. So the plain search, prepared
or not, finds all arcs of the legal trips up to any length, and only those arcs are expanded.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.engine.core.options import Limits
from manyways.errors import NoSolutionError, quoted
from manyways.graph.reshape import components
from manyways.kernels.adjacency import Ragged, adjacency, gathered
from manyways.problems.paths.corridor.chains import Chains, Corridor
from manyways.problems.paths.corridor.hierarchy import search_between
from manyways.problems.paths.corridor.trees import ArcCosts, backward_tree, forward_tree
from manyways.problems.paths.corridor.trips.checks import no_path
from manyways.problems.paths.corridor.trips.headings import headings_of
from manyways.problems.paths.corridor.trips.layers import SOURCE, TARGET, Layers, by_legs, by_turns
from manyways.problems.paths.corridor.trips.roads import RoadGraph, arcs_in, node_kinds, roads_of
from manyways.problems.paths.query import PathQuery
from manyways.rounding import TOTAL_ERROR

# The first layout reaches this many times as far as the plain limit, since legal trips mostly are
# about as long as plain ones. If it holds no legal trip, the wider ones are tried.
_REACHES = (1.06, 2.0, math.inf)
_THROUGH_WAY = (
    "A service road or a way for destination only serves as a through way, since there is no "
    "other. The routes use as little of such roads as they can, and no others were considered."
)


class TripCorridor(NamedTuple):
    """The part of the expanded graph (see `layers.py`) that lies on trips within the limit."""

    corridor: Corridor
    chains: Chains
    limits: Limits
    road: Ints  # by arc: equal for the arcs that stand for the same edges; -1 for a turn
    leg: Ints | None  # by arc, if each leg is a simple path


class _LayeredGraph(NamedTuple):
    roads: RoadGraph
    layers: Layers
    graph: Corridor
    before: Floats  # by node: its distance from the source
    reach: float  # it has every legal trip up to this length

    @property
    def best(self) -> float:
        return float(self.before[TARGET])


class Trip:
    """One query. `stops` begin with the source and end with the target; neighbours differ."""

    def __init__(self, query: PathQuery, stops: list[int]) -> None:
        self._network, self._weights = network, weights = query.network, query.weights
        self._diversity_weight = query.diversity_weights.values
        self._stops, self._turn_cost = stops, query.turn_cost
        self._by_arcs = network.rules.by_arcs or query.turn_cost > 0
        self._local = network.rules.local
        self._legs = [search_between(network, weights, *leg).best for leg in pairwise(stops)]
        if math.inf in self._legs:
            leg = self._legs.index(math.inf)
            raise NoSolutionError(no_path(network, weights, *stops[leg : leg + 2]))
        self.notes: tuple[str, ...] = ()

    def layout(self, limits_of: Callable[[float], Limits]) -> TripCorridor:
        """`limits_of` gives the limits that follow from the length of the shortest legal trip."""
        layered = self._first_found(limits_of)
        local = self._local
        for opened in self._through_ways(layered) if layered.best == math.inf else ():
            assert local is not None
            self._local, self.notes = local & ~opened, (_THROUGH_WAY,)
            if (layered := self._first_found(limits_of)).best < math.inf:
                break
        if layered.best == math.inf:
            network = self._network
            source, target = map(quoted, network.labels.at(np.array(self._stops)[[0, -1]]))
            raise NoSolutionError(
                f"Only the rules on turns prevent a path from {source} to {target} in "
                f"{network.name}: every way takes a forbidden turn, or turns round on the spot."
            )
        if layered.best > layered.reach:
            layered = self._lay_out(layered.best)
        limits = limits_of(layered.best)
        if limits.cap > layered.reach:
            layered = self._lay_out(limits.cap)
        return self._pruned(layered, limits)

    def _first_found(self, limits_of: Callable[[float], Limits]) -> _LayeredGraph:
        plain = sum(self._legs)
        if not self._by_arcs:
            return self._lay_out(limits_of(plain).cap)
        reach = plain
        with suppress(NoSolutionError):  # The error would name the plain distance as the best.
            reach = limits_of(plain).cap
        for factor in _REACHES:
            layered = self._lay_out(reach * factor if factor < math.inf else factor)
            if layered.best < math.inf:
                break
        return layered

    def _lay_out(self, reach: float) -> _LayeredGraph:
        network, weights = self._network, self._weights
        slack, parts = reach * (1 + TOTAL_ERROR) - sum(self._legs), []
        for leg, plain in zip(pairwise(self._stops), self._legs, strict=True):
            search = search_between(network, weights, *leg)
            parts.append(arcs_in(network, search.subgraph(plain + max(slack, 0), self._by_arcs)))
        arcs = np.unique(np.concatenate(parts))
        pinned = node_kinds(network, weights).pinned if self._by_arcs else None
        if pinned is not None and self._turn_cost:
            pinned = pinned | headings_of(network).junction
        by_edge = weights.values, self._diversity_weight
        roads = roads_of(network, arcs, np.array(self._stops), by_edge, pinned)
        return self._layered(roads, reach, self._local)

    def _layered(self, roads: RoadGraph, reach: float, local: Flags | None) -> _LayeredGraph:
        network = self._network
        if self._by_arcs:
            places = node_kinds(network, self._weights)
            layers = by_turns(network, roads, places, local, self._turn_cost)
        else:
            layers = by_legs(network, roads)
        road = np.append(roads.chains.length, 0.0)[layers.chain]
        graph = _corridor(layers.tails, layers.heads, road, layers.cost, layers.place)
        costs = ArcCosts(graph.length, graph.length, 0.0)
        return _LayeredGraph(roads, layers, graph, forward_tree(graph, costs, SOURCE).cost, reach)

    def _through_ways(self, layered: _LayeredGraph) -> Iterator[Flags]:
        """Sets of local edges to open, where no trip can keep off them.

        They are the local edges of the trips that need least of them: first without the local roads
        round the stops, which are open anyway, and then all.
        """
        roads, local = layered.roads, self._local
        if local is None:
            return
        _, layers, graph, *_ = self._layered(roads, math.inf, None)
        chains, is_local = roads.chains, roads.by_chain(local)
        on_local = np.append(is_local, False)[layers.chain]
        costs = ArcCosts(graph.road * on_local, graph.length, 0.0)
        before = forward_tree(graph, costs, SOURCE).cost
        after = backward_tree(graph, costs, SOURCE, math.inf).cost
        through = before[graph.tails] + costs.loss + after[graph.heads]
        if before[TARGET] < math.inf:
            used = layers.chain[on_local & (through <= before[TARGET] * (1 + TOTAL_ERROR))]
            piece = components(len(roads.nodes), chains.tails[is_local], chains.heads[is_local])
            for opened in (used[~np.isin(piece[chains.tails[used]], piece[roads.stops])], used):
                yield flags(len(local), gathered(chains.edges, opened).items >> 1)

    def _pruned(self, layered: _LayeredGraph, limits: Limits) -> TripCorridor:
        """The expanded graph with only the arcs on trips within the limit."""
        roads, layers, graph, before, _ = layered
        costs = ArcCosts(graph.length, graph.length, 0.0)
        after = backward_tree(graph, costs, SOURCE, math.inf).cost
        through = before[graph.tails] + graph.length + after[graph.heads]
        arcs = np.flatnonzero((through <= limits.cap) & (through < np.inf))
        tails, heads, chain = graph.tails[arcs], graph.heads[arcs], layers.chain[arcs]
        kept = flags(len(before), np.append(tails, heads))
        number = kept.cumsum() - 1
        corridor = _corridor(
            number[tails], number[heads], graph.road[arcs], layers.cost[arcs], layers.place[kept]
        )._replace(from_source=before[kept], to_target=after[kept])
        first, items = roads.chains.edges
        edges = gathered(Ragged(np.append(first, first[-1]), items >> 1), chain % len(first))
        diversity_weight = np.append(roads.chains.diversity_weight, 0.0)[chain]
        chains = Chains(edges, corridor.tails, corridor.heads, corridor.length, diversity_weight)
        road = np.append(np.minimum(*roads.end_arcs) >> 1, -1)[chain]
        leg = None if self._by_arcs else layers.place[tails] // len(roads.nodes)
        return TripCorridor(corridor, chains, limits, road, leg)


def _corridor(tails: Ints, heads: Ints, road: Floats, cost: Floats, place: Ints) -> Corridor:
    """The corridor of these arcs, with its distances still to be filled in."""
    size, nothing = len(place), np.zeros(len(place))
    slots = adjacency(size, tails, heads), adjacency(size, heads, tails)
    return Corridor(tails, heads, road + cost, *slots, nothing, nothing, TARGET, road, place)
