"""A model's solutions as the engine sees them: points, with a coordinate for each quantity.

Its furthest-point oracle solves a dispersion program. For a linear program, where any blend of
solutions is a solution, it tries blends and one solve in a linearised direction instead.
"""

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
from manyways.errors import ManywaysError
from manyways.limits import TOLERANCE
from manyways.problems.milp.incumbent import limits_of
from manyways.problems.milp.optimiser import CAPPED, Optimiser
from manyways.problems.milp.quantities.dispersion_program import DispersionProgram, ScaledL1
from manyways.problems.milp.quantities.region import Region, limited
from manyways.problems.milp.quantities.terms import Quantities
from manyways.problems.milp.solver import StopRule
from manyways.rounding import TOTAL_ERROR

NODES = {Depth.QUICK: 100, Depth.DEEP: 1000, Depth.EXACT: math.inf}
# Two solutions count as distinct if they differ by this fraction of a quantity's range. The second
# is for a quantity that has only integer variables.
_APART, _APART_DISCRETE = 1e-3, 1e-6
# HiGHS meets a row only within its tolerance, so a difference this near to the least one will do.
_NEARLY_ONE = 1 - 1e-4
# The random blends of known solutions that are tried for each new one.
_BLENDS = 200


class QuantitySpace(Space):
    """Every solution in it has been checked against the rows and the limit."""

    def __init__(
        self, quantities: Quantities, best: Floats, proven: bool, options: Options, clock: Clock
    ) -> None:
        model, limits = quantities.original, limits_of(quantities.original, best, options)
        super().__init__(options, limits, clock)
        self._proven = proven  # that `best` is optimal
        tie = 0 if model.integral else TOLERANCE * model.cost_scale(best)
        self._to_beat = model.cost_at(best) - tie
        self.may_miss_optima = False  # some point may have optimal values that were not found
        bounds = np.array([quantities.model.lower, quantities.model.upper])
        self.outer_bounds = bounds[:, quantities.columns]
        self.model, self.quantities = model, quantities
        self.convex = not model.integer.any()  # so a blend of solutions is a solution
        self.has_set_rules = options.distinct and not quantities.integral.all()
        self.granularity = int(quantities.weights.integral and not quantities.by_range)
        self.random = np.random.default_rng(options.seed)
        self.values: list[Floats] = []
        self.points = np.zeros((0, len(quantities.names)))
        self.not_yet_cheapest: set[int] = set()  # cheaper values may have the same quantities
        self.blended = False
        self.range_work = 0  # the simplex iterations that the ranges took
        self.ranges_proven = False  # no solution lies outside the ranges of `l1`
        self.cuts: list[tuple[Floats, float]] = []  # each is valid: gain @ point <= bound
        self.notes: list[str] = []
        # By whether only optimal solutions are wanted.
        self.models = {
            optimal: limited(quantities.model, limit, model.cost_scale(best))
            for optimal, limit in ((False, limits.cap), (True, limits.best))
        }
        self._regions: dict[tuple[bool, bool], Region] = {}
        self._asked: dict[tuple[bytes, bool], int | None] = {}
        self._optimiser = Optimiser(quantities.model, clock)
        self._keep(quantities.extended(best), model.least_cost_at(best))
        self.l1 = ScaledL1(self.points[0], self.points[0], *np.zeros((2, len(quantities.names))))

    @property
    def bettered(self) -> bool:
        """Whether a solution is better than the one on which the limit rests."""
        return not self._proven and min(self.costs) < self._to_beat

    def inherit(self, wider: "QuantitySpace") -> None:
        """Take over what a search under a wider limit has found."""
        self.may_miss_optima = wider.may_miss_optima
        if wider.ranges_proven:
            self.outer_bounds = np.array([wider.l1.low, wider.l1.high])
        for values, cost in zip(wider.values, wider.costs, strict=True):
            if cost <= self.limits.cap:
                self._keep(values, cost)

    def measure_by(self, low: Floats, high: Floats) -> None:
        """Fix the distances, given limits on each quantity."""
        quantities, width = self.quantities, high - low
        inverse = np.divide(1, width, out=np.zeros(len(width)), where=width > 0)
        rate = quantities.weights.values * (inverse if quantities.by_range else width > 0)
        fineness = inverse / np.where(quantities.discrete, _APART_DISCRETE, _APART)
        self.l1 = ScaledL1(low, high, rate, np.where(quantities.integral, 1.0, fineness))

    def region(self, optimal: bool = False, relaxed: bool = False) -> Region:
        key = optimal and not self.limits.tight, relaxed and not self.convex
        if key not in self._regions:
            self._regions[key] = Region(self.models[key[0]], self.clock, self.options.seed, key[1])
        return self._regions[key]

    def original(self, member: int) -> Floats:
        """A solution's values, without the columns that were added for the quantities."""
        return self.values[member][: len(self.model.cost)]

    def _cost(self, values: Floats) -> float:
        return self.model.least_cost_at(values[: len(self.model.cost)])

    def _checked(self, rough: Floats) -> Floats | None:
        """The values rounded and clipped to their bounds, if they then meet the rows."""
        model, values = self.model, rough[: len(self.model.cost)]
        values = np.where(model.integer, np.rint(values), values)
        values = np.clip(values, model.lower, model.upper) + 0.0
        sound = model.admits(values) and self._cost(values) <= self.limits.cap
        return self.quantities.extended(values) if sound else None

    def _cheapest(self, point: Floats) -> Floats | None:
        """The best values that have these quantities."""
        fixed = np.where(self.quantities.integral, np.rint(point), point)
        box = self._optimiser.fixing(self.quantities.columns, fixed)
        thorough = self.options.exact or (self._proven and not self.quantities.by_range)
        try:
            values, lower_bound = self._optimiser.search(box, StopRule() if thorough else CAPPED)
        except ManywaysError:  # A point on the very edge may fail by rounding.
            values, lower_bound = None, -math.inf
        self.may_miss_optima |= lower_bound <= self.limits.best
        return None if values is None else self._checked(values)

    def _number(self, point: Floats) -> int | None:
        room = np.where(self.quantities.integral, 0.25, TOTAL_ERROR * (1 + np.abs(point)))
        same = np.flatnonzero((np.abs(self.points - point) <= room).all(axis=1))
        return int(same[0]) if len(same) else None

    def _keep(self, values: Floats, cost: float) -> int:
        point = values[self.quantities.columns]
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
            point = (rough if values is None else values)[self.quantities.columns]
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
            self.not_yet_cheapest.add(member)
        return member

    def minimise_cost(self, member: int) -> None:
        """Give a solution the best values that go with its quantities."""
        if member in self.not_yet_cheapest:
            self.not_yet_cheapest.remove(member)
            values = self._cheapest(self.points[member])
            if values is not None and self._cost(values) < self.costs[member]:
                self.values[member], self.costs[member] = values, self._cost(values)

    def maximise(self, gain: Floats, optimal: bool = False, nodes: float = 100) -> int | None:
        """A solution that goes far in this direction. What the solve proves is kept as a cut."""
        key = (gain / (np.abs(gain).max() or 1)).round(12).tobytes(), optimal
        if key not in self._asked:
            region, width = self.region(optimal), self.l1.high - self.l1.low
            heading = gain * width if region is self.region() else None
            values, dual_bound, _ = region.greatest(self.quantities.columns, gain, nodes, heading)
            if math.isfinite(dual_bound) and region is self.region():
                self.cuts.append((gain, dual_bound))
            self._asked[key] = self.add(values, self.convex and region.spent)
        return self._asked[key]

    def away(self, point: Floats, others: Floats) -> Floats:
        """The gradient of the point's summed distance from the others.

        Where it ties with another in a quantity, it counts as lying on the side with more room.
        """
        low, high, rate, _ = self.l1
        shift = _APART_DISCRETE * (high - low) * np.where(2 * point < low + high, 1, -1)
        return rate * np.sign(point + shift - others).sum(axis=0)

    def dispersion_program(
        self, optimal: Sequence[bool], others: Members, fine: bool = False
    ) -> DispersionProgram:
        """The program for new solutions beside the others; `optimal` has an entry for each."""
        l1, columns, copies = self.l1, self.quantities.columns, {}
        for only_best in set(optimal):
            lower, upper = self.quantities.model.lower.copy(), self.quantities.model.upper.copy()
            varies = l1.high > l1.low
            lower[columns[varies]], upper[columns[varies]] = l1.low[varies], l1.high[varies]
            copies[only_best] = replace(self.models[only_best], lower=lower, upper=upper)
        if fine:
            finer = np.where(self.quantities.discrete, 1, _APART / _APART_DISCRETE)
            l1 = l1._replace(fineness=l1.fineness * finer)
        return DispersionProgram([copies[one] for one in optimal], columns, self.points[others], l1)

    def between(self, rows: Floats, columns: Floats, rate: Floats | None = None) -> Floats:
        """The distances of points."""
        rate, start = self.l1.rate if rate is None else rate, self.points[0]
        return cdist((rows - start) * rate, (columns - start) * rate, "cityblock")

    def scores(self, rows: Sequence[int], columns: Sequence[int]) -> Floats:
        return self.between(self.points[list(rows)], self.points[list(columns)])

    def _too_near(self, rows: Floats, columns: Floats) -> Flags:
        return self.between(rows, columns, self.l1.fineness) < _NEARLY_ONE * self.options.distinct

    def conflicts(self, rows: Sequence[int], columns: Sequence[int]) -> Flags:
        return self._too_near(self.points[list(rows)], self.points[list(columns)])

    def fits(self, others: Members, newcomer: int) -> bool:
        return not self.conflicts([newcomer], others).any()

    def arranged(self, members: Members) -> Members | None:
        if self.options.distinct and np.triu(self.conflicts(members, members), 1).any():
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
        """Under "min" it seeks the point furthest from its nearest member, with no dual bound."""
        others, closest, dual_bound = request.others, self.options.objective == "min", math.inf
        if self.convex and not request.optimal_only:
            self._blend(others)
        known = self._best_known(request)
        if not self.ranges_proven or (known and (self.clock.past_deadline or self.complete)):
            return Answer(known, math.inf)
        if known and self.convex:
            gain = self.away(self.points[known[0]], self.points[others])
            self.maximise(gain, request.optimal_only)
        else:
            program = self.dispersion_program([request.optimal_only], others)
            reply = program.solve(closest, self.options.distinct, NODES[request.depth], self.clock)
            self.add(None if reply.values is None else reply.values[0])
            if not self.has_set_rules and (not closest or reply.dual_bound == -math.inf):
                dual_bound = reply.dual_bound + 1e-7 * max(0.0, reply.dual_bound)
        found = self._best_known(request)
        return Answer(found, math.inf if found and dual_bound == -math.inf else dual_bound)
