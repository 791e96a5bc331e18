"""The kernel of quick routes: for each pair, Dijkstra's search and then k penalised A* searches.

It keeps its state in arrays, so that it can pause for Ctrl-C and go on where it was.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Ints
from manyways.engine.core.ties import Factor, times_in_kernel
from manyways.kernels.jit import fixed_kernel, helper, wide
from manyways.problems.paths.corridor import dijkstra
from manyways.problems.paths.corridor.chains import Corridor
from manyways.problems.paths.corridor.dijkstra import DijkstraTree, WeightedArcs
from manyways.problems.paths.oracle.detours import DetourCheck
from manyways.problems.paths.routes.penalised_search import AStar, Penalty, penalised_route
from manyways.problems.paths.routes.pool import (
    ROUTES,
    TOTAL_OVERLAP,
    RoutePool,
    SetRules,
    SharedRoads,
    add,
    clear,
    count_uses,
)
from manyways.problems.paths.routes.swaps import SwapSchedule, swap_routes
from manyways.problems.paths.whole_graph import PairOutput
from manyways.rounding import REORDERING_ERROR

FINISHED, PAUSED, FULL = 0, 1, 2
# Where the distances to the target come from. Pairs with one source share a tree from it, and each
# then needs a narrow search from its target. Pairs with one target share a tree from that. A
# prepared graph gives the distances.
BY_SOURCE, BY_TARGET, GIVEN = 0, 1, 2
# The entries of `PairJob.state`, and the stages of a pair.
_PAIR, _STAGE, _ROOT = 0, 1, 2
_NEW, _SHARED, _NARROW, _FIRST, _OTHERS = range(5)
# Nodes that one call settles, roughly, before Python gets a look at the clock.
_SLICE = 1_000_000
# Distances are computed this much beyond the limit, so that rounding cuts off no admissible route.
REACH_MARGIN = 1 + 1e-9


class PairJob(NamedTuple):
    """Pairs, and where the work on them stands."""

    ends: Ints  # a row of sources and one of targets
    stop: int
    mode: int
    stretch: Factor
    share: Factor  # each of these two has a negative numerator if there is no limit
    detour: Factor
    integral: bool
    state: Ints


@fixed_kernel
def route_pairs(
    graph: Corridor,
    arcs: tuple[WeightedArcs, WeightedArcs],
    roads: SharedRoads,
    marks: DetourCheck,
    pool: RoutePool,
    search: AStar,
    trees: tuple[DijkstraTree, DijkstraTree],
    fill: SwapSchedule,
    job: PairJob,
    found: PairOutput,
) -> int:
    """Go on with the pairs until they are done, `found` is full, or a slice of work is over."""
    state, pause = job.state, search.counts[1] + _SLICE
    while state[_PAIR] < job.stop:
        if search.counts[1] > pause:
            return PAUSED
        pair, stage = state[_PAIR], state[_STAGE]
        source, target = job.ends[0, pair], job.ends[1, pair]
        if job.mode != GIVEN and stage < _FIRST:
            state[_STAGE] = _measure(arcs, roads.zone, trees, job, search.counts)
            continue
        best = graph.to_target[source]
        limit = min(times_in_kernel(job.stretch, best), 1e300)  # Closed edges stay over it.
        rules = SetRules(source, target, limit, job.share, True)
        is_routed = stage == _OTHERS
        rounding = 0.0 if job.integral else REORDERING_ERROR * job.detour.numerator * best
        detours = DetourCheck(marks.along_first, marks.rank, marks.first, job.detour, rounding)
        if not is_routed and source != target and best < np.inf:
            by_length = Penalty(1.0, np.inf, -1, False)
            size = penalised_route(graph, roads, rules, detours, pool, search, by_length)
            pool.counts[ROUTES] = fill.state[0] = fill.state[1] = 0
            if add(graph, rules, pool, search.buffer.path, size) == 0:
                pool.chosen[0], state[_STAGE], is_routed = 0, _OTHERS, True
                count_uses(roads, pool, wide(0), wide(1))
                _mark_first_route(graph, pool, detours, source, job.detour.numerator >= 0)
        if is_routed and not swap_routes(graph, roads, rules, detours, None, pool, search, fill):
            return PAUSED
        if not _hand_over(roads, pool, found, pair):
            return FULL
        if is_routed:
            _mark_first_route(graph, pool, detours, source, not is_routed)
            clear(roads, pool)
        state[_PAIR], state[_STAGE] = pair + 1, _NEW
    return FINISHED


@helper
def _measure(
    arcs: tuple[WeightedArcs, WeightedArcs],
    zone: Flags,
    trees: tuple[DijkstraTree, DijkstraTree],
    job: PairJob,
    counts: Ints,
) -> int:
    """A slice of the searches for the distances to the target. Returns the next stage."""
    state, pair = job.state, job.state[_PAIR]
    is_narrow = state[_STAGE] == _NARROW
    which = wide(1) if is_narrow else job.mode
    tree, root, goal = trees[which], job.ends[which, pair], job.ends[1 - which, pair]
    if state[_STAGE] == _NEW:
        for end in range(which + (root == state[_ROOT]), 2):
            dijkstra.plant(trees[end], job.ends[end, pair])
        state[_ROOT] = root
    label, ahead, work = tree.label, trees[0].label, 0
    ratio = job.stretch.numerator / (job.stretch.denominator or 1.0) * REACH_MARGIN
    # The narrow search from the target keeps to the nodes that the source's tree puts in reach.
    pruning = dijkstra.Pruning(ahead, np.inf, ratio * ahead[root] if is_narrow else np.inf)
    while tree.sizes[0] > 0 and tree.heap.key[0] <= ratio * label[goal] and work < _SLICE:
        dijkstra.settle(arcs[which], tree, zone, pruning, None)
        work += 1
    counts[1] += work + 1
    if work == _SLICE:
        return _NARROW if is_narrow else _SHARED
    return _NARROW if which == BY_SOURCE and label[goal] < np.inf else _FIRST


@helper
def _mark_first_route(
    graph: Corridor, pool: RoutePool, detours: DetourCheck, source: int, on: bool
) -> None:
    """Mark how far along the first route each of its nodes lies, or unmark them."""
    along = detours.along_first[source] = 0.0 if on else -1.0
    for place in range(pool.routes.first[1]):
        along += graph.length[pool.routes.items[place]] * on
        detours.along_first[graph.heads[pool.routes.items[place]]] = along


@helper
def _hand_over(roads: SharedRoads, pool: RoutePool, found: PairOutput, pair: int) -> bool:
    """Copy the set; False if there is no room."""
    first, items = pool.routes
    row, count, scale = pair * len(pool.chosen), 0, 0.0
    for route in pool.chosen:
        end = found.routes.first[row]
        if route >= 0:
            if end + first[route + 1] - first[route] > len(found.routes.items):
                return False
            for place in range(first[route], first[route + 1]):
                found.routes.items[end], end = items[place], end + 1
                scale += 0.0 if count else roads.diversity_weight[roads.of_arc[items[place]]]
            found.weight[pair, count], count = pool.length[route], count + 1
        row += 1
        found.routes.first[row] = end
    found.size[pair] = count
    found.overlap[0, pair], found.overlap[1, pair] = pool.totals[TOTAL_OVERLAP] * (count > 0), scale
    return True
