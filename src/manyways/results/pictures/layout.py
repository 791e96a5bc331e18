"""Graph layout by pivot MDS (Brandes and Pich), refined by Kamada-Kawai springs on small graphs.

It places nodes that have no coordinates. Callers lay out only a neighbourhood of a large graph.
"""

from typing import Any

import numpy as np
from scipy.sparse import csgraph

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.graph.network import Network
from manyways.graph.reshape import adjacency_matrix

# Up to this many nodes, a graph is laid out whole and refined by springs between all pairs.
SMALL = 250
PIVOTS = 40


def nearest_nodes(network: Network, seeds: Ints, count: int) -> Flags:
    """Up to `count` nodes that are fewest edges away from the seeds."""
    start = network.num_nodes
    tails = np.append(network.tails, np.full(len(seeds), start))
    links = adjacency_matrix(start + 1, tails, np.append(network.heads, seeds))
    order = csgraph.breadth_first_order(links, start, directed=False, return_predecessors=False)
    return flags(start, order[1 : count + 1])


def lay_out(network: Network, kept: Flags) -> Floats:
    """A row (x, y) for each node; NaN for those that are not kept."""
    inside, position = kept[network.tails] & kept[network.heads], kept.cumsum() - 1
    size = int(kept.sum())
    links = _connected(size, position[network.tails[inside]], position[network.heads[inside]])
    found = pivot_mds(*_from_pivots(links))
    # Nodes with the same neighbours would coincide.
    found += np.random.default_rng(0).normal(scale=0.1, size=found.shape)
    places = np.full((network.num_nodes, 2), np.nan)
    places[kept] = principal_plane(_relaxed(links, found)) if 2 < size <= SMALL else found
    return places


def pivot_mds(distances: Floats, pivots: Ints) -> Floats:
    """Points in the plane, given their distances to a few of them, one row for each pivot.

    Brandes, Pich: Eigensolver Methods for Progressive Multidimensional Scaling of Large Data.
    """
    squares = distances.T**2
    places = principal_plane(squares - squares.mean(axis=1, keepdims=True))
    reach = np.linalg.norm(places - places[pivots[0]], axis=1).sum()
    return places * (distances[0].sum() / (reach or 1.0))


def principal_plane(points: Floats) -> Floats:
    """The two principal components, each with a fixed sign."""
    centred = points - points.mean(axis=0)
    directions = np.linalg.svd(centred[:: len(points) // 2000 + 1], full_matrices=False)[2][:2]
    signs = np.sign([row[np.abs(row).argmax()] for row in directions])
    return np.pad(centred @ directions.T * signs, ((0, 0), (0, 2 - len(directions))))


def _connected(size: int, tails: Ints, heads: Ints) -> Any:
    """The lengths of the edges, with long unseen ones that hold the pieces in a grid."""
    links = adjacency_matrix(size, tails, heads).astype(np.float64)
    count, piece = csgraph.connected_components(links, directed=False)
    first, width = np.unique(piece, return_index=True)[1], int(np.ceil(np.sqrt(count)))
    later = np.arange(1, count)
    beside, below = later[later % width > 0], later[later >= width]
    ends = first[np.append(beside - 1, below - width)], first[np.append(beside, below)]
    ties = adjacency_matrix(size, *ends)
    return links + ties * (1 + np.sqrt(size / count))


def _from_pivots(links: Any) -> tuple[Floats, Ints]:
    """The distances from pivots, and the pivots, each of which is furthest from those before it."""
    pivots, rows, nearest = [], [], np.full(links.shape[0], np.inf)
    for _ in range(min(PIVOTS, len(nearest))):
        pivots.append(int(nearest.argmax()))
        rows.append(csgraph.dijkstra(links, directed=False, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(rows), np.array(pivots)


def _relaxed(links: Any, start: Floats) -> Floats:
    import networkx as nx

    lengths = csgraph.dijkstra(links, directed=False).tolist()
    wanted = {node: dict(enumerate(row)) for node, row in enumerate(lengths)}
    found = nx.kamada_kawai_layout(nx.empty_graph(len(start)), wanted, dict(enumerate(start)))
    return np.array(list(found.values()))
