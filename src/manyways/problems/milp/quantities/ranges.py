"""Range analysis, which scales the distance: how low and high each quantity can go, by solves."""

import math
from itertools import compress
from typing import Any

import numpy as np

from manyways.arrays import Floats
from manyways.engine.core.clock import Stopped
from manyways.engine.core.family import Depth
from manyways.engine.core.run import Run
from manyways.errors import InputError, listed, quoted
from manyways.problems.milp.quantities.space import NODES, QuantitySpace
from manyways.problems.milp.solver import unsolved

# A range of at most this fraction of a quantity's terms is noise. Integer and fixed variables
# have exact values, so their terms are only rounded as they are added up.
_NOISE, _EXACT_NOISE = 1e-7, 1e-12
# Of more integer variables than this, only those without a bound of their own are probed.
MOST_PROBED = 30


def find_ranges(run: Run[QuantitySpace]) -> None:
    """The first step, since distances rest on it. After a stop, they rest on the solutions met."""
    space, quantities = run.space, run.space.quantities
    run.step("ranges")
    # Row 0 has an upper bound on minus each quantity, and row 1 on the quantity itself.
    reach = space.outer_bounds * [[-1], [1]]
    probes_all = quantities.by_range or len(quantities.names) <= MOST_PROBED
    try:
        for side, q in np.ndindex(reach.shape):
            if probes_all or reach[side, q] == math.inf:
                reach[side, q] = min(reach[side, q], _relaxed_reach(space, side, q))
        if quantities.by_range and not space.convex:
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


def _direction(space: QuantitySpace, side: int, q: int) -> Floats:
    return (2.0 * side - 1) * (np.arange(len(space.quantities.names)) == q)


def _relaxed_reach(space: QuantitySpace, side: int, q: int) -> float:
    """A model with a solution is unbounded in a direction exactly if its relaxation is."""
    quantities, region = space.quantities, space.region(relaxed=True)
    gain = _direction(space, side, q)
    reply = region.greatest(quantities.columns, gain, heading=gain)
    if reply.endless:
        kind = "quantity" if quantities.by_range else "variable"
        raise InputError(
            f"The {kind} {quoted(quantities.names[q])} of {space.model.title} can "
            f"{'rise' if side else 'fall'} without end within the limit, so no set differs most; "
            "add a bound or a cost, tighten the limit, or leave it out."
        )
    if not math.isfinite(reply.dual_bound):
        raise unsolved(space.model)
    if space.convex:
        space.add(reply.values, region.spent)
    return reply.dual_bound


def _adopt(space: QuantitySpace, reach: Floats) -> None:
    quantities = space.quantities
    met = np.array([-space.points.min(axis=0), space.points.max(axis=0)])
    model = space.model
    error = np.where(model.integer | (model.lower == model.upper), _EXACT_NOISE, _NOISE)
    noises = [abs(quantities.terms) @ (error * np.abs(one[: len(error)])) for one in space.values]
    noise = np.where(quantities.integral, 0, np.max(noises, axis=0, initial=_NOISE))
    reach = np.where(quantities.integral, np.floor(reach + 1e-6 + 1e-9 * np.abs(met)), reach)
    open_, proven = ~np.isfinite(reach), reach <= met + noise
    reach = np.where(open_ | proven, met, reach)
    flat = reach.sum(axis=0) <= noise
    low, high = np.where(flat, space.points[0], [-reach[0], reach[1]]) + 0.0
    space.measure_by(low, high)
    space.ranges_proven = not open_.any()
    unknown = open_.any(axis=0)
    outer = ~proven.all(axis=0) & ~unknown & ~flat
    remarks: Any = (
        (flat & ~unknown, "No range within the limit, and so no part in any distance"),
        (unknown, "The search ended early, so the range is only that of the solutions met"),
        (outer, "The range is an outer limit, which no solution is known to reach"),
    )
    for marked, text in remarks if quantities.by_range else ():
        if marked.any():
            space.notes.append(f"{text}: {listed(compress(quantities.names, marked))}.")
