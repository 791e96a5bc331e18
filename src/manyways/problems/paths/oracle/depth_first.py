"""Depth-first search over simple paths: to list them all, or for branch and bound."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.kernels.adjacency import Ragged, rows_of
from manyways.kernels.jit import fixed_kernel, helper, kernel
from manyways.problems.paths.corridor.chains import Corridor

FINISHED, PAUSED, FOUND = 0, 1, 2


class PartialPath(NamedTuple):
    """The path that is being extended, one entry a step, so that the search can pause."""

    node: Ints
    slot: Ints  # the next one to try
    arc: Ints
    length: Floats
    loss: Floats
    bonus: Floats  # of the nodes that have been left
    visited: Ints  # one entry a node
    state: Ints  # the number of steps, and the work that is left


class PruningBounds(NamedTuple):
    """The bounds that prune the search.

    A path that has come to v with some loss, length and bonus ends with a loss of at least loss +
    multiplier * length + bonus + rest[v]. `long_paths.py` explains the bonus.
    """

    room: float  # the limit on length
    loss: Floats
    multiplier: float
    bonus: Floats
    rest: Floats


def new_partial_path(corridor: Corridor, start: int, work: int) -> PartialPath:
    size = corridor.to_target.size + 1
    rows, sums = np.zeros((4, size), np.int64), np.zeros((3, size))
    path = PartialPath(rows[0], rows[1], rows[2], sums[0], sums[1], sums[2], rows[3], ints(2))
    path.node[0], path.slot[0], path.visited[start] = start, corridor.leaving.first[start], 1
    path.state[1] = work
    return path


def all_paths(corridor: Corridor, limit: float, most: int) -> list[Ints] | None:
    """The arcs of every path within the limit; None if they are too many, or too slow to find."""
    nothing = np.zeros(max(len(corridor.tails), len(corridor.to_target)))
    pruning = PruningBounds(float(limit), nothing, 0.0, nothing, nothing)
    work = min(50_000_000, 20_000 + 4 * len(nothing) + 200 * most)
    # This may be far more than is needed, but memory is only taken as it is written.
    items = np.empty(min(work, (most + 1) * len(corridor.to_target)), np.int64)
    table = Ragged(ints(most + 2), items)
    count = _list(corridor, pruning, new_partial_path(corridor, 0, work), table)
    return None if count < 0 else rows_of(table, count)


@fixed_kernel
def _list(corridor: Corridor, pruning: PruningBounds, path: PartialPath, table: Ragged) -> int:
    for count in range(len(table.first) - 1):
        outcome = _next_path(corridor, pruning, path, np.inf)
        if outcome == FINISHED:
            return count
        start, steps = table.first[count], path.state[0] + 1
        if outcome == PAUSED or start + steps > len(table.items):
            break
        for step in range(steps):
            table.items[start + step] = path.arc[step]
        table.first[count + 1] = start + steps
    return -1


@kernel
def next_path(corridor: Corridor, pruning: PruningBounds, path: PartialPath, cutoff: float) -> int:
    """Go on to the next path with a loss below `cutoff`: `path.arc[: path.state[0] + 1]`."""
    return _next_path(corridor, pruning, path, cutoff)


@helper
def _next_path(corridor: Corridor, pruning: PruningBounds, path: PartialPath, cutoff: float) -> int:
    slots, step = corridor.leaving, path.state[0]
    while step >= 0:
        node, slot = path.node[step], path.slot[step]
        if slot == slots.first[node + 1]:
            path.visited[node] = 0
            step -= 1
            continue
        path.state[0] = step
        if path.state[1] <= 0:
            return PAUSED
        path.state[1] -= 1
        path.slot[step] += 1
        arc, head = slots.link[slot], slots.head[slot]
        length, loss = path.length[step] + corridor.length[arc], path.loss[step] + pruning.loss[arc]
        if path.visited[head] or length + corridor.to_target[head] > pruning.room:
            continue
        path.arc[step], bonus = arc, path.bonus[step] + pruning.bonus[node]
        if head == corridor.target:
            if loss < cutoff:
                return FOUND
        elif loss + pruning.multiplier * length + bonus + pruning.rest[head] < cutoff:
            step += 1
            path.node[step], path.slot[step], path.visited[head] = head, slots.first[head], 1
            path.length[step], path.loss[step], path.bonus[step] = length, loss, bonus
    return FINISHED
