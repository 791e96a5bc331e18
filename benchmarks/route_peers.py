"""How alternative routes are usually found. A route is an array of positions in `matrix.data`."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, yen

from manyways.arrays import Ints

PENALTY = 1.2
ROUNDS_PER_ROUTE = 4


class RoutePeers:
    """The peers on one simple directed graph. They may return fewer than k routes."""

    def __init__(self, matrix: csr_array) -> None:
        matrix.sort_indices()
        self.matrix = matrix
        self._tails = np.arange(matrix.shape[0]).repeat(np.diff(matrix.indptr))
        self._keys = self._tails * matrix.shape[0] + matrix.indices

    def distance(self, source: int, target: int) -> float:
        """One Dijkstra over the whole graph."""
        return float(dijkstra(self.matrix, indices=source)[target])

    def arcs(self, nodes: Ints) -> Ints:
        """The route through these nodes."""
        nodes = np.asarray(nodes, dtype=np.int64)
        return self._keys.searchsorted(nodes[:-1] * self.matrix.shape[0] + nodes[1:])

    def k_best(self, source: int, target: int, k: int, stretch: float) -> list[Ints]:
        """SciPy's Yen, on only the nodes that a route within the stretch can visit."""
        nodes, matrix, ends = self._corridor(source, target, stretch)
        lengths, trees = yen(matrix, *ends, k, return_predecessors=True)
        within = trees[lengths <= stretch * lengths[0]]
        return [self.arcs(nodes[_walk(tree, *ends)]) for tree in within]

    def penalty(
        self, source: int, target: int, k: int, stretch: float, cap: float = np.inf
    ) -> list[Ints]:
        """Search, raise the weights of the route's arcs, and repeat; on the same nodes.

        No weight rises above `cap` times its length, which keeps that local stretch.
        """
        nodes, matrix, ends = self._corridor(source, target, stretch)
        inner = RoutePeers(matrix)
        highest = cap * np.maximum(matrix.data, 1e-300)
        routes: dict[bytes, Ints] = {}
        lengths = []
        for _ in range(ROUNDS_PER_ROUTE * k):
            stops = _walk(dijkstra(matrix, indices=ends[0], return_predecessors=True)[1], *ends)
            route = self.arcs(nodes[stops])
            lengths.append(self.matrix.data[route].sum())
            if lengths[-1] <= stretch * lengths[0]:
                routes[route.tobytes()] = route
            if len(routes) == k:
                break
            matrix.data[inner.arcs(stops)] *= PENALTY
            np.minimum(matrix.data, highest, out=matrix.data)
        return list(routes.values())

    def local_stretch(self, nodes: Ints) -> float:
        """The greatest ratio of a piece of the route to the shortest way between its ends."""
        along = np.append(0, self.matrix.data[self.arcs(nodes)].cumsum())
        near = np.flatnonzero(dijkstra(self.matrix, indices=nodes[0], limit=along[-1]) < np.inf)
        places = near.searchsorted(nodes)
        direct = dijkstra(self.matrix[near][:, near], indices=places)[:, places]
        later = np.triu(direct, 1) > 0
        return float(((along - along[:, None])[later] / direct[later]).max())

    def _corridor(
        self, source: int, target: int, stretch: float
    ) -> tuple[Ints, csr_array, list[int]]:
        ahead = dijkstra(self.matrix, indices=source)
        limit = stretch * ahead[target]
        behind = dijkstra(self.matrix.T, indices=target, limit=limit)
        nodes = np.flatnonzero(ahead + behind <= limit)
        return nodes, self.matrix[nodes][:, nodes], nodes.searchsorted([source, target]).tolist()


def _walk(predecessors: Ints, source: int, target: int) -> Ints:
    nodes = [target]
    while nodes[-1] != source:
        nodes.append(predecessors[nodes[-1]])
    return np.array(nodes[::-1])
