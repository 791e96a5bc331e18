"""Which items are joined by links up to a given key, when links come in any order of key.

It is a forest of disjoint sets whose edges carry keys. A parent comes later in a scrambled order
than its child, which keeps the trees shallow.
"""

from typing import NamedTuple

from manyways.arrays import Ints, ints
from manyways.kernels.jit import helper


class Links(NamedTuple):
    """An item has a parent only if its stamp is the present one, so a new stamp clears all."""

    parent: Ints
    key: Ints
    stamp: Ints


def new_links(items: int) -> Links:
    return Links(ints(items), ints(items), ints(items, -1))


@helper
def leader(links: Links, stamp: int, item: int, key: int) -> int:
    """Two items with the same leader are joined by links of at most this key."""
    while links.stamp[item] == stamp and links.key[item] <= key:
        above = links.parent[item]
        if links.stamp[above] == stamp and links.key[above] <= links.key[item]:
            links.parent[item] = links.parent[above]
        else:
            item = above
    return item


@helper
def link(links: Links, stamp: int, one: int, other: int, key: int) -> None:
    while True:
        one, other = leader(links, stamp, one, key), leader(links, stamp, other, key)
        if one == other:
            return
        if _scrambled(one) > _scrambled(other):
            one, other = other, one
        displaced, above, higher = links.stamp[one] == stamp, links.parent[one], links.key[one]
        links.stamp[one], links.parent[one], links.key[one] = stamp, other, key
        if not displaced:
            return
        one, key = above, higher


@helper
def _scrambled(item: int) -> int:
    return item * 2654435761 & 0xFFFFFFFF
