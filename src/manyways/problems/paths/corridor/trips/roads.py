"""The part of the network that a trip can use, with each chain of plain nodes as one road.

It keeps a trip's expanded graph small. Edge e has the arcs 2e and 2e + 1, so `arc >> 1` is its
edge.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.graph.columns.weights import Weights
from manyways.graph.network import Network
from manyways.graph.roads.states import arc_ends, dead_ends
from manyways.problems.paths.corridor.bidirectional import Subgraph
from manyways.problems.paths.corridor.chains import ChainRules, Chains, chains_of
from manyways.problems.paths.corridor.dijkstra import cached_for


class NodeKinds(NamedTuple):
    """What the rules of the road say of each node of the network."""

    dead_end: Flags
    pinned: Flags  # a rule speaks of it, so no chain passes it
    left_publicly: Flags  # an open edge that is not local leaves it
    reached_publicly: Flags


class RoadGraph(NamedTuple):
    """A graph of chains, on nodes that are numbered anew."""

    nodes: Ints  # by node: its position in the network
    stops: Ints
    chains: Chains  # its items are arcs of the network

    def by_chain(self, by_edge: Flags) -> Flags:
        """Whether some edge of each chain is marked."""
        first, arcs = self.chains.edges
        return np.logical_or.reduceat(by_edge[arcs[: first[-1]] >> 1], first[:-1])

    @property
    def end_arcs(self) -> tuple[Ints, Ints]:
        """The first and the last arc of each chain."""
        first, arcs = self.chains.edges
        return arcs[first[:-1]], arcs[first[1:] - 1]


def node_kinds(network: Network, weights: Weights) -> NodeKinds:
    """Kept with the network. An infinite length closes an edge, which can make a dead end."""

    def compute() -> NodeKinds:
        return _node_kinds(network, weights.values < np.inf)

    if weights.highest < np.inf:
        return network.cached("places", compute)
    return cached_for(network, "closed places", weights, compute)


def _node_kinds(network: Network, is_open: Flags) -> NodeKinds:
    size, tails, heads, rules = network.num_nodes, network.tails, network.heads, network.rules
    dead_end = dead_ends(network, is_open)
    pinned = dead_end | flags(size, tails[tails == heads])
    if rules.turns is not None:
        inner = np.delete(rules.turns.arcs, rules.turns.first[:-1])
        pinned[arc_ends(network, inner)[0]] = True
    public = is_open if rules.local is None else is_open & ~rules.local
    left, reached = flags(size, tails[public]), flags(size, heads[public])
    pinned |= (left | reached) & flags(size, np.append(tails[~public], heads[~public]))
    if not network.directed:
        left = reached = left | reached
    return NodeKinds(dead_end, pinned, left, reached)


def arcs_in(network: Network, subgraph: Subgraph) -> Ints:
    """The arcs of a subgraph, as the network numbers them."""
    return 2 * subgraph.edges + (network.tails[subgraph.edges] != subgraph.nodes[subgraph.tails])


def roads_of(
    network: Network, arcs: Ints, stops: Ints, weights: tuple[Floats, Floats], pinned: Flags | None
) -> RoadGraph:
    """The roads that these arcs form. With `pinned`, one may lead from a node back to it."""
    length, diversity_weight = weights
    nodes, ends = np.unique(np.concatenate([*arc_ends(network, arcs), stops]), return_inverse=True)
    tails, heads, stops = np.split(ends, [len(arcs), 2 * len(arcs)])
    kept = flags(len(nodes), stops)
    if pinned is not None:
        kept |= pinned[nodes]
    nothing, edges = np.zeros(len(nodes)), arcs >> 1
    subgraph = Subgraph(tails, heads, arcs, nothing, nothing, 0, nodes)
    rules = ChainRules(length[edges], diversity_weight[edges], np.inf, pinned is not None)
    chains, number = chains_of(subgraph, rules, kept)
    return RoadGraph(nodes[number >= 0], number[stops], chains)
