"""What a Python user can assemble without manyways. Each peer returns the diversity it reaches."""

from collections import Counter

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra, yen


class Peers:
    """The peers on one simple directed graph with integral, positive lengths."""

    def __init__(self, matrix: csr_array) -> None:
        self.matrix = matrix
        self.arcs = matrix.tocoo()

    def glue(self, source: int, target: int, k: int) -> int:
        """The optimum with repeats allowed: OR-Tools on k copies of each shortest-path arc."""
        arcs, source, target = self._shortest_arcs(source, target)
        gains = np.outer(arcs.data.astype(np.int64), k - 1 - 2 * np.arange(k)).ravel()
        flow = SimpleMinCostFlow()
        flow.add_arcs_with_capacity_and_unit_cost(
            arcs.row.repeat(k), arcs.col.repeat(k), np.ones_like(gains), -gains
        )
        flow.set_node_supply(source, k)
        flow.set_node_supply(target, -k)
        if flow.solve() != flow.OPTIMAL:
            raise RuntimeError("OR-Tools found no flow.")
        return -flow.optimal_cost()

    def k_best(self, source: int, target: int, k: int) -> int:
        """SciPy's Yen on the whole graph."""
        return _yen_diversity(self.matrix, source, target, k)

    def k_best_pruned(self, source: int, target: int, k: int) -> int:
        """SciPy's Yen on only the arcs that lie on shortest paths."""
        arcs, source, target = self._shortest_arcs(source, target)
        return _yen_diversity(arcs.tocsr(), source, target, k)

    def random_pairs(self, count: int) -> list[tuple[int, int]]:
        """Seeded pairs of nodes that a path joins."""
        random = np.random.default_rng(0)
        return [
            (source, int(random.choice(breadth_first_order(self.matrix, source)[0][1:])))
            for source in random.choice(self.arcs.row, count).tolist()
        ]

    def _shortest_arcs(self, source: int, target: int) -> tuple[coo_array, int, int]:
        """The arcs on shortest paths and the two ends, with the nodes numbered anew."""
        distance = dijkstra(self.matrix, indices=source)
        tails, heads, lengths = self.arcs.row, self.arcs.col, self.arcs.data
        reached = distance[heads]
        tight = np.flatnonzero(
            (distance[tails] + lengths == reached) & (reached <= distance[target])
        )
        backwards = csr_array((lengths[tight], (heads[tight], tails[tight])), self.matrix.shape)
        nodes = breadth_first_order(backwards, target, return_predecessors=False)
        position = np.full(len(distance), -1, dtype=np.int32)
        position[nodes] = np.arange(len(nodes))
        kept = tight[position[heads[tight]] >= 0]
        ends = (position[tails[kept]], position[heads[kept]])
        arcs = coo_array((lengths[kept], ends), shape=(len(nodes), len(nodes)))
        return arcs, int(position[source]), int(position[target])


def _yen_diversity(matrix: csr_array, source: int, target: int, k: int) -> int:
    _, predecessors = yen(matrix, source, target, k, return_predecessors=True)
    uses: Counter[tuple[int, int]] = Counter()
    for before in predecessors:
        node = target
        while node != source:
            uses[before[node], node] += 1
            node = before[node]
    return sum(int(matrix[arc]) * m * (len(predecessors) - m) for arc, m in uses.items())
