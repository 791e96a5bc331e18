"""Local search by alternating paths and cycles, which fills a set quickly under a time limit."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, flags, ints
from manyways.engine.core.family import Family
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.kernels.jit import helper, kernel, wide
from manyways.problems.matchings.graph import Incidence, MatchingGraph

# Moves use only so many of the cheapest edges at each node.
_CHOICES = 10
# Arcs that the moves towards one solution may look at, and those towards all of them.
_WORK, _ALL_WORK = 1_000_000, 20_000_000
# Arcs that the search for one move may look at. Until a first move is found, that keeps doubling.
_REACH = 200
# A move may take this fraction of the slack that is left, and the last few starts all of it.
_SLACK_SHARE, _LAST_STARTS = 0.05, 8
# After so many tries in a row that give nothing new, the oracle takes over.
_MOST_FAILURES = 10


class _Alternation(NamedTuple):
    incidence: Incidence
    cost: Floats
    gain: Floats
    same_size: bool
    mate: Ints  # by node: the matched arc that leaves it, or -1
    seen: Ints  # by node: the last search that passed it
    queue: Ints
    via: Ints  # by node in the queue: the arc that takes its mate from it; -1 for the start
    sums: Floats  # by node in the queue: the cost and the gain of the path to it


def fill_by_moves(run: Run[Pool], graph: MatchingGraph) -> None:
    """Against a time limit, fill the set without the oracle, as far as moves find solutions."""
    if run.options.time_limit is None:
        return
    pool, family, nodes = run.space, run.space.family, graph.nodes
    edges = _promising(family, graph)
    graph = graph._replace(tails=graph.tails[edges], heads=graph.heads[edges])
    tails, heads, weight = graph.tails, graph.heads, family.diversity_weight[edges]
    paths = _Alternation(
        graph.incidence(), family.cost[edges].astype(np.float64), np.zeros(len(edges)),
        family.same_size, ints(nodes), ints(nodes), ints(nodes), ints(nodes), np.zeros((nodes, 2)),
    )  # fmt: skip
    chosen, members, failures = [edges.searchsorted(family.best)], [0], 0
    uses, work = np.bincount(chosen[0], minlength=len(edges)), min(_WORK, _ALL_WORK // run.k)
    run.step("alternating paths")
    try:
        while len(members) < run.k and failures < _MOST_FAILURES:
            paths.gain[:], start = weight * (len(members) - 2 * uses), chosen[0]
            if failures:  # Any new solution will do, however near.
                paths.gain[:] = family.random.random(len(edges)) - 0.5
                start = chosen[family.random.integers(len(chosen))]
            paths.mate[:] = paths.seen[:] = -1
            paths.mate[tails[start]], paths.mate[heads[start]] = 2 * start, 2 * start + 1
            room = float(family.limits.cap - paths.cost[start].sum())
            _move(paths, family.random.permutation(nodes), room, work)
            moved = paths.mate[paths.mate % 2 == 0] // 2
            found = pool.add_admissible([edges[moved]])
            if found and found[0] not in members and pool.fits(members, found[0]):
                members, chosen, failures = members + found, [*chosen, moved], 0
                uses[moved] += 1
            else:
                failures += 1
            run.clock.check()
    finally:
        run.offer(members)


def _promising(family: Family, graph: MatchingGraph) -> Ints:
    """The edges of the best matching, and the cheapest at each node."""
    cheapest = np.full((graph.nodes, _CHOICES), -1)
    draw = family.random.random(family.size)  # It breaks ties.
    _keep_cheapest(graph.tails, graph.heads, family.cost, draw, cheapest)
    return np.flatnonzero(flags(family.size, np.append(cheapest[cheapest >= 0], family.best)))


@kernel
def _keep_cheapest(tails: Ints, heads: Ints, cost: Floats, draw: Floats, cheapest: Ints) -> None:
    for edge in range(len(cost)):
        for node in (tails[edge], heads[edge]):
            for place in range(_CHOICES - 1, -1, -1):
                other = cheapest[node, place]
                if other >= 0 and (cost[other], draw[other]) <= (cost[edge], draw[edge]):
                    break
                if place + 1 < _CHOICES:
                    cheapest[node, place + 1] = other
                cheapest[node, place] = edge


@kernel
def _move(paths: _Alternation, starts: Ints, room: float, work: int) -> None:
    """From each start, make a move that gains, if the cost of all stays within the room."""
    reach, moved = wide(_REACH), False
    for number, start in enumerate(starts):
        share = room * min(1.0, _SLACK_SHARE + _LAST_STARTS / (len(starts) - number))
        arc, rise, looked = _find(paths, start, share, reach)
        if arc >= 0:
            _switch(paths, arc)
            room, moved = room - rise, True
        elif not moved and looked > reach:
            reach *= 2
        work -= looked
        if work < 0:
            return


@helper
def _find(paths: _Alternation, start: int, room: float, reach: int) -> tuple[int, float, int]:
    """The last arc of a move, or -1; what the move costs; and how many arcs were looked at.

    The start gives up its edge. Then, breadth first, a node that is left alone takes another's
    mate, until one finds an unmatched node or is best left so.
    """
    end, first, mate = paths.incidence.end, paths.incidence.first, paths.mate
    partner, looked, done, queued = wide(-1), wide(0), wide(0), wide(1)
    paths.queue[0], paths.seen[start], paths.via[start] = start, start, -1
    paths.sums[start, 0] = paths.sums[start, 1] = 0.0
    if mate[start] >= 0:
        partner, lost = end[mate[start] ^ 1], mate[start] >> 1
        paths.sums[start, 0], paths.sums[start, 1] = -paths.cost[lost], -paths.gain[lost]
    may_close, may_stop = partner >= 0 or not paths.same_size, partner < 0 or not paths.same_size
    while done < queued and looked <= reach:
        node, done = paths.queue[done], done + 1
        looked += first[node + 1] - first[node]
        for arc in paths.incidence.arcs[first[node] : first[node + 1]]:
            other, rise = end[arc ^ 1], paths.sums[node, 0] + paths.cost[arc >> 1]
            gain = paths.sums[node, 1] + paths.gain[arc >> 1]
            if paths.seen[other] == start or arc == mate[node]:
                continue
            if other == partner or mate[other] < 0:
                if may_close and rise <= room and gain > 0:
                    return arc, rise, looked
                continue
            alone, lost = end[mate[other] ^ 1], mate[other] >> 1
            after, gain = rise - paths.cost[lost], gain - paths.gain[lost]
            if may_stop and after <= room and gain > 0:
                return arc, after, looked
            if rise <= room:
                paths.seen[other] = paths.seen[alone] = start
                paths.queue[queued], paths.via[alone], queued = alone, arc, queued + 1
                paths.sums[alone, 0], paths.sums[alone, 1] = after, gain
    return wide(-1), 0.0, looked


@helper
def _switch(paths: _Alternation, arc: int) -> None:
    """Match this arc and those before it on its path."""
    end, mate = paths.incidence.end, paths.mate
    while arc >= 0:
        for half in (arc, arc ^ 1):
            if mate[end[half]] >= 0:
                mate[end[mate[end[half]] ^ 1]] = -1
            mate[end[half]] = half
        arc = paths.via[end[arc]]
