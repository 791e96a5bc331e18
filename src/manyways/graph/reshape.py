"""Networks derived from a given one (smaller, undirected, bipartite), and its components."""

from dataclasses import replace
from typing import Any

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.graph.columns.weights import WeightSpec, edge_weights
from manyways.graph.labels import Labels
from manyways.graph.network import Network, rank_in_group
from manyways.graph.roads.rules import NO_RULES
from manyways.words import counted


def simplified(network: Network, weight: WeightSpec = None) -> Network:
    """Without loops, and with only the lightest of parallel edges."""
    ranks = rank_in_group(network.pairs(network.directed), edge_weights(network, weight).values)
    return network.with_edges(np.flatnonzero((ranks == 0) & (network.tails != network.heads)))


def unpaired(network: Network, costs: Floats) -> Ints:
    """The arcs that stay when opposite ones pair off, cheapest first, and the cheaper one stays.

    The two arcs of one row pair with each other.
    """
    return np.flatnonzero(_stand_ins(network, costs) == np.arange(network.num_edges))


def _stand_ins(network: Network, costs: Floats) -> Ints:
    """For each arc, itself if it stays, or else the opposite one that stays in its place."""
    stays = np.arange(network.num_edges)
    single = np.ones(network.num_edges, dtype=np.bool_)
    if network.input_ids is not None:
        first = np.flatnonzero(np.diff(network.input_ids) == 0)
        single[first] = single[first + 1] = False
        stays[first] = stays[first + 1] = first + (costs[first] > costs[first + 1])
    arcs = np.flatnonzero(single)
    ranks = rank_in_group(network.pairs(ordered=True)[arcs], costs[arcs])
    pairs = network.pairs(ordered=False)[arcs]
    order = np.lexsort((costs[arcs], ranks, pairs))
    paired = (np.diff(pairs[order]) == 0) & (np.diff(ranks[order]) == 0)
    stays[arcs[order[1:][paired]]] = arcs[order[:-1][paired]]
    return stays


def undirected(network: Network, costs: Floats) -> Network:
    """The `unpaired` arcs as undirected edges. A turn keeps its direction of travel."""
    stays = _stand_ins(network, costs)
    goes = stays != np.arange(network.num_edges)
    edges = replace(network.with_edges(np.flatnonzero(~goes)), directed=False, keys=None)
    arcs = 2 * ((~goes).cumsum() - 1)[stays] + goes
    return _with_turns_of(network, edges, arcs.repeat(2))


def both_ways(network: Network) -> Network:
    """The edges as arcs, followed by the opposite arcs of all but the loops."""
    edges, proper = np.arange(network.num_edges), network.tails != network.heads
    back = np.flatnonzero(proper)
    arcs = replace(
        network.with_edges(np.concatenate([edges, back])),
        tails=np.concatenate([network.tails, network.heads[back]]),
        heads=np.concatenate([network.heads, network.tails[back]]),
        directed=True,
    ).renumbered()
    opposite = np.where(proper, len(edges) + proper.cumsum() - 1, edges)
    return _with_turns_of(network, arcs, 2 * np.column_stack([edges, opposite]).ravel())


def _with_turns_of(old: Network, new: Network, arcs: Ints) -> Network:
    """`new` with the turns of `old`. `arcs` has the new number of each old arc (see `Rules`)."""
    if (turns := old.rules.turns) is None:
        return new
    return replace(new, rules=new.rules._replace(turns=turns._replace(arcs=arcs[turns.arcs])))


def pairing_note(network: Network, edges: int, maximize: bool) -> str:
    """What to tell the user of a graph that became `undirected`."""
    return (
        f"{network.name} is directed, so its {counted(network.num_edges, 'arc')} became "
        f"{counted(edges, 'undirected edge')}; of two opposite arcs, the "
        f"{'heavier' if maximize else 'lighter'} stays."
    )


def two_sided(network: Network) -> Network:
    """Bipartite, with tails and heads as different nodes even where their labels are equal."""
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
        rules=NO_RULES,
        table=None,
        coordinates=None if points is None else points[nodes],
    )


def components(nodes: int, tails: Ints, heads: Ints, strong: bool = False) -> Ints:
    """The number of each node's connected, or strongly connected, component."""
    from scipy.sparse.csgraph import connected_components

    links = adjacency_matrix(nodes, tails, heads)
    return connected_components(links, directed=strong, connection="strong")[1].astype(np.int64)


def reached(nodes: int, tails: Ints, heads: Ints, start: int) -> Ints:
    """The nodes to which some directed path leads from `start`, nearest first."""
    from scipy.sparse.csgraph import breadth_first_order

    links = adjacency_matrix(nodes, tails, heads)
    return breadth_first_order(links, start, return_predecessors=False).astype(np.int64)


def adjacency_matrix(nodes: int, tails: Ints, heads: Ints) -> Any:
    """A sparse Boolean matrix, as SciPy's graph algorithms take it."""
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(tails), dtype=np.bool_), (tails, heads)), (nodes, nodes))
