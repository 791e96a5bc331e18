"""The search of a prepared graph. It draws exact distances from the hierarchy as it needs them.

A node's distance to the target is its distance down the hierarchy, or that of a node above it plus
the arc there (Strasser and Zeitz's CH potentials). The same holds from the source.
"""

import sys
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from manyways.arrays import Array, Flags, Floats, Ints, SmallInts
from manyways.graph.columns.weights import Weights
from manyways.graph.hierarchy import Hierarchy
from manyways.graph.network import Network
from manyways.kernels.heap import Heap, pop, push
from manyways.kernels.jit import fixed_kernel, helper, wide
from manyways.problems.paths.search import Arcs, Plan, Search, Side, Strip, TwoSidedSearch, start

_LAST_STAMP = 254

# What views are made of: the arrays of the hierarchy, and those that a thread keeps for both ends.
_Index = tuple[SmallInts, Ints, SmallInts, Floats, Floats]
_Marks = tuple[Floats, Array, int, SmallInts]


class _View(NamedTuple):
    """The hierarchy as one end of the query sees it."""

    place: SmallInts
    first: Ints
    above: SmallInts
    climb: Floats  # the lengths for the search from this end
    descent: Floats  # and for the way on from its nodes to any other
    distance: Floats  # by place
    stamp: Array  # by place, as bytes: `final` for a final distance, one less for the climb's
    final: int
    stack: SmallInts  # pairs of a place and how many of its arcs are done


def hierarchy_for(network: Network, weights: Weights) -> Hierarchy | None:
    """The network's index, if it was built for these lengths."""
    if network.index is None:
        return None
    fits: WeakKeyDictionary[Weights, bool] = network.cached("index fits", WeakKeyDictionary)
    try:
        answer = fits[weights]
    except KeyError:
        answer = fits[weights] = np.array_equal(network.index.lengths, weights.values)
    return network.index if answer else None


def searched(
    network: Network, weights: Weights, source: int, target: int, tight: bool = False
) -> Search:
    """The search between two nodes, with the index if there is one for these lengths.

    `tight` is as for `TwoSidedSearch`.
    """
    query = network, weights, source, target
    index = None if network.index is None else hierarchy_for(network, weights)
    return TwoSidedSearch(*query, tight) if index is None else GuidedSearch(*query, index)


class GuidedSearch(Search):
    """Gives the same `best` and `strip` as `TwoSidedSearch`."""

    def __init__(
        self, network: Network, weights: Weights, source: int, target: int, index: Hierarchy
    ) -> None:
        super().__init__(network, weights, source, target)
        own, self._integral = self._own, weights.integral
        if "final" not in own.__dict__:
            nodes, own.final = network.num_nodes, 0
            own.distance, own.stamp = np.zeros((2, nodes)), np.zeros((2, nodes), np.uint8)
            own.stack = np.zeros(2 * nodes + 2, np.int32)
        if own.final == _LAST_STAMP:
            own.stamp[:] = own.final = 0
        own.final += 2
        self._index, self._marks = index[1:], (own.distance, own.stamp, own.final, own.stack)
        self.best = _distance(self._arcs, self._index, self._marks, own.sides, self._plan)

    def strip(self, limit: float, walks: bool = False) -> Strip:
        self.distances_left(limit)
        return self._collected(float(limit) if limit < np.inf else sys.float_info.max, walks)

    def distances_left(self, limit: float) -> Floats:
        """By node: its distance to the target, if it is within the limit, and else no less."""
        own, limit = self._own, float(limit) if limit < np.inf else sys.float_info.max
        # On shortest paths with whole lengths, one distance gives the other.
        tight = self._integral and limit == self.best
        _label(
            self._arcs[0], self._index, self._marks, own.sides, self._plan, self.best, limit, tight
        )
        return own.sides[1].label


@helper
def _view(index: _Index, marks: _Marks, end: int) -> _View:
    """The view from the source, which is end 0, or from the target."""
    (place, first, above, up, down), (distance, stamp, final, stack) = index, marks
    climb, descent = (down, up) if end else (up, down)
    return _View(place, first, above, climb, descent, distance[end], stamp[end], final, stack)


@fixed_kernel
def _distance(
    arcs: tuple[Arcs, Arcs], index: _Index, marks: _Marks, sides: tuple[Side, Side], plan: Plan
) -> float:
    view = _view(index, marks, wide(1))
    start(sides, plan.source, plan.target)
    _climb(arcs[1], view, sides[1].heap, plan.target, plan.zone)
    best, slots = _final(view, plan.source), arcs[0].slots
    for slot in range(slots.first[plan.source], slots.first[plan.source + plan.zone[plan.source]]):
        best = min(best, arcs[0].length[slot] + _final(view, wide(slots.head[slot])))
    return best


@fixed_kernel
def _label(
    arcs: Arcs,
    index: _Index,
    marks: _Marks,
    sides: tuple[Side, Side],
    plan: Plan,
    best: float,
    limit: float,
    tight: bool,
) -> None:
    """Give both labels to each node that the source reaches by arcs within the limit."""
    slots, ahead, behind = arcs.slots, sides[0], sides[1]
    views = _view(index, marks, wide(0)), _view(index, marks, wide(1))
    if not tight:
        _climb(arcs, views[0], ahead.heap, plan.source, plan.zone)
    if plan.source != plan.target:
        _set(behind, plan.source, best)
        _set(ahead, plan.target, best)
    done = 0
    while done < ahead.sizes[1]:
        node = ahead.reached[done]
        done += 1
        for slot in range(slots.first[node], slots.first[node + (node != plan.target)]):
            head = wide(slots.head[slot])
            if ahead.label[head] == np.inf:
                rest = _final(views[1], head)
                if ahead.label[node] + arcs.length[slot] + rest <= limit:
                    _set(ahead, head, best - rest if tight else _final(views[0], head))
                    _set(behind, head, rest)


@helper
def _set(side: Side, node: int, label: float) -> None:
    side.reached[side.sizes[1]], side.label[node] = node, label
    side.sizes[1] += 1


@helper
def _climb(arcs: Arcs, view: _View, heap: Heap, end: int, zone: Flags) -> None:
    """Dijkstra's search up the hierarchy. A zone is outside it, and enters by its own arcs."""
    size, slots = _reach(view, heap, wide(0), wide(view.place[end]), 0.0), arcs.slots
    for slot in range(slots.first[end], slots.first[end + zone[end]]):
        if not zone[slots.head[slot]]:
            size = _reach(view, heap, size, wide(view.place[slots.head[slot]]), arcs.length[slot])
    while size > 0:
        key, place = heap.key[0], heap.item[0]
        size = pop(heap, size)
        for arc in range(view.first[place], view.first[place + (key == view.distance[place])]):
            size = _reach(view, heap, size, wide(view.above[arc]), key + view.climb[arc])


@helper
def _reach(view: _View, heap: Heap, size: int, place: int, distance: float) -> int:
    if distance >= _climbed(view, place):
        return size
    view.distance[place], view.stamp[place] = distance, view.final - 1
    return push(heap, size, distance, place)


@helper
def _climbed(view: _View, place: int) -> float:
    return view.distance[place] if view.stamp[place] == view.final - 1 else np.inf


@helper
def _final(view: _View, node: int) -> float:
    """The node's distance. Those of the nodes above it come first, depth first.

    Unsigned positions spare Numba the test for negative ones.
    """
    distance, stamp, stack, own = view.distance, view.stamp, view.stack, view.place[node]
    if stamp[own] == view.final:
        return distance[own]
    place, done, least, size = np.uint32(own), np.uint32(0), _climbed(view, wide(own)), 0
    while True:
        begin, end = np.uint64(view.first[place]), np.uint64(view.first[place + np.uint32(1)])
        arc = begin + done
        while arc < end and stamp[np.uint32(view.above[arc])] == view.final:
            least = min(least, view.descent[arc] + distance[np.uint32(view.above[arc])])
            arc += np.uint64(1)
        distance[place] = least  # Until it is final, only this search of the place reads it.
        if arc < end:
            stack[size], stack[size + 1] = place, arc - begin
            place, done, size = np.uint32(view.above[arc]), np.uint32(0), size + 2
            least = _climbed(view, wide(place))
        else:
            stamp[place], size = view.final, size - 2
            if size < 0:
                break
            place, done = np.uint32(stack[size]), np.uint32(stack[size + 1])
            least = distance[place]
    return distance[own]
