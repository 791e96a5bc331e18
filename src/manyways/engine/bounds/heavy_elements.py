"""Heavy elements that all solutions have, or none. They are in no distance, yet drown the others.

An element that does tell two solutions apart puts its weight into the best sum, so its rounding is
small beside that. Only the constant ones can leave a bound that is all rounding.
"""

import numpy as np

from manyways.arrays import Flags, flags
from manyways.engine.core.family import Depth, Family, Query
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run

# Diversity weights within this factor of each other leave enough digits for the least of them.
_SAFE_RANGE = 1e4
# One search covers the weights within this factor of the heaviest.
_BAND = 100
# Beyond this factor, sums with the heaviest weight can no longer rank the lightest.
_DROWNING_RANGE = 1e9
_ROUNDING = 1e-14


def allow_for_heavy_elements(run: Run[Pool]) -> None:
    """The step that drops the weights of such elements, or else widens the bounds for them."""
    family = run.space.family
    if not family.integral_diversity:
        run.bounds_may_miss(_blur_of(family))
    if family.reweighable:
        _forget_heavy_constants(family)
        run.bounds_may_miss(0.0)  # Only now, as time may run out first.


def _forget_heavy_constants(family: Family) -> None:
    """Set diversity weights to 0, heaviest first, for as long as that changes no distance."""
    least = family.diversity_weight.min(initial=np.inf, where=family.diversity_weight > 0)
    while (highest := family.diversity_weight.max(initial=0)) > _SAFE_RANGE * least:
        heavy = family.diversity_weight >= highest / _BAND
        if not _all_agree(family, heavy):
            return
        family.diversity_weight = np.where(heavy, 0.0, family.diversity_weight)


def _blur_of(family: Family) -> float:
    """What a bound may miss where heavy constants stay, since searches overlook light elements."""
    diversity_weight = family.diversity_weight
    heavy = float(max(diversity_weight[family.best].sum(), diversity_weight.max(initial=0)))
    if heavy <= _DROWNING_RANGE * diversity_weight.min(initial=np.inf, where=diversity_weight > 0):
        return 0.0
    return _ROUNDING * family.options.k**2 * heavy


def _all_agree(family: Family, marked: Flags) -> bool:
    """Whether it is proven that no admissible solution differs from the best on these elements."""
    gain = np.where(flags(family.size, family.best), -1.0, 1.0) * marked
    cutoff = float(gain[family.best].sum()) + 0.5
    for depth in (Depth.QUICK, Depth.EXACT if family.effort.half else Depth.DEEP):
        solution, dual_bound = family.search(Query(gain, family.limits.any, depth, cutoff=cutoff))
        if solution is not None and gain[solution].sum() > cutoff:
            return False
        if dual_bound < cutoff + 0.25:
            return True
    return False
