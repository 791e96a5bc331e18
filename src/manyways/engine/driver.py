"""The one driver. It runs the steps of a plan until the set is proven or the time is up.

A search may find that something it assumed is false, such as that the solution on which the limit
rests is the best. It then raises `Restart`, and the driver begins another attempt.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from manyways.arrays import Ints
from manyways.engine.core.clock import Stopped
from manyways.engine.core.family import Depth, Family
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Plan, Run
from manyways.engine.steps.insertion import insert, repeat_if_short
from manyways.engine.tools.moves import nearby

# Past the deadline, a set that is still short of k solutions gets this long to fill up.
_GRACE_SECONDS = 0.25
# About what it takes to check and report one element of one solution.
_SECONDS_AN_ELEMENT = 2e-7
# The greatest shares of a time limit that go to reporting, and to the cheap moves that fill a set.
_SHARE_TO_REPORT, _SHARE_TO_FILL = 0.3, 0.9


class Restart(Exception):
    """An assumption of the search is false, so its evidence does not hold."""


class Attempt(NamedTuple):
    """A run and its steps."""

    run: Run[Any]
    plan: Plan  # the search; it ends early once the set is proven, or when the clock stops it
    closing: Plan = ()  # steps that take no time, for a set that is not proven, also after a stop
    rescue: Plan = ()  # after a stop, these steps have the first try at filling the set


def drive(
    attempt: Attempt, final: Plan = (), restart: Callable[[Run[Any]], Attempt] | None = None
) -> Run[Any]:
    """Take the steps, and return the run of the last attempt. It accepts no evidence afterwards.

    The `final` steps end every attempt, proven or not, and check what the proofs assumed. If a step
    raises `Restart`, then `restart` gives the next attempt, from the run of the last.
    """
    while True:
        run, plan, closing, rescue = attempt
        try:
            if not _follow_until_stopped(run, plan, rescue):
                _follow(run, closing)
            for step in final:
                step(run)
        except Restart:
            assert restart is not None
            attempt = restart(run)
        else:
            run.close()
            return run


def search(family: Family, plan: Plan, pool: Pool | None = None) -> Run[Pool]:
    """The best set of the family that the plan finds, and what is proven about it."""
    return drive(attempt_on(Pool(family) if pool is None else pool, plan))


def attempt_on(pool: Pool, plan: Plan) -> Attempt:
    """The plan, with the steps that every family gets: a bound, and a full set at a deadline."""
    run, family = Run(pool), pool.family
    spares: list[Ints] = []
    if run.options.time_limit is not None:
        # Checking a solution takes a pass over the instance, however small the solution is.
        run.clock.reserve(_SECONDS_AN_ELEMENT * run.k * family.size)
        run.clock.reserve(_SECONDS_AN_ELEMENT * run.k * len(family.best), _SHARE_TO_REPORT)
        plan = (partial(_find_spares, spares), *plan)
    return Attempt(run, plan, (bound_by_even_split,), (partial(_add_spares, spares),))


def bound_by_even_split(run: Run[Pool]) -> None:
    """The trivial bound: an element adds most to the distances when half the solutions have it."""
    family = run.space.family
    most = family.measure.total(run.k, run.k // 2 * family.measure.per_size)
    run.tighten(float(family.diversity_weight.sum()) * most)


def _find_spares(spares: list[Ints], run: Run[Pool]) -> None:
    """Put k - 1 solutions aside, found by cheap moves, to top up a set that a stop leaves short."""
    with run.clock.share(_SHARE_TO_FILL):
        for solution in islice(nearby(run.space.family), run.k - 1):
            spares.append(solution)


def _add_spares(spares: list[Ints], run: Run[Pool]) -> None:
    pool, members = run.space, list(run.members)
    taken = set(members)
    # The later spares are mostly further from the best solution.
    for solution in [*reversed(spares), pool.family.best] if spares else ():
        if len(members) == run.k:
            break
        if (member := pool.add(solution)) not in taken and pool.fits(members, member):
            run.step("moves from the best")
            members.append(member)
    run.offer(members)


def _follow_until_stopped(run: Run, plan: Plan, rescue: Plan) -> bool:
    """`_follow`, but a stop ends the plan, and the set is then filled up."""
    run.clock.watcher.running = True
    try:
        return _follow(run, plan)
    except Stopped:
        run.stopped = True
        _follow(run, rescue)
        _fill_up(run)
        return False
    finally:
        run.clock.watcher.running = False


def _follow(run: Run, plan: Plan) -> bool:
    """Take the steps in turn, and say whether a proof cut them short."""
    for step in plan:
        if run.proven:
            return True
        step(run)
    return False


def _fill_up(run: Run) -> None:
    run.clock.allow(_GRACE_SECONDS)
    with suppress(Stopped):
        insert(run, run.members, Depth.DEEP)
    repeat_if_short(run)
