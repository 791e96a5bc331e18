"""Bounds on the distance of the closest pair, by parity and by the pigeonhole principle.

The closest pair is at most the mean pair of the set with the best sum. These bounds are often
lower.
"""

import math

import numpy as np

from manyways.engine.core.measure import pairs
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.limits import EXACT_BELOW
from manyways.rounding import TOTAL_ERROR


def bound_closest_pair(run: Run) -> None:
    """Hand in the bounds that hold where solutions are sets of elements."""
    if not isinstance(run.space, Pool) or run.space.overlap:
        return
    family, k = run.space.family, run.k
    weights = np.sort(family.diversity_weight)[::-1]
    integral = family.integral_diversity and weights.sum() < EXACT_BELOW
    unit = int(np.gcd.reduce(weights.astype(np.int64))) if integral else 0
    if unit and run.sum_bound < EXACT_BELOW:
        run.cap_value(float(unit * _least_of(int(run.sum_bound) // unit, k)))
    # In any group of solutions, at least half agree on an element: they all have it, or all lack
    # it. So `alike` of the k solutions agree on the `heavy` heaviest elements, and the distances
    # among these solutions come from the remaining elements alone.
    alike, heavy = k, 0
    while alike > 1:
        rest, splits = weights[heavy:], alike * alike // 4
        if unit:
            run.cap_value(float(unit * _least_of(int(rest.sum()) // unit * splits, alike)))
        else:
            run.cap_value(float(rest.sum()) * splits / pairs(alike) * (1 + TOTAL_ERROR))
        if family.same_size:
            widest = float(rest[: 2 * len(family.best)].sum())
            run.cap_value(widest if integral else widest * (1 + TOTAL_ERROR))
        alike, heavy = math.ceil(alike / 2), heavy + 1


def _least_of(total: int, k: int) -> int:
    """The most that the closest of k sets can differ by, if all pairs do by `total` at most.

    Weights are integers. Two sets whose weights are both even, or both odd, are at an even
    distance, so an odd least distance leaves all such pairs at least 1 further apart.
    """
    least = total // pairs(k)
    even_pairs = pairs(k // 2) + pairs(k - k // 2)
    return least - (least % 2 == 1 and least * pairs(k) + even_pairs > total)
