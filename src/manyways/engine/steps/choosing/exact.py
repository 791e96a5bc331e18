"""The exact finish: list every solution that could be in a better set, and choose among them.

As in reduced-cost fixing, the dual prices of the subgradient bound tell which solutions those are.
"""

import math

import numpy as np

from manyways.engine.bounds.subgradient import DualPrices, subgradient_bound
from manyways.engine.core.family import Depth, Query
from manyways.engine.core.measure import pairs
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.core.space import Members
from manyways.engine.steps.choosing.branching import choose_exactly
from manyways.engine.steps.choosing.local import MATRIX_MOST, choose_by_local_search
from manyways.engine.steps.choosing.program import best_multiset
from manyways.rounding import PRUNING_ERROR

# By whether all solutions are listed, which makes a subgradient step cheap.
_SUBGRADIENT_STEPS = {True: 200, False: 30}
_LISTING_MOST = 100_000
# Branch and bound gets this much work before HiGHS takes over.
_BRANCHING_FIRST = 50_000_000


def finish_exactly(run: Run[Pool]) -> None:
    """With `exact`, go on until the run's set is proven optimal.

    At any prices, a set beats the present one only if each of its solutions pays enough to make
    up the dual bound. Those solutions come first in the ranking by price.
    """
    if not run.options.exact:
        return
    pool = run.space
    run.step("enumeration")
    pool.list_all(_LISTING_MOST)
    prices = subgradient_bound(run, _SUBGRADIENT_STEPS[pool.complete], Depth.DEEP)
    limits = [pool.limits.cap]
    if run.options.include_best and not pool.limits.tight:
        limits.append(pool.limits.best)
    rankings = [pool.ranking(Query(prices.price, limit, Depth.EXACT)) for limit in limits]
    candidates: dict[int, None] = {}
    batch = 16 * run.k
    while not run.proven:
        run.step("enumeration")
        ended = True
        for ranking, needed in zip(rankings, _least_payments(run, pool, prices), strict=False):
            for _ in range(batch):
                if ranking.dual_bound < needed or (solution := ranking.take()) is None:
                    break
                if prices.price[solution].sum() >= needed:
                    candidates[pool.add(solution)] = None
            else:
                ended = False
        members = list(candidates | dict.fromkeys(run.members))
        if ended:
            choose_among(run, pool, members)
            run.tried_every_set()
        elif len(members) <= MATRIX_MOST:
            choose_by_local_search(run)
            choose_exactly(run, members, _BRANCHING_FIRST)
        batch *= 4


def _least_payments(run: Run, pool: Pool, prices: DualPrices) -> tuple[float, float]:
    """The least that a solution of a better set pays at these prices: any member, and the first."""
    if not run.full or not math.isfinite(prices.bound(run.k)):
        return -math.inf, -math.inf
    target = run.value + (0 if pool.overlap else pool.granularity)
    target *= pairs(run.k) if run.options.objective == "min" else 1
    room = prices.bound(run.k) - target + PRUNING_ERROR * prices.scale(run.k)
    return prices.other - room, prices.first - room


def choose_among(run: Run, pool: Pool, members: Members) -> None:
    """Offer the run the best set of these solutions, however long that takes."""
    options = run.options
    if options.objective == "sum" and not pool.has_set_rules and len(members) >= run.k:
        if len(members) <= MATRIX_MOST and choose_exactly(run, members, _BRANCHING_FIRST):
            return
        run.step("integer program")
        leads = np.array([pool.is_optimal(one) or not options.include_best for one in members])
        most_each = 1 if options.distinct else run.k
        chosen = best_multiset(pool.family, pool.of(members), run.k, most_each, leads)
        if chosen is not None:
            run.offer([members[place] for place in chosen.tolist()])
            return
    choose_exactly(run, members)
