"""Degree-two contraction: a subgraph loses its dead ends, and each chain of arcs becomes one arc.

On road networks most nodes only pass traffic on, so this shrinks the graph that the solvers see.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import NOTHING, Flags, Floats, Ints, SmallInts
from manyways.kernels.adjacency import Adjacency, Ragged, fill_slots
from manyways.kernels.jit import fixed_call, fixed_kernel, flag, helper, kernel, wide
from manyways.problems.paths.corridor.bidirectional import Subgraph

_DEAD, _PASSED = -1, -2


class Corridor(NamedTuple):
    """The graph that the solvers work on. The source is node 0.

    The engine's elements are its arcs, except that the two directions of an undirected chain are
    one element.
    """

    tails: Ints
    heads: Ints
    length: Floats
    leaving: Adjacency
    entering: Adjacency
    from_source: Floats
    to_target: Floats
    target: int
    road: Floats  # by arc: its length without the cost of a turn
    # Only for a trip, by node: a number that is equal for the copies of one junction on one leg.
    place: Ints = NOTHING


class Chains(NamedTuple):
    """What each arc of a corridor stands for."""

    edges: Ragged  # in travel order
    tails: Ints
    heads: Ints
    length: Floats
    diversity_weight: Floats


class ChainRules(NamedTuple):
    """The weights of a subgraph's arcs, and which of its chains are kept."""

    length: Floats
    diversity_weight: Floats
    limit: float  # on a walk from the source to the target over the chain
    cycles: bool = False  # a chain may end where it starts


def contract(
    graph: Subgraph, length: Floats, diversity_weight: Floats, limit: float
) -> tuple[Corridor, Chains, Ints | None]:
    """The corridor of a subgraph, its chains, and the order that `target_first` gives.

    `length` and `diversity_weight` have an entry for each edge of the graph.
    """
    lengths = length[graph.edges]
    diversity_weights = lengths if diversity_weight is length else diversity_weight[graph.edges]
    rules = ChainRules(lengths, diversity_weights, float(limit))
    chains, number = chains_of(graph, rules, [0, graph.target])
    kept, total = number >= 0, chains.length
    before, after = graph.from_source[kept], graph.to_target[kept]
    nodes, arcs, target = after.size, total.size, int(number[graph.target])
    slots = np.zeros((6, arcs + nodes + 1), np.int32)
    leaving = Adjacency(slots[0, : nodes + 1], slots[1, :arcs], slots[2, :arcs])
    entering = Adjacency(slots[3, : nodes + 1], slots[4, :arcs], slots[5, :arcs])
    tails, heads = chains.tails, chains.heads
    corridor = Corridor(tails, heads, total, leaving, entering, before, after, target, total)
    order = np.empty(nodes, np.int64)
    return corridor, chains, order if _link(corridor, number, order) else None


def chains_of(graph: Subgraph, rules: ChainRules, pinned: Flags | list[int]) -> tuple[Chains, Ints]:
    """The chains, and each node's number among their ends, which is negative for the others.

    No chain passes a `pinned` node.
    """
    nodes, arcs = graph.nodes.size, graph.edges.size
    slots, floats = np.zeros((3, 2 * arcs + nodes + 1), np.int32), np.empty((2, arcs))
    integers = np.zeros((7, (arcs if arcs > nodes else nodes) + 1), np.int64)
    integers[5, :nodes][pinned] = 3  # With this start, a node's degree never falls to 2.
    count = _find_chains(graph, rules, slots, integers, floats)
    edges, tails, heads = Ragged(integers[0, : count + 1], integers[1]), integers[2], integers[3]
    chains = Chains(edges, tails[:count], heads[:count], floats[0, :count], floats[1, :count])
    return chains, integers[4, :nodes]


@fixed_kernel
def _find_chains(
    graph: Subgraph, rules: ChainRules, slots: SmallInts, integers: Ints, floats: Floats
) -> int:
    around = Adjacency(slots[0][: len(graph.nodes) + 1], slots[1], slots[2])
    fill_slots(around.first, around.head, around.link, graph.tails, graph.heads, flag(True))
    _number_junctions(graph, around, rules.length, integers[4], integers[5], integers[6])
    edges = Ragged(integers[0], integers[1])
    chains = Chains(edges, integers[2], integers[3], floats[0], floats[1])
    return _follow_chains(graph, around, integers[4], rules, chains)


@helper
def _number_junctions(
    graph: Subgraph, around: Adjacency, length: Floats, number: Ints, degree: Ints, stamp: Ints
) -> None:
    """Give each node its number in the corridor, or mark it as dead or passed."""
    for node in range(len(graph.nodes)):
        for slot in range(around.first[node], around.first[node + 1]):
            degree[node] += stamp[around.head[slot]] != node + 1
            stamp[around.head[slot]] = node + 1
    for start in range(len(graph.nodes)):
        node = wide(start)
        while number[node] != _DEAD and degree[node] <= 1:
            number[node], dead = _DEAD, node
            for slot in range(around.first[dead], around.first[dead + 1]):
                if number[around.head[slot]] != _DEAD:
                    node = around.head[slot]
            degree[node] -= 1
    count = 0
    for node in range(len(graph.nodes)):
        if number[node] != _DEAD:
            passed = degree[node] == 2 and _is_plain(graph, around, length, number, node)
            number[node] = _PASSED if passed else count
            count += not passed


@helper
def _is_plain(graph: Subgraph, around: Adjacency, length: Floats, number: Ints, node: int) -> bool:
    """Whether each neighbour has one arc to the node, or two opposite ones of equal length.

    With unequal lengths, a chain could hide a piece that `max_detour` forbids.
    """
    for slot in range(around.first[node], around.first[node + 1]):
        if number[around.head[slot]] != _DEAD:
            for later in range(slot + 1, around.first[node + 1]):
                one, other = around.link[slot], around.link[later]
                if around.head[slot] == around.head[later] and (
                    graph.tails[one] == graph.tails[other] or length[one] != length[other]
                ):
                    return False
    return True


@helper
def _follow_chains(
    graph: Subgraph, around: Adjacency, number: Ints, rules: ChainRules, chains: Chains
) -> int:
    (length, diversity_weight, limit, cycles), count = rules, 0
    for first in range(len(graph.edges)):
        start, arc, end = graph.tails[first], wide(first), chains.edges.first[count]
        if number[start] < 0:
            continue
        total, weight, node = 0.0, 0.0, start
        while arc >= 0:
            chains.edges.items[end], node = graph.edges[arc], graph.heads[arc]
            end, total, weight = end + 1, total + length[arc], weight + diversity_weight[arc]
            came_from, arc = graph.tails[arc], -1
            if number[node] == _PASSED:
                for slot in range(around.first[node], around.first[node + 1]):
                    link, head = around.link[slot], around.head[slot]
                    if graph.tails[link] == node and head != came_from and number[head] != _DEAD:
                        arc = link
        within = graph.from_source[start] + total + graph.to_target[node] <= limit
        if number[node] >= 0 and (cycles or node != start) and within:
            chains.tails[count], chains.heads[count] = number[start], number[node]
            chains.length[count], chains.diversity_weight[count] = total, weight
            count += 1
            chains.edges.first[count] = end
    return count


def target_first(corridor: Corridor) -> Ints | None:
    """A reverse topological order, by Kahn's method; None if there is a cycle."""
    waiting, order = np.empty((2, corridor.to_target.size), np.int64)
    return order if _sorted(corridor.leaving, corridor.entering, waiting, order) else None


@fixed_kernel
def _link(corridor: Corridor, waiting: Ints, order: Ints) -> bool:
    """Fill in the corridor's two adjacencies, and sort its nodes."""
    out, into, one_way = corridor.leaving, corridor.entering, flag(False)
    fill_slots(out.first, out.head, out.link, corridor.tails, corridor.heads, one_way)
    fill_slots(into.first, into.head, into.link, corridor.heads, corridor.tails, one_way)
    return _sort(out, into, waiting, order)


@kernel
def _sort(leaving: Adjacency, entering: Adjacency, waiting: Ints, order: Ints) -> bool:
    count = done = 0
    for node in range(len(order)):
        waiting[node] = leaving.first[node + 1] - leaving.first[node]
        if waiting[node] == 0:
            order[count] = node
            count += 1
    while done < count:
        for slot in range(entering.first[order[done]], entering.first[order[done] + 1]):
            tail = entering.head[slot]
            waiting[tail] -= 1
            if waiting[tail] == 0:
                order[count] = tail
                count += 1
        done += 1
    return count == len(order)


_sorted = fixed_call(_sort)
