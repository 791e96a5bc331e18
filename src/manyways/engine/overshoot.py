"""Bicriteria approximation: a factor without an exact oracle, by going a little over the limit.

If each inserted solution gains as much as any within the limit would, the set reaches a quarter of
the best sum within the limit (Gao and others, Lemma 4 and Theorem 5).
"""

import math
from dataclasses import replace

from manyways.engine.core.family import Depth, Family, Found, Query, Setting
from manyways.engine.core.options import Options
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.driver import Attempt, attempt_on, drive
from manyways.engine.plans import standard_plan
from manyways.engine.steps.insertion import insert
from manyways.engine.tools.budgeted import BudgetedSearch
from manyways.engine.tools.linear import LinearFamily
from manyways.words import agreeing


def widened(options: Options, overshoot: float, best: float) -> Options:
    """The options whose limit is the most that a solution may cost with this overshoot."""
    if not overshoot or options.stretch == math.inf:
        return options
    limit = (options.stretch or 1) * best if options.budget is None else options.budget
    return replace(options, stretch=None, budget=limit + overshoot * abs(limit) if limit else 0)


class _Overshooting(Family):
    """Answers a query for the strict limit with a solution that may cost up to `tolerated`."""

    def __init__(self, strict: LinearFamily, tolerated: float) -> None:
        weights = strict.cost, strict.diversity_weight, strict.integral_diversity
        limits = strict.limits._replace(cap=tolerated)
        super().__init__(Setting(*weights, strict.best, limits, strict.options, strict.clock))
        self.effort, self._strict = strict.effort, strict
        # Whether solutions count also in subproblems that have none within the strict limit.
        self.filling = False

    def search(self, query: Query) -> Found:
        strict = self._strict
        if self.filling:
            return strict.search(query)
        within = query._replace(limit=min(query.limit, strict.limits.cap), depth=Depth.EXACT)
        if within.limit <= strict.limits.best:
            return strict.search(within)
        # Branching goes on only while a single exchange overshoots too far. It fixes an element
        # that is dearer than the overshoot, and few of those fit into one solution.
        return BudgetedSearch(strict, within, query.limit).run()


def search_with_overshoot(family: LinearFamily, tolerated: float) -> tuple[Run[Pool], int]:
    """The run within the limit, unless overshooting gives a larger or a better set.

    The number is that of the solutions past the limit.
    """
    family.effort = replace(family.effort, guarantee_half=False)
    # This comes before the strict search, which may drop the diversity weights of elements that
    # all solutions within the limit have. Solutions beyond the limit may lack them.
    wider = _Overshooting(family, tolerated)
    attempt = attempt_on(Pool(family), standard_plan(family.options))
    strict = drive(attempt, final=[lambda run: run.limit_was_widened(None)])
    if strict.stopped or (strict.full and (strict.proven or family.options.quick)):
        return strict, 0
    run = Run(Pool(wider))
    run.steps = list(strict.steps)
    run.offer([run.space.add(solution) for solution in strict.space.of(strict.members)])

    def insert_then_fill(run: Run[Pool]) -> None:
        try:
            if not (strict.proven or run.options.quick):
                insert(run, [0], Depth.DEEP)
        finally:  # Also after a stop, as the driver then fills the set.
            wider.filling = True
            run.retract()
        insert(run, run.members, Depth.DEEP)

    def take_over_set(strict: Run[Pool]) -> None:
        strict.offer([strict.space.add(solution) for solution in run.space.of(run.members)])
        strict.limit_was_widened(run)

    drive(Attempt(run, [insert_then_fill]), final=[lambda run: run.overshoots(strict)])
    over = sum(family.cost_of(one) > family.limits.cap for one in run.space.of(run.members))
    return (run, over) if over else (drive(Attempt(strict, ()), final=[take_over_set]), 0)


def overshoot_notes(over: int) -> list[str]:
    """What a result says of so many solutions past the limit."""
    note = (
        f"{over} of the solutions {agreeing(over, 'overshoots', 'overshoot')} "
        "the limit; the bound is for sets within it."
    )
    return [note] if over else []
