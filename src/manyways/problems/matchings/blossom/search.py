"""Edmonds's primal-dual blossom method, for a heaviest matching in a graph with odd cycles.

Nodes and blossoms have duals that are never negative and together cover each edge's weight, exactly
so for a matched edge. The matching is a heaviest one once every unmatched node has the dual 0. A
tree grows from an unmatched node of positive dual, while time lowers the duals of its even nodes
and raises those of its odd ones. It ends at an unmatched node, or when an even dual reaches 0.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from manyways.arrays import NOTHING, Array, Floats, Ints, ints
from manyways.kernels.jit import helper, kernel, routine, wide
from manyways.problems.matchings.blossom import nesting
from manyways.problems.matchings.blossom.events import Events, clear, schedule, take_first
from manyways.problems.matchings.blossom.int128 import Int128, get, half, int128s, minus, plus, put
from manyways.problems.matchings.blossom.nesting import Blossoms, top
from manyways.problems.matchings.graph import Incidence, MatchingGraph

# Arcs that one kernel call scans before Python gets a look at the clock.
_SLICE = 500_000
_EVEN, _OUTSIDE, _ODD = 1, 0, -1
# The rows of `_AlternatingTree.times`, and the positions in its `state`.
_NOW, _END = 0, 1
_LAST_NODE, _LAST_ARC, _REACHED, _WORK, _MARK = range(5)
# Floats are rounded to this many bits, so that small costs keep their ties beside a huge one. The
# solver has 123 bits, and the shift in `heaviest` adds as many as the number of nodes has.
_FLOAT_BITS = 92


def integers(values: Floats, bits: int = _FLOAT_BITS) -> Array:
    """Integers in proportion to the values: the same, or rounded to this many bits."""
    largest = float(np.abs(values).max(initial=0))
    if largest >= 2**bits or (values != np.rint(values)).any():
        values = np.rint(np.ldexp(values, bits - np.frexp(largest)[1]))
    return np.array([int(value) for value in values.tolist()], dtype=object)


def heaviest(graph: MatchingGraph, weight: Array, pause: Callable[[], None]) -> Ints | None:
    """The heaviest matching of the graph's `size`; None if no matching is that large.

    The best weight is concave in the size. Newton's method finds the Lagrange multiplier, a shift
    of all weights, at which this size is best, or lies between two that are.
    """
    size = graph.size
    if size is None or size == 0:
        return NOTHING if size == 0 else heaviest_of_any_size(graph, weight, pause)
    if 2 * size > graph.nodes:
        return None
    shift = 1 + graph.nodes * int(np.abs(weight).max())
    small, large = NOTHING, heaviest_of_any_size(graph, weight + shift, pause)
    while len(large) > size:
        shifted = weight * (len(large) - len(small)) - (sum(weight[large]) - sum(weight[small]))
        middle = heaviest_of_any_size(graph, shifted, pause)
        if sum(shifted[middle]) <= sum(shifted[small]):
            difference = graph.difference(small, large)
            return difference.applied(np.flatnonzero(difference.change() > 0)[: size - len(small)])
        small, large = (middle, large) if len(middle) < size else (small, middle)
    return large if len(large) == size else None


class _AlternatingTree(NamedTuple):
    incidence: Incidence
    weight: Ints  # by edge, doubled, which keeps all times integral
    # By blossom. The present dual is entry - label * now for a node, else entry + label * now.
    dual: Ints
    label: Ints  # by outermost blossom
    via: Ints  # by odd blossom: the arc to its parent in the tree
    mark: Ints  # by blossom
    reached: Ints  # the nodes that were ever in this tree
    in_reach: Ints  # by node: 1 if it is in `reached`
    times: Ints  # at _NOW the time, and at _END the earliest known end of this search
    state: Ints


def heaviest_of_any_size(graph: MatchingGraph, weight: Array, pause: Callable[[], None]) -> Ints:
    """The weights are Python integers below 2**123: two goals at once take over 64 bits."""
    useful = np.flatnonzero(weight > 0)
    part = graph.part(useful)
    nodes, items = part.nodes, len(useful) + 2 * part.nodes
    incidence = part.incidence()
    nest = nesting.empty_matching(nodes, incidence.end)
    tree = _AlternatingTree(
        incidence, int128s(2 * weight[useful]), np.zeros((2 * nodes, 2), np.int64), ints(2 * nodes),
        ints(2 * nodes), ints(2 * nodes), ints(nodes), ints(nodes), np.zeros((2, 2), np.int64),
        ints(5),
    )  # fmt: skip
    events = Events(ints(items), ints(items, -1), np.zeros((items, 3), np.int64), ints(2))
    # Nodes with little choice go first, which leaves fewer long paths to be found.
    roots, done = np.diff(incidence.first).argsort(kind="stable"), 0
    _initial_duals(tree, nest, roots)
    while done < nodes:
        pause()
        done += _grow_trees(tree, nest, events, roots[done:], _SLICE)
    return useful[np.unique(nest.mate[nest.mate >= 0] // 2)]


@kernel
def _initial_duals(tree: _AlternatingTree, nest: Blossoms, order: Ints) -> None:
    """Start with duals that cover all edges, and of which none can be lowered alone."""
    dual, first, arcs = tree.dual, tree.incidence.first, tree.incidence.arcs
    for arc, node in enumerate(nest.end):
        if get(dual, node) < half(get(tree.weight, arc >> 1)):
            put(dual, node, half(get(tree.weight, arc >> 1)))
    for node in order:
        put(dual, node, (0, 0))
        for arc in arcs[first[node] : first[node + 1]]:
            needed = minus(get(tree.weight, arc >> 1), get(dual, nest.end[arc ^ 1]))
            if get(dual, node) < needed:
                put(dual, node, needed)


@kernel
def _grow_trees(
    tree: _AlternatingTree, nest: Blossoms, events: Events, roots: Ints, work: int
) -> int:
    """How many of the roots were dealt with."""
    tree.state[_WORK] = 0
    for done, root in enumerate(roots):
        if tree.state[_WORK] > work:
            return done
        if nest.mate[root] < 0 and get(tree.dual, root) > (0, 0):
            _grow(tree, nest, events, root)
            _augment(tree, nest)
            _clear_tree(tree, nest)
    return len(roots)


@helper
def _grow(tree: _AlternatingTree, nest: Blossoms, events: Events, root: int) -> None:
    edges, state = len(tree.weight), tree.state
    put(tree.times, _NOW, (0, 0))
    put(tree.times, _END, get(tree.dual, root))
    state[_LAST_NODE], state[_LAST_ARC], state[_REACHED] = root, -1, 0
    _join(tree, nest, events, root, wide(_EVEN))
    while events.tally[0] and get(events.due, events.heap[0]) < get(tree.times, _END):
        item = take_first(events)
        now = get(events.due, item)
        put(tree.times, _NOW, now)
        if item >= edges:
            if tree.label[item - edges] == _ODD and get(tree.dual, item - edges) == now:
                _expand(tree, nest, events, item - edges)
            continue
        arc = 2 * item + (tree.label[top(nest, nest.end[2 * item])] != _EVEN)
        far = top(nest, nest.end[arc ^ 1])
        if not _tightens(tree, nest, arc) or _due(tree, nest, arc) != now:
            continue
        if tree.label[far] == _EVEN:
            _shrink(tree, nest, events, arc)
        else:
            tree.via[far] = arc ^ 1
            _join(tree, nest, events, far, wide(_ODD))
            _join(tree, nest, events, _across(nest, nest.mate[nest.base[far]]), wide(_EVEN))
    clear(events)
    put(tree.times, _NOW, get(tree.times, _END))


@helper
def _across(nest: Blossoms, arc: int) -> int:
    return top(nest, nest.end[arc ^ 1])


@helper
def _tightens(tree: _AlternatingTree, nest: Blossoms, arc: int) -> bool:
    near, far = top(nest, nest.end[arc]), _across(nest, arc)
    return near != far and tree.label[near] == _EVEN and tree.label[far] != _ODD


@helper
def _due(tree: _AlternatingTree, nest: Blossoms, arc: int) -> Int128:
    """The time at which an arc that `_tightens` becomes tight: covered exactly by the duals."""
    cover = plus(get(tree.dual, nest.end[arc]), get(tree.dual, nest.end[arc ^ 1]))
    slack = minus(cover, get(tree.weight, arc >> 1))
    return half(slack) if tree.label[_across(nest, arc)] == _EVEN else slack


@routine
def _shift(tree: _AlternatingTree, blossom: int, times: int) -> None:
    dual, now = get(tree.dual, blossom), get(tree.times, _NOW)
    for _ in range(abs(times)):
        dual = plus(dual, now) if times > 0 else minus(dual, now)
    put(tree.dual, blossom, dual)


@routine
def _relabel(tree: _AlternatingTree, nest: Blossoms, blossom: int, label: int) -> None:
    """Change the label, and shift the stored entries so that the duals keep their values."""
    change, node = label - tree.label[blossom], nest.first[blossom]
    tree.label[blossom] = label
    if blossom >= len(nest.mate):
        _shift(tree, blossom, -change)
    for _ in range(nest.size[blossom] if change else 0):
        _shift(tree, node, change)
        if not tree.in_reach[node]:
            tree.in_reach[node], tree.reached[tree.state[_REACHED]] = 1, node
            tree.state[_REACHED] += 1
        tree.state[_WORK] += 1
        node = nest.following[node]


@routine
def _join(tree: _AlternatingTree, nest: Blossoms, events: Events, blossom: int, label: int) -> None:
    """Label the blossom, and schedule what follows from that."""
    _relabel(tree, nest, blossom, label)
    if label == _ODD:
        if blossom >= len(nest.mate):
            schedule(events, len(tree.weight) + blossom, get(tree.dual, blossom))
        return
    node, first, state = nest.first[blossom], tree.incidence.first, tree.state
    for _ in range(nest.size[blossom]):
        if label == _EVEN and get(tree.dual, node) < get(tree.times, _END):
            put(tree.times, _END, get(tree.dual, node))
            state[_LAST_NODE], state[_LAST_ARC] = node, -1
        state[_WORK] += first[node + 1] - first[node]
        for leaving in tree.incidence.arcs[first[node] : first[node + 1]]:
            arc = leaving if label == _EVEN else leaving ^ 1
            if not _tightens(tree, nest, arc):
                continue
            due, far = _due(tree, nest, arc), _across(nest, arc)
            if due >= get(tree.times, _END):
                continue
            if tree.label[far] == _OUTSIDE and nest.mate[nest.base[far]] < 0:
                put(tree.times, _END, due)
                state[_LAST_NODE], state[_LAST_ARC] = nest.end[arc], arc
            else:
                schedule(events, arc >> 1, due)
        node = nest.following[node]


@helper
def _upward(tree: _AlternatingTree, nest: Blossoms, blossom: int) -> int:
    """The arc to the blossom's parent in the tree; -1 at the root."""
    return tree.via[blossom] if tree.label[blossom] == _ODD else nest.mate[nest.base[blossom]]


@helper
def _common_ancestor(tree: _AlternatingTree, nest: Blossoms, one: int, other: int) -> int:
    tree.state[_MARK] += 1
    while one < 0 or tree.mark[one] != tree.state[_MARK]:
        if one >= 0:
            tree.mark[one] = tree.state[_MARK]
            arc = nest.mate[nest.base[one]]
            one = -1 if arc < 0 else _across(nest, tree.via[_across(nest, arc)])
        one, other = other, one
    return one


@routine
def _shrink(tree: _AlternatingTree, nest: Blossoms, events: Events, arc: int) -> None:
    """Contract the odd cycle that an arc between two even blossoms closes."""
    near, far = _across(nest, arc ^ 1), _across(nest, arc)
    stem = _common_ancestor(tree, nest, near, far)
    nesting.chain(nest, near, far, arc)
    while near != stem:
        up = _upward(tree, nest, near)
        nesting.chain(nest, _across(nest, up), near, up ^ 1)
        near = _across(nest, up)
    while far != stem:
        up = _upward(tree, nest, far)
        nesting.chain(nest, far, _across(nest, up), up)
        far = _across(nest, up)
    child = nest.after[stem]
    while child != stem:
        if tree.label[child] == _ODD:
            _join(tree, nest, events, child, wide(_EVEN))
        child = nest.after[child]
    while tree.label[child] == _EVEN:
        tree.label[child] = _OUTSIDE
        if child >= len(nest.mate):
            _shift(tree, child, wide(1))
        child = nest.after[child]
    blossom = nesting.enclose(nest, stem)
    tree.label[blossom] = _EVEN
    put(tree.dual, blossom, minus((0, 0), get(tree.times, _NOW)))


@routine
def _expand(tree: _AlternatingTree, nest: Blossoms, events: Events, blossom: int) -> None:
    """Dissolve an odd blossom whose dual is 0. The even-length way round it stays in the tree."""
    _relabel(tree, nest, blossom, wide(_OUTSIDE))
    nesting.dissolve(nest, blossom)
    via, stem = tree.via[blossom], top(nest, nest.base[blossom])
    child = _across(nest, via ^ 1)
    while True:
        tree.via[child] = via
        _join(tree, nest, events, child, wide(_ODD))
        if child == stem:
            break
        matched = nest.mate[nest.base[child]]
        even, forward = _across(nest, matched), matched == nest.link[child]
        _relabel(tree, nest, even, wide(_EVEN))
        child = nest.after[even] if forward else nest.before[even]
        via = nest.link[even] ^ 1 if forward else nest.link[child]
    child = nest.after[stem]
    while child != stem:
        if tree.label[child] != _ODD:
            _join(tree, nest, events, child, tree.label[child])
        child = nest.after[child]


@helper
def _augment(tree: _AlternatingTree, nest: Blossoms) -> None:
    """Switch the path from the end of the search to the root."""
    node, arc = tree.state[_LAST_NODE], tree.state[_LAST_ARC]
    if arc >= 0:
        nesting.rematch(nest, nest.end[arc ^ 1], arc ^ 1)
    while True:
        up = nest.mate[nest.base[top(nest, node)]]
        nesting.rematch(nest, node, arc)
        if up < 0:
            return
        via = tree.via[_across(nest, up)]
        nesting.rematch(nest, nest.end[via], via)
        node, arc = nest.end[via ^ 1], via ^ 1


@helper
def _clear_tree(tree: _AlternatingTree, nest: Blossoms) -> None:
    """Take off all labels, and dissolve the blossoms without a dual."""
    reached = tree.reached[: tree.state[_REACHED]]
    for node in reached:
        _relabel(tree, nest, top(nest, node), wide(_OUTSIDE))
    for node in reached:
        tree.in_reach[node] = 0
        while top(nest, node) != node and get(tree.dual, top(nest, node)) == (0, 0):
            nesting.dissolve(nest, top(nest, node))
