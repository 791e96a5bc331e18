"""Disjoint sets as an array of parents, in which a root is its own parent."""

from manyways.arrays import Ints
from manyways.kernels.jit import helper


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
