"""The search for one path when cycles would gain. It contains the longest path problem."""

import math

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.engine.core.family import Depth
from manyways.kernels.jit import helper, kernel, wide
from manyways.problems.paths import depth_first
from manyways.problems.paths.corridor import Corridor
from manyways.problems.paths.lagrange import ROUNDING, Task, best_toll
from manyways.problems.paths.trees import Costs, Tree, backward_tree, forward_tree

# Arcs that branch and bound may try; under `Depth.EXACT`, between two looks at the clock.
_WORK = {Depth.QUICK: 20_000, Depth.DEEP: 300_000, Depth.EXACT: 5_000_000}
_SPLICES = 300


def find_long_path(task: Task, shortest: Ints, diversity_weight: Floats, depth: Depth) -> None:
    """Improve the task's path and bound.

    Write each loss as `reduced - rate * length - surplus`, with the first and last term not
    negative. A path then loses at least its reduced loss, less the rate on all its room, less the
    greatest surplus of an arc at each node.
    """
    corridor, loss = task.corridor, task.loss
    rate = _critical_rate(task)
    charged = loss + rate * corridor.length
    reduced, bonus = np.maximum(charged, 0.0), np.zeros(len(corridor.to_target))
    np.maximum.at(bonus, corridor.tails, -charged)
    toll, bound, tree = _splice_trees(task, reduced, shortest)
    allowance = (rate * task.room + float(bonus.sum())) * (1 + ROUNDING)
    task.bound = bound - allowance
    if depth != Depth.QUICK and bonus.any():
        # Where gain is not in proportion to length, the plain overlap is the better guide.
        counted = (diversity_weight > 0) & (loss < np.inf)
        highest = float((-loss[counted] / diversity_weight[counted]).max(initial=0))
        _splice_trees(task, np.maximum(loss + highest * diversity_weight, 0.0), shortest)
    rest = tree.price - toll * task.room * (1 + ROUNDING) - allowance
    _branch(task, depth_first.Outlook(task.room, loss, rate + toll, bonus, rest), depth)


def _critical_rate(task: Task) -> float:
    """The gain per length at which the arcs that gain most, wherever they are, fill the room."""
    gaining = (task.loss < 0) & (task.corridor.length > 0)
    length = task.corridor.length[gaining]
    rates = -task.loss[gaining] / length
    order = np.argsort(-rates)
    place = int(length[order].cumsum().searchsorted(task.room))
    return float(rates[order[place]]) if place < len(order) else 0.0


def _splice_trees(task: Task, guide: Floats, shortest: Ints) -> tuple[float, float, Tree]:
    """Offer paths that follow one tree from the start and, after one arc, another to the target.

    Returns the toll, the lower bound on `guide` that it gives, and the tree to the target.
    """
    corridor, start = task.corridor, task.start
    scale = float(guide[shortest].sum()) / task.room if task.room else 0.0
    toll, bound = best_toll(
        task, guide, lambda costs: backward_tree(corridor, costs, start), shortest, scale, 6
    )
    costs = Costs(guide, corridor.length, toll)
    bounding = backward_tree(corridor, costs, start, math.inf)
    costs = costs._replace(toll=toll or 1e-6 * scale or 1.0)  # Without a toll, ties wander.
    before = forward_tree(corridor, costs, start)
    after = bounding if costs.toll == toll else backward_tree(corridor, costs, start, math.inf)
    sums = []
    for values in (task.loss, corridor.length):
        ahead, behind = (np.full(len(before.via), np.nan) for _ in range(2))
        _add_up(before, corridor.tails, start, values, ahead, ints(len(ahead)))
        _add_up(after, corridor.heads, corridor.target, values, behind, ints(len(ahead)))
        sums.append(ahead[corridor.tails] + values + behind[corridor.heads])
    # A path that leaves the first tree by an arc is the same from any arc of it before that one.
    leaves = before.via[corridor.heads] != np.arange(len(corridor.heads))
    arcs = np.flatnonzero(leaves & (sums[1] <= task.room) & (sums[0] < task.to_beat[0]))
    path, visitor = ints(2 * len(before.via)), ints(len(before.via))
    arcs = arcs[np.argsort(sums[0][arcs], kind="stable")]
    count = _first_simple(corridor, before.via, after.via, start, arcs, visitor, path)
    task.offer(path[:count].copy() if count else None)
    return toll, bound, bounding


@kernel
def _add_up(tree: Tree, nearer: Ints, root: int, values: Floats, sums: Floats, stack: Ints) -> None:
    """The sum of the values on each node's way; it stays NaN for a node that has none."""
    sums[root] = 0.0
    for first in range(len(sums)):
        node, size = wide(first), 0
        while tree.price[node] < np.inf and np.isnan(sums[node]):
            stack[size], node = node, nearer[tree.via[node]]
            size += 1
        for place in range(size - 1, -1, -1):
            arc = tree.via[stack[place]]
            sums[stack[place]] = sums[nearer[arc]] + values[arc]


@kernel
def _first_simple(
    corridor: Corridor, before: Ints, after: Ints, start: int, arcs: Ints, visitor: Ints, path: Ints
) -> int:
    """Write the first of the spliced walks that is a path, and return its number of arcs."""
    tries = 0
    for place in range(len(arcs)):
        arc = arcs[place]
        tail, head = corridor.tails[arc], corridor.heads[arc]
        turns = (tail != start and corridor.tails[before[tail]] == head) or (
            head != corridor.target and corridor.heads[after[head]] == tail
        )
        if not turns:
            tries += 1
            count = _splice(corridor, before, after, start, arc, tries, visitor, path)
            if count or tries == _SPLICES:
                return count
    return 0


@helper
def _splice(
    corridor: Corridor,
    before: Ints,
    after: Ints,
    start: int,
    arc: int,
    stamp: int,
    visitor: Ints,
    path: Ints,
) -> int:
    count, node, path[0] = 1, corridor.tails[arc], arc
    visitor[start] = stamp
    while node != start:
        visitor[node], path[count] = stamp, before[node]
        count, node = count + 1, corridor.tails[before[node]]
    for place in range(count // 2):
        path[place], path[count - 1 - place] = path[count - 1 - place], path[place]
    node = corridor.heads[arc]
    while node != corridor.target:
        if visitor[node] == stamp:
            return 0
        path[count] = after[node]
        count, node = count + 1, corridor.heads[after[node]]
    return count


def _branch(task: Task, outlook: depth_first.Outlook, depth: Depth) -> None:
    walk = depth_first.new_walk(task.corridor, task.start, _WORK[depth])
    cutoff = task.to_beat[0]
    while not task.solved:
        outcome = depth_first.next_path(task.corridor, outlook, walk, cutoff)
        if outcome == depth_first.FOUND:
            task.offer(walk.arc[: walk.state[0] + 1].copy())
            cutoff = task.to_beat[0]
            walk.state[1] -= 200
        elif outcome == depth_first.FINISHED:
            task.close()
        elif depth == Depth.EXACT:
            task.clock.check()
            walk.state[1] = _WORK[depth]
        else:
            return
