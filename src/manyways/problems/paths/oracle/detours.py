"""The check of `max_detour`: how long a piece may be that leaves the first route and rejoins it."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import NOTHING, Floats, Ints, ints
from manyways.engine.core.ties import Factor, factor_of, times_in_kernel
from manyways.kernels.jit import helper
from manyways.problems.paths.corridor.chains import Corridor
from manyways.rounding import REORDERING_ERROR


class DetourCheck(NamedTuple):
    """A piece may weigh `ratio` times the part of the first route between its two ends."""

    along_first: Floats  # of each node: how far along the first route it is; -1 off that route
    rank: Ints  # of each node on the first route: how many arcs come before it; else -1
    first: Ints
    ratio: Factor
    rounding: float


def detour_check(
    corridor: Corridor, first: Ints | None, ratio: float = np.inf, integral: bool = False
) -> DetourCheck:
    """The limit that the first route, given by its arcs, puts on others; without one, no limit."""
    along_first, rank = np.full(len(corridor.to_target), -1.0), ints(len(corridor.to_target), -1)
    if first is None:
        return DetourCheck(along_first, rank, NOTHING, Factor(0.0), 0.0)
    nodes, along = np.append(0, corridor.heads[first]), np.append(0, corridor.road[first].cumsum())
    if len(corridor.place):  # A route that only crosses the first meets it too.
        by_place = np.full(corridor.place.max() + 1, -1.0)
        by_place[corridor.place[nodes]] = along
        along_first = by_place[corridor.place]
    along_first[nodes], rank[nodes] = along, np.arange(len(nodes))
    # The part that a piece replaces is a difference of two long sums, and has their rounding.
    rounding = 0.0 if integral else REORDERING_ERROR * ratio * float(along_first[corridor.target])
    return DetourCheck(along_first, rank, first, factor_of(ratio, integral), rounding)


@helper
def allowed(detours: DetourCheck, left_at: float, node: int, piece: float) -> bool:
    """Whether a piece of this length may rejoin at the node. It may if its start is not known."""
    replaced = abs(detours.along_first[node] - left_at)
    return left_at < 0 or piece <= times_in_kernel(detours.ratio, replaced) + detours.rounding


@helper
def first_excess(
    corridor: Corridor, detours: DetourCheck, path: Ints, count: int
) -> tuple[int, int]:
    """Where in the path the first piece that is too long starts and stops; (0, 0) if none is."""
    start, piece, left_at = 0, 0.0, 0.0
    for place in range(count):
        arc = path[place]
        node, rank = corridor.heads[arc], detours.rank[corridor.tails[arc]]
        piece += corridor.road[arc]
        if detours.along_first[node] >= 0:
            on_first = start == place and rank >= 0 and detours.first[rank] == arc
            if not (on_first or allowed(detours, left_at, node, piece)):
                return start, place + 1
            start, piece, left_at = place + 1, 0.0, detours.along_first[node]
    return 0, 0


@helper
def straighten(
    corridor: Corridor,
    detours: DetourCheck,
    path: Ints,
    count: int,
    start: int,
    stop: int,
    spare: Ints,
) -> int:
    """Put the first route in place of a piece, and return the new size; 0 if that is no path."""
    while detours.rank[corridor.tails[path[start]]] < 0:
        start -= 1
    while detours.rank[corridor.heads[path[stop - 1]]] < 0:
        stop += 1
    leaves = detours.rank[corridor.tails[path[start]]]
    size = detours.rank[corridor.heads[path[stop - 1]]] - leaves
    for place in range(count):  # The nodes that stay must not lie on the new piece.
        rank = detours.rank[corridor.heads[path[place]]]
        if size < 0 or (not start <= place < stop and leaves < rank <= leaves + size):
            return 0
    for place in range(stop, count):
        spare[place] = path[place]
    for place in range(size):
        path[start + place] = detours.first[leaves + place]
    for place in range(stop, count):
        path[start + size + place - stop] = spare[place]
    return start + size + count - stop
