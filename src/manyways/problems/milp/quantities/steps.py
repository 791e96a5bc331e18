"""The steps that find a set of points, and `choose_plan`.

The sum of L1 distances is convex in each solution. So the search linearises it, by fixing the order
of the solutions in each quantity, solves, and repeats, as the convex-concave procedure does.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from manyways.arrays import Floats, flags
from manyways.engine.core.family import LARGE_K, Depth
from manyways.engine.core.options import Options
from manyways.engine.core.run import Plan, Run
from manyways.engine.core.space import Members, OracleRequest
from manyways.engine.steps.choosing.local import choose_by_local_search
from manyways.engine.steps.insertion import insert
from manyways.problems.milp.model.arrays import Model
from manyways.problems.milp.quantities import bounds
from manyways.problems.milp.quantities.dispersion_program import DispersionProgram, ScaledL1
from manyways.problems.milp.quantities.proofs import choose_if_few, finish_exactly, prove_short_set
from manyways.problems.milp.quantities.ranges import find_ranges
from manyways.problems.milp.quantities.space import QuantitySpace

# A round of linearisations that gains less than this fraction of the value is the last.
_WORTH_A_ROUND = 5e-5
_MOST_ROUNDS = 8
# The program that moves all points at once grows with the square of their number.
_MOST_MOVED = 20
_STARTS, _MOVES = 6, 5
_MOST_SWAPS = 12


def fill(run: Run[QuantitySpace]) -> None:
    """Furthest insertion from the best solution."""
    if not run.full:
        insert(run, run.members, Depth.QUICK)


def choose_among_extremes(run: Run[QuantitySpace]) -> None:
    """The ends of the ranges are a start that costs no solve."""
    if run.space.quantities.by_range:
        choose_by_local_search(run)


def follow_ranks(run: Run[QuantitySpace]) -> None:
    """Improve each solution in turn, by a solve under the linearised sum of its distances."""
    if 1 < len(run.members) <= LARGE_K:
        _climb(run, list(run.members))


def _climb(run: Run[QuantitySpace], members: Members) -> None:
    """`follow_ranks` from these members. In a distinct set, a repeat is always replaced."""
    space = run.space
    run.step("ranks")
    for _ in range(_MOST_ROUNDS):
        before = space.total(members)
        for slot in reversed(range(len(members))):
            others = members[:slot] + members[slot + 1 :]
            optimal = space.lacks_best(others)
            space.maximise(space.away(space.points[members[slot]], space.points[others]), optimal)
            sums = _sums_beside(space, others)
            sums[space.conflicts(range(len(space)), others).any(axis=1)] = -np.inf
            if sums.max() > sums[members[slot]]:
                members[slot] = int(sums.argmax())
            run.offer(list(members))
            if run.proven:
                return
        if abs(space.total(members) - before) <= _WORTH_A_ROUND * before:
            return


def _sums_beside(space: QuantitySpace, others: Members) -> Floats:
    """For each known solution, the sum of its distances from the others, if it may join them."""
    sums = space.scores(range(len(space)), others).sum(axis=1)
    if space.lacks_best(others):
        sums[np.array(space.costs) > space.limits.best] = -np.inf
    return sums


def climb_from_repeats(run: Run[QuantitySpace]) -> None:
    """In a linear program, start again from the ends of the ranges, taking an end several times.

    The best set often has several solutions near one end, and linearisation then moves them apart.
    """
    space, members = run.space, [0]
    if not (space.convex and run.full and run.k <= LARGE_K):
        return
    ends = 2 * len(space.quantities.names) + 1
    for turn in range(4 * (run.k - 1)):
        if turn >= run.k - 1:
            del members[1]
        members.append(int(_sums_beside(space, members)[:ends].argmax()))
    for slot in [*reversed(range(run.k))] * 2:
        others = members[:slot] + members[slot + 1 :]
        gain = space.away(space.points[members[slot]], space.points[others])
        space.maximise(gain, space.lacks_best(others))
        members[slot] = int(_sums_beside(space, others).argmax())
    _climb(run, members)


def swap_furthest(run: Run[QuantitySpace]) -> None:
    """With integers: replace a solution by the furthest from the rest, closest pairs first."""
    space, tried = run.space, set()
    for _ in range(0 if space.convex or not run.full else min(2 * run.k, _MOST_SWAPS)):
        members = run.members
        scores = space.scores(members, members)
        slots = np.sort(scores)[:, 1] if run.options.objective == "min" else scores.sum(axis=1)
        rests = (members[:slot] + members[slot + 1 :] for slot in slots.argsort())
        others = next((rest for rest in rests if frozenset(rest) not in tried), None)
        if others is None or run.proven:
            return
        run.step("swaps")
        tried.add(frozenset(others))
        found = space.furthest(OracleRequest(others, optimal_only=space.lacks_best(others))).found
        run.offer(others + found)


def move_together(run: Run[QuantitySpace]) -> None:
    """In a linear program, the best set may lie between the known solutions. Seek it there."""
    space, closest = run.space, run.options.objective == "min"
    if not (space.convex and run.full and run.k <= _MOST_MOVED and (closest or space.blended)):
        return
    run.step("blends")
    corners, values = space.points, np.array(space.values)
    low, high, rate, fineness = space.l1
    width = np.where(high > low, high - low, 1.0)
    l1 = ScaledL1(0 * low, (high - low) / width, rate * width, fineness * width)
    corners = (corners - low) / width
    hull, columns = _hull(corners), len(corners) + np.arange(len(low))
    for start in range(_STARTS if closest else 1):
        held = run.members[: int(run.options.include_best)]
        guess = (space.points[run.members[len(held) :]] - low) / width
        given = (space.points[held] - low) / width
        guess = guess + space.random.normal(0, 0.2 if start else 1e-9, guess.shape)
        reached, shares = -math.inf, None
        for _ in range(_MOVES):
            program = DispersionProgram([hull] * len(guess), columns, given, l1, guess)
            found, gain, _ = program.solve(closest, run.options.distinct, math.inf, run.clock)
            if found is None or gain <= reached * (1 + _WORTH_A_ROUND):
                break
            reached, shares = gain, found[:, : len(corners)].clip(0)
            guess = found[:, columns] + space.random.normal(0, 1e-9, guess.shape)
        if shares is not None and reached > run.value:
            moved = [space.add(row @ values / row.sum()) for row in shares]
            run.offer(held + [one for one in moved if one is not None])


def _hull(corners: Floats) -> Model:
    """A model whose columns are a share for each corner, and then the point that they blend to."""
    count, size = corners.shape
    matrix = np.block([[corners.T, -np.eye(size)], [np.ones(count), np.zeros(size)]])
    matrix[np.abs(matrix) < 1e-10] = 0
    sides, zeros = np.append(np.zeros(size), 1), np.zeros(count + size)
    lower = np.append(np.zeros(count), np.full(size, -np.inf))
    return Model(
        "", [], False, zeros, 0.0, lower, zeros + np.inf, flags(len(zeros)), csr_array(matrix),
        sides, sides,
    )  # fmt: skip


def choose_plan(options: Options) -> Plan:
    if options.quick:
        return find_ranges, bounds.bound_by_ranges, fill, prove_short_set
    return (
        find_ranges,
        bounds.bound_by_ranges,
        choose_among_extremes,
        fill,
        prove_short_set,
        choose_if_few,
        climb_from_repeats,
        follow_ranks,
        bounds.cut_off_vertices,
        choose_by_local_search,
        follow_ranks,
        swap_furthest,
        move_together,
        bounds.bound_by_cuts,
        finish_exactly,
    )
