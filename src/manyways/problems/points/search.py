"""The plans for dispersion: furthest insertion, swaps, tabu search, and branch and bound.

Work is counted, not timed, so that runs repeat.
"""

import math

import numpy as np

from manyways.engine.core.family import LARGE_K
from manyways.engine.core.run import Plan, Run
from manyways.engine.core.space import Members
from manyways.engine.driver import Attempt, drive
from manyways.engine.steps.choosing.branching import choose_exactly
from manyways.engine.steps.choosing.local import choose_by_local_search
from manyways.engine.steps.closest.search import further_from_each
from manyways.engine.steps.insertion import insert
from manyways.engine.steps.swaps import swap
from manyways.problems.points import bounds
from manyways.problems.points.bits import BitDistances, pick_lazily
from manyways.problems.points.space import Newcomers, PointSpace
from manyways.problems.points.tabu import tabu_search

# Roughly the nanoseconds for swaps and restarts.
_WORK = 1_500_000_000
_RESTARTS = 8
# The most points that branch and bound, and that the tabu search, chooses among.
_POOL_MOST = 1000
_TABU_MOST = 3000
# Up to so many sets, branch and bound needs no tabu search before it.
_FEW_SETS = 1_000_000
# Where measuring a set against all points is slow, a bound this near the value ends the search.
_NEAR_ENOUGH = 1.01
# The work of branch and bound without `exact`.
_BRANCHING = 30_000_000
# Under "min", so many of the most crowded points are tried before they are ranked again.
_CROWDED = 12


def choose_plan(space: PointSpace) -> Plan:
    """The steps of the search for these points."""
    options, distances = space.options, space.distances
    closest = options.objective == "min"
    on_bits = isinstance(distances, BitDistances) and options.k < distances.size
    first = bounds.by_range, bounds.by_reach, _add_the_last, bounds.by_chosen
    if options.quick and closest and on_bits:
        return *first, pick_lazily
    if options.quick:
        return *first, _insert_from_extreme
    if closest and on_bits:
        return *first, pick_lazily, _insert_and_swap, _choose
    if closest:
        return *first, _insert_and_swap, _choose
    return *first, _insert_and_swap, _search_with_tabu, _choose


def search(space: PointSpace) -> Run[PointSpace]:
    """The best set that the options ask for, and what is proven about it."""
    run = Run(space)
    if space.chosen:
        run.offer(space.chosen)
    if run.options.distinct and space.distances.size <= run.k:
        run.step("enumeration")
        run.take_all(space.numbered(range(space.distances.size)))
    elif len(space.chosen) == run.k:
        run.step("the chosen points")
        run.tried_every_set()
    return drive(Attempt(run, choose_plan(space), closing=(_fill_at_random,)))


def _add_the_last(run: Run[PointSpace]) -> None:
    """If the chosen points lack only one, the furthest from them is the best."""
    if len(run.space.chosen) == run.k - 1:
        insert(run, run.space.chosen)
        run.tried_every_set()


def _fill_at_random(run: Run[PointSpace]) -> None:
    """Time ran out, but any point may join."""
    if not run.full:
        space = run.space
        spare = space.random.choice(space.distances.size, run.k, replace=False).tolist()
        run.offer(list(dict.fromkeys(run.members + space.numbered(spare)))[: run.k])


def _random_row(space: PointSpace) -> int:
    return int(space.random.integers(space.distances.size, size=1)[0])


def _insert_from_extreme(run: Run[PointSpace]) -> Members:
    """Start at the chosen points, or else at the point that is furthest from a random one."""
    space, row = run.space, _random_row(run.space)
    bounds.by_hub(run, space, row)
    if space.chosen:
        return _insert_from(run, space.chosen)
    space.to_set.move_to([row])
    return _insert_from(run, space.numbered([int(space.to_set.values.argmax())]), first=True)


def _insert_from(run: Run[PointSpace], start: Members, first: bool = False) -> Members:
    """Fill a set by insertion, and bound the run by it."""
    space = run.space
    members = insert(run, start)
    if run.options.objective == "min":
        bounds.by_cover(run, space, members[:-1])
    else:
        if space.metric and first:  # `insert` omits its factor-2 bound where it adds in batches.
            run.tighten(2 * run.value, 20 * run.value)
        space.candidates &= bounds.by_sums(run, space, members)
    return members


def _insert_and_swap(run: Run[PointSpace]) -> None:
    space, candidates = run.space, run.space.candidates
    k, size, cost = run.k, space.distances.size, space.distances.cost
    closest = run.options.objective == "min"
    # One step measures a point against all, and Python goes through the set.
    steps = _WORK // (size * cost + 2_000 * k + 100_000)
    cheap = steps >= 4 * k
    for turn in range(max(1, min(_RESTARTS, steps // (6 * k)))):
        if turn:  # Restart from a random point.
            chosen, newcomer = space.chosen, space.numbered([_random_row(space)])
            members = _insert_from(run, chosen if newcomer[0] in chosen else chosen + newcomer)
        else:
            members = _insert_from_extreme(run)
        if closest:
            _raise_minimum(run, space, members, min(steps // 2, 10 * k))
        else:
            _raise_sum(run, members, min(steps, 10 * k))
        if run.proven:
            return
    if not closest and (cheap or run.options.exact):
        candidates &= bounds.by_sums(run, space, run.members)


def _raise_sum(run: Run[PointSpace], members: Members, tries: int) -> None:
    """Swap until nothing changes. Swaps go from the set's end, and must stop at the `chosen`."""
    kept = len(run.space.chosen)
    stride = run.k - kept if kept else tries
    while tries > 0:
        before, members = members, swap(run, members, min(tries, stride))
        tries = 0 if members == before else tries - stride


def _search_with_tabu(run: Run[PointSpace]) -> None:
    """Search among the points that a better set may have, or among the furthest of them."""
    space, members = run.space, run.space.rows(run.members)
    most = min(_TABU_MOST, int((_WORK / space.distances.cost) ** 0.5))
    if run.k >= most:
        return
    slow = 4 * run.k * space.distances.size * space.distances.cost > _WORK and not run.options.exact
    if slow and run.bound <= _NEAR_ENOUGH * run.value:
        return
    rows = np.setdiff1d(np.flatnonzero(space.candidates), members)
    if len(rows) > most - run.k:
        space.to_set.move_to(members.tolist())
        rows = rows[np.argsort(-space.to_set.values[rows], kind="stable")[: most - run.k]]
    if math.comb(len(rows) + run.k - len(space.chosen), len(rows)) > _FEW_SETS:
        tabu_search(run, np.union1d(rows, members))
        if not slow:
            space.candidates &= bounds.by_sums(run, space, run.members)


def _raise_minimum(run: Run, space: PointSpace, members: Members, tries: int) -> None:
    """Swap the points that have the nearest neighbours, until that changes nothing."""
    # Ranking and offering a set measure all its pairs, which counts as so many tries.
    overhead = 2 * run.k**2 // space.distances.size
    while tries > 0 and not run.proven:
        separation = space.separation(members)
        ranked = space.chosen_first([members[at] for at in np.argsort(-separation, kind="stable")])
        stride = min(tries, _CROWDED, run.k - len(space.chosen))
        members = swap(run, ranked, stride, further=further_from_each)
        tries = 0 if members == ranked else tries - _CROWDED - overhead


def _choose(run: Run[PointSpace]) -> None:
    """Choose among the points that a better set may have, if they are few, else among those met."""
    space, candidates = run.space, run.space.candidates
    candidates[space.rows(run.members)] = True
    rows, cost = space.random.permutation(np.flatnonzero(candidates)), space.distances.cost
    most = min(_POOL_MOST, int((_WORK / cost) ** 0.5))
    few = len(rows) <= most and run.k <= LARGE_K
    if few:
        space.numbered(rows.tolist())
    if len(space) <= 2 * most:
        _choose_locally(run, starts=max(2, min(40, 1_000_000 // (len(space) * run.k**2))))
    if (few or run.options.exact) and not run.proven:
        work = np.inf if run.options.exact else _BRANCHING
        if choose_exactly(run, space.numbered(rows.tolist()), work, given=space.chosen):
            run.tried_every_set()


def _choose_locally(run: Run[PointSpace], starts: int) -> None:
    chosen = run.space.chosen
    if not chosen:
        choose_by_local_search(run, starts)
    elif run.options.objective == "min" and len(run.space) > run.k:
        rest = Run(Newcomers(run.space))
        try:
            choose_by_local_search(rest, starts)
        finally:
            run.offer(chosen + [rest.space.members[member] for member in rest.members])
