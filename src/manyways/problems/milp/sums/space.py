"""A model's solutions as the engine sees them: points, with a coordinate for each sum."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from manyways.arrays import Flags, Floats
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import Depth
from manyways.engine.core.options import Options
from manyways.engine.core.space import Answer, Members, OracleRequest, Space
from manyways.engine.core.ties import ROUNDING
from manyways.errors import ManywaysError
from manyways.limits import TOLERANCE
from manyways.problems.milp.cost_limits import limits_of
from manyways.problems.milp.early import Early
from manyways.problems.milp.model import Model
from manyways.problems.milp.optimiser import Optimiser
from manyways.problems.milp.sums.placing import Placing, Ruler
from manyways.problems.milp.sums.region import Region, limited
from manyways.problems.milp.sums.terms import Sums

NODES = {Depth.QUICK: 100, Depth.DEEP: 1000, Depth.EXACT: math.inf}
# Solutions are distinct from these parts of a range on: in continuous sums, and in discrete ones.
_APART, _APART_DISCRETE = 1e-3, 1e-6
# A program meets its rows only within a tolerance.
_NEARLY_ONE = 1 - 1e-4
_BLENDS = 200
# For the other integers that go with a point, where nothing needs the very best.
_WEIGHING_NODES = 100


class SumSpace(Space):
    """Every solution in it has been checked against the rows and the limit."""

    def __init__(
        self, own: Model, sums: Sums, best: Floats, proven: bool, options: Options, clock: Clock
    ) -> None:
        limits = limits_of(own, best, options)
        super().__init__(options, limits, clock)
        self._proven = proven  # that `best` is optimal
        self._bar = own.cost_at(best) - (0 if own.integral else TOLERANCE * own.cost_scale(best))
        self.doubted = False  # some point may have optimal values that were not found
        self.outer = np.array([sums.model.lower[sums.columns], sums.model.upper[sums.columns]])
        self.own, self.sums = own, sums
        self.convex = not own.integer.any()  # so a blend of solutions is a solution
        self.has_set_rules = options.distinct and not sums.integral.all()
        self.granularity = int(sums.weights.integral and not sums.ranged)
        self.random = np.random.default_rng(options.seed)
        self.values: list[Floats] = []
        self.points = np.zeros((0, len(sums.names)))
        self.loose: set[int] = set()  # cheaper values may have the same sums
        self.blended = False
        self.range_work = 0  # the simplex iterations that the ranges took
        self.enclosed = False  # the limits of the ruler are proven
        self.cuts: list[tuple[Floats, float]] = []  # no point has a greater product with the first
        self.notes: list[str] = []
        # By whether only optimal solutions are wanted.
        self.models = {
            optimal: limited(sums.model, limit, own.cost_scale(best))
            for optimal, limit in ((False, limits.any), (True, limits.best))
        }
        self._regions: dict[tuple[bool, bool], Region] = {}
        self._asked: dict[tuple[bytes, bool], int | None] = {}
        self._optimiser = Optimiser(sums.model, clock)
        self._keep(sums.extended(best), self._cost(best))
        self.ruler = Ruler(self.points[0], self.points[0], *np.zeros((2, len(sums.names))))

    @property
    def bettered(self) -> bool:
        """Whether a solution is better than the one on which the limit rests."""
        return not self._proven and min(self.costs) < self._bar

    def inherit(self, wider: "SumSpace") -> None:
        """Take over what a search under a wider limit has found."""
        self.doubted = wider.doubted
        if wider.enclosed:
            self.outer = np.array([wider.ruler.low, wider.ruler.high])
        for values, cost in zip(wider.values, wider.costs, strict=True):
            if cost <= self.limits.any:
                self._keep(values, cost)

    def measure_by(self, low: Floats, high: Floats) -> None:
        """Fix the distances, given limits on each sum."""
        sums, width = self.sums, high - low
        inverse = np.divide(1, width, out=np.zeros(len(width)), where=width > 0)
        rate = sums.weights.values * (inverse if sums.ranged else width > 0)
        fineness = inverse / np.where(sums.discrete, _APART_DISCRETE, _APART)
        self.ruler = Ruler(low, high, rate, np.where(sums.integral, 1.0, fineness))

    def region(self, optimal: bool = False, relaxed: bool = False) -> Region:
        key = optimal and not self.limits.tight, relaxed and not self.convex
        if key not in self._regions:
            self._regions[key] = Region(self.models[key[0]], self.clock, self.options.seed, key[1])
        return self._regions[key]

    def _cost(self, values: Floats) -> float:
        own = values[: len(self.own.cost)]
        return self.own.cost_at(own) - (
            0 if self.own.integral else ROUNDING * self.own.cost_scale(own)
        )

    def _checked(self, rough: Floats) -> Floats | None:
        """The values with whole integers and within their bounds, if they then meet the rows."""
        own, values = self.own, rough[: len(self.own.cost)]
        values = np.clip(np.where(own.integer, np.rint(values), values), own.lower, own.upper) + 0.0
        sound = own.admits(values) and self._cost(values) <= self.limits.any
        return self.sums.extended(values) if sound else None

    def _cheapest(self, point: Floats) -> Floats | None:
        """The best values that have these sums."""
        model, columns = self.sums.model, self.sums.columns
        lower, upper = model.lower.copy(), model.upper.copy()
        lower[columns] = upper[columns] = np.where(self.sums.integral, np.rint(point), point)
        thorough = self.options.exact or (self._proven and not self.sums.ranged)
        early = Early() if thorough else Early(nodes=_WEIGHING_NODES)
        try:
            values, floor = self._optimiser.search((lower, upper), early)
        except ManywaysError:  # A point on the very edge may fail by rounding.
            values, floor = None, -math.inf
        self.doubted |= floor <= self.limits.best
        return None if values is None else self._checked(values)

    def _number(self, point: Floats) -> int | None:
        room = np.where(self.sums.integral, 0.25, 1e-12 * (1 + np.abs(point)))
        same = np.flatnonzero((np.abs(self.points - point) <= room).all(axis=1))
        return int(same[0]) if len(same) else None

    def _keep(self, values: Floats, cost: float) -> int:
        point = values[self.sums.columns]
        if (member := self._number(point)) is None:
            self.points = np.vstack([self.points, point])
            self.values.append(values)
            self.costs.append(cost)
            return len(self) - 1
        if cost < self.costs[member]:
            self.values[member], self.costs[member] = values, cost
        return member

    def add(self, rough: Floats | None, cheapest: bool = False) -> int | None:
        """The number of a solver's solution; None if it fails the checks."""
        if rough is None:
            return None
        values, size = self._checked(rough), len(self)
        if not self.convex:
            point = (rough if values is None else values)[self.sums.columns]
            if (known := self._number(point)) is not None:
                return known
            member = None if values is None else self._keep(values, self._cost(values))
            better = self._cheapest(point)
            if better is None or (member is not None and self._cost(better) >= self.costs[member]):
                return member
            if member is None:
                return self._keep(better, self._cost(better))
            self.values[member], self.costs[member] = better, self._cost(better)
            return member
        if values is None:
            return None
        member = self._keep(values, self._cost(values))
        if member == size and not cheapest and not self.is_optimal(member):
            self.loose.add(member)
        return member

    def economise(self, member: int) -> None:
        """Give a solution the best values that go with its sums."""
        if member in self.loose:
            self.loose.remove(member)
            values = self._cheapest(self.points[member])
            if values is not None and self._cost(values) < self.costs[member]:
                self.values[member], self.costs[member] = values, self._cost(values)

    def maximise(self, gain: Floats, optimal: bool = False, nodes: float = 100) -> int | None:
        """A solution that goes far in this direction. What the solve proves is kept as a cut."""
        key = (gain / (np.abs(gain).max() or 1)).round(12).tobytes(), optimal
        if key not in self._asked:
            region, width = self.region(optimal), self.ruler.high - self.ruler.low
            heading = gain * width if region is self.region() else None
            values, dual_bound, _ = region.greatest(self.sums.columns, gain, nodes, heading)
            if math.isfinite(dual_bound) and region is self.region():
                self.cuts.append((gain, dual_bound))
            self._asked[key] = self.add(values, self.convex and region.spent)
        return self._asked[key]

    def away(self, point: Floats, others: Floats) -> Floats:
        """The gain that goes with the point's ranks. A tie falls to the side with more room."""
        low, high, rate, _ = self.ruler
        shift = _APART_DISCRETE * (high - low) * np.where(2 * point < low + high, 1, -1)
        return rate * np.sign(point + shift - others).sum(axis=0)

    def placing(self, optimal: Sequence[bool], others: Members, fine: bool = False) -> Placing:
        """The program for new solutions beside the others; `optimal` has an entry for each."""
        ruler, columns, copies = self.ruler, self.sums.columns, {}
        for own in set(optimal):
            lower, upper = self.sums.model.lower.copy(), self.sums.model.upper.copy()
            varies = ruler.high > ruler.low
            lower[columns[varies]], upper[columns[varies]] = ruler.low[varies], ruler.high[varies]
            copies[own] = replace(self.models[own], lower=lower, upper=upper)
        if fine:
            finer = np.where(self.sums.discrete, 1, _APART / _APART_DISCRETE)
            ruler = ruler._replace(fineness=ruler.fineness * finer)
        return Placing([copies[own] for own in optimal], columns, self.points[others], ruler)

    def between(self, rows: Floats, columns: Floats, rate: Floats | None = None) -> Floats:
        """The distances of points."""
        rate, start = self.ruler.rate if rate is None else rate, self.points[0]
        return cdist((rows - start) * rate, (columns - start) * rate, "cityblock")

    def scores(self, rows: Sequence[int], columns: Sequence[int]) -> Floats:
        return self.between(self.points[list(rows)], self.points[list(columns)])

    def _too_near(self, rows: Floats, columns: Floats) -> Flags:
        return (
            self.between(rows, columns, self.ruler.fineness) < _NEARLY_ONE * self.options.distinct
        )

    def clashes(self, rows: Sequence[int], columns: Sequence[int]) -> Flags:
        return self._too_near(self.points[list(rows)], self.points[list(columns)])

    def fits(self, others: Members, newcomer: int) -> bool:
        return not self.clashes([newcomer], others).any()

    def arranged(self, members: Members) -> Members | None:
        if self.options.distinct and np.triu(self.clashes(members, members), 1).any():
            return None
        return super().arranged(members)

    def merits(self, points: Floats, others: Members) -> Floats:
        """What each point would score beside the others; minus infinity if it may not join."""
        scores = self.between(points, self.points[others])
        merit = scores.min(axis=1) if self.options.objective == "min" else scores.sum(axis=1)
        return np.where(self._too_near(points, self.points[others]).any(axis=1), -np.inf, merit)

    def _best_known(self, request: OracleRequest) -> Members:
        merit = self.merits(self.points, request.others)
        if request.optimal_only:
            merit[np.array(self.costs) > self.limits.best] = -np.inf
        return [int(merit.argmax())] if merit.max() > -np.inf else []

    def _blend(self, others: Members) -> None:
        """Take in the best of many points between two known ones."""
        ends = self.random.integers(len(self), size=(2, _BLENDS))
        part = self.random.random((_BLENDS, 1))
        merit = self.merits(part * self.points[ends[0]] + (1 - part) * self.points[ends[1]], others)
        best = int(merit.argmax())
        if merit[best] > self.merits(self.points, others).max():
            one, other = (self.values[end] for end in ends[:, best])
            self.add(part[best] * one + (1 - part[best]) * other)
            self.blended = True

    def furthest(self, request: OracleRequest) -> Answer:
        """Under "min" it seeks the furthest from its nearest, which bounds no sum."""
        others, closest, dual_bound = request.others, self.options.objective == "min", math.inf
        if self.convex and not request.optimal_only:
            self._blend(others)
        known = self._best_known(request)
        if not self.enclosed or (known and (self.clock.tidying or self.complete)):
            return Answer(known, math.inf)
        if known and self.convex:
            self.maximise(
                self.away(self.points[known[0]], self.points[others]), request.optimal_only
            )
        else:
            program = self.placing([request.optimal_only], others)
            reply = program.solve(closest, self.options.distinct, NODES[request.depth], self.clock)
            self.add(None if reply.values is None else reply.values[0])
            if not self.has_set_rules and (not closest or reply.dual_bound == -math.inf):
                dual_bound = reply.dual_bound + 1e-7 * max(0.0, reply.dual_bound)
        found = self._best_known(request)
        return Answer(found, math.inf if found and dual_bound == -math.inf else dual_bound)
