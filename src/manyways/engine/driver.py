"""The one driver. It runs the steps of a plan until the set is proven or the time is up."""

from contextlib import suppress
from functools import partial
from itertools import islice

from manyways.arrays import Ints
from manyways.engine.core.clock import Stopped
from manyways.engine.core.family import Depth, Family
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Plan, Run
from manyways.engine.plans import QUICK
from manyways.engine.steps.bounding import bound_by_even_split
from manyways.engine.steps.insertion import insert
from manyways.engine.tools.moves import nearby

# Past the deadline, a set that is still short of k solutions gets this long to fill up.
_GRACE_SECONDS = 0.25
# About what it takes to check and report one element of one solution.
_SECONDS_AN_ELEMENT = 2e-7
# The most of the time that goes to that, and to the cheap moves that fill a set.
_SHARE_TO_REPORT, _SHARE_TO_FILL = 0.3, 0.9


def search(family: Family, plan: Plan | None = None, pool: Pool | None = None) -> Run[Pool]:
    """The best set that the family's plan finds, and what is proven about it."""
    run = Run(Pool(family) if pool is None else pool)
    if plan is None:
        plan = (family.quick_plan or QUICK) if run.options.quick else family.plan
    spares: list[Ints] = []
    if run.options.time_limit is not None:
        # Checking a solution takes a pass over the instance, however small the solution is.
        run.clock.reserve(_SECONDS_AN_ELEMENT * run.k * family.size)
        run.clock.reserve(_SECONDS_AN_ELEMENT * run.k * len(family.best), _SHARE_TO_REPORT)
        plan = (partial(_find_spares, spares), *plan)
    drive(run, plan, closing=(bound_by_even_split,), rescue=(partial(_add_spares, spares),))
    return run


def _find_spares(spares: list[Ints], run: Run[Pool]) -> None:
    """A full set comes first. It stays aside, so that it can top up a better one that is short."""
    with run.clock.share(_SHARE_TO_FILL):
        for solution in islice(nearby(run.space.family), run.k - 1):
            spares.append(solution)


def _add_spares(spares: list[Ints], run: Run[Pool]) -> None:
    pool, members = run.space, list(run.members)
    taken = set(members)
    # The later ones are mostly further from the best.
    for solution in [*reversed(spares), pool.family.best] if spares else ():
        if len(members) == run.k:
            break
        if (member := pool.add(solution)) not in taken and pool.fits(members, member):
            run.step("moves from the best")
            members.append(member)
    run.offer(members)


def drive(run: Run, plan: Plan, closing: Plan = (), rescue: Plan = ()) -> None:
    """Run the plan, and then the `closing` steps, which take no time and follow a stop too.

    After a stop, the `rescue` steps have the first try at filling the set.
    """
    watcher = run.clock.watcher
    watcher.running = True
    try:
        if _follow(run, plan):
            return
    except Stopped:
        run.stopped = True
        _follow(run, rescue)
        _fill_up(run)
    finally:
        watcher.running = False
    _follow(run, closing)


def _follow(run: Run, plan: Plan) -> bool:
    """Says whether a proof cut the plan short."""
    for step in plan:
        if run.proven:
            return True
        step(run)
    return False


def _fill_up(run: Run) -> None:
    run.clock.allow(_GRACE_SECONDS)
    with suppress(Stopped):
        insert(run, run.members, Depth.DEEP)
    if not run.options.distinct and run.space.fits(run.members, run.members[0]):
        run.offer(run.members + run.members[:1] * (run.k - len(run.members)))
