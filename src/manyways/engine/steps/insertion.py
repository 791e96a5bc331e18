"""Furthest insertion fills a set: it adds the solution furthest from those chosen, repeatedly."""

import math

from manyways.engine.core.family import Depth
from manyways.engine.core.measure import pairs
from manyways.engine.core.run import Run
from manyways.engine.core.space import Members, OracleRequest, Space
from manyways.limits import EXACT_BELOW


def insert(run: Run, start: Members, depth: Depth = Depth.QUICK) -> Members:
    """Fill `start` up to k solutions, as far as any are found. The run is offered the set.

    If scores are a metric and `start` is one solution, twice the sum of the steps' dual bounds
    limits the sum of any k solutions; docs/methods.md has the argument.
    """
    space, members, one_by_one = run.space, list(start), run.space.effort.one_by_one
    dual_bounds = 0.0 if len(members) == 1 and space.metric and run.k <= one_by_one else math.inf
    insist = space.effort.guarantee_half and not run.options.quick
    if len(members) < run.k:
        run.step("furthest insertion")
    try:
        while len(members) < run.k:
            batch = 1 if len(members) < one_by_one else len(members) // 10
            request = OracleRequest(members, depth, wanted=min(batch, run.k - len(members)))
            found, dual_bound = space.seek(request)
            if not found and dual_bound > -math.inf and depth == Depth.QUICK:
                found, dual_bound = space.seek(request._replace(depth=Depth.DEEP))
            if not found and dual_bound > -math.inf and not space.has_set_rules and insist:
                found, dual_bound = space.seek(request._replace(depth=Depth.EXACT))
            if not found and not run.options.distinct:
                found = [member for member in members[:1] if space.fits(members, member)]
            if not found:
                if dual_bound == -math.inf and not space.has_set_rules:
                    run.take_all(members)
                return members
            members += found
            dual_bounds += dual_bound
        if dual_bounds < math.inf:
            exact = space.granularity and 4 * dual_bounds < EXACT_BELOW
            run.tighten(2 * dual_bounds, 0.0 if exact else pairs(run.k) * dual_bounds)
    finally:
        run.offer(members)
    return members


def repeat_if_short(run: Run) -> None:
    """Where repeats are allowed, copies of the first solution complete a set."""
    if not run.options.distinct and run.space.fits(run.members, run.members[0]):
        run.offer(run.members + run.members[:1] * (run.k - len(run.members)))


def admissible_part(space: Space, candidates: Members) -> Members:
    """As many of the candidates as can stand together, with a best solution if one is needed."""
    if space.options.distinct:
        candidates = list(dict.fromkeys(candidates))
    if not candidates or space.lacks_best(candidates):
        if len(candidates) >= space.options.k:  # The best solution replaces the one most like it.
            candidates = list(candidates)
            del candidates[int(space.scores([0], candidates).argmin())]
        candidates = [0, *candidates]
    return space.compatible(candidates)
