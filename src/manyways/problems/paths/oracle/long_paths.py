"""The search for one path where cycles would gain: spliced trees, then branch and bound.

This contains the longest path problem, so only the exact depth searches to the end.
"""

import math
from functools import partial

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.engine.core.family import Depth
from manyways.kernels.jit import helper, kernel, wide
from manyways.problems.paths.corridor.chains import Corridor
from manyways.problems.paths.corridor.trees import ArcCosts, PathTree, backward_tree, forward_tree
from manyways.problems.paths.oracle import depth_first
from manyways.problems.paths.oracle.lagrangian import PathProblem, best_multiplier
from manyways.rounding import SUM_ERROR

# Arcs that branch and bound may try; under `Depth.EXACT`, between two looks at the clock.
_WORK = {Depth.QUICK: 20_000, Depth.DEEP: 300_000, Depth.EXACT: 5_000_000}
_SPLICES = 300
_Trees = tuple[Ints, Ints]  # by node: its arc in the tree from the start, and in that to the target


def find_long_path(
    problem: PathProblem, shortest: Ints, diversity_weight: Floats, depth: Depth
) -> None:
    """Improve the problem's path and bound.

    Write each arc's loss as `reduced - rate * length - surplus`, where the first and the last term
    are not negative. A node's bonus is the greatest surplus of an arc that leaves it. A path then
    loses at least its reduced loss, less the rate on all its room, less the bonus of every node.
    """
    corridor, loss = problem.corridor, problem.loss
    rate = _critical_rate(problem)
    charged = loss + rate * corridor.length
    reduced, bonus = np.maximum(charged, 0.0), np.zeros(len(corridor.to_target))
    np.maximum.at(bonus, corridor.tails, -charged)
    multiplier, bound, tree = _splice_trees(problem, reduced, shortest)
    allowance = (rate * problem.room + float(bonus.sum())) * (1 + SUM_ERROR)
    problem.bound = bound - allowance
    if depth != Depth.QUICK and bonus.any():
        # Where gain is not in proportion to length, the plain overlap is the better guide.
        counted = (diversity_weight > 0) & (loss < np.inf)
        highest = float((-loss[counted] / diversity_weight[counted]).max(initial=0))
        _splice_trees(problem, np.maximum(loss + highest * diversity_weight, 0.0), shortest)
    rest = tree.cost - multiplier * problem.room * (1 + SUM_ERROR) - allowance
    pruning = depth_first.PruningBounds(problem.room, loss, rate + multiplier, bonus, rest)
    _branch(problem, pruning, depth)


def _critical_rate(problem: PathProblem) -> float:
    """The gain per length at which the arcs that gain most, wherever they are, fill the room."""
    gaining = (problem.loss < 0) & (problem.corridor.length > 0)
    length = problem.corridor.length[gaining]
    rates = -problem.loss[gaining] / length
    order = np.argsort(-rates)
    place = int(length[order].cumsum().searchsorted(problem.room))
    return float(rates[order[place]]) if place < len(order) else 0.0


def _splice_trees(
    problem: PathProblem, guide: Floats, shortest: Ints
) -> tuple[float, float, PathTree]:
    """Offer paths that follow one tree from the start and, after one arc, another to the target.

    Returns the multiplier, the lower bound on `guide` that it gives, and the tree to the target.
    """
    corridor, start = problem.corridor, problem.start
    scale = float(guide[shortest].sum()) / problem.room if problem.room else 0.0
    tree_at = partial(backward_tree, corridor, start=start)
    multiplier, bound = best_multiplier(problem, guide, tree_at, shortest, scale, 6)
    after = bounding = tree_at(ArcCosts(guide, corridor.length, multiplier), beyond=math.inf)
    costs = ArcCosts(guide, corridor.length, multiplier or 1e-6 * scale or 1.0)
    if not multiplier:  # Paths that tie may then be long, so a tiny multiplier breaks the ties.
        after = tree_at(costs, beyond=math.inf)
    before, sums = forward_tree(corridor, costs, start), []
    for values in (problem.loss, corridor.length):
        ahead, behind = (np.full(len(before.via), np.nan) for _ in range(2))
        _add_up(before, corridor.tails, start, values, ahead, ints(len(ahead)))
        _add_up(after, corridor.heads, corridor.target, values, behind, ints(len(ahead)))
        sums.append(ahead[corridor.tails] + values + behind[corridor.heads])
    # A path that leaves the first tree by an arc is the same from any arc of it before that one.
    leaves = before.via[corridor.heads] != np.arange(len(corridor.heads))
    arcs = np.flatnonzero(leaves & (sums[1] <= problem.room) & (sums[0] < problem.to_beat[0]))
    path, visitor = ints(2 * len(before.via)), ints(len(before.via))
    arcs = arcs[np.argsort(sums[0][arcs], kind="stable")]
    count = _first_simple(corridor, (before.via, after.via), start, arcs, visitor, path)
    problem.offer(path[:count].copy() if count else None)
    return multiplier, bound, bounding


@kernel
def _add_up(
    tree: PathTree, nearer: Ints, root: int, values: Floats, sums: Floats, stack: Ints
) -> None:
    """The sum of the values on each node's path; it stays NaN for a node that has none."""
    sums[root] = 0.0
    for first in range(len(sums)):
        node, size = wide(first), 0
        while tree.cost[node] < np.inf and np.isnan(sums[node]):
            stack[size], node = node, nearer[tree.via[node]]
            size += 1
        for place in range(size - 1, -1, -1):
            arc = tree.via[stack[place]]
            sums[stack[place]] = sums[nearer[arc]] + values[arc]


@kernel
def _first_simple(
    corridor: Corridor, trees: _Trees, start: int, arcs: Ints, visitor: Ints, path: Ints
) -> int:
    """Write the first of the spliced walks that is a path, and return its number of arcs."""
    (before, after), tries = trees, 0
    for place in range(len(arcs)):
        arc = arcs[place]
        tail, head = corridor.tails[arc], corridor.heads[arc]
        turns = (tail != start and corridor.tails[before[tail]] == head) or (
            head != corridor.target and corridor.heads[after[head]] == tail
        )
        if not turns:
            tries += 1
            count = _splice(corridor, trees, (start, arc, tries), visitor, path)
            if count or tries == _SPLICES:
                return count
    return 0


@helper
def _splice(
    corridor: Corridor, trees: _Trees, walk: tuple[int, int, int], visitor: Ints, path: Ints
) -> int:
    """Write the walk from a start over an arc, marking nodes with a stamp; 0 if it has a cycle."""
    (before, after), (start, arc, stamp) = trees, walk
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


def _branch(problem: PathProblem, pruning: depth_first.PruningBounds, depth: Depth) -> None:
    path = depth_first.new_partial_path(problem.corridor, problem.start, _WORK[depth])
    while not problem.solved:
        outcome = depth_first.next_path(problem.corridor, pruning, path, problem.to_beat[0])
        if outcome == depth_first.FOUND:
            problem.offer(path.arc[: path.state[0] + 1].copy())
            path.state[1] -= 200
        elif outcome == depth_first.FINISHED:
            problem.close()
        elif depth == Depth.EXACT:
            problem.clock.check()
            path.state[1] = _WORK[depth]
        else:
            return
