"""When two weights count as equal. docs/limits.md states the rules for users.

Floats tie within `TOLERANCE` of a scale: the sum of the magnitudes of a best solution's costs.
Integers never tie unless they are equal, but the factor or budget that limits them is a float.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.kernels.jit import helper
from manyways.limits import TOLERANCE
from manyways.rounding import SUM_ERROR

# A limit that the user computed may be off by this many units in its last place.
_LAST_PLACES = 4
_LARGEST_DENOMINATOR = 10**6


def tie_scale(cost: Floats, best: Ints, integral: bool, solve: Callable[[Floats], Ints]) -> float:
    """What the tolerance is a fraction of: the greatest scale among the solutions tied for best.

    Where costs have both signs, equal sums can have very different scales, as the empty sum and
    0.1 + 0.2 - 0.3 do. Lowering each cost by its rounding error makes the solution of the greatest
    scale the cheapest. `solve` gives the cheapest solution at any costs, so one call finds it.
    """
    size = np.abs(cost)
    scale = float(size[best].sum())
    if integral or not cost.min(initial=0) < 0 < cost.max(initial=0):
        return scale
    return max(scale, float(size[solve(cost - SUM_ERROR * size)].sum()))


def estimated_scale(total: float) -> float:
    """The scale of a sum whose terms are unknown: its own size, or 1 if the terms seem to cancel.

    The remainder of a cancellation has few binary digits, where a truly tiny weight has all 53.
    It is then a multiple of 2**-70, which a float of 53 digits below `TOLERANCE` hardly ever is.
    """
    return 1.0 if abs(total) <= TOLERANCE and math.ldexp(total, 70).is_integer() else abs(total)


def integral_budget(budget: float) -> int:
    """The greatest integer within a budget. 1.15 * 100, which is 114.99999999999999, admits 115."""
    return math.floor(Fraction(budget) + Fraction(min(_LAST_PLACES * math.ulp(budget), 1e-3)))


@lru_cache(maxsize=64)
def intended_fraction(factor: float) -> Fraction:
    """The simple fraction that a float stands for, such as 23/20, or else the most it can mean."""
    exact, place = Fraction(factor), Fraction(math.ulp(factor))
    simple = exact.limit_denominator(_LARGEST_DENOMINATOR)
    return simple if abs(simple - exact) <= _LAST_PLACES * place else exact + place / 2


class Factor(NamedTuple):
    """A limit on the ratio of two weights, for `times`."""

    numerator: float
    denominator: float = 0.0  # without one, the product is taken in floats


def factor_of(factor: float, integral: bool) -> Factor:
    """The finite factor as it applies to integers, or to floats."""
    if not integral:
        return Factor(factor * (1 + TOLERANCE))
    fraction = intended_fraction(factor)
    if fraction.denominator > _LARGEST_DENOMINATOR:
        return Factor(math.nextafter(factor, math.inf))
    return Factor(float(fraction.numerator), float(fraction.denominator))


def times(factor: Factor, weight: Any) -> Any:
    """The greatest weight within the factor times this weight, rounded down for integers."""
    numerator, denominator = factor
    if denominator == 0:
        return numerator * weight
    # In two parts, so that no product is larger than floats hold exactly.
    return weight // denominator * numerator + weight % denominator * numerator // denominator


times_in_kernel = helper(times)
