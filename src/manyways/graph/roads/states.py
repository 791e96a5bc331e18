"""Turn restrictions as an Aho-Corasick automaton over arcs, and the nodes that allow a U-turn.

A traveller's state is the last arc taken. Partway through a manoeuvre of three or more arcs it is a
copy of that arc, which stands for the prefix of the manoeuvre taken so far.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.graph.network import Network


class TurnAutomaton(NamedTuple):
    """The transitions that turns affect. Any other costs nothing, and leads to its arc's state."""

    keys: Ints  # state * arcs + the next arc, ascending
    state: Ints  # by key: the state after the move
    cost: Floats  # by key
    copied: Ints  # by copy, whose states follow those of the arcs: the arc that it copies
    arcs: int  # twice the number of edges


def arc_ends(network: Network, arcs: Ints) -> tuple[Ints, Ints]:
    """The tails and the heads of the arcs."""
    one, other, against = network.tails[arcs >> 1], network.heads[arcs >> 1], arcs & 1 == 1
    return np.where(against, other, one), np.where(against, one, other)


def all_arcs(network: Network, is_open: Flags) -> Ints:
    """The arcs of the open edges. A loop has one."""
    forth = 2 * np.flatnonzero(is_open)
    back = is_open & (network.tails != network.heads) & (not network.directed)
    return np.concatenate([forth, 2 * np.flatnonzero(back) + 1])


def moves_of(network: Network) -> TurnAutomaton:
    """The automaton of the network's turns, which is built once."""
    return network.cached("moves", lambda: _moves(network))


def _moves(network: Network) -> TurnAutomaton:
    arcs, turns = 2 * network.num_edges, network.rules.turns
    costs: dict[tuple[int, ...], float] = {}
    if turns is not None:
        flat = turns.arcs.tolist()
        for (start, stop), cost in zip(pairwise(turns.first), turns.cost.tolist(), strict=True):
            manoeuvre = tuple(flat[start:stop])
            costs[manoeuvre] = max(cost, costs.get(manoeuvre, 0.0))
    onward: dict[tuple[int, ...], set[int]] = defaultdict(set)
    for manoeuvre in costs:
        for size in range(1, len(manoeuvre)):
            onward[manoeuvre[:size]].add(manoeuvre[size])
    long_prefixes = (prefix for prefix in onward if len(prefix) > 1)
    copies = {prefix: state for state, prefix in enumerate(long_prefixes, arcs)}
    rows = []
    for past in onward:
        suffixes = [past[start:] for start in range(len(past))]
        for arc in set().union(*(onward.get(suffix, ()) for suffix in suffixes)):
            ends = [(*suffix, arc) for suffix in suffixes]
            state = next((copies[end] for end in ends if end in copies), arc)
            cost = sum(costs.get(end, 0.0) for end in ends)
            rows.append((copies.get(past, past[0]) * arcs + arc, state, cost))
    rows.sort()
    keys, states = (np.array([row[at] for row in rows], dtype=np.int64) for at in (0, 1))
    copied = np.array([prefix[-1] for prefix in copies], dtype=np.int64)
    return TurnAutomaton(
        keys, states, np.array([row[2] for row in rows], dtype=np.float64), copied, arcs
    )


def dead_ends(network: Network, is_open: Flags) -> Flags:
    """The nodes at which one may turn round, as every way on leads back to one neighbour."""
    tails, heads = arc_ends(network, all_arcs(network, is_open))
    some = np.full(network.num_nodes, -1)
    some[tails] = heads
    forks = flags(network.num_nodes, tails[some[tails] != heads])
    return flags(network.num_nodes, heads[(some[heads] == tails) & (tails != heads)]) & ~forks
