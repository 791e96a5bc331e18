"""Cuts with several pieces. An undirected cut is a disjoint union of some with connected sides."""

import numpy as np

from manyways.arrays import Floats, Ints

# Pieces that a greedy union looks at.
_TRIED = 2000


def all_unions(pieces: list[Ints], cost: Floats, limit: float, most: int) -> list[Ints] | None:
    """Every union of disjoint pieces within the limit; None if that takes over `most` steps."""
    priced = sorted((float(cost[piece].sum()), piece.tolist()) for piece in pieces if len(piece))
    found = {frozenset[int]() for piece in pieces if not len(piece)}
    pending = [(frozenset[int](), limit, 0)]
    while pending:
        union, room, start = pending.pop()
        for place in range(start, len(priced)):
            price, edges = priced[place]
            if price > room:
                break
            if (most := most - 1) < 0:
                return None
            if union.isdisjoint(edges):
                found.add(larger := union.union(edges))
                pending.append((larger, room - price, place + 1))
    return [np.array(cut, np.int64) for cut in sorted(map(sorted, found))]


def greedy_union(
    pieces: list[Ints], gains: Floats, costs: Floats, start: int, limit: float
) -> Ints:
    """The piece `start`, and those that gain most for their cost while they fit."""
    union, room = set(pieces[start].tolist()), limit - costs[start]
    useful = np.flatnonzero((gains > 0) & (costs <= room))
    for place in useful[(costs[useful] / gains[useful]).argsort(kind="stable")[:_TRIED]].tolist():
        if costs[place] <= room and union.isdisjoint(edges := pieces[place].tolist()):
            union.update(edges)
            room -= costs[place]
    return np.array(sorted(union), np.int64)


def knapsack_ceiling(gain: Floats, cost: Floats, room: float) -> float:
    """What any of these items gain within the room, if a part of one may be taken."""
    useful = (gain > 0) & (cost <= room)
    gain, cost = gain[useful], cost[useful]
    order = (cost / gain).argsort()
    before = cost[order].cumsum() - cost[order]
    shares = np.divide(room - before, cost[order], out=np.ones(len(cost)), where=cost[order] > 0)
    most = float(gain[order] @ shares.clip(0, 1)) * (1 + 1e-12)
    return most // 1 if (gain % 1 == 0).all() else most
