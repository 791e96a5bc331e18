"""Keeps very large diversity weights from hiding the small ones in rounding.

An element that every solution has, or that none has, adds nothing to any distance. If its weight is
huge, the oracle's sums still include it, and a bound may then be all rounding error. An element
that tells two solutions apart does no such harm, as its weight is also in the value.
"""

import numpy as np

from manyways.arrays import Flags, flags
from manyways.engine.core.family import Depth, Family, Query
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.rounding import REORDERING_ERROR

# Diversity weights within this factor of each other leave enough digits for the least of them.
_SAFE_RANGE = 1e4
# One search covers the weights within this factor of the heaviest.
_BAND = 100
# Beyond this factor, sums with the heaviest weight can no longer rank the lightest.
_DROWNING_RANGE = 1e9


def allow_for_heavy_weights(run: Run[Pool]) -> None:
    """Drop the weights of heavy elements on which all solutions agree, or else widen the bounds."""
    family = run.space.family
    if not family.integral_diversity:
        run.widen_later_bounds(_rounding_allowance(family))
    if family.reweighable:
        _forget_heavy_constants(family)
        run.widen_later_bounds(0.0)  # Not sooner: a stop may leave heavy weights in place.


def _forget_heavy_constants(family: Family) -> None:
    """Set diversity weights to 0, heaviest first, for as long as that changes no distance."""
    least = family.diversity_weight.min(initial=np.inf, where=family.diversity_weight > 0)
    while (highest := family.diversity_weight.max(initial=0)) > _SAFE_RANGE * least:
        heavy = family.diversity_weight >= highest / _BAND
        if not _all_agree(family, heavy):
            return
        family.diversity_weight = np.where(heavy, 0.0, family.diversity_weight)


def _rounding_allowance(family: Family) -> float:
    """How far too low a bound may be, if the oracle overlooks light weights beside heavy ones."""
    diversity_weight = family.diversity_weight
    heavy = float(max(diversity_weight[family.best].sum(), diversity_weight.max(initial=0)))
    if heavy <= _DROWNING_RANGE * diversity_weight.min(initial=np.inf, where=diversity_weight > 0):
        return 0.0
    return REORDERING_ERROR * family.options.k**2 * heavy


def _all_agree(family: Family, marked: Flags) -> bool:
    """Whether it is proven that no admissible solution differs from the best on these elements."""
    gain = np.where(flags(family.size, family.best), -1.0, 1.0) * marked
    cutoff = float(gain[family.best].sum()) + 0.5
    for depth in (Depth.QUICK, Depth.EXACT if family.effort.guarantee_half else Depth.DEEP):
        solution, dual_bound = family.search(Query(gain, family.limits.cap, depth, cutoff=cutoff))
        if solution is not None and gain[solution].sum() > cutoff:
            return False
        if dual_bound < cutoff + 0.25:
            return True
    return False
