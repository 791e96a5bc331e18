"""The one formula that turns evidence into a result's `bound`, `gap` and `optimal`.

It works on numbers for one set, as a `Run` gives them, and on arrays for the sets of many queries,
as a kernel gives them. Values and bounds are scores, which are maximised, so an overlap is negated.
`flag ^ True` negates a flag, whether it is one `bool` or an array.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from manyways.limits import TOLERANCE


class Evidence(NamedTuple):
    """What a search has found and proven. A field is one number, or an array with one for a set."""

    value: Any
    bound: Any  # no admissible set has a greater value
    integral: bool  # all scores are integers, so they are compared without a tolerance
    full: Any  # the set has the k solutions that were asked for
    settled: Any = False  # a complete search has found no better or larger set
    cheapest: Any = True  # where cost breaks ties: no set of this value costs less
    exhausted: Any = False  # no further solution exists
    assumed: Any = False  # the proofs hold for a limit that may not be the user's
    overshot: Any = False  # the set passes the limit, so its value may pass the bound


class Claims(NamedTuple):
    """The fields of `Result` with these names, except that the bound is still a score."""

    bound: Any
    gap: Any
    optimal: Any


def reaches(value: Any, bound: Any, integral: bool) -> Any:
    """Whether the value meets the bound. Floats that tie count as equal."""
    return value >= (bound if integral else bound - TOLERANCE * abs(value))


def is_proven(
    value: Any, bound: Any, integral: bool, full: Any, settled: Any, cheapest: Any
) -> Any:
    """Whether no set is better. The arguments are the first fields of `Evidence`."""
    return settled | (full & cheapest & reaches(value, bound, integral))


def is_optimal(evidence: Evidence) -> Any:
    """The claim `optimal`: the set is proven, and the proof rests on no assumption."""
    return is_proven(*evidence[:6]) & (evidence.assumed ^ True)


def stated_bound(evidence: Evidence) -> Any:
    """The bound that a result gives: the value itself, where that is proven to be the greatest."""
    value, bound = evidence.value, evidence.bound
    met = evidence.settled | reaches(value, bound, evidence.integral)
    return _where(met & (evidence.overshot ^ True), value, bound)


def claims_from(evidence: Evidence, full_overlap: Any = None) -> Claims:
    """The claims. A gap in distance is a fraction of the bound.

    A bound on overlap is often 0, so a gap in overlap is a fraction of `full_overlap`, which is
    what copies of a best solution would share. Where that is 0 too, the set's own overlap serves.
    """
    value, bound = evidence.value, stated_bound(evidence)
    scale = bound if full_overlap is None else _where(full_overlap > 0, full_overlap, -value)
    unbounded, closed = bound == math.inf, value >= bound
    shortfall = _where(closed, 0.0, _where(unbounded, 1.0, bound - value))
    gap = shortfall / _where(closed | unbounded, 1.0, scale)
    return Claims(bound, gap, is_optimal(evidence))


def _where(condition: Any, if_true: Any, if_false: Any) -> Any:
    """`np.where`, without its cost for single numbers."""
    if type(condition) is np.ndarray:
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false
