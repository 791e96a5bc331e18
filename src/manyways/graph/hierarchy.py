"""A contraction hierarchy (Geisberger, Sanders, Schultes, Delling): the index of a prepared graph.

It holds for one set of lengths. This module steers `kernels/contraction.py`, and gives up on graphs
whose remaining core grows dense.
"""

import math
from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, SmallInts, ints
from manyways.graph.network import Network, rank_in_group
from manyways.kernels import contraction
from manyways.kernels.contraction import LIVE, MOST_NEIGHBOURS, USED, WAITING, Lists, Witness
from manyways.kernels.forest import depth_first_order
from manyways.kernels.heap import new_heap

# Smaller graphs, and this many last nodes of any, are contracted however dense they are.
_FEW_NODES = 500
# The mean degree at the end of an edge is about 3 in a road network, and over 100 in a social one.
_MOST_NEIGHBOUR_DEGREE = 20


class Hierarchy(NamedTuple):
    """The upward arcs, shortcuts included. Some shortest path climbs them and then descends them.

    Zones have no arcs here.
    """

    lengths: Floats  # by edge of the graph: what the hierarchy was built for
    place: SmallInts  # by node: its number here, which is close to those of nearby nodes
    first: Ints  # by place: its first arc; one more entry ends the last place's arcs
    above: SmallInts  # by arc: the place of its upper end
    up: Floats  # by arc: its length upwards, which may be infinite
    down: Floats


def build_hierarchy(network: Network, lengths: Floats) -> Hierarchy | None:
    """The hierarchy; None where it would not pay, because its core grows dense."""
    nodes, tails, heads = network.num_nodes, network.tails, network.heads
    zone = network.zone_flags()
    usable = (tails != heads) & ~(zone[tails] | zone[heads]) & (lengths < np.inf)
    lists = _neighbours(nodes, tails[usable], heads[usable], lengths[usable], network.directed)
    entries = len(lists.other)
    if nodes > _FEW_NODES and (lists.size**2).sum() > _MOST_NEIGHBOUR_DEGREE * entries:
        return None
    queue = contraction.Queue(new_heap(nodes + 1), ints(nodes), ints(5))
    queue.counts[[USED, LIVE]] = entries
    needed = np.empty((min(nodes, MOST_NEIGHBOURS),) * 2)
    witness = Witness(np.full(nodes, np.inf), ints(nodes + 1), new_heap(100_000), needed)
    while (outcome := contraction.contract(lists, queue, witness)) != contraction.FINISHED:
        if outcome == contraction.TOO_DENSE or _is_hopeless(nodes, entries, queue.counts):
            return None
        if outcome == contraction.NO_SPACE:
            lists = _enlarged(lists)
    return _compacted(lists, lengths)


def _compacted(lists: Lists, lengths: Floats) -> Hierarchy:
    """Number the nodes depth first, each below its nearest upper neighbour, to suit the cache."""
    owner, entries = _entries(lists, np.arange(len(lists.size)))
    nearest = rank_in_group(owner, lists.length[entries].min(axis=1)) == 0
    lower, upper = owner[nearest], lists.other[entries[nearest]].astype(np.int64)
    order = depth_first_order(len(lists.size), upper, lower)
    place = order.argsort().astype(np.int32)
    _, entries = _entries(lists, order)
    up = lists.length[entries, 0]
    down = up if lists.symmetric else lists.length[entries, 1]
    first = np.append(0, lists.size[order].cumsum())
    return Hierarchy(lengths, place, first, place[lists.other[entries]], up, down)


def _entries(lists: Lists, nodes: Ints) -> tuple[Ints, Ints]:
    """The owner and the position of each entry of these nodes."""
    size = lists.size[nodes]
    shift = lists.start[nodes] - (size.cumsum() - size)
    return nodes.repeat(size), np.arange(size.sum()) + shift.repeat(size)


def _is_hopeless(nodes: int, entries: int, counts: Ints) -> bool:
    """Whether to give up. Roads stay sparse to a tiny core, and each halving costs the same."""
    left = int(counts[WAITING])
    if counts[contraction.QUEUED] < nodes or left <= _FEW_NODES:
        return False
    thickens = 10 * left > nodes and counts[LIVE] / left > 1.8 * entries / nodes + 1
    allowed = entries * (700 + 400 * math.log2(nodes / left))
    return bool(thickens or counts[contraction.WORK] > allowed)


def _neighbours(nodes: int, tails: Ints, heads: Ints, lengths: Floats, directed: bool) -> Lists:
    both = np.concatenate([tails * nodes + heads, heads * nodes + tails])
    pairs, entry = np.unique(both, return_inverse=True)
    length, (forth, back) = np.full((len(pairs), 2), np.inf), entry.reshape(2, -1)
    np.minimum.at(length[:, 0], forth, lengths)
    np.minimum.at(length[:, 1], back, lengths)
    if not directed:
        length[:] = length.min(axis=1, keepdims=True)
    size = np.bincount(pairs // max(nodes, 1), minlength=nodes)
    return Lists(
        size.cumsum() - size, size, size.copy(), (pairs % max(nodes, 1)).astype(np.int32), length,
        np.ones(len(pairs), np.int32), np.array_equal(length[:, 0], length[:, 1]),
    )  # fmt: skip


def _enlarged(lists: Lists) -> Lists:
    more = len(lists.other) // 2 + 1000
    return lists._replace(
        other=np.pad(lists.other, (0, more)),
        length=np.pad(lists.length, ((0, more), (0, 0))),
        hops=np.pad(lists.hops, (0, more)),
    )
