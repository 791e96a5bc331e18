"""Local search, the main heuristic of `routes`: fill a set, and swap in routes that share less."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.kernels.adjacency import Ragged
from manyways.kernels.jit import kernel, wide
from manyways.problems.paths.corridor.chains import Corridor
from manyways.problems.paths.oracle.detours import DetourCheck
from manyways.problems.paths.oracle.local_stretch import LocalStretchCheck
from manyways.problems.paths.oracle.repair import repair
from manyways.problems.paths.routes.penalised_search import AStar, Penalty, penalised_route
from manyways.problems.paths.routes.pool import (
    ROUTES,
    TOTAL_LENGTH,
    TOTAL_OVERLAP,
    RoutePool,
    SetRules,
    SharedRoads,
    add,
    clear,
    count_uses,
    fits,
)
from manyways.rounding import TOTAL_ERROR

# What `Result.method` calls these searches.
PENALISED_SEARCHES = "searches with tolls"
# With this multiplier, the first use of a road makes it three times as dear.
QUICK_MULTIPLIER = 0.5
# The entries of `SwapSchedule.state`.
TURN, QUIET = 0, 1
# Nodes that one call settles, roughly, before Python gets a look at the clock.
_SLICE = 2_000_000
# An empty place gets this many further searches, with lower multipliers or one arc closed.
_RETRIES = 10


class SwapSchedule(NamedTuple):
    """How long the swaps go on, and where they look.

    Multipliers are in units of the first route's diversity weight over its length.
    """

    start: Ints  # the routes to begin with; without any, the set stays
    fill_multiplier: float  # for filling an empty place
    multipliers: Floats  # one search at each seeks a better route than those in the pool
    among_seen: bool  # these searches keep to the arcs of the pool's routes
    turns: int  # each is for one place of the set
    state: Ints  # the turns taken, and those since the set last changed


@kernel
def swap_routes(
    corridor: Corridor,
    roads: SharedRoads,
    rules: SetRules,
    detours: DetourCheck,
    stretch_check: LocalStretchCheck | None,
    pool: RoutePool,
    search: AStar,
    schedule: SwapSchedule,
) -> bool:
    """Returns False if it only paused. Among equal overlaps, the shorter route wins."""
    chosen, state, places = pool.chosen, schedule.state, len(pool.chosen) - 1
    diversity_weight = 0.0
    for place in range(pool.routes.first[1]):
        diversity_weight += roads.diversity_weight[roads.of_arc[pool.routes.items[place]]]
    has_ratio = diversity_weight > 0 and diversity_weight * 1e-300 < pool.length[0]
    unit = diversity_weight / pool.length[0] if has_ratio else 1.0
    pause = search.counts[1] + _SLICE
    if len(schedule.start) and state[TURN] == 0:
        clear(roads, pool)
        for place in range(len(schedule.start)):
            chosen[place] = schedule.start[place]
            count_uses(roads, pool, chosen[place], wide(1))
    while state[TURN] < schedule.turns and state[QUIET] < places:
        if search.counts[1] > pause:
            return False
        place = 1 + (state[TURN] + max(len(schedule.start) - 1, 0)) % places
        old, chosen[place] = chosen[place], -1
        best, least, last = old, np.inf, wide(0)
        if old >= 0:
            count_uses(roads, pool, old, wide(-1))
            least = count_uses(roads, pool, old, wide(0))
        known, searches = pool.counts[ROUTES], len(schedule.multipliers)
        if old < 0:
            known, searches = 0, 1 + _RETRIES
        for trial in range(known + searches):
            route = trial
            if old < 0 and best >= 0:
                break
            if trial >= known:
                multiplier, closed = schedule.fill_multiplier / 4.0 ** min(trial, 3), -1
                if old >= 0:
                    multiplier = schedule.multipliers[trial - known]
                elif trial > 2:
                    start, stop = pool.routes.first[last], pool.routes.first[last + 1]
                    # Multiples of the golden ratio scatter the closed arcs evenly along the route.
                    spot = (0.618034 * (trial + state[TURN])) % 1
                    closed = pool.routes.items[start + wide(spot * (stop - start))]
                among_seen = schedule.among_seen and old >= 0
                penalty = Penalty(unit * multiplier, least * (1 + TOTAL_ERROR), closed, among_seen)
                size = penalised_route(corridor, roads, rules, detours, pool, search, penalty)
                if stretch_check is not None:
                    size = repair(corridor, detours, stretch_check, search.buffer, size)
                route = add(corridor, rules, pool, search.buffer.path, size)
                if route < 0:
                    continue
                last = route
            search.counts[1] += (pool.routes.first[route + 1] - pool.routes.first[route]) >> 4
            overlap = count_uses(roads, pool, route, wide(0))
            is_better = overlap < least * (1 - TOTAL_ERROR) or (
                overlap <= least and pool.length[route] < pool.length[best]
            )
            if is_better and fits(roads, rules, pool, route):
                best, least = route, overlap
        chosen[place] = best
        state[TURN] += 1
        state[QUIET] = state[QUIET] + 1 if best == old else int(old >= 0)
        if best >= 0:
            count_uses(roads, pool, best, wide(1))
        else:  # The later places would fare no better.
            state[TURN] = schedule.turns
    pool.totals[TOTAL_OVERLAP] = pool.totals[TOTAL_LENGTH] = 0.0
    for sign in (-1, 1):  # Putting the routes back one by one meets each pair once.
        for route in chosen:
            if route >= 0:
                pool.totals[TOTAL_OVERLAP] += count_uses(roads, pool, route, sign) * (sign > 0)
                pool.totals[TOTAL_LENGTH] += pool.length[route] * (sign > 0)
    return True


@kernel
def start_from(
    corridor: Corridor,
    roads: SharedRoads,
    rules: SetRules,
    detours: DetourCheck,
    stretch_check: LocalStretchCheck | None,
    pool: RoutePool,
    search: AStar,
    paths: Ragged,
) -> None:
    """Repair the paths and put them into the pool. The set becomes those that fit.

    The first of them must be the first route.
    """
    clear(roads, pool)
    count = 0
    for row in range(len(paths.first) - 1):
        size = paths.first[row + 1] - paths.first[row]
        for place in range(size):
            search.buffer.path[place] = paths.items[paths.first[row] + place]
        if row:
            size = repair(corridor, detours, stretch_check, search.buffer, size)
        route = add(corridor, rules, pool, search.buffer.path, size)
        if route >= 0 and count < len(pool.chosen):
            count_uses(roads, pool, route, wide(0))
            if fits(roads, rules, pool, route):
                count_uses(roads, pool, route, wide(1))
                pool.chosen[count] = route
                count += 1
