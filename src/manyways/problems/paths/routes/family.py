"""Routes in a corridor as a family of the engine: paths that are scored by their overlap.

Its bounds are Lagrangian: a convex minimum cost flow minimises overlap plus a multiple of length.
"""

import numpy as np

from manyways.arrays import NOTHING, Flags, Floats, Ints, flags
from manyways.engine.core.clock import Stopped
from manyways.engine.core.family import Depth, Effort, Found, Packing, Query
from manyways.engine.core.lazy import lazy
from manyways.engine.core.measure import OVERLAP, pairs
from manyways.engine.core.ties import factor_of
from manyways.kernels.adjacency import ragged
from manyways.kernels.jit import fixed_call
from manyways.limits import TOLERANCE
from manyways.problems.paths.corridor.instance import Instance
from manyways.problems.paths.family import Paths
from manyways.problems.paths.routes import swaps
from manyways.problems.paths.routes.penalised_search import new_a_star
from manyways.problems.paths.routes.pool import (
    NO_LIMIT,
    TOTAL_LENGTH,
    TOTAL_OVERLAP,
    SetRules,
    SharedRoads,
    new_route_pool,
)
from manyways.problems.paths.routes.swaps import QUICK_MULTIPLIER, SwapSchedule
from manyways.problems.paths.rules import RouteRules

# In a corridor of more elements than this, quick searches keep to the arcs of the routes seen.
_SMALL = 300
# A corridor is narrow if routes may be less than this fraction longer than the best.
_AMPLE = 0.2
# Room in the pool for routes outside the set: a fixed part, and a part for each route of the set.
_SPARE, _SPARE_A_PLACE = 100, 12

# Each has one set of types without `local_stretch`, and one with it.
_SWAP = [fixed_call(swaps.swap_routes) for _ in range(2)]
_START = [fixed_call(swaps.start_from) for _ in range(2)]


class LocalSearch:
    """Steers the kernels of `swaps.py` in one corridor, and remembers the best set that they make.

    Every set begins with the same shortest route.
    """

    def __init__(self, instance: Instance, rules: RouteRules, first: Ints) -> None:
        corridor, elements, options = instance.corridor, instance.elements, instance.options
        self._clock, self._first, self._places = instance.clock, first, options.k - 1
        no_zones = flags(len(corridor.to_target))
        roads = SharedRoads(elements.road, elements.diversity_weight, elements.length, no_zones)
        limit, most = float(instance.limits.cap), rules.max_share
        share = NO_LIMIT if most is None else factor_of(most, instance.integral)
        set_rules = SetRules(0, corridor.target, limit, share, options.distinct)
        self.pool = new_route_pool(corridor, roads, options.k, _SPARE + _SPARE_A_PLACE * options.k)
        detours = rules.detours(elements.of(first))
        search = new_a_star(corridor)
        self._state = corridor, roads, set_rules, detours, rules.stretch_check, self.pool, search
        self._kind = int(rules.stretch_check is not None)
        self.best = NOTHING  # the numbers of the best set's routes
        self._rank = (0, 0.0, 0.0)
        self.start([])

    def start(self, paths: list[Ints]) -> None:
        """Begin a set with as many of these paths as fit, once they are repaired."""
        _START[self._kind](*self._state, ragged([self._first, *paths]))

    def swap(
        self,
        multipliers: Floats,
        rounds: int,
        start: Ints = NOTHING,
        fill_multiplier: float = QUICK_MULTIPLIER,
        among_seen: bool = False,
    ) -> None:
        """Fill and improve the set, for so many rounds over its places. See `SwapSchedule`."""
        turns, state = rounds * self._places, np.zeros(2, np.int64)
        schedule = SwapSchedule(start, fill_multiplier, multipliers, among_seen, turns, state)
        try:
            while not _SWAP[self._kind](*self._state, schedule):
                self._clock.check()
        except Stopped:
            _SWAP[self._kind](*self._state, schedule._replace(start=NOTHING, turns=0))
            raise
        finally:
            chosen, totals = self.pool.chosen, self.pool.totals
            routes = chosen[chosen >= 0]
            if (rank := (routes.size, -totals[TOTAL_OVERLAP], -totals[TOTAL_LENGTH])) > self._rank:
                self._rank, self.best = rank, routes
        self._clock.check()

    def is_within(self, overlap: float) -> bool:
        """Whether the best set is full, and overlaps no more than this."""
        return self._rank[0] > self._places and -self._rank[1] <= overlap

    def best_arcs(self) -> list[Ints]:
        """The routes of the best set, after the first."""
        first, items = self.pool.routes
        return [items[first[one] : first[one + 1]] for one in self.best[1:]]


class Routes(Paths):
    """No gain is positive here, so a cycle never helps, and the best walk is always a path."""

    measure = OVERLAP

    @lazy
    def local_search(self) -> LocalSearch:
        return LocalSearch(self.instance, self.rules, self.oracle.shortest)

    @lazy
    def full_overlap(self) -> float:
        """The overlap of k copies of the best route."""
        return pairs(self.options.k) * self.best_diversity_weight

    @property
    def _room(self) -> float:
        """How much longer than the best a route may be, as a share of it."""
        return max(self.limits.cap / self.limits.best - 1, 0.01) if self.limits.best else 1.0

    @property
    def is_narrow(self) -> bool:
        return self._room < _AMPLE

    @lazy
    def _seen(self) -> Flags:
        return flags(len(self.corridor.tails), self.oracle.shortest)

    def _effort(self) -> Effort:
        k, small = self.options.k, self.size <= _SMALL
        # Packings aim at the sum, so under "min" the swaps must do more of the work.
        turns = 3 if self.options.objective == "min" else 1
        return Effort(
            packings=12 if small else 5,
            swaps=150 if small else min(150, 2 * k * turns),
            deep_swaps=0 if small else min(k - 1, 12) * turns,
            subgradient_steps=20 if small else 0,
            enough=0.0 if small else 0.004 * self.full_overlap,
            split_all=True,
            guarantee_half=False,
        )

    def search(self, query: Query) -> Found:
        if query.depth == Depth.QUICK and self.size > _SMALL:
            solution, _ = self.oracle.search(query, self._seen, self.rules.max_detour)
            return Found(solution, float(query.gain[query.subproblem.inside].sum()))
        found = self.oracle.search(query, None, self.rules.max_detour)
        if found.solution is not None:
            self._seen[self.elements.arcs(found.solution)] = True
        return found

    def multiplier_unit(self, k: int) -> float:
        """The multiplier at which a unit of length costs as much as sharing it with all others."""
        length, weight = self.cost_of(self.best), self.best_diversity_weight
        return (weight / length if weight and length else super().first_multiplier(1)) * (k - 1)

    def first_multiplier(self, k: int) -> float:
        # The less room there is, the higher the multiplier at which routes fit into it.
        return self.multiplier_unit(k) * min(2.0, 0.1 / self._room)

    @lazy
    def forced_arcs(self) -> Flags | None:
        """The arcs that every shortest route has, and that the first route of a set therefore has.

        None if the first route need not be a shortest, if all routes must be, or if these arcs have
        less than half of its diversity weight. Every route passes each distance from the source, so
        an arc is forced if no other arc of a shortest route spans the distance at its head.
        """
        corridor, arcs = self.corridor, self.oracle.shortest
        if self.limits.tight or not self.options.include_best:
            return None
        begins, ends = corridor.from_source[corridor.tails], corridor.from_source[corridor.heads]
        tight = begins + corridor.length + corridor.to_target[corridor.heads] <= self.limits.best
        tight &= begins < ends
        passed = ends[arcs] <= corridor.from_source[corridor.target]  # whatever the rounding
        spanning = np.sort(begins[tight]).searchsorted(ends[arcs])
        spanning -= np.sort(ends[tight]).searchsorted(ends[arcs])
        forced = arcs[tight[arcs] & passed & (spanning == 1)]
        diversity_weight = self.elements.charged_weight
        if 2 * diversity_weight[forced].sum() < diversity_weight[arcs].sum():
            return None
        return flags(self.size, self.elements.road[forced])[self.elements.road]

    def pack(self, k: int, multiplier: float) -> Packing | None:
        if self.corridor.target == 0:
            return None
        diversity_weight, forced = self.elements.charged_weight, self.forced_arcs
        base = np.zeros(len(diversity_weight)) if forced is None else diversity_weight * forced
        units, first = (k, []) if forced is None else (k - 1, [self.best])
        if multiplier:
            amount = self._flow_at(multiplier, base, units)
        else:
            amount = self._shortest_of_the_least(base, units)
        self._seen |= amount > 0
        budget = self.total_budget(k) if forced is None else units * self.limits.cap
        excess = float((self.corridor.length * amount).sum()) - budget
        score = -self._overlap(base, amount)
        return Packing(score, excess, lambda: first + self.split(amount, units))

    def least_overlap(self, k: int) -> float:
        """The least overlap of k routes of any length, of which the first is a shortest one."""
        assert self.forced_arcs is not None
        base = self.elements.charged_weight * self.forced_arcs
        return self._overlap(base, self._flow_at(0.0, base, k - 1))

    def _flow_at(self, multiplier: float, base: Floats, units: int) -> Ints:
        cost, rest = base + multiplier * self.corridor.length, multiplier * self.corridor.to_target
        return self.flow(cost, self.elements.charged_weight, rest, units)

    def _overlap(self, base: Floats, amount: Ints) -> float:
        used = np.flatnonzero(amount)
        diversity_weight, count = self.elements.charged_weight[used], amount[used]
        return float((base[used] * count + diversity_weight * (count * (count - 1) // 2)).sum())

    def _shortest_of_the_least(self, base: Floats, units: int) -> Ints:
        """The flow of least length among those of least overlap.

        That is the flow at any positive multiplier at which the overlap is still the least.
        """
        amount = self._flow_at(0.0, base, units)
        tie = 0 if self.integral_diversity else TOLERANCE / 10
        least = self._overlap(base, amount) * (1 + tie)
        multiplier = super().first_multiplier(1)
        for _ in range(0 if self.limits.tight else 8):
            multiplier /= 100
            shorter = self._flow_at(multiplier, base, units)
            if self._overlap(base, shorter) <= least:
                return shorter
        return amount
