"""The route pool of the local search: the routes met so far, and the set that is made of them.

It counts how many routes of the set use each road, so the overlap of a route with all of them is
one pass over that route.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.engine.core.ties import Factor, times_in_kernel
from manyways.kernels.adjacency import Ragged
from manyways.kernels.jit import helper, wide
from manyways.problems.paths.corridor.chains import Corridor

# The entries of `RoutePool.counts`, and of `RoutePool.totals`.
ROUTES, STAMP = 0, 1
TOTAL_OVERLAP, TOTAL_LENGTH = 0, 1
NO_LIMIT = Factor(-1.0)
# The most arcs that a pool reserves room for. Memory is only taken as they are written.
_MOST_ARCS = 50_000_000


class SharedRoads(NamedTuple):
    """What routes can share. Several arcs may stand for one road, such as its two directions."""

    of_arc: Ints
    diversity_weight: Floats  # by road
    length: Floats
    zone: Flags  # by node


class SetRules(NamedTuple):
    """What every route of a set must keep."""

    source: int
    target: int
    limit: float
    share: Factor  # `max_share`
    distinct: bool


class RoutePool(NamedTuple):
    """Route 0 is a shortest one, and stands first in the set."""

    routes: Ragged  # of arcs
    length: Floats  # by route
    chosen: Ints  # by place in the set: its route, or -1
    uses: Ints  # by road: how many of the chosen have it
    mark: Ints  # by road: the stamp of the last pass over a route that met it
    seen: Flags  # by arc: some route has it
    counts: Ints
    totals: Floats


def new_route_pool(corridor: Corridor, roads: SharedRoads, k: int, spare: int) -> RoutePool:
    """An empty pool with room for k routes and `spare` more."""
    size, most = len(roads.diversity_weight), k + spare
    items = np.empty(min(most * len(roads.zone), max(_MOST_ARCS, 2 * len(roads.zone))), np.int64)
    return RoutePool(
        Ragged(ints(most + 1), items), np.empty(most), np.full(k, -1), ints(size), ints(size),
        flags(len(corridor.tails)), ints(2), np.zeros(2),
    )  # fmt: skip


@helper
def add(corridor: Corridor, rules: SetRules, pool: RoutePool, path: Ints, size: int) -> int:
    """The number of the route, which is new if the route is; -1 past the limit or out of room."""
    first, items = pool.routes
    count, length = pool.counts[ROUTES], 0.0
    for place in range(size):
        length += corridor.length[path[place]]
    for route in range(count):
        if pool.length[route] == length and first[route + 1] - first[route] == size:
            place = 0
            while place < size and items[first[route] + place] == path[place]:
                place += 1
            if place == size:
                return route
    is_full = count == len(pool.length) or first[count] + size > len(items)
    if size == 0 or length > rules.limit or is_full:
        return -1
    for place in range(size):
        items[first[count] + place], pool.seen[path[place]] = path[place], True
    first[count + 1], pool.length[count] = first[count] + size, length
    pool.counts[ROUTES] += 1
    return count


@helper
def count_uses(roads: SharedRoads, pool: RoutePool, route: int, change: int) -> float:
    """Add `change` to the uses of the route's roads, and return its overlap before that."""
    pool.counts[STAMP] += 1
    overlap, stamp = 0.0, pool.counts[STAMP]
    for place in range(pool.routes.first[route], pool.routes.first[route + 1]):
        road = roads.of_arc[pool.routes.items[place]]
        if pool.mark[road] != stamp:  # A trip may take a road twice.
            pool.mark[road] = stamp
            overlap += roads.diversity_weight[road] * pool.uses[road]
            pool.uses[road] += change
    return overlap


@helper
def fits(roads: SharedRoads, rules: SetRules, pool: RoutePool, route: int) -> bool:
    """Whether the route may join the chosen ones. `count_uses` must have seen it last."""
    first, items = pool.routes
    stamp = pool.counts[STAMP]
    for other in pool.chosen:
        if other == route and rules.distinct:
            return False
        if other >= 0 and rules.share.numerator >= 0:
            shared = 0.0
            for place in range(first[other], first[other + 1]):
                road = roads.of_arc[items[place]]
                shared += roads.length[road] * (pool.mark[road] == stamp)
            shorter = min(pool.length[route], pool.length[other])
            if shared > times_in_kernel(rules.share, shorter):
                return False
    return True


@helper
def clear(roads: SharedRoads, pool: RoutePool) -> None:
    """Empty the set."""
    for place in range(len(pool.chosen)):
        if pool.chosen[place] >= 0:
            count_uses(roads, pool, pool.chosen[place], wide(-1))
        pool.chosen[place] = -1
