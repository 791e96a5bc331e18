"""Tabu search for max-sum dispersion (Glover): make the best swap, even a bad one; bar its undo."""

import math
from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.engine.core.run import Run
from manyways.kernels.jit import helper, kernel
from manyways.problems.points.space import PointSpace

# The entries of the matrix and of the gains that one search may read, in about a second.
_WORK = 400_000_000
# Steps for each pair of a point and a place in the set, which ends a small search sooner.
_STEPS_A_PAIR = 8
# A walk has so many steps and so much work at most. The next starts near the best set.
_WALK_STEPS, _WALK_WORK = 2_000, 20_000_000
# The most steps for which a point that left stays out. One that entered stays half as long.
_TENURE = 24


class _TabuWalk(NamedTuple):
    members: Ints  # k rows of the matrix
    best: Ints  # the best members so far
    gain: Floats  # for each row, its summed distance to the members
    out_until: Ints  # for each row, the step from which it may enter
    in_until: Ints  # for each place among the members, the step from which it may change
    tenures: Ints  # for each step, how long the leaver stays out and the newcomer in
    lock: int  # added to `out_until` of a member: beyond all steps, or 0 if it may repeat


def tabu_search(run: Run[PointSpace], rows: Ints) -> None:
    """Offer the run good sets from these rows, which are sorted and include its members."""
    space, size, kept = run.space, len(rows), len(run.space.chosen)
    run.step("tabu search")
    matrix = np.empty((size, size))
    for part, block in space.to_set.blocks(rows, rows):
        matrix[part] = block
    start = np.searchsorted(rows, space.rows(space.chosen_first(run.members)))
    record, best, free = -math.inf, start, run.k - kept
    # Some point must always be free to enter, and some to leave. With repeats, k may pass the size.
    longest = np.clip([(size - run.k) // 2, free // 2], 0, [_TENURE, _TENURE // 2])
    work, steps = _WORK, _STEPS_A_PAIR * size * free
    while work > 0 and steps > 0 and not run.proven:
        run.clock.check()
        tenures = space.random.integers(longest // 3, longest + 1, size=(_WALK_STEPS, 2))
        lock = (_WALK_STEPS + 1) * run.options.distinct
        walk = _TabuWalk(
            start, start.copy(), matrix[start].sum(axis=0), ints(size), ints(run.k), tenures, lock
        )
        walk.out_until[start], walk.in_until[:kept] = lock, _WALK_STEPS + 1
        work -= _tabu_walk(matrix, walk) + size * run.k
        steps -= _WALK_STEPS
        if (total := float(matrix[np.ix_(walk.best, walk.best)].sum())) > record:
            record, best = total, walk.best
            run.offer(space.numbered(rows[best].tolist()))
        start = _perturbed(best, kept, size, space.random)


def _perturbed(members: Ints, kept: int, size: int, random: np.random.Generator) -> Ints:
    """The members, with a random number of those after the first `kept` replaced at random."""
    outside, perturbed = np.setdiff1d(np.arange(size), members), members.copy()
    count = min(len(outside), int(random.integers(len(members) - kept)) + 1)
    places = kept + random.choice(len(members) - kept, count, replace=False)
    perturbed[places] = random.choice(outside, count, replace=False)
    return perturbed


@helper
def _best_swap(matrix: Floats, walk: _TabuWalk, step: int) -> tuple[int, int, float, int]:
    """The place, the newcomer (-1 if none may enter), the rise of the sum, and the work."""
    members, gain = walk.members, walk.gain
    place, newcomer, least, most = -1, -1, np.inf, -np.inf
    for slot in range(len(members)):
        if walk.in_until[slot] <= step and gain[members[slot]] < least:
            place, least = slot, gain[members[slot]]
    for row in range(len(gain)):
        if gain[row] > most and walk.out_until[row] <= step:
            newcomer, most = row, gain[row]
    if place < 0 or newcomer < 0:
        return place, -1, 0.0, 0
    rise, work = most - least - matrix[members[place], newcomer], 3 * len(gain)
    for row in range(len(gain)):
        # Distances are not negative, so the two gains alone rule out most swaps.
        if gain[row] - least > rise and walk.out_until[row] <= step:
            work += 2 * len(members)
            for slot in range(len(members)):
                change = gain[row] - gain[members[slot]] - matrix[row, members[slot]]
                if change > rise and walk.in_until[slot] <= step and row != members[slot]:
                    place, newcomer, rise = slot, row, change
    return place, newcomer, rise, work


@kernel
def _tabu_walk(matrix: Floats, walk: _TabuWalk) -> int:
    """Take the steps of one walk, and return the work."""
    height, record, work = 0.0, 0.0, 0
    for step in range(len(walk.tenures)):
        place, newcomer, rise, spent = _best_swap(matrix, walk, step)
        work += spent
        if newcomer < 0 or work > _WALK_WORK:
            break
        leaver, walk.members[place] = walk.members[place], newcomer
        walk.out_until[leaver] = step + 1 + walk.tenures[step, 0]
        walk.out_until[newcomer] = walk.lock
        walk.in_until[place] = step + 1 + walk.tenures[step, 1]
        for row in range(len(walk.gain)):
            walk.gain[row] += matrix[newcomer, row] - matrix[leaver, row]
        height += rise
        if height > record:
            record = height
            for slot in range(len(walk.members)):
                walk.best[slot] = walk.members[slot]
    return work
