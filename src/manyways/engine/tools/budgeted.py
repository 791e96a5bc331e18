"""The solution of greatest gain within a limit on cost, from an oracle that knows no limit.

A multiplier moves the cost into the gain. At the best multiplier two solutions tie, one on either
side of the limit (Ravi and Goemans). What gap they leave is closed by branching on an element.
"""

import heapq
import math
from functools import cached_property
from itertools import count
from typing import NamedTuple, Protocol

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import Depth, Found, Query, Subproblem

_ROUNDING = 1e-13
_NEWTON_STEPS = 60
# A deep search relaxes at most this many cells, and fewer where they have many elements.
_DEEP_CELLS = 24
_DEEP_WORK = 50_000
# How far the second guess at the multiplier is from the first.
_STRIDE = 1.25


class Unlimited(Protocol):
    """What `LinearFamily` offers."""

    cost: Floats
    clock: Clock
    same_size: bool
    last_rate: float

    def maximise(self, gain: Floats, subproblem: Subproblem) -> Ints | None: ...

    def cheapest(self, subproblem: Subproblem) -> Ints | None: ...

    def walk(self, over: Ints, within: Ints, merit: Floats, limit: float) -> tuple[Ints, Ints]: ...


class _Point(NamedTuple):
    solution: Ints
    gain: float
    cost: float


class _Relaxed(NamedTuple):
    dual_bound: float
    over: _Point | None = None  # None when there is nothing to branch on
    within: _Point | None = None


class BudgetedSearch:
    """One query. The ceiling speaks of its limit, but the solution may cost up to `tolerated`."""

    def __init__(self, family: Unlimited, query: Query, tolerated: float = -math.inf) -> None:
        self._family, self._query = family, query
        self._tolerated = max(tolerated, query.limit)
        self._best: _Point | None = None

    def run(self) -> Found:
        query, order = self._query, count()
        deep = min(_DEEP_CELLS, _DEEP_WORK // (len(query.gain) + 1))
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
        return 0.0 if self._granularity else 4 * _ROUNDING * float(np.abs(self._query.gain).sum())

    @cached_property
    def _granularity(self) -> int:
        """The gains of any two solutions differ by a multiple of this; 0 for floats."""
        gain = self._query.gain
        if not len(gain) or np.abs(gain).sum() >= 2**53 or (gain != np.rint(gain)).any():
            return 0
        steps = gain - gain[0] if self._family.same_size else gain
        return max(1, int(np.gcd.reduce(np.unique(steps).astype(np.int64))))

    def _branches(self, subproblem: Subproblem, relaxed: _Relaxed) -> tuple[Subproblem, Subproblem]:
        assert relaxed.over is not None
        assert relaxed.within is not None
        differing = np.setxor1d(relaxed.over.solution, relaxed.within.solution, assume_unique=True)
        element = differing[np.abs(self._family.cost[differing]).argmax()]
        return (
            subproblem._replace(inside=np.append(subproblem.inside, element)),
            subproblem._replace(outside=np.append(subproblem.outside, element)),
        )

    def _point(self, solution: Ints) -> _Point:
        gain, cost = self._query.gain[solution].sum(), self._family.cost[solution].sum()
        return _Point(solution, float(gain), float(cost))

    def _offer(self, point: _Point) -> None:
        best = self._best
        if point.cost <= self._tolerated and (best is None or point.gain > best.gain):
            self._best = point

    def _relax(self, subproblem: Subproblem) -> _Relaxed:
        """Newton's method on the multiplier, from a guess that the last search left."""
        family, gain, limit = self._family, self._query.gain, self._query.limit
        highest = float(np.abs(gain).max(initial=0))
        rate = family.last_rate * highest if limit < math.inf else 0.0
        over = within = None
        dual_bound = math.inf
        for turn in range(_NEWTON_STEPS):
            family.clock.check()
            solution = family.maximise(gain - rate * family.cost if rate else gain, subproblem)
            if solution is None:
                return _Relaxed(-math.inf)
            point = self._point(solution)
            dual_bound = min(dual_bound, self._dual_bound(point, rate))
            if over and within and self._ties(point, within, rate):
                break
            over, within = (point, within) if point.cost > limit else (over, point)
            if over is None:
                if rate == 0:
                    self._offer(point)
                    return _Relaxed(point.gain)
                rate = rate / _STRIDE if turn == 0 else 0.0
            elif within is None and turn == 0 and rate:
                rate *= _STRIDE
            else:
                if within is None:
                    cheapest = family.cheapest(subproblem)
                    assert cheapest is not None
                    within = self._point(cheapest)
                    if within.cost > limit:
                        return _Relaxed(-math.inf)
                rate = max(0.0, (over.gain - within.gain) / (over.cost - within.cost))
            if not self._may_beat(dual_bound):
                return _Relaxed(dual_bound)
        assert over is not None
        assert within is not None
        if highest and subproblem.is_root:
            family.last_rate = rate / highest
        self._offer(within)
        pair = family.walk(over.solution, within.solution, gain - rate * family.cost, limit)
        over, within = map(self._point, pair)
        self._offer(within)
        if self._may_beat(dual_bound):
            self._offer(over)
        return _Relaxed(dual_bound, over, within)

    def _ties(self, point: _Point, within: _Point, rate: float) -> bool:
        rise = (point.gain - within.gain) - rate * (point.cost - within.cost)
        return rise <= self._rounding(point, rate)

    def _rounding(self, point: _Point, rate: float) -> float:
        gain, cost = self._query.gain[point.solution], self._family.cost[point.solution]
        return _ROUNDING * float(np.abs(gain).sum() + rate * np.abs(cost).sum())

    def _dual_bound(self, point: _Point, rate: float) -> float:
        """What follows from the point being the best at this multiplier."""
        if rate == 0:
            return point.gain
        room = rate * (self._query.limit - point.cost)
        room += self._rounding(point, rate) + _ROUNDING * abs(room)
        return point.gain + (
            room // self._granularity * self._granularity if self._granularity else room
        )
