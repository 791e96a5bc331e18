"""How low and how high each sum can go within the limit."""

import math

import numpy as np

from manyways.arrays import Floats
from manyways.engine.core.clock import Stopped
from manyways.engine.core.family import Depth
from manyways.engine.core.run import Run
from manyways.errors import InputError, listed, quoted
from manyways.problems.milp.optimiser import unsolved
from manyways.problems.milp.sums.space import NODES, SumSpace

# A range of at most this part of the sum's terms is HiGHS's rounding. Integer and fixed variables
# have exact values, so their terms are only rounded as they are added up.
_NOISE, _EXACT_NOISE = 1e-7, 1e-12
# Of more integer variables than this, only those without a bound of their own are probed.
MOST_PROBED = 30


def find_ranges(run: Run[SumSpace]) -> None:
    """The first step, since distances rest on it. After a stop, they rest on the solutions met."""
    space, sums = run.space, run.space.sums
    run.step("ranges")
    # Row 0 limits minus each sum from above, and row 1 the sum.
    reach = space.outer * [[-1], [1]]
    try:
        for side, q in np.ndindex(reach.shape):
            if sums.ranged or len(sums.names) <= MOST_PROBED or reach[side, q] == math.inf:
                reach[side, q] = min(reach[side, q], _relaxed_reach(space, side, q))
        if sums.ranged and not space.convex:
            nodes = NODES[Depth.EXACT if run.options.exact else Depth.DEEP]
            for side, q in np.ndindex(reach.shape):
                gain, known = _direction(space, side, q), len(space.cuts)
                space.maximise(gain, nodes=nodes)
                reach[side, q] = min([reach[side, q], *(top for _, top in space.cuts[known:])])
    except Stopped:
        _adopt(space, reach)
        raise
    _adopt(space, reach)
    space.range_work = space.region().iterations


def _direction(space: SumSpace, side: int, q: int) -> Floats:
    return (2.0 * side - 1) * (np.arange(len(space.sums.names)) == q)


def _relaxed_reach(space: SumSpace, side: int, q: int) -> float:
    """A model with a solution is unbounded in a direction exactly if its relaxation is."""
    sums, region = space.sums, space.region(relaxed=True)
    gain = _direction(space, side, q)
    reply = region.greatest(sums.columns, gain, heading=gain)
    if reply.endless:
        raise InputError(
            f"The {'quantity' if sums.ranged else 'variable'} {quoted(sums.names[q])} of "
            f"{space.own.title} can {'rise' if side else 'fall'} without end within the limit, so "
            "no set differs most; add a bound or a cost, tighten the limit, or leave it out."
        )
    if not math.isfinite(reply.dual_bound):
        raise unsolved(space.own)
    if space.convex:
        space.add(reply.values, region.spent)
    return reply.dual_bound


def _adopt(space: SumSpace, reach: Floats) -> None:
    sums = space.sums
    met = np.array([-space.points.min(axis=0), space.points.max(axis=0)])
    own = space.own
    error = np.where(own.integer | (own.lower == own.upper), _EXACT_NOISE, _NOISE)
    noises = [abs(sums.terms) @ (error * np.abs(one[: len(error)])) for one in space.values]
    noise = np.where(sums.integral, 0, np.max(noises, axis=0, initial=_NOISE))
    reach = np.where(sums.integral, np.floor(reach + 1e-6 + 1e-9 * np.abs(met)), reach)
    open_, proven = ~np.isfinite(reach), reach <= met + noise
    reach = np.where(open_ | proven, met, reach)
    flat = reach.sum(axis=0) <= noise
    low, high = np.where(flat, space.points[0], [-reach[0], reach[1]]) + 0.0
    space.measure_by(low, high)
    space.enclosed = not open_.any()
    unknown = open_.any(axis=0)
    remarks = (
        (flat & ~unknown, "No range within the limit, and so no part in any distance: {}."),
        (unknown, "The search ended early, so the range is only that of the solutions met: {}."),
        (
            ~proven.all(axis=0) & ~unknown & ~flat,
            "The range is an outer limit, which no solution is known to reach: {}.",
        ),
    )
    for marked, text in remarks if sums.ranged else ():
        if marked.any():
            space.notes.append(text.format(listed(sums.names[q] for q in np.flatnonzero(marked))))
