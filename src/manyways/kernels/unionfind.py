"""Union-find with path halving, for Kruskal's algorithm, contraction and connected components."""

import numpy as np

from manyways.arrays import Ints
from manyways.kernels.jit import helper, kernel


@helper
def find(parent: Ints, item: int) -> int:
    """The root of the item's set. Halves the path to it."""
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


@helper
def unite(parent: Ints, one: int, other: int) -> bool:
    """Merge two sets under the lower root, and say whether they were two."""
    one, other = find(parent, one), find(parent, other)
    parent[max(one, other)] = min(one, other)
    return one != other


def component_labels(nodes: int, tails: Ints, heads: Ints) -> Ints:
    """Connected components: each node's label is the lowest node that the links join it to."""
    parent = np.arange(nodes)
    _unite_all(parent, tails, heads)
    return parent


@kernel
def _unite_all(parent: Ints, tails: Ints, heads: Ints) -> None:
    for link in range(len(tails)):
        unite(parent, tails[link], heads[link])
    for node in range(len(parent)):
        parent[node] = parent[parent[node]]
