"""Fill a set of routes, and replace one route at a time by one that overlaps less."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.kernels.adjacency import Ragged
from manyways.kernels.jit import kernel, wide
from manyways.problems.paths.corridor import Corridor
from manyways.problems.paths.detours import Detours
from manyways.problems.paths.mending import mend
from manyways.problems.paths.routing.bench import (
    LENGTH,
    OVERLAP,
    ROUTES,
    Bench,
    Roads,
    Terms,
    add,
    clear,
    fits,
    tally,
)
from manyways.problems.paths.routing.tolls import Search, Toll, cheapest
from manyways.problems.paths.shortcuts import Shortcuts

# With this toll, the first use of a road makes it three times as dear.
QUICK_TOLL = 0.5
# The entries of `Round.state`.
TURN, QUIET = 0, 1
# Nodes that one call settles, roughly, before Python gets a look at the clock.
_SLICE = 2_000_000
# An empty place gets this many further searches, with lower tolls and with single arcs closed.
_RETRIES = 10


class Round(NamedTuple):
    """How long the swaps go on, and where they look.

    Tolls are in units of the first route's diversity weight over its length.
    """

    start: Ints  # the routes to begin with; without any, the set stays
    fill: float  # the toll for an empty place
    tolls: Floats  # those for a better route, besides the known ones
    among_seen: bool
    turns: int  # each is for one place of the set
    state: Ints  # the turns taken, and those since the set last changed


@kernel
def swap_routes(
    corridor: Corridor,
    roads: Roads,
    terms: Terms,
    detours: Detours,
    shortcuts: Shortcuts | None,
    bench: Bench,
    search: Search,
    own: Round,
) -> bool:
    """Returns False if it only paused. Among equal overlaps, the shorter route wins."""
    chosen, state, places = bench.chosen, own.state, len(bench.chosen) - 1
    diversity_weight = 0.0
    for place in range(bench.routes.first[1]):
        diversity_weight += roads.diversity_weight[roads.of_arc[bench.routes.items[place]]]
    unit = (
        diversity_weight / bench.length[0]
        if diversity_weight and diversity_weight * 1e-300 < bench.length[0]
        else 1.0
    )
    pause = search.counts[1] + _SLICE
    if len(own.start) and state[TURN] == 0:
        clear(roads, bench)
        for place in range(len(own.start)):
            chosen[place] = own.start[place]
            tally(roads, bench, chosen[place], wide(1))
    while state[TURN] < own.turns and state[QUIET] < places:
        if search.counts[1] > pause:
            return False
        place = 1 + (state[TURN] + max(len(own.start) - 1, 0)) % places
        old, chosen[place] = chosen[place], -1
        best, least, last = old, np.inf, wide(0)
        if old >= 0:
            tally(roads, bench, old, wide(-1))
            least = tally(roads, bench, old, wide(0))
        known, searches = bench.counts[ROUTES], len(own.tolls)
        if old < 0:
            known, searches = 0, 1 + _RETRIES
        for trial in range(known + searches):
            route = trial
            if old < 0 and best >= 0:
                break
            if trial >= known:
                rate, closed = own.fill / 4.0 ** min(trial, 3), -1
                if old >= 0:
                    rate = own.tolls[trial - known]
                elif trial > 2:
                    start, stop = bench.routes.first[last], bench.routes.first[last + 1]
                    spot = (0.618034 * (trial + state[TURN])) % 1
                    closed = bench.routes.items[start + wide(spot * (stop - start))]
                toll = Toll(unit * rate, least * (1 + 1e-12), closed, own.among_seen and old >= 0)
                size = cheapest(corridor, roads, terms, detours, bench, search, toll)
                if shortcuts is not None:
                    size = mend(corridor, detours, shortcuts, search.draft, size)
                route = add(corridor, terms, bench, search.draft.path, size)
                if route < 0:
                    continue
                last = route
            search.counts[1] += (bench.routes.first[route + 1] - bench.routes.first[route]) >> 4
            overlap = tally(roads, bench, route, wide(0))
            is_better = overlap < least * (1 - 1e-12) or (
                overlap <= least and bench.length[route] < bench.length[best]
            )
            if is_better and fits(roads, terms, bench, route):
                best, least = route, overlap
        chosen[place] = best
        state[TURN] += 1
        state[QUIET] = state[QUIET] + 1 if best == old else int(old >= 0)
        if best >= 0:
            tally(roads, bench, best, wide(1))
        else:  # The later places would fare no better.
            state[TURN] = own.turns
    bench.totals[OVERLAP] = bench.totals[LENGTH] = 0.0
    for sign in (-1, 1):  # Putting the routes back one by one meets each pair once.
        for route in chosen:
            if route >= 0:
                bench.totals[OVERLAP] += tally(roads, bench, route, sign) * (sign > 0)
                bench.totals[LENGTH] += bench.length[route] * (sign > 0)
    return True


@kernel
def start_from(
    corridor: Corridor,
    roads: Roads,
    terms: Terms,
    detours: Detours,
    shortcuts: Shortcuts | None,
    bench: Bench,
    search: Search,
    paths: Ragged,
) -> None:
    """Mend the paths and put them on the bench. The set becomes those that fit.

    The first of them must be the first route.
    """
    clear(roads, bench)
    count = 0
    for row in range(len(paths.first) - 1):
        size = paths.first[row + 1] - paths.first[row]
        for place in range(size):
            search.draft.path[place] = paths.items[paths.first[row] + place]
        if row:
            size = mend(corridor, detours, shortcuts, search.draft, size)
        route = add(corridor, terms, bench, search.draft.path, size)
        if route >= 0 and count < len(bench.chosen):
            tally(roads, bench, route, wide(0))
            if fits(roads, terms, bench, route):
                tally(roads, bench, route, wide(1))
                bench.chosen[count] = route
                count += 1
