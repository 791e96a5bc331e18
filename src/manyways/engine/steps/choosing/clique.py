"""Branch and bound for a heaviest clique of size k, which is the best set among given solutions.

Under "min" the clique's least score counts, and otherwise the sum of its scores.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.kernels.jit import helper, kernel


class Problem(NamedTuple):
    scores: Floats  # minus infinity forbids a pair, or on the diagonal a repeat
    row_max: Floats  # the top score of each row
    closest: bool  # the least score counts


class Tree(NamedTuple):
    """The state of the search, one row or entry a level, so that it can pause and go on."""

    candidates: Ints  # those that may still join, in a fixed order
    gain: Floats  # of each: its sum of scores with the chosen, or under "min" the least
    optimistic_gain: Floats  # of each: the most that it or a later candidate can add to the sum
    width: Ints  # of candidates
    cursor: Ints  # the next candidate to try
    value: Floats  # of the chosen
    chosen: Ints
    level: Ints  # one entry


def new_tree(size: int, candidates: Ints, gain: Floats, value: float) -> Tree:
    """A search for `size` more of the candidates, on top of a partial set of this value."""
    shape = (size, len(candidates))
    tree = Tree(
        np.empty(shape, np.int64), np.empty(shape), np.empty(shape),
        ints(size), ints(size), np.zeros(size), ints(size), ints(1),
    )  # fmt: skip
    tree.candidates[0], tree.gain[0], tree.optimistic_gain[0] = candidates, gain, np.inf
    tree.width[0], tree.value[0] = len(candidates), value
    return tree


FINISHED, PAUSED, IMPROVED = 0, 1, 2


@kernel
def advance(tree: Tree, problem: Problem, cutoff: float, work: Ints) -> int:
    """Go on until `tree.chosen` beats `cutoff`, `work[0]` is used up, or nothing is left."""
    size, level, closest = len(tree.chosen), tree.level[0], problem.closest
    while level >= 0:
        place, left = tree.cursor[level], size - level
        value = tree.value[level]
        ahead = 0.0 if closest or place >= tree.width[level] else tree.optimistic_gain[level, place]
        if place >= tree.width[level] or value + left * ahead <= cutoff:
            level -= 1
            continue
        tree.level[0] = level
        if work[0] <= 0:
            return PAUSED
        work[0] -= 1
        tree.cursor[level] += 1
        tree.chosen[level] = tree.candidates[level, place]
        gain = tree.gain[level, place]
        value = min(value, gain) if closest else value + gain
        if left == 1:
            if value > cutoff:
                return IMPROVED
        elif value > cutoff or not closest:
            work[0] -= tree.width[level] - place
            tree.value[level + 1] = value
            if _descend(tree, problem, cutoff, level, place):
                level += 1
    return FINISHED


@helper
def _descend(tree: Tree, problem: Problem, cutoff: float, level: int, place: int) -> bool:
    """Fill in the next level, and say whether it has enough candidates."""
    scores, row_max, closest = problem
    newest, below, left = tree.chosen[level], level + 1, len(tree.chosen) - level - 1
    count, repeatable = 0, False
    for later in range(place, tree.width[level]):
        candidate = tree.candidates[level, later]
        score, gain = scores[newest, candidate], tree.gain[level, later]
        gain = min(gain, score) if closest else gain + score
        if gain > (cutoff if closest else -np.inf):
            tree.candidates[below, count] = candidate
            tree.gain[below, count] = gain
            repeatable |= scores[candidate, candidate] > (cutoff if closest else -np.inf)
            count += 1
    optimistic_gain = -np.inf
    for later in range(count - 1, -1, -1):
        # Each pair among those still to come is charged half to either end.
        ahead = 0.5 * (left - 1) * row_max[tree.candidates[below, later]] if left > 1 else 0.0
        optimistic_gain = max(optimistic_gain, tree.gain[below, later] + ahead)
        tree.optimistic_gain[below, later] = optimistic_gain
    tree.width[below], tree.cursor[below] = count, 0
    return count >= left or repeatable
