"""Disjoint paths by a convex minimum cost flow with split nodes, as in Suurballe's method.

The i-th use of an edge or a node shares it with i - 1 other paths, and each sharing has a penalty
above the weight of all k paths. So the cheapest flow shares least, and among those weighs least.
Node v is split in two: it is entered at 2v and left at 2v + 1.
"""

import threading
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import NOTHING, Flags, Floats, Ints, flags, ints
from manyways.engine.core.clock import Clock
from manyways.kernels.adjacency import Adjacency, Ragged, adjacency
from manyways.kernels.flow import Flow, FlowGraph, Scratch, new_scratch, send_units
from manyways.kernels.jit import helper, kernel, wide
from manyways.limits import EXACT_BELOW, TOLERANCE, require_exact
from manyways.problems.paths.corridor import dijkstra
from manyways.problems.paths.corridor.chains import Corridor
from manyways.problems.paths.packing import draw_path
from manyways.rounding import OPERATION_ERROR

# Arcs times units that one kernel call handles, roughly.
_SLICE = 2_000_000
# How often a flow is split anew while two of its paths are the same.
_DRAWS = 8


class _SplitGraph(NamedTuple):
    """The arcs of the graph, and after them one through each node."""

    slots: Adjacency
    tails: Ints
    counts: Floats  # by arc: what sharing it counts
    twin: Ints  # by arc of the graph: the opposite one of the same link, or itself
    entering: dijkstra.WeightedArcs  # of the graph
    no_zones: Flags
    visited: Ints = NOTHING  # working arrays of one call
    start: Ints = NOTHING
    tree: dijkstra.DijkstraTree | None = None


class _FlowJob(NamedTuple):
    ends: Ints  # a row of sources, and one of targets
    penalty: float
    seed: int
    state: Ints  # the pair at hand, and its units sent


class FlowResult(NamedTuple):
    """The flows of some pairs."""

    routes: Ragged  # of arcs, k rows a pair
    weight: Floats  # a row a pair
    sharing: Floats  # by pair, as are the rest; infinite where no path exists
    shortest: Floats
    repeats: Flags
    lightest: Flags  # no paths that share as little weigh less


class NodeSplitFlow:
    """A graph with its nodes split, ready for the flow of any pair. Threads may share it."""

    def __init__(
        self, graph: Corridor, link: Ints, counts: Floats, by_nodes: bool, zones: Flags
    ) -> None:
        """By arc, `link` is equal for at most two opposite ones. No path passes the `zones`."""
        size = len(graph.to_target)
        through, order = 2 * np.arange(size), link.argsort(kind="stable")
        self._graph, self._local = graph, threading.local()
        tails = np.append(2 * graph.tails + 1, through)
        heads = np.append(2 * graph.heads, through + 1)
        slots = adjacency(2 * size, tails, heads, True)
        entering = adjacency(size, graph.heads, graph.tails)
        self._base = np.append(graph.length, np.where(zones, np.inf, 0.0))
        self._total = float(graph.length[graph.length < np.inf].sum())
        twin, same = np.arange(len(link)), np.flatnonzero(np.diff(link[order]) == 0)
        twin[order[same]], twin[order[same + 1]] = order[same + 1], order[same]
        counts = np.append(counts, np.full(size, float(by_nodes)))
        backwards = dijkstra.WeightedArcs(entering, graph.length[entering.link])
        self._split = _SplitGraph(slots, tails, counts, twin, backwards, flags(size))

    def least(self, ends: Ints, k: int, integral: bool, seed: int, clock: Clock) -> FlowResult:
        """The flow of one pair.

        The default penalty is so high that it may hide the weights in rounding. The flow is then
        sent again with a lower one, twice the weight of the paths just found.
        """
        result = self.send(ends, k, integral, seed, clock)
        for _ in range(4):
            if result.lightest[0] or result.sharing[0] == np.inf:
                break
            result = self.send(ends, k, integral, seed, clock, 2 * float(result.weight.sum()))
        return result

    def send(
        self, ends: Ints, k: int, integral: bool, seed: int, clock: Clock, penalty: float = 0.0
    ) -> FlowResult:
        """The flows of many pairs. `penalty` must pass the weight of a set that shares least."""
        count, size, arcs = ends.shape[1], len(self._graph.to_target), len(self._base)
        local, penalty = self._local, penalty or 2 * k * self._total or 1.0
        if not hasattr(local, "flow"):
            slope, potential = np.empty(arcs), np.empty(2 * size)
            local.flow = Flow(self._base, slope, ints(arcs), ints(arcs), potential)
            local.scratch = new_scratch(self._split.slots)
            local.tree = dijkstra.new_tree(size, local.scratch.heap)
        np.multiply(self._split.counts, penalty, out=local.flow.slope)
        local.flow.capacity[:] = k
        split = self._split._replace(visited=ints(size), start=ints(1), tree=local.tree)
        job = _FlowJob(ends, penalty, seed % 2**31, ints(2))
        routes = Ragged(ints(count * k + 1), ints(16 * count * k))
        sharing, marks = np.full(count, np.inf), np.zeros((2, count), np.bool_)
        result = FlowResult(routes, np.zeros((count, k)), sharing, np.zeros(count), *marks)
        while job.state[0] < count:
            clock.check()
            if room := _send_pairs(self._graph, split, local.flow, local.scratch, job, result):
                items = np.resize(result.routes.items, 2 * room)
                result = result._replace(routes=Ragged(routes.first, items))
        weight, sharing = result.weight.sum(axis=1), np.nan_to_num(result.sharing, posinf=0)
        sums = 16 + 2 * np.minimum(np.diff(routes.first[::k]), size)
        require_exact(float((64 * sums * sharing).max(initial=0)), "The counts of shared edges")
        cost = penalty * sharing + weight
        rounding = OPERATION_ERROR * sums * cost
        resolved = cost < EXACT_BELOW / 2 if integral else rounding < TOLERANCE * weight
        return result._replace(lightest=(result.sharing < np.inf) & (resolved | (weight == 0)))


@kernel
def _send_pairs(
    graph: Corridor,
    split: _SplitGraph,
    flow: Flow,
    scratch: Scratch,
    job: _FlowJob,
    result: FlowResult,
) -> int:
    """Do a slice of the job. Returns how many items the routes need, if they have too few."""
    state, k, work = job.state, result.weight.shape[1], 0
    while state[0] < job.ends.shape[1] and work < _SLICE:
        pair = state[0]
        source, target, blocked = job.ends[0, pair], job.ends[1, pair], False
        if state[1] == 0:
            for arc in range(len(flow.amount)):
                flow.amount[arc] = 0
            _set_potentials(split, source, target, flow.potential)
        if state[1] < k:
            split.start[0] = 2 * source + 1
            arcs = FlowGraph(split.slots, split.tails, split.start[0], 2 * target)
            blocked = source == target or send_units(arcs, flow, scratch, split.start)[1]
            if state[1] == 0:
                result.shortest[pair] = -flow.potential[arcs.source]
            state[1] += 1
            work += len(flow.amount)
        if blocked:
            for row in range(pair * k, pair * k + k):
                result.routes.first[row + 1] = result.routes.first[row]
        elif state[1] < k:
            continue
        else:
            result.sharing[pair], room = _cancel_opposite_units(split, flow.amount)
            room += result.routes.first[pair * k]
            if room > len(result.routes.items):
                return room
            _draw(graph, split.visited, flow.amount, job, result)
        state[0], state[1] = pair + 1, 0
    return 0


@helper
def _set_potentials(split: _SplitGraph, source: int, target: int, potential: Floats) -> None:
    """Set each potential to minus the node's distance to the target, capped at the source's.

    Dijkstra's search in the plain graph is far quicker than one in the flow's residual graph, and
    with these potentials the flow's own searches head straight for the target.
    """
    tree: Any = split.tree
    dijkstra.plant(tree, target)
    radius, unpruned = 0.0, dijkstra.Pruning(tree.label, np.inf, np.inf)
    while tree.sizes[0] > 0 and radius < tree.label[source]:
        radius = tree.heap.key[0]
        dijkstra.settle(split.entering, tree, split.no_zones, unpruned, None)
    for node in range(len(tree.label)):
        potential[2 * node] = potential[2 * node + 1] = -min(tree.label[node], radius)


@helper
def _cancel_opposite_units(split: _SplitGraph, amount: Ints) -> tuple[float, int]:
    """Cancel the units that cross a link both ways. Returns the sharing, and the units on arcs."""
    sharing, units = 0.0, 0
    for arc in range(len(amount)):
        if amount[arc]:
            if arc < len(split.twin) and split.twin[arc] != arc:
                both = min(amount[arc], amount[split.twin[arc]])
                amount[arc] -= both
                amount[split.twin[arc]] -= both
            sharing += split.counts[arc] * (amount[arc] * (amount[arc] - 1) // 2)
            units += amount[arc]
    return sharing, units


@helper
def _draw(graph: Corridor, visited: Ints, amount: Ints, job: _FlowJob, result: FlowResult) -> None:
    """Split the flow into k paths at random, and again while two of them are the same."""
    pair, k, (first, items), draw = job.state[0], result.weight.shape[1], result.routes, job.seed
    ends = job.ends[0, pair], job.ends[1, pair]
    for attempt in range(_DRAWS):
        result.repeats[pair] = False
        for row in range(pair * k, pair * k + k):
            mark, start = wide(row * _DRAWS + attempt + 1), first[row]
            first[row + 1], draw = draw_path(graph, ends, amount, visited, mark, draw, items, start)
            weight = 0.0
            for place in range(first[row], first[row + 1]):
                weight += graph.length[items[place]]
            result.weight[pair, row - pair * k] = weight
            for other in range(pair * k, pair * k if result.repeats[pair] else row):
                same = first[other + 1] - first[other] == first[row + 1] - first[row]
                place = first[row]
                while same and place < first[row + 1]:
                    same = items[place] == items[place - first[row] + first[other]]
                    place += 1
                result.repeats[pair] |= same
        if not result.repeats[pair]:
            return
        for place in range(first[pair * k], first[pair * k + k]):
            amount[items[place]] += 1
