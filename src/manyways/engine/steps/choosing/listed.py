"""Enumeration: where solutions are few, list them all and choose, which needs no other bound."""

import math

from manyways.engine.core.family import LARGE_K
from manyways.engine.core.run import Run
from manyways.engine.steps.choosing.branching import choose_exactly
from manyways.engine.steps.choosing.local import MATRIX_MOST, choose_by_local_search

# The work that branch and bound gets by default: some hundredths of a second.
_BRANCHING_WORK = 10_000_000
# Branch and bound is skipped from this many possible sets on, by whether k is at most `_FEW`. Its
# bounds are weak for larger k.
_HOPELESS = {True: 10**12, False: 10**6}
_FEW = 6


def take_all_if_few(run: Run) -> None:
    """If no more than k solutions exist, they are the answer."""
    if run.options.distinct:
        choose_if_listed(run, run.k)


def choose_from_all(run: Run) -> None:
    """List as many solutions as the family's effort allows, unless that has been done."""
    if not run.space.complete:
        choose_if_listed(run, run.space.effort.listing)


def choose_first(run: Run) -> None:
    """List and choose as a plan's first step, for a family whose listing is quick."""
    choose_if_listed(run, max(run.space.effort.listing, run.k))


def choose_from_many(run: Run) -> None:
    """Where listing is quick: list up to 4k solutions, as insertion is slow among few."""
    choose_if_listed(run, max(run.space.effort.listing, 4 * run.k))


def choose_if_listed(run: Run, most: int) -> None:
    """If there are at most `most` solutions, choose among them, exactly if that is quick."""
    space, distinct = run.space, run.options.distinct
    if not space.list_all(most):
        return
    run.step("enumeration")
    if not space.has_set_rules and len(space) <= (run.k if distinct else 1):
        run.take_all(list(range(len(space))) if distinct else [0] * run.k)
    elif len(space) <= MATRIX_MOST:
        choose_by_local_search(run, starts=2)
        choices = len(space) + (0 if distinct else run.k - 1)
        promising = run.k <= LARGE_K and math.comb(choices, run.k) < _HOPELESS[run.k <= _FEW]
        if promising or space.has_set_rules:
            settle_among_all(run, _BRANCHING_WORK)


def settle_among_all(run: Run, work: float = math.inf) -> None:
    """Choose exactly in a space that has every solution. Only a finished choice proves anything."""
    count = len(run.space)
    if choose_exactly(run, list(range(count)), work):
        run.tried_every_set(of_all=count)
