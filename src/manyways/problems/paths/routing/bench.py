"""The routes that a query has met, and the set that is being made of them."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.engine.core.ties import Factor, times_in_kernel
from manyways.kernels.adjacency import Ragged
from manyways.kernels.jit import helper, wide
from manyways.problems.paths.corridor import Corridor

# The entries of `Bench.counts`, and of `Bench.totals`.
ROUTES, STAMP = 0, 1
OVERLAP, LENGTH = 0, 1
NO_SHARE = Factor(-1.0)
# Pages that are never written cost nothing, but address space is not endless.
_MOST_ARCS = 50_000_000


class Roads(NamedTuple):
    """What routes can share."""

    of_arc: Ints
    diversity_weight: Floats  # by road: its diversity weight
    length: Floats
    zone: Flags  # by node


class Terms(NamedTuple):
    """What every route of a set must keep."""

    source: int
    target: int
    limit: float
    share: Factor  # `max_share`
    distinct: bool


class Bench(NamedTuple):
    """Route 0 is a shortest one, and stands first in the set."""

    routes: Ragged  # of arcs
    length: Floats  # by route
    chosen: Ints  # by place in the set: its route, or -1
    uses: Ints  # by road: how many of the chosen have it
    mark: Ints  # by road: the stamp of the last pass over a route that met it
    seen: Flags  # by arc: some route has it
    counts: Ints
    totals: Floats


def new_bench(corridor: Corridor, roads: Roads, k: int, spare: int) -> Bench:
    """With room for k routes and `spare` more."""
    size, most = len(roads.diversity_weight), k + spare
    items = np.empty(min(most * len(roads.zone), max(_MOST_ARCS, 2 * len(roads.zone))), np.int64)
    return Bench(
        Ragged(ints(most + 1), items), np.empty(most), np.full(k, -1), ints(size), ints(size),
        flags(len(corridor.tails)), ints(2), np.zeros(2),
    )  # fmt: skip


@helper
def add(corridor: Corridor, terms: Terms, bench: Bench, path: Ints, size: int) -> int:
    """The number of the route, which is new if the route is; -1 past the limit or out of room."""
    first, items = bench.routes
    count, length = bench.counts[ROUTES], 0.0
    for place in range(size):
        length += corridor.length[path[place]]
    for route in range(count):
        if bench.length[route] == length and first[route + 1] - first[route] == size:
            place = 0
            while place < size and items[first[route] + place] == path[place]:
                place += 1
            if place == size:
                return route
    is_full = count == len(bench.length) or first[count] + size > len(items)
    if size == 0 or length > terms.limit or is_full:
        return -1
    for place in range(size):
        items[first[count] + place], bench.seen[path[place]] = path[place], True
    first[count + 1], bench.length[count] = first[count] + size, length
    bench.counts[ROUTES] += 1
    return count


@helper
def tally(roads: Roads, bench: Bench, route: int, change: int) -> float:
    """Add `change` to the uses of the route's roads, and return its overlap before that."""
    bench.counts[STAMP] += 1
    overlap, stamp = 0.0, bench.counts[STAMP]
    for place in range(bench.routes.first[route], bench.routes.first[route + 1]):
        road = roads.of_arc[bench.routes.items[place]]
        if bench.mark[road] != stamp:  # A trip may take a road twice.
            bench.mark[road] = stamp
            overlap += roads.diversity_weight[road] * bench.uses[road]
            bench.uses[road] += change
    return overlap


@helper
def fits(roads: Roads, terms: Terms, bench: Bench, route: int) -> bool:
    """Whether the route may join the chosen ones. It must have been the last to be tallied."""
    first, items = bench.routes
    stamp = bench.counts[STAMP]
    for other in bench.chosen:
        if other == route and terms.distinct:
            return False
        if other >= 0 and terms.share.numerator >= 0:
            shared = 0.0
            for place in range(first[other], first[other + 1]):
                road = roads.of_arc[items[place]]
                shared += roads.length[road] * (bench.mark[road] == stamp)
            shorter = min(bench.length[route], bench.length[other])
            if shared > times_in_kernel(terms.share, shorter):
                return False
    return True


@helper
def clear(roads: Roads, bench: Bench) -> None:
    """Empty the set."""
    for place in range(len(bench.chosen)):
        if bench.chosen[place] >= 0:
            tally(roads, bench, bench.chosen[place], wide(-1))
        bench.chosen[place] = -1
