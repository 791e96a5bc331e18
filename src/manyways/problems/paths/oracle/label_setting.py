"""Label setting, the exact oracle for paths: the walk of least loss within a limit on length.

Labels leave the heap in the order of their least final length. So a label is dominated unless its
loss is below that of every earlier label at its node.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.kernels.heap import Heap, new_heap, pop, push
from manyways.kernels.jit import helper, kernel
from manyways.problems.paths.corridor.chains import Corridor
from manyways.problems.paths.oracle.detours import DetourCheck, allowed
from manyways.problems.paths.oracle.lagrangian import PathProblem

# Labels that one kernel call settles before Python looks at the clock.
_SLICE = 500_000
_FINISHED, _PAUSED, _FULL = 0, 1, 2


class LabelBounds(NamedTuple):
    """A walk at node v ends with a loss of at least loss + multiplier * length + rest[v]."""

    loss: Floats
    room: float
    multiplier: float
    rest: Floats
    least: float  # a second bound: the loss of the rest of any walk is at least this
    detours: DetourCheck


class _LabelStore(NamedTuple):
    node: Ints
    arc: Ints
    parent: Ints
    loss: Floats
    length: Floats
    left_at: Floats  # how far along the first route the walk last stood on it
    piece: Floats  # its length since
    heap: Heap
    settled: Floats  # one entry a node: the least loss of a settled label
    tally: Ints  # the size of the heap, the number of labels, the best label at the target
    best: Floats  # the loss and length to beat


def label_setting(
    problem: PathProblem, bounds: LabelBounds, capacity: int
) -> tuple[Ints | None, bool]:
    """The best walk that beats the problem's best, and whether `capacity` labels were enough."""
    corridor, start = problem.corridor, problem.start
    integers, floats = np.empty((3, capacity), np.int64), np.empty((4, capacity))
    integers[:, 0], floats[:, 0] = start, 0.0
    floats[2, 0] = bounds.detours.along_first[start]
    settled, counts = np.full(len(corridor.to_target), np.inf), np.array([1, 1, 0])
    rows = *integers, *floats
    labels = _LabelStore._make(
        (*rows, new_heap(capacity), settled, counts, np.array(problem.to_beat))
    )
    labels.heap.key[0], labels.heap.item[0] = 0.0, 0
    while (outcome := _settle(corridor, bounds, labels)) == _PAUSED:
        problem.clock.check()
    arcs = ints(len(corridor.to_target))
    count = _trace(labels.arc, labels.parent, int(labels.tally[2]), arcs)
    return arcs[:count][::-1].copy() if count else None, outcome == _FINISHED


@kernel
def _settle(corridor: Corridor, bounds: LabelBounds, labels: _LabelStore) -> int:
    slots, count = corridor.leaving, labels.tally
    for _ in range(_SLICE):
        if count[0] == 0:
            return _FINISHED
        label = labels.heap.item[0]
        count[0] = pop(labels.heap, count[0])
        node = labels.node[label]
        if _promising(corridor, bounds, labels, node, labels.loss[label], labels.length[label]):
            labels.settled[node] = labels.loss[label]
            for slot in range(slots.first[node], slots.first[node + 1]):
                if count[1] == len(labels.node):
                    return _FULL
                _grow(corridor, bounds, labels, label, slots.link[slot])
    return _PAUSED


@helper
def _promising(
    corridor: Corridor,
    bounds: LabelBounds,
    labels: _LabelStore,
    node: int,
    loss: float,
    length: float,
) -> bool:
    shortest = length + corridor.to_target[node]
    if loss >= labels.settled[node] or shortest > bounds.room:
        return False
    least = loss + max(bounds.least, bounds.multiplier * length + bounds.rest[node])
    return least < labels.best[0] or (least == labels.best[0] and shortest < labels.best[1])


@helper
def _grow(
    corridor: Corridor, bounds: LabelBounds, labels: _LabelStore, parent: int, arc: int
) -> None:
    node, step = corridor.heads[arc], corridor.length[arc]
    loss, length = labels.loss[parent] + bounds.loss[arc], labels.length[parent] + step
    if loss == np.inf or not _promising(corridor, bounds, labels, node, loss, length):
        return
    left_at, piece = labels.left_at[parent], labels.piece[parent] + corridor.road[arc]
    if bounds.detours.along_first[node] >= 0:
        if not allowed(bounds.detours, left_at, node, piece):
            return
        left_at, piece = bounds.detours.along_first[node], 0.0
    label = labels.tally[1]
    labels.tally[1] += 1
    labels.node[label], labels.arc[label], labels.parent[label] = node, arc, parent
    labels.loss[label], labels.length[label] = loss, length
    labels.left_at[label], labels.piece[label] = left_at, piece
    if node != corridor.target:
        key = length + corridor.to_target[node]
        labels.tally[0] = push(labels.heap, labels.tally[0], key, label)
    elif loss < labels.best[0] or (loss == labels.best[0] and length < labels.best[1]):
        labels.best[0], labels.best[1], labels.tally[2] = loss, length, label


@kernel
def _trace(arc: Ints, parent: Ints, label: int, arcs: Ints) -> int:
    count = 0
    while label > 0:
        arcs[count], label = arc[label], parent[label]
        count += 1
    return count
