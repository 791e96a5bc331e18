"""The k paths that share least and then weigh least, as one flow with each node split in two.

The i-th use of an edge or a node shares it with i - 1 others, and each sharing has a price above
the weight of all k paths. Node v is entered at 2v and left at 2v + 1.
"""

import threading
from typing import NamedTuple

import numpy as np

from manyways.arrays import NOTHING, Flags, Floats, Ints, ints
from manyways.engine.core.clock import Clock
from manyways.kernels.adjacency import Adjacency, Ragged, adjacency
from manyways.kernels.flow import Flow, FlowGraph, Scratch, new_scratch, send_units
from manyways.kernels.heap import Heap, pop, push
from manyways.kernels.jit import helper, kernel, wide
from manyways.limits import EXACT_BELOW, TOLERANCE, require_exact
from manyways.problems.paths.corridor import Corridor
from manyways.problems.paths.packing import draw_path

# Arcs times units that one kernel call handles, roughly.
_SLICE = 2_000_000
# How often a flow is split anew while two of its paths are the same.
_DRAWS = 8
# What each sum along a path may lose, as a share of the flow's whole cost.
_ROUNDING = 1e-15


class _Split(NamedTuple):
    """The arcs of the graph, and after them one through each node."""

    slots: Adjacency
    tails: Ints
    counts: Floats  # by arc: what sharing it counts
    twin: Ints  # by arc of the graph: the opposite one of the same link, or itself
    entering: Adjacency  # of the graph
    length: Floats  # by its slots
    visited: Ints
    start: Ints


class _Job(NamedTuple):
    ends: Ints  # a row of sources, and one of targets
    price: float
    seed: int
    state: Ints  # the pair at hand, and its units sent


class Sent(NamedTuple):
    """The flows of some pairs."""

    routes: Ragged  # of arcs, k rows a pair
    weight: Floats  # a row a pair
    sharing: Floats  # by pair, as are the rest; infinite where no path exists
    shortest: Floats
    repeats: Flags
    lightest: Flags  # no paths that share as little weigh less


class Splitter:
    """A graph that is ready for such flows. Threads may share it."""

    def __init__(
        self, graph: Corridor, link: Ints, counts: Floats, by_nodes: bool, zones: Flags
    ) -> None:
        """By arc, `link` is equal for at most two opposite ones. No path passes the `zones`."""
        size = len(graph.to_target)
        through, order = 2 * np.arange(size), link.argsort(kind="stable")
        self._graph, self._own = graph, threading.local()
        tails, heads = (
            np.append(2 * graph.tails + 1, through),
            np.append(2 * graph.heads, through + 1),
        )
        slots, entering = (
            adjacency(2 * size, tails, heads, True),
            adjacency(size, graph.heads, graph.tails),
        )
        self._base = np.append(graph.length, np.where(zones, np.inf, 0.0))
        self._total = float(graph.length[graph.length < np.inf].sum())
        twin, same = np.arange(len(link)), np.flatnonzero(np.diff(link[order]) == 0)
        twin[order[same]], twin[order[same + 1]] = order[same + 1], order[same]
        counts, length = (
            np.append(counts, np.full(size, float(by_nodes))),
            graph.length[entering.link],
        )
        self._split = _Split(slots, tails, counts, twin, entering, length, NOTHING, NOTHING)

    def least(self, ends: Ints, k: int, integral: bool, seed: int, clock: Clock) -> Sent:
        """The flow of one pair. Where a high price drowns the weights, a lower one does too."""
        sent = self.send(ends, k, integral, seed, clock)
        for _ in range(4):
            if sent.lightest[0] or sent.sharing[0] == np.inf:
                break
            sent = self.send(ends, k, integral, seed, clock, 2 * float(sent.weight.sum()))
        return sent

    def send(
        self, ends: Ints, k: int, integral: bool, seed: int, clock: Clock, price: float = 0.0
    ) -> Sent:
        """Many pairs' flows. `price` must exceed the weight of some paths that share least."""
        count, size, arcs = ends.shape[1], len(self._graph.to_target), len(self._base)
        own, price = self._own, price or 2 * k * self._total or 1.0
        if not hasattr(own, "flow"):
            own.flow = Flow(self._base, np.empty(arcs), ints(arcs), ints(arcs), np.empty(2 * size))
            own.scratch = new_scratch(self._split.slots)
        np.multiply(self._split.counts, price, out=own.flow.slope)
        own.flow.capacity[:] = k
        split = self._split._replace(visited=ints(size), start=ints(1))
        job = _Job(ends, price, seed % 2**31, ints(2))
        routes = Ragged(ints(count * k + 1), ints(16 * count * k))
        marks = np.zeros((2, count), np.bool_)
        sent = Sent(routes, np.zeros((count, k)), np.full(count, np.inf), np.zeros(count), *marks)
        while job.state[0] < count:
            clock.check()
            if room := _send_pairs(self._graph, split, own.flow, own.scratch, job, sent):
                items = np.resize(sent.routes.items, 2 * room)
                sent = sent._replace(routes=Ragged(routes.first, items))
        weight, sharing = sent.weight.sum(axis=1), np.nan_to_num(sent.sharing, posinf=0)
        sums = 16 + 2 * np.minimum(np.diff(routes.first[::k]), size)
        require_exact(float((64 * sums * sharing).max(initial=0)), "The counts of shared edges")
        cost = price * sharing + weight
        resolved = (
            cost < EXACT_BELOW / 2 if integral else _ROUNDING * sums * cost < TOLERANCE * weight
        )
        return sent._replace(lightest=(sent.sharing < np.inf) & (resolved | (weight == 0)))


@kernel
def _send_pairs(
    graph: Corridor, split: _Split, flow: Flow, scratch: Scratch, job: _Job, sent: Sent
) -> int:
    """Do a slice of the job. Returns how many items the routes need, if they have too few."""
    state, k, work = job.state, sent.weight.shape[1], 0
    while state[0] < job.ends.shape[1] and work < _SLICE:
        pair = state[0]
        source, target, blocked = job.ends[0, pair], job.ends[1, pair], False
        if state[1] == 0:
            for arc in range(len(flow.amount)):
                flow.amount[arc] = 0
            _aim(split, scratch.heap, source, target, flow.potential)
        if state[1] < k:
            split.start[0] = 2 * source + 1
            arcs = FlowGraph(split.slots, split.tails, split.start[0], 2 * target)
            blocked = source == target or send_units(arcs, flow, scratch, split.start)[1]
            if state[1] == 0:
                sent.shortest[pair] = -flow.potential[arcs.source]
            state[1] += 1
            work += len(flow.amount)
        if blocked:
            for row in range(pair * k, pair * k + k):
                sent.routes.first[row + 1] = sent.routes.first[row]
        elif state[1] < k:
            continue
        else:
            sent.sharing[pair], room = _tidy(split, flow.amount)
            room += sent.routes.first[pair * k]
            if room > len(sent.routes.items):
                return room
            _draw(graph, split.visited, flow.amount, job, sent)
        state[0], state[1] = pair + 1, 0
    return 0


@helper
def _aim(split: _Split, heap: Heap, source: int, target: int, potential: Floats) -> None:
    """Minus each node's distance to the target, or the source's if that is less.

    A plain search is far quicker than one in the flow, and afterwards those head for the target.
    """
    slots, rest = split.entering, potential[: len(split.visited)]
    for node in range(len(rest)):
        rest[node] = np.inf
    rest[target] = radius = 0.0
    size = push(heap, wide(0), 0.0, target)
    while size > 0 and radius < rest[source]:
        radius, node = heap.key[0], heap.item[0]
        size = pop(heap, size)
        for slot in range(slots.first[node], slots.first[node + 1] * (radius == rest[node])):
            tail, further = wide(slots.head[slot]), radius + split.length[slot]
            if further < rest[tail]:
                rest[tail] = further
                size = push(heap, size, further, tail)
    for node in range(len(rest) - 1, -1, -1):
        potential[2 * node] = potential[2 * node + 1] = -min(rest[node], radius)


@helper
def _tidy(split: _Split, amount: Ints) -> tuple[float, int]:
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
def _draw(graph: Corridor, visited: Ints, amount: Ints, job: _Job, sent: Sent) -> None:
    pair, k, (first, items), draw = job.state[0], sent.weight.shape[1], sent.routes, job.seed
    ends = job.ends[0, pair], job.ends[1, pair]
    for attempt in range(_DRAWS):
        sent.repeats[pair] = False
        for row in range(pair * k, pair * k + k):
            mark = wide(row * _DRAWS + attempt + 1)
            first[row + 1], draw = draw_path(
                graph, ends, amount, visited, mark, draw, items, first[row]
            )
            weight = 0.0
            for place in range(first[row], first[row + 1]):
                weight += graph.length[items[place]]
            sent.weight[pair, row - pair * k] = weight
            for other in range(pair * k, pair * k if sent.repeats[pair] else row):
                same = first[other + 1] - first[other] == first[row + 1] - first[row]
                place = first[row]
                while same and place < first[row + 1]:
                    same = items[place] == items[place - first[row] + first[other]]
                    place += 1
                sent.repeats[pair] |= same
        if not sent.repeats[pair]:
            return
        for place in range(first[pair * k], first[pair * k + k]):
            amount[items[place]] += 1
