"""The kernel of quick routes."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, ints
from manyways.engine.core.ties import Factor, times_in_kernel
from manyways.kernels.adjacency import Ragged
from manyways.kernels.heap import new_heap, pop, push
from manyways.kernels.jit import fixed_kernel, helper, wide
from manyways.problems.paths.corridor import Corridor
from manyways.problems.paths.detours import Detours
from manyways.problems.paths.routing.bench import (
    OVERLAP,
    ROUTES,
    Bench,
    Roads,
    Terms,
    add,
    clear,
    tally,
)
from manyways.problems.paths.routing.swaps import Round, swap_routes
from manyways.problems.paths.routing.tolls import Search, Toll, cheapest
from manyways.problems.paths.search import Arcs, Side

FINISHED, PAUSED, FULL = 0, 1, 2
# Where the distances to the target come from. Under the first two, that end's tree is shared.
BY_SOURCE, BY_TARGET, GIVEN = 0, 1, 2
# The entries of `Job.state`, and the stages of a pair.
_PAIR, _STAGE, _ROOT = 0, 1, 2
_NEW, _SHARED, _NARROW, _FIRST, _OTHERS = range(5)
# Nodes that one call settles, roughly, before Python gets a look at the clock.
_SLICE = 1_000_000


class Job(NamedTuple):
    """Pairs, and where the work on them stands."""

    ends: Ints  # a row of sources and one of targets
    stop: int
    mode: int
    stretch: Factor
    share: Factor  # each of these two has a negative numerator if there is no limit
    detour: Factor
    integral: bool
    state: Ints


class Found(NamedTuple):
    routes: Ragged  # k rows of arcs for each pair, of which the last may be empty
    weight: Floats  # by pair and route
    size: Ints  # by pair: its number of routes
    overlap: Floats  # a row of the sets' overlaps, and one of the first routes' diversity weights


def new_tree(graph: Corridor) -> Side:
    nodes = len(graph.to_target)
    return Side(np.full(nodes, np.inf), ints(nodes), new_heap(len(graph.tails) + 1), ints(2))


@fixed_kernel
def route_pairs(
    graph: Corridor,
    arcs: tuple[Arcs, Arcs],
    roads: Roads,
    marks: Detours,
    bench: Bench,
    search: Search,
    trees: tuple[Side, Side],
    fill: Round,
    job: Job,
    found: Found,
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
        terms, is_routed = Terms(source, target, limit, job.share, True), stage == _OTHERS
        rounding = 0.0 if job.integral else 1e-14 * job.detour.numerator * best
        detours = Detours(marks.milestone, marks.rank, marks.first, job.detour, rounding)
        if not is_routed and source != target and best < np.inf:
            size = cheapest(
                graph, roads, terms, detours, bench, search, Toll(1.0, np.inf, -1, False)
            )
            bench.counts[ROUTES] = fill.state[0] = fill.state[1] = 0
            if add(graph, terms, bench, search.draft.path, size) == 0:
                bench.chosen[0], state[_STAGE], is_routed = 0, _OTHERS, True
                tally(roads, bench, wide(0), wide(1))
                _set_milestones(graph, bench, detours, source, job.detour.numerator >= 0)
        if is_routed and not swap_routes(graph, roads, terms, detours, None, bench, search, fill):
            return PAUSED
        if not _hand_over(roads, bench, found, pair):
            return FULL
        if is_routed:
            _set_milestones(graph, bench, detours, source, not is_routed)
            clear(roads, bench)
        state[_PAIR], state[_STAGE] = pair + 1, _NEW
    return FINISHED


@helper
def _measure(
    arcs: tuple[Arcs, Arcs], zone: Flags, trees: tuple[Side, Side], job: Job, counts: Ints
) -> int:
    """A slice of the searches for the distances to the target. Returns the next stage."""
    state, pair = job.state, job.state[_PAIR]
    is_narrow = state[_STAGE] == _NARROW
    which = wide(1) if is_narrow else job.mode
    tree, root, goal = trees[which], job.ends[which, pair], job.ends[1 - which, pair]
    if state[_STAGE] == _NEW:
        for own in range(which + (root == state[_ROOT]), 2):
            _plant(trees[own], job.ends[own, pair])
        state[_ROOT] = root
    label, heap, slots, size = tree.label, tree.heap, arcs[which].slots, tree.sizes[0]
    # The narrow search from the target keeps to the nodes that the source's tree puts in reach.
    ratio, ahead = (
        job.stretch.numerator / (job.stretch.denominator or 1.0) * (1 + 1e-9),
        trees[0].label,
    )
    reach, work = ratio * ahead[root] if is_narrow else np.inf, 0
    while size > 0 and heap.key[0] <= ratio * label[goal] and work < _SLICE:
        key, node = heap.key[0], heap.item[0]
        size, work = pop(heap, size), work + 1
        if key > label[node] or (zone[node] and node != root):
            continue
        for slot in range(np.uint64(slots.first[node]), np.uint64(slots.first[node + 1])):
            head, further = np.uint32(slots.head[slot]), key + arcs[which].length[slot]
            if further < label[head] and not (is_narrow and further + ahead[head] > reach):
                if label[head] == np.inf:
                    tree.reached[tree.sizes[1]] = head
                    tree.sizes[1] += 1
                label[head] = further
                size = push(heap, size, further, wide(head))
    tree.sizes[0] = size
    counts[1] += work + 1
    if work == _SLICE:
        return _NARROW if is_narrow else _SHARED
    return _NARROW if which == BY_SOURCE and label[goal] < np.inf else _FIRST


@helper
def _plant(tree: Side, root: int) -> None:
    for place in range(tree.sizes[1]):
        tree.label[tree.reached[place]] = np.inf
    tree.label[root] = tree.heap.key[0] = 0.0
    tree.reached[0] = tree.heap.item[0] = root
    tree.sizes[0] = tree.sizes[1] = 1


@helper
def _set_milestones(graph: Corridor, bench: Bench, detours: Detours, source: int, on: bool) -> None:
    along = detours.milestone[source] = 0.0 if on else -1.0
    for place in range(bench.routes.first[1]):
        along += graph.length[bench.routes.items[place]] * on
        detours.milestone[graph.heads[bench.routes.items[place]]] = along


@helper
def _hand_over(roads: Roads, bench: Bench, found: Found, pair: int) -> bool:
    """Copy the set; False if there is no room."""
    first, items = bench.routes
    row, count, scale = pair * len(bench.chosen), 0, 0.0
    for route in bench.chosen:
        end = found.routes.first[row]
        if route >= 0:
            if end + first[route + 1] - first[route] > len(found.routes.items):
                return False
            for place in range(first[route], first[route + 1]):
                found.routes.items[end], end = items[place], end + 1
                scale += 0.0 if count else roads.diversity_weight[roads.of_arc[items[place]]]
            found.weight[pair, count], count = bench.length[route], count + 1
        row += 1
        found.routes.first[row] = end
    found.size[pair] = count
    found.overlap[0, pair], found.overlap[1, pair] = bench.totals[OVERLAP] * (count > 0), scale
    return True
