"""Simple paths one by one: to list them all, or to find the best by branch and bound."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.kernels.adjacency import Ragged, rows_of
from manyways.kernels.jit import fixed_kernel, helper, kernel
from manyways.problems.paths.corridor import Corridor

FINISHED, PAUSED, FOUND = 0, 1, 2


class Walk(NamedTuple):
    """The path that is being extended, one entry a step, so that the search can pause."""

    node: Ints
    slot: Ints  # the next one to try
    arc: Ints
    length: Floats
    loss: Floats
    bonus: Floats  # of the nodes that have been left
    visited: Ints  # one entry a node
    state: Ints  # the number of steps, and the work that is left


class Outlook(NamedTuple):
    """What prunes the search.

    A path that has come to v with some loss, length and bonus ends with a loss of at least
    loss + toll * length + bonus + rest[v].
    """

    room: float  # for length
    loss: Floats
    toll: float
    bonus: Floats
    rest: Floats


def new_walk(corridor: Corridor, start: int, work: int) -> Walk:
    nodes = len(corridor.to_target)
    integral, real = np.zeros((4, nodes + 1), np.int64), np.zeros((3, nodes + 1))
    walk = Walk(
        integral[0], integral[1], integral[2], real[0], real[1], real[2], integral[3], ints(2)
    )
    walk.node[0], walk.slot[0], walk.visited[start] = start, corridor.leaving.first[start], 1
    walk.state[1] = work
    return walk


def all_paths(corridor: Corridor, limit: float, most: int) -> list[Ints] | None:
    """The arcs of every path within the limit; None if they are too many, or too slow to find."""
    nothing = np.zeros(max(len(corridor.tails), len(corridor.to_target)))
    outlook = Outlook(float(limit), nothing, 0.0, nothing, nothing)
    work = min(50_000_000, 20_000 + 4 * len(nothing) + 200 * most)
    # Pages that are never written cost nothing.
    items = np.empty(min(work, (most + 1) * len(corridor.to_target)), np.int64)
    table = Ragged(ints(most + 2), items)
    count = _list(corridor, outlook, new_walk(corridor, 0, work), table)
    return None if count < 0 else rows_of(table, count)


@fixed_kernel
def _list(corridor: Corridor, outlook: Outlook, walk: Walk, table: Ragged) -> int:
    for count in range(len(table.first) - 1):
        outcome = _next_path(corridor, outlook, walk, np.inf)
        if outcome == FINISHED:
            return count
        start, steps = table.first[count], walk.state[0] + 1
        if outcome == PAUSED or start + steps > len(table.items):
            break
        for step in range(steps):
            table.items[start + step] = walk.arc[step]
        table.first[count + 1] = start + steps
    return -1


@kernel
def next_path(corridor: Corridor, outlook: Outlook, walk: Walk, cutoff: float) -> int:
    """Go on to the next path with a loss below `cutoff`: `walk.arc[: walk.state[0] + 1]`."""
    return _next_path(corridor, outlook, walk, cutoff)


@helper
def _next_path(corridor: Corridor, outlook: Outlook, walk: Walk, cutoff: float) -> int:
    slots, step = corridor.leaving, walk.state[0]
    while step >= 0:
        node, slot = walk.node[step], walk.slot[step]
        if slot == slots.first[node + 1]:
            walk.visited[node] = 0
            step -= 1
            continue
        walk.state[0] = step
        if walk.state[1] <= 0:
            return PAUSED
        walk.state[1] -= 1
        walk.slot[step] += 1
        arc, head = slots.link[slot], slots.head[slot]
        length, loss = walk.length[step] + corridor.length[arc], walk.loss[step] + outlook.loss[arc]
        if walk.visited[head] or length + corridor.to_target[head] > outlook.room:
            continue
        walk.arc[step], bonus = arc, walk.bonus[step] + outlook.bonus[node]
        if head == corridor.target:
            if loss < cutoff:
                return FOUND
        elif loss + outlook.toll * length + bonus + outlook.rest[head] < cutoff:
            step += 1
            walk.node[step], walk.slot[step], walk.visited[head] = head, slots.first[head], 1
            walk.length[step], walk.loss[step], walk.bonus[step] = length, loss, bonus
    return FINISHED
