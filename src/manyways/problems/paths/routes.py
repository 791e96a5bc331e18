"""Routes as a family of the engine: paths that are scored by their overlap."""

import math
from dataclasses import replace

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.engine.bounds.lagrangian import lagrangian_relaxations
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import Depth, Effort, Found, Packing, Query
from manyways.engine.core.lazy import lazy
from manyways.engine.core.measure import OVERLAP, pairs
from manyways.engine.core.options import Options
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Plan, Run
from manyways.engine.steps.bounding import bound_by_subgradient
from manyways.engine.steps.choosing.exact import finish_exactly
from manyways.engine.steps.choosing.listed import choose_first
from manyways.engine.steps.closest.search import improve_closest_pair
from manyways.engine.steps.improving import improve
from manyways.engine.steps.packing import bound_by_packings, offer_split
from manyways.limits import TOLERANCE
from manyways.problems.paths.family import Paths
from manyways.problems.paths.instance import Instance
from manyways.problems.paths.routing.steps import (
    CLOSE_ENOUGH,
    choose_from_few,
    complete,
    pack_and_swap,
    repeat_if_short,
    seed_by_tolls,
    swap_if_narrow,
)
from manyways.problems.paths.routing.workshop import Workshop
from manyways.problems.paths.rules import Shapes

# In a corridor of more elements than this, quick searches keep to the arcs of the routes seen.
_SMALL = 300
# The bench needs flows only for the bound and a start. With ample room, the bound is mostly best
# near no toll.
_FLOWS, _LOW_TOLL, _AMPLE = 3, 0.01, 0.2


def pack_all(run: Run[Pool]) -> None:
    """`pack`, but every split is offered: among equal overlaps, the shortest set wins."""
    for packing in bound_by_packings(run, run.space.family.pack):
        offer_split(run, packing)


def bound_short_set(run: Run[Pool]) -> None:
    """Overlap grows with the set, so a set short of k needs the bound for its own size."""
    family, size = run.space.family, len(run.members)
    assert isinstance(family, Routes)

    def bound(k: int) -> float:
        relaxed = lagrangian_relaxations(family, k)
        return min((bound + 1e-12 * scale for _, bound, scale in relaxed), default=0.0)

    if not run.full:
        least = family.rules.least_score
        none_larger = least > -math.inf and bound(size + 1) < pairs(size + 1) * least
        run.bound_short_set(bound(size), none_larger)


# The bench keeps one shortest route first, and lowers the sum. Where the first route is open to
# choice, or the worst pair counts, the engine's own steps search instead.
_WITH_ANY_FIRST = (
    choose_first,
    pack_all,
    improve,
    bound_by_subgradient,
    improve_closest_pair,
    finish_exactly,
    bound_short_set,
)


class Routes(Paths):
    """Gains are never positive here, so cycles do no harm."""

    plan: Plan = (
        seed_by_tolls,
        choose_from_few,
        pack_and_swap,
        complete,
        swap_if_narrow,
        finish_exactly,
        bound_short_set,
    )
    quick_plan: Plan = (seed_by_tolls, repeat_if_short)
    measure = OVERLAP

    def __init__(self, instance: Instance, options: Options, clock: Clock, shapes: Shapes) -> None:
        super().__init__(instance, options, clock, shapes)
        if self.corridor.target == 0:
            self.plan = self.quick_plan = (choose_first,)
        elif not options.quick and (options.objective == "min" or self._forced is None):
            self.plan = _WITH_ANY_FIRST
        else:
            flows = 2 * _FLOWS if self.is_narrow else _FLOWS
            enough = CLOSE_ENOUGH * self.full_overlap
            self.effort = replace(self.effort, packings=flows, enough=enough)

    @lazy
    def workshop(self) -> Workshop:
        return Workshop(self.instance, self.rules, self.oracle.shortest, self.options, self.clock)

    @lazy
    def full_overlap(self) -> float:
        """That of k copies of the best route."""
        return pairs(self.options.k) * self.best_diversity_weight

    @property
    def _room(self) -> float:
        """How much longer than the best a route may be, as a share of it."""
        return max(self.limits.any / self.limits.best - 1, 0.01) if self.limits.best else 1.0

    @property
    def is_narrow(self) -> bool:
        return self._room < _AMPLE

    @lazy
    def _seen(self) -> Flags:
        return flags(len(self.corridor.tails), self.oracle.shortest)

    def _effort(self) -> Effort:
        k, small = self.options.k, self.size <= _SMALL
        # Only swaps work on the worst pair: packings aim at the sum.
        turns = 3 if self.options.objective == "min" else 1
        return Effort(
            packings=12 if small else 5,
            swaps=150 if small else min(150, 2 * k * turns),
            deep_swaps=0 if small else min(k - 1, 12) * turns,
            subgradient_steps=20 if small else 0,
            enough=0.0 if small else 0.004 * self.full_overlap,
            split_all=True,
            half=False,
        )

    def search(self, query: Query) -> Found:
        if query.depth == Depth.QUICK and self.size > _SMALL:
            solution, _ = self.oracle.search(query, self._seen, self.rules.max_detour)
            return Found(solution, float(query.gain[query.subproblem.inside].sum()))
        found = self.oracle.search(query, None, self.rules.max_detour)
        if found.solution is not None:
            self._seen[self.elements.arcs(found.solution)] = True
        return found

    def first_multiplier(self, k: int) -> float:
        length, diversity_weight = self.cost_of(self.best), self.best_diversity_weight
        rate = (
            diversity_weight / length
            if diversity_weight and length
            else super().first_multiplier(1)
        )
        if self.plan is Routes.plan and not self.is_narrow:
            return rate * (k - 1) * _LOW_TOLL
        # The less room there is, the higher the toll at which routes fit into it.
        return rate * (k - 1) * min(2.0, 0.1 / self._room)

    @lazy
    def _forced(self) -> Flags | None:
        """The arcs that every shortest route has, if the first must be one and they are most of it.

        Every route passes each distance from the source. An arc is forced if no other arc on a
        shortest route spans the distance at its head.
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
        forced, diversity_weight = (
            arcs[tight[arcs] & passed & (spanning == 1)],
            self.elements.least_spread,
        )
        if 2 * diversity_weight[forced].sum() < diversity_weight[arcs].sum():
            return None
        return flags(self.size, self.elements.road[forced])[self.elements.road]

    def pack(self, k: int, multiplier: float) -> Packing | None:
        if self.corridor.target == 0:
            return None
        diversity_weight, forced = self.elements.least_spread, self._forced
        base = np.zeros(len(diversity_weight)) if forced is None else diversity_weight * forced
        units, first = (k, []) if forced is None else (k - 1, [self.best])
        if multiplier:
            amount = self._flow_at(multiplier, base, units)
        else:
            amount = self._shortest_of_the_least(base, units)
        self._seen |= amount > 0
        budget = self.total_budget(k) if forced is None else units * self.limits.any
        excess = float((self.corridor.length * amount).sum()) - budget
        score = -self._overlap(base, amount)
        return Packing(score, excess, lambda: first + self.split(amount, units))

    def least_overlap(self, k: int) -> float:
        """That of k routes of any length, the first of them a shortest."""
        assert self._forced is not None
        base = self.elements.least_spread * self._forced
        return self._overlap(base, self._flow_at(0.0, base, k - 1))

    def _flow_at(self, multiplier: float, base: Floats, units: int) -> Ints:
        corridor = self.corridor
        return self.flow(
            base + multiplier * corridor.length,
            self.elements.least_spread,
            multiplier * corridor.to_target,
            units,
        )

    def _overlap(self, base: Floats, amount: Ints) -> float:
        used = np.flatnonzero(amount)
        diversity_weight, count = self.elements.least_spread[used], amount[used]
        return float((base[used] * count + diversity_weight * (count * (count - 1) // 2)).sum())

    def _shortest_of_the_least(self, base: Floats, units: int) -> Ints:
        """The flow of least length among those of least overlap.

        That is the flow at any positive multiplier at which the overlap is still the least.
        """
        amount = self._flow_at(0.0, base, units)
        least = self._overlap(base, amount) * (
            1 + (0 if self.integral_diversity else TOLERANCE / 10)
        )
        multiplier = super().first_multiplier(1)
        for _ in range(0 if self.limits.tight else 8):
            multiplier /= 100
            shorter = self._flow_at(multiplier, base, units)
            if self._overlap(base, shorter) <= least:
                return shorter
        return amount
