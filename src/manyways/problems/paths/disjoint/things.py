"""What two paths can share: links, then nodes, then risk groups, under one numbering."""

from typing import Any

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.errors import InputError, quoted
from manyways.graph.columns.weights import Weights
from manyways.graph.network import Network
from manyways.kernels.adjacency import Ragged, gathered, owners
from manyways.problems.paths.disjoint.risks import risks_in

_HEAVIEST = 1_000_000


class Things:
    """A link is an edge of the input, so the two directions of a two-way row are one thing."""

    def __init__(self, network: Network, diversity_weights: Weights, by: Any, risks: Any) -> None:
        if not isinstance(by, str) or by not in ("edges", "nodes"):
            raise InputError(f'by must be "edges" or "nodes", not {quoted(by)}.')
        self.network, self.by_nodes = network, by == "nodes"
        self.risks = None if risks is None else risks_in(network, risks)
        self.first_node, self.first_group = network.num_edges, network.num_edges + network.num_nodes
        # By edge: the first edge of its link.
        self.link: Ints = network.cached("links", lambda: _links(network))
        # By edge: what its link counts.
        self.counts = diversity_weights.values
        if (
            not diversity_weights.integral
            or diversity_weights.highest > _HEAVIEST
            or network.input_ids is not None
        ):
            own = np.where(diversity_weights.values < np.inf, diversity_weights.values, 0.0)
            diversity_weights.refuse(
                (own % 1 != 0) | (own > _HEAVIEST),
                f"here it counts shared edges, so it must be a whole number up to {_HEAVIEST:,}.",
            )
            np.maximum.at(own, self.link, own.copy())
            self.counts = own[self.link]

    def diversity_weight(self, things: Ints) -> Floats:
        """What each counts."""
        diversity_weight, are_links = np.ones(len(things)), things < self.first_node
        diversity_weight[are_links] = self.counts[things[are_links]]
        return diversity_weight

    def on(self, rows: Ragged, ends: tuple[int, int]) -> tuple[Any, Ints]:
        """A sparse matrix of the things on these rows of edges, and the thing of each column.

        A node is half on each of its edges, and so wholly on a row that passes it. The `ends` of
        the paths are no things.
        """
        from scipy.sparse import csr_array

        network, row = self.network, owners(rows)
        edges = rows.items[: len(row)]
        parts = [(row, self.link[edges], 1.0)]
        for nodes in (network.tails[edges], network.heads[edges]) if self.by_nodes else ():
            inner = (nodes != ends[0]) & (nodes != ends[1])
            parts.append((row[inner], self.first_node + nodes[inner], 0.5))
        if self.risks is not None:
            groups = gathered(self.risks.of_edge, edges)
            parts.append((row[owners(groups)], self.first_group + groups.items, 1.0))
        things, column = np.unique(np.concatenate([part[1] for part in parts]), return_inverse=True)
        values = np.concatenate([np.full(len(own), value) for own, _, value in parts])
        places = np.concatenate([part[0] for part in parts]), column
        matrix = csr_array((values, places), (len(rows.first) - 1, len(things)))
        np.minimum(matrix.data, 1.0, out=matrix.data)
        return matrix, things


def _links(network: Network) -> Ints:
    ids = network.input_ids
    return np.arange(network.num_edges) if ids is None else ids.searchsorted(ids)
