"""Bounds on the sum of all distances, from an outer polytope of the near-optimal region.

Each solve gives a cut, a half-space that holds all solutions, and the ranges give a box.

For any k - 1 reference points, the distances among k points add up to at most the distances from
each point to each reference, less those among the references. Along one quantity, where m points
and n references lie above a level, that reads

    m(k - m) <= m(k - 1 - 2n) + n(n + 1),  which is  (m - n)(m - n - 1) >= 0.

The distance to the references is convex, so within the polytope it is greatest at a vertex.
"""

import math
from contextlib import suppress

import numpy as np
from scipy.spatial import HalfspaceIntersection, QhullError
from scipy.spatial.distance import cdist

from manyways.arrays import Floats, Ints
from manyways.engine.core.family import LARGE_K
from manyways.engine.core.run import Run
from manyways.problems.milp.quantities.ranges import MOST_PROBED
from manyways.problems.milp.quantities.space import QuantitySpace

# How many cuts are used, by the number of quantities. The vertices grow steeply with both.
_MOST_CUTS = {2: 400, 3: 400, 4: 200, 5: 120, 6: 70, 7: 40, 8: 24}
# Each cut moves out by once to twice this part of a range. That covers HiGHS's tolerances, gives a
# flat polytope an inside, and parts vertices that would coincide.
_WIDENING = 1e-5
# The subgradient steps that move the reference points.
_STEPS = 80
# Further cuts are sought until the simplex iterations pass this multiple of those for the ranges.
_WORK_OVER_RANGES, _LEAST_WORK = 2.25, 5000
_ROUNDS, _CUTS_A_ROUND = 5, 6


def bound_by_ranges(run: Run[QuantitySpace]) -> None:
    """Each quantity adds most with half of the solutions at each end of its range."""
    l1, k = run.space.l1, run.k
    if run.space.ranges_proven:
        bound = (k // 2) * (k - k // 2) * float(l1.rate @ (l1.high - l1.low))
        run.tighten(bound, bound)


def cut_off_vertices(run: Run[QuantitySpace]) -> None:
    """Solve towards the vertices that keep the bound up. That finds new solutions too."""
    space, l1 = run.space, run.space.l1
    counts = np.flatnonzero(l1.rate > 0)
    if not space.convex or not run.full or run.k > LARGE_K:
        return
    allowed = max(_LEAST_WORK, _WORK_OVER_RANGES * space.range_work)
    for _ in range(_ROUNDS):
        if space.region().iterations > allowed or (vertices := _vertices(space, counts)) is None:
            return
        run.step("cuts")
        points = np.tile(l1.low, (len(vertices), 1))
        points[:, counts] += vertices * (l1.high - l1.low)[counts]
        present = np.sort(space.points[run.members], axis=0)
        references = (present[1:] + present[:-1]) / 2
        reach = space.between(points, references).sum(axis=1)
        for _ in range(_CUTS_A_ROUND):
            gain = space.away(points[reach.argmax()], references)
            if space.region().iterations > allowed or (found := space.maximise(gain)) is None:
                return
            gains = points @ gain
            reach[gains >= min(space.points[found] @ gain, gains[reach.argmax()])] = 0


def bound_by_cuts(run: Run[QuantitySpace]) -> None:
    """Move the references against the subgradient; every position gives a true bound."""
    space, k = run.space, run.k
    l1 = space.l1
    counts = np.flatnonzero(l1.rate > 0)
    if not run.full or k > LARGE_K or not 0 < len(counts) <= MOST_PROBED:
        return
    run.step("bound from cuts")
    low, rate = l1.low[counts], l1.rate[counts]
    top = (l1.high[counts] - low) * rate
    ends = np.array([0 * top, top])
    first = (_optimal_box(run)[:, counts] - low) * rate
    vertices = _vertices(space, counts)
    vertices = None if vertices is None else vertices * top
    present = np.sort((space.points[run.members][:, counts] - low) * rate, axis=0)
    references, best = (present[1:] + present[:-1]) / 2, math.inf
    ranks = (2.0 * np.arange(k - 1) - k + 2)[:, None]
    for step in range(_STEPS):
        run.clock.check()
        other = _furthest_corner(ends, references)
        if vertices is not None:
            other = vertices[cdist(vertices, references, "cityblock").sum(axis=1).argmax()]
        lead = _furthest_corner(first, references) if _leads(run) else other
        reach = (k - 1) * np.abs(references - other).sum() + np.abs(references - lead).sum()
        best = min(best, float(reach - (ranks * references).sum()))
        slope = (k - 1) * np.sign(references - other) + np.sign(references - lead) - ranks
        references = np.sort(references - 0.1 * 0.96**step * top * slope / k, axis=0)
    run.tighten(best, k * k * float(top.sum()))


def _leads(run: Run[QuantitySpace]) -> bool:
    """Whether one solution is held to a narrower limit than the others."""
    return run.options.include_best and not run.space.limits.tight


def _furthest_corner(box: Floats, references: Floats) -> Floats:
    distances = np.abs(box[:, None] - references).sum(axis=1)
    return np.where(distances[0] > distances[1], box[0], box[1])


def _optimal_box(run: Run[QuantitySpace]) -> Floats:
    """The least and the greatest of each quantity, or beyond, among the optimal solutions."""
    space, l1 = run.space, run.space.l1
    box = np.array([l1.low, l1.high])
    for q in np.flatnonzero(l1.rate > 0) if _leads(run) else ():
        for side, sign in enumerate((-1.0, 1.0)):
            gain = sign * (np.arange(box.shape[1]) == q)
            region = space.region(optimal=True, relaxed=True)
            reply = region.greatest(space.quantities.columns, gain)
            if math.isfinite(reply.dual_bound):
                reach = reply.dual_bound + _WIDENING * (l1.high[q] - l1.low[q])
                box[side, q] = sign * min(sign * box[side, q], reach)
    return box


def _unlike(gains: list[Floats], most: int) -> list[int]:
    """The places of at most so many of the gains, which point in different directions."""
    if len(gains) <= most:
        return list(range(len(gains)))
    headings = np.array(gains) / np.linalg.norm(gains, axis=1, keepdims=True)
    places, nearest = [], np.full(len(gains), -np.inf)
    for _ in range(most):
        places.append(int(nearest.argmin()))
        nearest = np.maximum(nearest, headings @ headings[places[-1]])
    return places


def _vertices(space: QuantitySpace, counts: Ints) -> Floats | None:
    """The vertices of the outer polytope, with each quantity's range scaled from 0 to 1."""
    l1, size = space.l1, len(counts)
    if size not in _MOST_CUTS:
        return None
    width = (l1.high - l1.low)[counts]
    rest = np.delete(np.arange(len(l1.rate)), counts)
    cuts = [
        (gain[counts] * width, dual_bound - gain @ l1.low)
        for gain, dual_bound in space.cuts
        if np.count_nonzero(gain) > 1 and not gain[rest].any()
    ]
    cuts = [cuts[place] for place in _unlike([gain for gain, _ in cuts], _MOST_CUTS[size])]
    normals = np.vstack([-np.eye(size), np.eye(size), *(gain for gain, _ in cuts)])
    offsets = np.array([0.0] * size + [1.0] * size + [dual_bound for _, dual_bound in cuts])
    lengths = np.abs(normals).sum(axis=1)
    normals, offsets = normals / lengths[:, None], offsets / lengths
    points = (space.points - l1.low)[:, counts] / width
    offsets = np.maximum(offsets, (points @ normals.T).max(axis=0))
    offsets += _WIDENING * (1 + space.random.random(len(offsets)))
    with suppress(QhullError):
        found = HalfspaceIntersection(np.column_stack([normals, -offsets]), points.mean(axis=0))
        if np.isfinite(found.intersections).all():
            return np.asarray(found.intersections)
    return None
