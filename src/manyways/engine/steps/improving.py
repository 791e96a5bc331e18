"""The general heuristic of most plans: fill a set by furthest insertion, then swap solutions."""

from manyways.engine.bounds.subgradient import subgradient_bound
from manyways.engine.core.family import LARGE_K, Depth
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.steps.choosing.local import choose_by_local_search
from manyways.engine.steps.insertion import insert
from manyways.engine.steps.swaps import swap


def fill(run: Run) -> None:
    """Insert solutions until the set is full, with the quick oracle wherever that finds one."""
    insert(run, run.members or [0])


def fill_before_deadline(run: Run[Pool]) -> None:
    """Under a time limit, get a full set and a first bound before any slower step."""
    if run.options.time_limit is not None:
        insert(run, [0], Depth.DEEP)
        if run.space.effort.subgradient_steps and not run.proven:
            subgradient_bound(run, 1)


def improve(run: Run) -> None:
    """Complete each of the run's starts by insertion, and improve the best by swaps."""
    space, effort, starts = run.space, run.space.effort, run.starts
    if not (space.complete and run.full):
        for start in [*starts[:2], [0]][: effort.starts]:
            if not run.proven and (len(start) > 1 or run.k <= LARGE_K or not starts):
                members = insert(run, start, Depth.QUICK if starts else Depth.DEEP)
                swap(run, members, effort.swaps)
        if len(space) > len(run.members):
            choose_by_local_search(run)
    if space.complete and run.k <= LARGE_K:
        return
    before = run.members
    swap(run, run.members, effort.deep_swaps, Depth.DEEP)
    if run.members != before:
        choose_by_local_search(run)
        swap(run, insert(run, run.members), effort.swaps)


def ensure_half_bound(run: Run[Pool]) -> None:
    """Guarantee the factor 2: insertion with the exact oracle reaches half of its own bound."""
    owed = run.space.effort.guarantee_half and run.space.metric and run.options.objective == "sum"
    if owed and 2 * run.value < run.bound:
        swap(run, insert(run, [0], Depth.EXACT), run.space.effort.swaps)
