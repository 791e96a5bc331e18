"""Smaller networks drawn from a given one."""

from dataclasses import replace

import numpy as np

from manyways.arrays import Flags, Ints
from manyways.graph.labels import Labels
from manyways.graph.network import Network, rank_in_group
from manyways.graph.weights import WeightSpec, edge_weights


def simplified(network: Network, weight: WeightSpec = None) -> Network:
    """Without loops, and with only the lightest of parallel edges."""
    ranks = rank_in_group(network.pairs(network.directed), edge_weights(network, weight).values)
    return network.with_edges(np.flatnonzero((ranks == 0) & (network.tails != network.heads)))


def undirected(network: Network, weight: WeightSpec = None) -> Network:
    """Without directions. Opposite arcs pair off, lightest first, and the lighter one stays."""
    if not network.directed:
        return network
    weights = edge_weights(network, weight).values
    ranks = rank_in_group(network.pairs(ordered=True), weights)
    pairs = network.pairs(ordered=False)
    order = np.lexsort((weights, ranks, pairs))
    kept = np.ones(network.num_edges, dtype=np.bool_)
    kept[order[1:]] = (np.diff(pairs[order]) != 0) | (np.diff(ranks[order]) != 0)
    return replace(network.with_edges(np.flatnonzero(kept)), directed=False, keys=None)


def two_sided(network: Network) -> Network:
    """Undirected, with tails and heads as different nodes even where their labels are equal."""
    left, tails = np.unique(network.tails, return_inverse=True)
    right, heads = np.unique(network.heads, return_inverse=True)
    nodes, names, points = np.concatenate([left, right]), network.labels.names, network.coordinates
    labels = Labels(network.labels.at(nodes), None if names is None else names[nodes])
    return replace(
        network,
        labels=labels,
        tails=tails,
        heads=heads + len(left),
        directed=False,
        zones=0,
        coordinates=None if points is None else points[nodes],
    )


def components(nodes: int, tails: Ints, heads: Ints, strong: bool = False) -> Ints:
    """The number of each node's connected, or strongly connected, component."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    links = csr_array((np.ones(len(tails), dtype=np.bool_), (tails, heads)), (nodes, nodes))
    return connected_components(links, directed=strong, connection="strong")[1].astype(np.int64)


def reached(nodes: int, tails: Ints, heads: Ints, start: int) -> Flags:
    """The nodes to which some directed path leads from `start`."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    links = csr_array((np.ones(len(tails), dtype=np.bool_), (tails, heads)), (nodes, nodes))
    found = np.zeros(nodes, dtype=np.bool_)
    found[breadth_first_order(links, start, return_predecessors=False)] = True
    return found
