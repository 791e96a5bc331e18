"""The resources that two paths can share, numbered: links, then nodes, then risk groups."""

from typing import Any

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.errors import InputError, quoted
from manyways.graph.columns.weights import Weights
from manyways.graph.network import Network
from manyways.kernels.adjacency import Ragged, gathered, owners
from manyways.problems.paths.disjoint.risks import Risks

# The greatest diversity weight of an edge. The flow multiplies it by the weight of all paths.
_HEAVIEST = 1_000_000


class Resources:
    """A link is an edge of the input, so the two directions of a two-way row are one resource."""

    def __init__(
        self, network: Network, diversity_weights: Weights, by: Any, risks: Risks | None
    ) -> None:
        if not isinstance(by, str) or by not in ("edges", "nodes"):
            raise InputError(f'by must be "edges" or "nodes", not {quoted(by)}.')
        self.network, self.by_nodes = network, by == "nodes"
        self.risks = risks
        self.first_node, self.first_group = network.num_edges, network.num_edges + network.num_nodes
        # By edge: the first edge of its link.
        self.link: Ints = network.cached("links", lambda: _links(network))
        # By edge: what its link counts.
        self.counts = diversity_weights.values
        are_counts = diversity_weights.integral and diversity_weights.highest <= _HEAVIEST
        if not are_counts or network.input_ids is not None:
            counts = np.where(diversity_weights.values < np.inf, diversity_weights.values, 0.0)
            diversity_weights.refuse(
                (counts % 1 != 0) | (counts > _HEAVIEST),
                f"here it counts shared edges, so it must be a whole number up to {_HEAVIEST:,}.",
            )
            np.maximum.at(counts, self.link, counts.copy())
            self.counts = counts[self.link]

    def diversity_weight(self, resources: Ints) -> Floats:
        """What sharing each of these resources counts."""
        diversity_weight, are_links = np.ones(len(resources)), resources < self.first_node
        diversity_weight[are_links] = self.counts[resources[are_links]]
        return diversity_weight

    def on(self, rows: Ragged, ends: tuple[int, int]) -> tuple[Any, Ints]:
        """The incidence matrix of these rows of edges and their resources, and those resources.

        Each edge carries half of each of its two nodes, so a row that passes through a node has a 1
        for it. The `ends` of the paths are not resources.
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
        met = np.concatenate([part[1] for part in parts])
        resources, column = np.unique(met, return_inverse=True)
        values = np.concatenate([np.full(len(owner), value) for owner, _, value in parts])
        places = np.concatenate([part[0] for part in parts]), column
        matrix = csr_array((values, places), (len(rows.first) - 1, len(resources)))
        np.minimum(matrix.data, 1.0, out=matrix.data)
        return matrix, resources


def _links(network: Network) -> Ints:
    ids = network.input_ids
    return np.arange(network.num_edges) if ids is None else ids.searchsorted(ids)
