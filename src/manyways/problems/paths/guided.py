"""The search of a prepared graph. It draws exact distances from the hierarchy as it needs them.

A node's distance to the target is its distance down the hierarchy, or that of a node above it plus
the arc there (Strasser and Zeitz's CH potentials). The same holds from the source.
"""

import sys
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from manyways.arrays import Array, Floats, Ints, SmallInts
from manyways.graph.hierarchy import Hierarchy
from manyways.graph.network import Network
from manyways.graph.weights import Weights
from manyways.kernels.heap import pop, push
from manyways.kernels.jit import fixed_kernel, helper, wide
from manyways.problems.paths.search import Arcs, Plan, Search, Side, Strip

_MOST_QUERIES = 255


class _View(NamedTuple):
    """The hierarchy as one end of the query sees it."""

    first: Ints
    above: SmallInts
    climb: Floats  # the lengths for the search from this end
    descent: Floats  # and for the way on from its nodes to any other
    known: Array  # by node: the last query that gave it its final label; bytes, to stay in cache
    stack: Floats  # rows of a node, its next arc, and the least distance so far
    query: int


def hierarchy_for(network: Network, weights: Weights) -> Hierarchy | None:
    """The network's index, if it was built for these lengths."""
    if network.index is None:
        return None
    fits: WeakKeyDictionary[Weights, bool] = network.cached("index fits", WeakKeyDictionary)
    if (answer := fits.get(weights)) is None:
        answer = fits[weights] = np.array_equal(network.index.lengths, weights.values)
    return network.index if answer else None


class GuidedSearch(Search):
    """Gives the same `best` and `strip` as `TwoSidedSearch`."""

    def __init__(
        self, network: Network, weights: Weights, source: int, target: int, index: Hierarchy
    ) -> None:
        super().__init__(network, weights, source, target)
        own, self._whole = self._own, weights.whole
        if getattr(own, "query", _MOST_QUERIES) == _MOST_QUERIES:
            own.known, own.query = np.zeros((2, network.num_nodes), np.uint8), 0
            own.stack = np.zeros((network.num_nodes + 1, 3))
        own.query += 1
        _, first, above, up, down = index
        self._views = (
            _View(first, above, up, down, own.known[0], own.stack, own.query),
            _View(first, above, down, up, own.known[1], own.stack, own.query),
        )
        self.best = _distance(self._arcs, self._views[1], own.sides[1], self._plan)

    def strip(self, limit: float) -> Strip:
        own, limit = self._own, min(float(limit), sys.float_info.max)
        # On shortest paths with whole lengths, one distance gives the other.
        tight = self._whole and limit == self.best
        sizes = self.best, limit, tight
        _label(self._arcs[0], self._views, own.sides, self._plan, own.nodes, own.number, *sizes)
        return self._collected(limit)


@fixed_kernel
def _distance(arcs: tuple[Arcs, Arcs], view: _View, side: Side, plan: Plan) -> float:
    _climb(arcs[1], view, side, plan.target, plan.zones)
    best = _final(view, side, plan.source)
    if plan.source < plan.zones:
        slots = arcs[0].slots
        for slot in range(slots.first[plan.source], slots.first[plan.source + 1]):
            best = min(best, arcs[0].length[slot] + _final(view, side, wide(slots.head[slot])))
    return best


@fixed_kernel
def _label(
    arcs: Arcs,
    views: tuple[_View, _View],
    sides: tuple[Side, Side],
    plan: Plan,
    nodes: Ints,
    number: Ints,
    best: float,
    limit: float,
    tight: bool,
) -> None:
    """Give both labels to each node that the source reaches by arcs within the limit."""
    slots, before = arcs.slots, sides[0].label
    if not tight:
        _climb(arcs, views[0], sides[0], plan.source, plan.zones)
    _lower(sides[1], plan.source, best)
    _lower(sides[0], plan.target, best)
    nodes[0], number[plan.source] = plan.source, 0
    done, kept = 0, 1
    while done < kept:
        node = nodes[done]
        done += 1
        for slot in range(slots.first[node], slots.first[node + (node != plan.target)]):
            head = wide(slots.head[slot])
            if not (number[head] < kept and nodes[number[head]] == head):
                rest = _final(views[1], sides[1], head)
                if before[node] + arcs.length[slot] + rest <= limit:
                    _lower(
                        sides[0], head, best - rest if tight else _final(views[0], sides[0], head)
                    )
                    nodes[kept], number[head] = head, kept
                    kept += 1


@helper
def _lower(side: Side, node: int, label: float) -> bool:
    if label >= side.label[node]:
        return False
    if side.label[node] == np.inf:
        side.reached[side.sizes[1]] = node
        side.sizes[1] += 1
    side.label[node] = label
    return True


@helper
def _climb(arcs: Arcs, view: _View, side: Side, end: int, zones: int) -> None:
    """Dijkstra's search up the hierarchy. A zone is outside it, and enters by its own arcs."""
    heap, size = side.heap, wide(1)
    for slot in range(arcs.slots.first[end], arcs.slots.first[end + (end < zones)]):
        head = wide(arcs.slots.head[slot])
        if head >= zones and _lower(side, head, arcs.length[slot]):
            size = push(heap, size, arcs.length[slot], head)
    while size > 0:
        key, node = heap.key[0], heap.item[0]
        size = pop(heap, size)
        for arc in range(view.first[node], view.first[node + (key == side.label[node])]):
            if _lower(side, wide(view.above[arc]), key + view.climb[arc]):
                size = push(heap, size, key + view.climb[arc], wide(view.above[arc]))


@helper
def _final(view: _View, side: Side, start: int) -> float:
    """The node's distance. Those of the nodes above it come first, depth first.

    Unsigned positions spare Numba the test for negative ones.
    """
    label, known, stack = side.label, view.known, view.stack
    if known[start] == view.query:
        return label[start]
    node, arc, least, size = np.uint64(start), np.uint64(view.first[start]), np.inf, 0
    while size >= 0:
        end = np.uint64(view.first[node + np.uint64(1)])
        while arc < end and known[np.uint32(view.above[arc])] == view.query:
            least = min(least, view.descent[arc] + label[np.uint32(view.above[arc])])
            arc += np.uint64(1)
        if arc < end:
            stack[size, 0], stack[size, 1], stack[size, 2] = node, arc, least
            node, least, size = np.uint64(view.above[arc]), np.inf, size + 1
            arc = np.uint64(view.first[node])
        else:
            _lower(side, wide(node), least)
            known[node], size = view.query, size - 1
            node, arc, least = np.uint64(stack[size, 0]), np.uint64(stack[size, 1]), stack[size, 2]
    return label[start]
