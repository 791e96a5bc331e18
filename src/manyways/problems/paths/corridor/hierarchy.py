"""The search of a prepared graph: exact distances, drawn lazily from a contraction hierarchy.

A node's distance to the target is its distance down the hierarchy, or that of a node above it plus
the arc there (Strasser and Zeitz's CH potentials). The same holds from the source.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from manyways.arrays import Array, Flags, Floats, Ints, SmallInts
from manyways.graph.columns.weights import Weights
from manyways.graph.hierarchy import Hierarchy
from manyways.graph.network import Network
from manyways.kernels.heap import Heap, pop, push
from manyways.kernels.jit import fixed_kernel, helper, wide
from manyways.problems.paths.corridor.bidirectional import (
    BidirectionalDijkstra,
    DistanceSearch,
    Frontiers,
    Subgraph,
    finite,
)
from manyways.problems.paths.corridor.dijkstra import DijkstraTree, WeightedArcs, cached_for, plant

# Stamps are bytes, and each query takes two. After the last, all are cleared.
_LAST_STAMP = 254

# What views are made of: the arrays of the hierarchy, and those that a thread keeps for both ends.
_Index = tuple[SmallInts, Ints, SmallInts, Floats, Floats]
_Marks = tuple[Floats, Array, int, SmallInts]


class _View(NamedTuple):
    """The hierarchy as one end of the query sees it."""

    place: SmallInts
    first: Ints
    above: SmallInts
    climb: Floats  # by arc: its length in the upward search from this end
    descent: Floats  # by arc: its length the other way, down from a node that this search reached
    distance: Floats  # by place
    stamp: Array  # by place: `final` if the distance is final, one less if it is the upward one
    final: int
    stack: SmallInts  # pairs of a place and how many of its arcs are done


def hierarchy_for(network: Network, weights: Weights) -> Hierarchy | None:
    """The network's index, if it was built for these lengths."""
    if network.index is None:
        return None
    is_same = partial(np.array_equal, network.index.lengths, weights.values)
    return network.index if cached_for(network, "index fits", weights, is_same) else None


def search_between(
    network: Network, weights: Weights, source: int, target: int, tight: bool = False
) -> DistanceSearch:
    """The search between two nodes, with the index if there is one for these lengths.

    `tight` is as for `BidirectionalDijkstra`.
    """
    query = network, weights, source, target
    index = None if network.index is None else hierarchy_for(network, weights)
    return BidirectionalDijkstra(*query, tight) if index is None else HierarchySearch(*query, index)


class HierarchySearch(DistanceSearch):
    """Gives the same `best` and `subgraph` as `BidirectionalDijkstra`."""

    def __init__(
        self, network: Network, weights: Weights, source: int, target: int, index: Hierarchy
    ) -> None:
        super().__init__(network, weights, source, target)
        arrays, self._integral = self._arrays, weights.integral
        if "final" not in arrays.__dict__:
            nodes, arrays.final = network.num_nodes, 0
            arrays.distance, arrays.stamp = np.zeros((2, nodes)), np.zeros((2, nodes), np.uint8)
            arrays.stack = np.zeros(2 * nodes + 2, np.int32)
        if arrays.final == _LAST_STAMP:
            arrays.stamp[:] = arrays.final = 0
        arrays.final += 2
        self._index = index[1:]
        self._marks = arrays.distance, arrays.stamp, arrays.final, arrays.stack
        self.best = _distance(self._state, self._index, self._marks)

    def subgraph(self, limit: float, walks: bool = False) -> Subgraph:
        self.distances_left(limit)
        return self._collected(limit, walks)

    def distances_left(self, limit: float) -> Floats:
        """By node: its distance to the target, if it is within the limit, and else no less."""
        # On shortest paths with integer lengths, one distance gives the other.
        tight = self._integral and limit == self.best
        _label(self._state, self._index, self._marks, self.best, finite(limit), tight)
        return self._state.sides[1].label


@helper
def _view(index: _Index, marks: _Marks, end: int) -> _View:
    """The view from the source, which is end 0, or from the target."""
    (place, first, above, up, down), (distance, stamp, final, stack) = index, marks
    climb, descent = (down, up) if end else (up, down)
    return _View(place, first, above, climb, descent, distance[end], stamp[end], final, stack)


@fixed_kernel
def _distance(search: Frontiers, index: _Index, marks: _Marks) -> float:
    view, source, (slots, length) = _view(index, marks, wide(1)), search.source, search.arcs[0]
    plant(search.sides[0], source)
    plant(search.sides[1], search.target)
    _climb(search.arcs[1], view, search.sides[1].heap, search.target, search.zone)
    best = _final(view, source)
    # A source that is a zone lies outside the hierarchy, and enters it by its own arcs.
    for slot in range(slots.first[source], slots.first[source + search.zone[source]]):
        best = min(best, length[slot] + _final(view, wide(slots.head[slot])))
    return best


@fixed_kernel
def _label(
    search: Frontiers, index: _Index, marks: _Marks, best: float, limit: float, tight: bool
) -> None:
    """Give both labels to each node that the source reaches by arcs within the limit."""
    arcs, slots, (ahead, behind) = search.arcs[0], search.arcs[0].slots, search.sides
    views = _view(index, marks, wide(0)), _view(index, marks, wide(1))
    if not tight:
        _climb(arcs, views[0], ahead.heap, search.source, search.zone)
    if search.source != search.target:
        _set(behind, search.source, best)
        _set(ahead, search.target, best)
    done = 0
    while done < ahead.sizes[1]:
        node = ahead.reached[done]
        done += 1
        for slot in range(slots.first[node], slots.first[node + (node != search.target)]):
            head = wide(slots.head[slot])
            if ahead.label[head] == np.inf:
                rest = _final(views[1], head)
                if ahead.label[node] + arcs.length[slot] + rest <= limit:
                    _set(ahead, head, best - rest if tight else _final(views[0], head))
                    _set(behind, head, rest)


@helper
def _set(side: DijkstraTree, node: int, label: float) -> None:
    side.reached[side.sizes[1]], side.label[node] = node, label
    side.sizes[1] += 1


@helper
def _climb(arcs: WeightedArcs, view: _View, heap: Heap, end: int, zone: Flags) -> None:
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
    distance, stamp, stack, start = view.distance, view.stamp, view.stack, view.place[node]
    if stamp[start] == view.final:
        return distance[start]
    place, done, least, size = np.uint32(start), np.uint32(0), _climbed(view, wide(start)), 0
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
    return distance[start]
