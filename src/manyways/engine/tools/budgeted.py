"""Lagrangian relaxation with branch and bound, for one solution of greatest gain within a budget.

It needs only an oracle that knows no limit on cost. A Lagrange multiplier moves the cost into the
gain. At the best multiplier two solutions tie, one on either side of the limit (Ravi and Goemans).
The duality gap that they leave is closed by branching on an element in which they differ.
"""

import heapq
import math
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from manyways.arrays import Ints
from manyways.engine.bounds.lagrangian import Bracket, Tangent
from manyways.engine.core.family import Depth, Found, Query, Subproblem
from manyways.rounding import SUM_ERROR

if TYPE_CHECKING:
    from manyways.engine.tools.linear import LinearFamily

_NEWTON_STEPS = 60
# A deep search relaxes at most this many subproblems, and fewer where they have many elements.
_DEEP_SUBPROBLEMS = 24
_DEEP_WORK = 50_000
# The second guess at the multiplier is this factor away from the first.
_STRIDE = 1.25


class _LagrangianBound(NamedTuple):
    dual_bound: float
    over: Tangent | None = None  # None when there is nothing to branch on
    within: Tangent | None = None


class BudgetedSearch:
    """One query. The dual bound is for its limit, but the solution may cost up to `tolerated`."""

    def __init__(self, family: "LinearFamily", query: Query, tolerated: float = -math.inf) -> None:
        self._family, self._query = family, query
        self._tolerated = max(tolerated, query.limit)
        self._best: Tangent | None = None

    def run(self) -> Found:
        query, order = self._query, count()
        deep = min(_DEEP_SUBPROBLEMS, _DEEP_WORK // (len(query.gain) + 1))
        subproblems = {Depth.QUICK: 0, Depth.DEEP: deep, Depth.EXACT: math.inf}[query.depth]
        root = self._relax(query.subproblem)
        queue = [(-root.dual_bound, next(order), query.subproblem, root)]
        while subproblems > 0 and self._may_beat(-queue[0][0]) and queue[0][3].over is not None:
            _, _, subproblem, relaxed = heapq.heappop(queue)
            for part in self._branches(subproblem, relaxed):
                child = self._relax(part)
                rank = -min(child.dual_bound, relaxed.dual_bound)
                heapq.heappush(queue, (rank, next(order), part, child))
                subproblems -= 1
        best, dual_bound = self._best, -queue[0][0]
        if best is None or best.gain <= query.cutoff:
            return Found(None, max(dual_bound, best.gain) if best else dual_bound)
        return Found(best.solution, dual_bound if self._may_beat(dual_bound) else best.gain)

    def _may_beat(self, dual_bound: float) -> bool:
        if self._best is None:
            return dual_bound > self._query.cutoff
        return dual_bound > max(self._query.cutoff, self._best.gain + self._noise)

    @cached_property
    def _noise(self) -> float:
        """Gains that differ by no more than this tie."""
        return 0.0 if self._granularity else 4 * SUM_ERROR * float(np.abs(self._query.gain).sum())

    @cached_property
    def _granularity(self) -> int:
        """The gains of any two solutions differ by a multiple of this; 0 for floats."""
        gain = self._query.gain
        if not len(gain) or np.abs(gain).sum() >= 2**53 or (gain != np.rint(gain)).any():
            return 0
        steps = gain - gain[0] if self._family.same_size else gain
        return max(1, int(np.gcd.reduce(np.unique(steps).astype(np.int64))))

    def _branches(self, subproblem: Subproblem, relaxed: _LagrangianBound) -> list[Subproblem]:
        assert relaxed.over is not None
        assert relaxed.within is not None
        differing = np.setxor1d(relaxed.over.solution, relaxed.within.solution, assume_unique=True)
        element = differing[np.abs(self._family.cost[differing]).argmax()]
        inside, outside = (np.append(fixed, element) for fixed in subproblem)
        return [subproblem._replace(inside=inside), subproblem._replace(outside=outside)]

    def _point(self, solution: Ints) -> Tangent:
        gain, cost = self._query.gain[solution].sum(), self._family.cost[solution].sum()
        return Tangent(float(gain), float(cost), solution)

    def _offer(self, point: Tangent) -> None:
        best = self._best
        if point.cost <= self._tolerated and (best is None or point.gain > best.gain):
            self._best = point

    def _relax(self, subproblem: Subproblem) -> _LagrangianBound:
        """Newton's method on the multiplier, from a guess that the last search left."""
        family, gain, limit = self._family, self._query.gain, self._query.limit
        highest = float(np.abs(gain).max(initial=0))
        multiplier = family.last_multiplier * highest if limit < math.inf else 0.0
        bracket, dual_bound = Bracket(limit), math.inf
        for turn in range(_NEWTON_STEPS):
            family.clock.check()
            merit = gain - multiplier * family.cost if multiplier else gain
            if (solution := family.maximise(merit, subproblem)) is None:
                return _LagrangianBound(-math.inf)
            point = self._point(solution)
            dual_bound = min(dual_bound, self._dual_bound(point, multiplier))
            if bracket.over and bracket.within and self._ties(point, bracket.within, multiplier):
                break
            bracket.add(point)
            if bracket.over is None:
                if multiplier == 0:
                    self._offer(point)
                    return _LagrangianBound(point.gain)
                multiplier = multiplier / _STRIDE if turn == 0 else 0.0
            elif bracket.within is None and turn == 0 and multiplier:
                multiplier *= _STRIDE
            else:
                if bracket.within is None:
                    cheapest = family.cheapest(subproblem)
                    assert cheapest is not None
                    bracket.within = self._point(cheapest)
                    if bracket.within.cost > limit:
                        return _LagrangianBound(-math.inf)
                multiplier = bracket.crossing()[0]
            if not self._may_beat(dual_bound):
                return _LagrangianBound(dual_bound)
        over, within = bracket.over, bracket.within
        assert over is not None
        assert within is not None
        if highest and subproblem.is_root:
            family.last_multiplier = multiplier / highest
        self._offer(within)
        pair = family.walk(over.solution, within.solution, gain - multiplier * family.cost, limit)
        over, within = map(self._point, pair)
        self._offer(within)
        if self._may_beat(dual_bound):
            self._offer(over)
        return _LagrangianBound(dual_bound, over, within)

    def _ties(self, point: Tangent, within: Tangent, multiplier: float) -> bool:
        rise = (point.gain - within.gain) - multiplier * (point.cost - within.cost)
        return rise <= self._rounding(point, multiplier)

    def _rounding(self, point: Tangent, multiplier: float) -> float:
        gain, cost = self._query.gain[point.solution], self._family.cost[point.solution]
        return SUM_ERROR * float(np.abs(gain).sum() + multiplier * np.abs(cost).sum())

    def _dual_bound(self, point: Tangent, multiplier: float) -> float:
        """The Lagrangian bound, given that the point is the best solution at this multiplier."""
        if multiplier == 0:
            return point.gain
        room = multiplier * (self._query.limit - point.cost)
        room += self._rounding(point, multiplier) + SUM_ERROR * abs(room)
        step = self._granularity
        return point.gain + (room // step * step if step else room)
