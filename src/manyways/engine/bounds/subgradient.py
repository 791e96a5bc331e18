"""Lagrangian decomposition with subgradient steps: a bound that needs only the oracle.

Give each element a dual price y. The sum of scores of any k solutions is what the counts score
above their price, plus what the solutions pay; so it is at most

    sum over elements of max over m of (total(m) - y * m)  +  k * (the most that one solution pays).

Any prices give a true bound. Projected subgradient steps of Polyak's length lower it.
"""

import math
from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.engine.core.family import Depth, Query
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.steps.choosing.local import choose_by_local_search
from manyways.rounding import TOTAL_ERROR


class DualPrices(NamedTuple):
    """A dual price for each element, and the parts of the bound that these give."""

    price: Floats
    surplus: float  # what the best counts score above their price
    first: float  # the most that the first solution pays
    other: float  # the most that any other pays

    def bound(self, k: int) -> float:
        return self.surplus + self.first + (k - 1) * self.other

    def scale(self, k: int) -> float:
        """The size of the rounded terms in the bound. At low prices the surplus is most of it."""
        return abs(self.surplus) + k * float(np.abs(self.price).sum())


def subgradient_bound(
    run: Run[Pool], steps: int, depth: Depth = Depth.QUICK, start: Floats | None = None
) -> DualPrices:
    """Tighten the run's bound by subgradient steps, and return the best prices."""
    pool, family, k = run.space, run.space.family, run.k
    measure, diversity_weight = family.measure, family.diversity_weight
    counts = pool.counts(run.members) * (k / len(run.members))
    lowest = diversity_weight * measure.marginal(k, k - 1)
    highest = diversity_weight * measure.marginal(k, 0)
    # Start at the gradient of the present set: midway between what an element's last use gained
    # and what its next would.
    price = diversity_weight * measure.marginal(k, counts - 0.5) if start is None else start
    price = np.clip(price, lowest, highest)
    target = pool.total(run.members)
    best: DualPrices | None = None
    average, pace, stalls = counts, 1.0, 0
    run.step("prices")
    for _ in range(max(1, steps)):
        wanted = measure.best_counts(k, diversity_weight, price).astype(np.int64)
        surplus = diversity_weight * measure.total(k, wanted) - price * wanted
        other, used = _most_expensive(pool, price, family.limits.cap, depth)
        first, first_used = other, used
        if run.options.include_best and not family.limits.tight:
            first, first_used = _most_expensive(pool, price, family.limits.best, depth)
        prices = DualPrices(price, float(surplus.sum()), min(first, other), other)
        run.tighten(prices.bound(k), prices.scale(k))
        if best is None or prices.bound(k) < best.bound(k):
            best, stalls = prices, 0
        elif (stalls := stalls + 1) >= 3:
            pace, stalls = pace * 0.6, 0
        if run.proven or not math.isfinite(prices.bound(k)):
            break
        taken = np.zeros(family.size)
        taken[used] += k - 1
        taken[first_used] += 1
        # One solution is a noisy guide to k of them, so the direction uses a running average.
        average = 0.7 * average + 0.3 * taken
        direction = average - wanted
        direction[np.where(direction < 0, price >= highest, price <= lowest)] = 0
        norm = float((diversity_weight * direction * direction).sum())
        if norm <= TOTAL_ERROR * diversity_weight.max(initial=0) or best.bound(k) <= target:
            break
        stride = pace * (best.bound(k) - target) / norm
        price = np.clip(price - stride * diversity_weight * direction, lowest, highest)
    assert best is not None
    return best


def _most_expensive(pool: Pool, price: Floats, limit: float, depth: Depth) -> tuple[float, Ints]:
    """A dual bound on what one solution within the limit pays, and a solution that pays much."""
    ranking = pool.ranking(Query(price, limit, depth))
    solution = ranking.take(patience=1)
    pool.add_admissible(pool.family.byproducts())
    if solution is None:
        return ranking.dual_bound, pool.family.best
    pool.add(solution)
    return max(ranking.dual_bound, float(price[solution].sum())), solution


def bound_by_subgradient(run: Run[Pool]) -> None:
    """The step that hands in this bound, and then chooses among the solutions met on the way."""
    steps = run.space.effort.subgradient_steps
    # Without slack, a packing has already given the bound that the best prices would.
    if steps and not (run.starts and run.space.limits.tight):
        subgradient_bound(run, steps)
        choose_by_local_search(run)
