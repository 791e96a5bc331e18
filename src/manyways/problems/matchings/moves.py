"""Cheap moves: alternating paths and cycles that lead away from a matching."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, flags, ints
from manyways.engine.core.family import Family
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.kernels.jit import helper, kernel, wide
from manyways.problems.matchings.shape import Around, Shape

# Moves use only so many of the cheapest edges at each node.
_CHOICES = 10
# Arcs that the moves towards one solution may look at, and those towards all of them.
_WORK, _ALL_WORK = 1_000_000, 20_000_000
# Arcs that the search for one move may look at. Until a first move is found, that keeps doubling.
_REACH = 200
# A move may take this fraction of the slack that is left, and the last few starts all of it.
_BITE, _LAST_STARTS = 0.05, 8
# After so many tries in a row that give nothing new, the oracle takes over.
_MOST_FAILURES = 10


class _Walk(NamedTuple):
    around: Around
    cost: Floats
    gain: Floats
    same_size: bool
    mate: Ints  # by node: the matched arc that leaves it, or -1
    seen: Ints  # by node: the last search that passed it
    queue: Ints
    via: Ints  # by node in the queue: the arc that takes its mate from it; -1 for the start
    sums: Floats  # by node in the queue: the cost and the gain of the path to it


def fill_by_moves(run: Run[Pool], shape: Shape) -> None:
    """Against a time limit, fill the set without the oracle, as far as moves find solutions."""
    if run.options.time_limit is None:
        return
    pool, family, nodes = run.space, run.space.family, shape.nodes
    edges = _promising(family, shape)
    tails, heads, diversity_weight = (
        shape.tails[edges],
        shape.heads[edges],
        family.diversity_weight[edges],
    )
    walk = _Walk(
        Shape(nodes, tails, heads, None).around(), family.cost[edges].astype(np.float64),
        np.zeros(len(edges)), family.same_size, ints(nodes), ints(nodes), ints(nodes), ints(nodes),
        np.zeros((nodes, 2)),
    )  # fmt: skip
    chosen, members, failures = [edges.searchsorted(family.best)], [0], 0
    uses, work = np.bincount(chosen[0], minlength=len(edges)), min(_WORK, _ALL_WORK // run.k)
    run.step("alternating paths")
    try:
        while len(members) < run.k and failures < _MOST_FAILURES:
            walk.gain[:], start = diversity_weight * (len(members) - 2 * uses), chosen[0]
            if failures:  # Any new solution will do, however near.
                walk.gain[:] = family.random.random(len(edges)) - 0.5
                start = chosen[family.random.integers(len(chosen))]
            walk.mate[:] = walk.seen[:] = -1
            walk.mate[tails[start]], walk.mate[heads[start]] = 2 * start, 2 * start + 1
            room = float(family.limits.any - walk.cost[start].sum())
            _move(walk, family.random.permutation(nodes), room, work)
            moved = walk.mate[walk.mate % 2 == 0] // 2
            found = pool.add_admissible([edges[moved]])
            if found and found[0] not in members and pool.fits(members, found[0]):
                members, chosen, failures = members + found, [*chosen, moved], 0
                uses[moved] += 1
            else:
                failures += 1
            run.clock.check()
    finally:
        run.offer(members)


def _promising(family: Family, shape: Shape) -> Ints:
    """The edges of the best matching, and the cheapest at each node."""
    cheapest = np.full((shape.nodes, _CHOICES), -1)
    _rank(shape.tails, shape.heads, family.cost, family.random.random(family.size), cheapest)
    return np.flatnonzero(flags(family.size, np.append(cheapest[cheapest >= 0], family.best)))


@kernel
def _rank(tails: Ints, heads: Ints, cost: Floats, luck: Floats, cheapest: Ints) -> None:
    for edge in range(len(cost)):
        for node in (tails[edge], heads[edge]):
            for place in range(_CHOICES - 1, -1, -1):
                other = cheapest[node, place]
                if other >= 0 and (cost[other], luck[other]) <= (cost[edge], luck[edge]):
                    break
                if place + 1 < _CHOICES:
                    cheapest[node, place + 1] = other
                cheapest[node, place] = edge


@kernel
def _move(walk: _Walk, starts: Ints, room: float, work: int) -> None:
    """From each start, make a move that gains, if the cost of all stays within the room."""
    reach, moved = wide(_REACH), False
    for number, start in enumerate(starts):
        share = room * min(1.0, _BITE + _LAST_STARTS / (len(starts) - number))
        arc, rise, looked = _find(walk, start, share, reach)
        if arc >= 0:
            _switch(walk, arc)
            room, moved = room - rise, True
        elif not moved and looked > reach:
            reach *= 2
        work -= looked
        if work < 0:
            return


@helper
def _find(walk: _Walk, start: int, room: float, reach: int) -> tuple[int, float, int]:
    """The last arc of a move, or -1; what the move costs; and how many arcs were looked at.

    The start gives up its edge. Then, breadth first, a node that is left alone takes another's
    mate, until one finds an unmatched node or is best left so.
    """
    end, first, mate = walk.around.end, walk.around.first, walk.mate
    partner, looked, done, queued = wide(-1), wide(0), wide(0), wide(1)
    walk.queue[0], walk.seen[start], walk.via[start] = start, start, -1
    walk.sums[start, 0] = walk.sums[start, 1] = 0.0
    if mate[start] >= 0:
        partner, own = end[mate[start] ^ 1], mate[start] >> 1
        walk.sums[start, 0], walk.sums[start, 1] = -walk.cost[own], -walk.gain[own]
    may_close, may_stop = partner >= 0 or not walk.same_size, partner < 0 or not walk.same_size
    while done < queued and looked <= reach:
        node, done = walk.queue[done], done + 1
        looked += first[node + 1] - first[node]
        for arc in walk.around.arcs[first[node] : first[node + 1]]:
            other, rise = end[arc ^ 1], walk.sums[node, 0] + walk.cost[arc >> 1]
            gain = walk.sums[node, 1] + walk.gain[arc >> 1]
            if walk.seen[other] == start or arc == mate[node]:
                continue
            if other == partner or mate[other] < 0:
                if may_close and rise <= room and gain > 0:
                    return arc, rise, looked
                continue
            alone, lost = end[mate[other] ^ 1], mate[other] >> 1
            after, gain = rise - walk.cost[lost], gain - walk.gain[lost]
            if may_stop and after <= room and gain > 0:
                return arc, after, looked
            if rise <= room:
                walk.seen[other] = walk.seen[alone] = start
                walk.queue[queued], walk.via[alone], queued = alone, arc, queued + 1
                walk.sums[alone, 0], walk.sums[alone, 1] = after, gain
    return wide(-1), 0.0, looked


@helper
def _switch(walk: _Walk, arc: int) -> None:
    """Match this arc and those before it on its path."""
    end, mate = walk.around.end, walk.mate
    while arc >= 0:
        for own in (arc, arc ^ 1):
            if mate[end[own]] >= 0:
                mate[end[mate[end[own]] ^ 1]] = -1
            mate[end[own]] = own
        arc = walk.via[end[arc]]
