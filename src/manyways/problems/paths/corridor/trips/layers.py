"""Expanded graphs whose simple paths are the legal trips: layered by leg, or edge-based.

A trip may pass a junction twice, to reach a stop or to avoid a forbidden turn. The solvers need
simple paths, so each road gets a copy for every state in which a trip can be on it.
"""

import math
from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.graph.network import Network
from manyways.graph.roads.states import TurnAutomaton, arc_ends, moves_of
from manyways.kernels.adjacency import Adjacency, adjacency
from manyways.kernels.jit import fixed_kernel, helper, wide
from manyways.problems.paths.corridor.trips.headings import headings_of
from manyways.problems.paths.corridor.trips.roads import NodeKinds, RoadGraph

SOURCE, TARGET = 0, 1
# A turn counts if it is sharper than 45° by more than rounding.
_STRAIGHT = math.cos(math.pi / 4) - 1e-9


class Layers(NamedTuple):
    """Arcs that each stand for a road on some leg of the trip, or for a turn between two."""

    tails: Ints
    heads: Ints
    chain: Ints  # by arc; -1 for a turn
    cost: Floats  # by arc: the cost of a turn
    place: Ints  # by node: the leg times the number of the roads' nodes, plus one of those


def by_legs(network: Network, roads: RoadGraph) -> Layers:
    """A copy of the roads for each leg, joined at the stops. Each leg is a simple path."""
    size, chains, stops = len(roads.nodes), roads.chains, roads.stops[:, None]
    passable = ~network.zone_flags()[roads.nodes]
    usable = (chains.heads != stops[:-1]) & (chains.tails != stops[1:])
    leg, chain = np.nonzero(usable & (passable[chains.heads] | (chains.heads == stops[1:])))
    base = 2 + size * np.arange(len(stops) - 1)
    begins, ends = base + roads.stops[:-1], base + roads.stops[1:]
    return Layers(
        np.concatenate([base[leg] + chains.tails[chain], [SOURCE], ends]),
        np.concatenate([base[leg] + chains.heads[chain], begins, [TARGET]]),
        np.append(chain, ints(len(stops), -1)),
        np.zeros(len(chain) + len(stops)),
        np.append([begins[0] - 2, ends[-1] - 2], np.arange(size * len(base))),
    )


class _DrivenRoads(NamedTuple):
    """The roads as a driver meets them."""

    leaving: Adjacency
    head: Ints  # by chain, as are the fields down to `local`
    first: Ints  # its first arc in the network
    last: Ints
    second: Ints  # the network's node after its tail
    before: Ints  # the network's node before its head
    start: Floats  # its first heading
    end: Floats
    local: Flags
    zone: Flags  # by node, as are the last two
    dead_end: Flags
    turn_cost: Floats


class _Stops(NamedTuple):
    stops: Ints
    leaves_locally: Flags  # by stop: no other road leaves it
    arrives_locally: Flags


class _States(NamedTuple):
    """A state is a road, together with the leg, the phase, and how far into a restriction it is.

    The phase is 1 once a local road was entered from a public one. The leg must then end on local
    roads.
    """

    number: Ints  # by leg, phase, and chain or copy: the state's number plus 1
    found: Ints  # rows of the chain, the leg, the phase, and the state of `TurnAutomaton`
    turns: Ints  # rows of the tails and the heads
    cost: Floats
    counts: Ints  # of states and of turns


def by_turns(
    network: Network, roads: RoadGraph, places: NodeKinds, local: Flags | None, turn_cost: float
) -> Layers:
    """An arc for each state, and one for each turn that the rules allow between two."""
    chains, nodes, moves = roads.chains, roads.nodes, moves_of(network)
    (first, last), count = roads.end_arcs, len(chains.tails)
    start, end, turn_costs = np.zeros(count), np.zeros(count), np.zeros(len(nodes))
    if turn_cost:
        headings = headings_of(network)
        start, end = headings.start[first], headings.end[last]
        turn_costs = np.where(headings.junction[nodes], float(turn_cost), 0.0)
    driven = _DrivenRoads(
        adjacency(len(nodes), chains.tails, chains.heads), chains.heads, first, last,
        arc_ends(network, first)[1], arc_ends(network, last)[0], start, end,
        flags(count) if local is None else roads.by_chain(local),
        network.zone_flags()[nodes], places.dead_end[nodes], turn_costs,
    )  # fmt: skip
    stops = nodes[roads.stops]
    trip = _Stops(roads.stops, ~places.left_publicly[stops], ~places.reached_publicly[stops])
    degree = np.diff(driven.leaving.first).astype(np.int64) + 1
    layers, slots = 2 * (len(stops) - 1), count + len(moves.copied)
    most = layers * int(degree[chains.heads].sum() + (len(moves.copied) + 1) * degree.max())
    states = _States(
        ints(layers * slots), np.empty((4, layers * slots), np.int64),
        np.empty((2, most), np.int64), np.empty(most), ints(2),
    )  # fmt: skip
    _explore(driven, trip, moves, states)
    size, turns = states.counts.tolist()
    chain = states.found[0, :size]
    leg = states.found[1, :size]
    entry = np.arange(2, 2 * size + 2, 2)
    place = np.column_stack([chains.tails[chain], chains.heads[chain]]) + len(nodes) * leg[:, None]
    return Layers(
        np.append(entry, states.turns[0, :turns]),
        np.append(entry + 1, states.turns[1, :turns]),
        np.append(chain, ints(turns, -1)),
        np.append(np.zeros(size), states.cost[:turns]),
        np.append([roads.stops[0], roads.stops[-1] + len(nodes) * (len(stops) - 2)], place),
    )


@fixed_kernel
def _explore(roads: _DrivenRoads, trip: _Stops, moves: TurnAutomaton, states: _States) -> None:
    """Breadth first from the source, which counts as the state -1."""
    state = -1
    while state < states.counts[0]:
        chain, leg, phase, memory, node, tail = -1, -1, 0, -1, trip.stops[0], SOURCE
        if state >= 0:
            chain, leg = states.found[0, state], states.found[1, state]
            phase, memory = states.found[2, state], states.found[3, state]
            node, tail = roads.head[chain], 2 * state + 3
        state += 1
        on_local = chain >= 0 and roads.local[chain]
        if node == trip.stops[leg + 1]:
            leg, phase, on_local = leg + 1, 0, trip.leaves_locally[leg + 1]
        elif roads.zone[node]:
            continue
        if leg == len(trip.stops) - 1:
            _add_turn(states, wide(tail), wide(TARGET), 0.0)
            continue
        for slot in range(roads.leaving.first[node], roads.leaving.first[node + 1]):
            onto = wide(roads.leaving.link[slot])
            enters = roads.local[onto] and not on_local
            if (phase and not roads.local[onto]) or (enters and not trip.arrives_locally[leg + 1]):
                continue
            cost, after = _move(roads, moves, wide(chain), wide(memory), onto)
            if cost < np.inf:
                slots = len(roads.head) + len(moves.copied)
                copy = onto if after < moves.arcs else len(roads.head) + after - moves.arcs
                later = 1 if enters else phase
                key, size = (2 * leg + later) * slots + copy, states.counts[0]
                if states.number[key] == 0:
                    states.found[0, size], states.found[1, size] = onto, leg
                    states.found[2, size], states.found[3, size] = later, after
                    states.counts[0] = states.number[key] = size + 1
                _add_turn(states, wide(tail), 2 * states.number[key], cost)


@helper
def _move(
    roads: _DrivenRoads, moves: TurnAutomaton, chain: int, memory: int, onto: int
) -> tuple[float, int]:
    """The cost of going on from one chain to another, and the automaton's state at its end."""
    cost, after = 0.0, roads.last[onto]
    if chain < 0:
        return cost, after
    node = roads.head[chain]
    is_loop = roads.first[onto] == roads.last[onto] and roads.head[onto] == node
    if roads.second[onto] == roads.before[chain] and not (roads.dead_end[node] or is_loop):
        return np.inf, after
    if roads.turn_cost[node] and math.cos(roads.start[onto] - roads.end[chain]) < _STRAIGHT:
        cost = roads.turn_cost[node]
    key, low, high = memory * moves.arcs + roads.first[onto], 0, len(moves.keys)
    while low < high:
        middle = (low + high) >> 1
        if moves.keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    if low == len(moves.keys) or moves.keys[low] != key:
        return cost, after
    # An arc inside a restriction has both ends pinned, so its chain is that arc alone.
    return cost + moves.cost[low], moves.state[low] if moves.state[low] >= moves.arcs else after


@helper
def _add_turn(states: _States, tail: int, head: int, cost: float) -> None:
    turn = states.counts[1]
    states.turns[0, turn], states.turns[1, turn], states.cost[turn] = tail, head, cost
    states.counts[1] += 1
