"""Upper bounds for dispersion, from the distances of all points to one set of them.

They rest on the triangle inequality or on negative type. docs/methods.md#points derives them.
"""

import numpy as np

from manyways.arrays import Flags, Floats
from manyways.engine.core.measure import pairs
from manyways.engine.core.run import Run
from manyways.engine.core.space import Members
from manyways.problems.points.space import PointSpace
from manyways.rounding import PRUNING_ERROR


def by_range(run: Run[PointSpace]) -> None:
    """No pair is further apart than the metric allows."""
    count = 1 if run.options.objective == "min" else max(1, pairs(run.k))
    run.cap_value(count * run.space.distances.greatest)


def by_chosen(run: Run[PointSpace]) -> None:
    """The distances to the user's `chosen` points are known; only the others are bounded."""
    space, distances = run.space, run.space.distances
    if not space.chosen:
        return
    kept = len(space.chosen)
    space.to_set.move_to(space.rows(space.chosen).tolist())
    if run.options.objective == "min":
        among = space.closest(space.chosen) if kept > 1 else np.inf
        run.cap_value(min(among, float(_greatest(space, space.to_set.values)[kept:].min())))
    elif distances.reach is not None or distances.greatest < np.inf:
        reach = distances.greatest if distances.reach is None else distances.reach
        shares = space.to_set.values + reach * (run.k - kept - 1) / 2
        bound = space.total(space.chosen) + float(_greatest(space, shares)[kept:].sum())
        run.tighten(bound, bound)


def by_reach(run: Run[PointSpace]) -> None:
    """No point is further from another than from its furthest, triangle inequality or not."""
    if (reach := run.space.distances.reach) is not None:
        top = _greatest(run.space, reach)
        bound = float(top.sum()) * (run.k - 1) / 2
        run.tighten(bound, bound)


def by_hub(run: Run, space: PointSpace, row: int) -> None:
    """No distance exceeds the detour through the point `row`. A stopped search has this bound."""
    if space.metric:
        space.to_set.move_to([row])
        top = _greatest(space, space.to_set.values)
        bound = (run.k - 1) * float(top.sum()) + 3 * pairs(run.k) * space.distances.error
        run.tighten(bound, bound)


def by_cover(run: Run, space: PointSpace, centres: Members) -> None:
    """Gonzalez's bound for "min": of any k points, two share the nearest of k - 1 centres."""
    if space.metric:
        space.to_set.move_to(space.rows(centres).tolist())
        limit = 2 * float(space.to_set.values.max()) + 3 * space.distances.error
        # The run divides its limit by the number of pairs.
        run.tighten(pairs(run.k) * limit, pairs(run.k) * limit)


def by_sums(run: Run, space: PointSpace, members: Members) -> Flags:
    """Bound "sum" by the distances to a set of k, and mark the points that a better may have."""
    k, distances, to_set = run.k, space.distances, space.to_set
    if not (distances.metric or distances.negative_type):
        return np.ones(distances.size, dtype=np.bool_)
    rows = space.rows(members)
    to_set.move_to(rows.tolist())
    if not to_set.precise:
        to_set.clear()
        to_set.move_to(rows.tolist())
    top = _greatest(space, to_set.values)
    across = float(top.sum())
    error = 2 * k * k * distances.error
    # `across` falls by this much if a point must take the place of the least of the top k.
    loss = np.maximum(top[len(space.chosen) :].min() - to_set.values, 0)
    if distances.negative_type:
        bound = across - float(to_set.values[rows].sum()) / 2 + error
    else:
        bound, loss = across * (k - 1) / k + error, loss * (k - 1) / k
    run.tighten(bound, 10 * across)
    return np.asarray(bound - loss + PRUNING_ERROR * across >= run.value)


def _greatest(space: PointSpace, values: Floats) -> Floats:
    """The values of the k points that have the most together, with the chosen ones first."""
    rows = space.rows(space.chosen)
    free = space.options.k - len(rows)
    if not space.options.distinct:
        return np.append(values[rows], np.full(free, values.max()))
    return np.append(values[rows], np.partition(np.delete(values, rows), -free)[-free:])
