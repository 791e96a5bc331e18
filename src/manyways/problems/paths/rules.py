"""`max_share`, `max_detour` and `local_stretch`, as rules for sets that the engine's steps obey."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from manyways.arrays import Flags, Ints
from manyways.engine.core.family import Depth, Family
from manyways.engine.core.pair_scores import Overlaps
from manyways.engine.core.pool import PATIENCE, Pool, SearchLimits
from manyways.engine.core.space import Answer, Members, OracleRequest
from manyways.engine.core.ties import factor_of, times
from manyways.kernels.adjacency import ragged
from manyways.limits import TOLERANCE
from manyways.problems.paths.corridor.instance import Instance
from manyways.problems.paths.oracle.detours import DetourCheck, detour_check
from manyways.problems.paths.oracle.local_stretch import local_stretch_check
from manyways.problems.paths.oracle.repair import within_limits
from manyways.problems.paths.query import RouteLimits

# A search for one more route gives up after this many that break a rule.
_MISFITS = 3
# If the set needs that route, the search takes up to this many times its usual oracle calls.
_RETRIES = 5
# In a large family it takes fewer: at most this number, divided by the number of elements.
_RULED_WORK = 20_000
# How often a search is repeated with more emphasis on the routes that its answer clashed with.
_STEERINGS = 4


class RouteRules:
    """The limits are measured in length, whatever the diversity weight."""

    def __init__(self, instance: Instance) -> None:
        limits = instance.route_limits
        if instance.limits.tight:  # Every piece of a shortest route is a shortest path.
            limits = RouteLimits(limits.max_share)
        elif instance.problem == "routes":
            best = float(instance.corridor.to_target[0])
            stretch = instance.options.stretch or (instance.limits.cap / best if best else math.inf)
            limits = limits._replace(max_detour=instance.max_detour(stretch))
        self._instance, (self.max_share, self.max_detour, local_stretch) = instance, limits
        given = zip(limits._fields, limits, RouteLimits(), strict=True)
        self.keywords = [name for name, value, unlimited in given if value != unlimited]
        self.stretch_check, corridor = None, instance.corridor
        if local_stretch < math.inf:
            self.stretch_check = local_stretch_check(corridor, local_stretch, instance.integral)
        self._last: tuple[bytes | None, DetourCheck] | None = None
        self.least_score = -math.inf  # of an allowed pair
        if self.max_share is not None and instance.overlap_is_length:
            longest = instance.limits.cap if self.max_share else 0.0
            self.least_score = -self.max_share * longest * (1 + TOLERANCE)

    def conflicts(self, rows: list[Ints], columns: list[Ints]) -> Flags:
        """The matrix of the pairs that share too much."""
        if self.max_share is None:
            return np.zeros((len(rows), len(columns)), dtype=np.bool_)
        elements = self._instance.elements
        share = factor_of(self.max_share, self._instance.integral)
        weights = (Overlaps(routes, elements.cost).sizes for routes in (rows, columns))
        shorter = np.minimum.outer(*weights)
        return Overlaps(columns, elements.length).shared(rows) > times(share, shorter)

    def detours(self, first: Ints | None) -> DetourCheck:
        """The limit that the first route puts on others."""
        instance, first = self._instance, first if self.max_detour < math.inf else None
        key = None if first is None else first.tobytes()
        if self._last is None or self._last[0] != key:
            arcs = None if first is None else instance.elements.arcs(first)
            integral = instance.weights.integral
            self._last = key, detour_check(instance.corridor, arcs, self.max_detour, integral)
        return self._last[1]

    def followers(self, first: Ints, others: list[Ints]) -> Flags:
        """Which of the others keep `local_stretch`, and `max_detour` beside the first route."""
        instance = self._instance
        paths = ragged(instance.elements.arcs_of_each(others))
        return within_limits(instance.corridor, self.detours(first), self.stretch_check, paths)


class PoolWithRules(Pool):
    """Routes under the rules. These only remove sets, so bounds may ignore them."""

    has_set_rules = True

    def __init__(self, family: Family, rules: RouteRules) -> None:
        super().__init__(family)
        self._rules = rules
        self._follows: dict[int, dict[int, bool]] = {}

    def conflicts(self, rows: Sequence[int], columns: Sequence[int]) -> Flags:
        return self._rules.conflicts(self.of(rows), self.of(columns))

    def followers(self, first: int, others: Members) -> Flags:
        costs, known = self.costs, self._follows.setdefault(first, {})
        if new := [other for other in others if other not in known]:
            may_lead = self._may_lead(first, np.array([costs[other] for other in new]))
            sound = self._rules.followers(self.solutions[first], self.of(new))
            known.update(zip(new, (sound & may_lead).tolist(), strict=True))
        return np.array([known[other] for other in others])

    def _may_lead(self, first: int, cost: Any) -> Any:
        """Whether route `first` is no longer than a route of this cost, or ties with it."""
        least = self.costs[0]
        tie = (self.limits.best - least) / least if least else 0.0
        return self.costs[first] <= cost + cost * tie

    def arranged(self, members: Members) -> Members | None:
        ordered = sorted(members, key=self.costs.__getitem__)
        for place, first in enumerate(ordered):
            if not self._may_lead(first, self.costs[ordered[0]]):
                break
            if self.followers(first, ordered).all():
                return [first, *ordered[:place], *ordered[place + 1 :]]
        return None

    def fits(self, others: Members, newcomer: int) -> bool:
        if others and self.conflicts([newcomer], others).any():
            return False
        return self.arranged([*others, newcomer]) is not None

    def compatible(self, candidates: Members) -> Members:
        members: Members = []
        for candidate in sorted(candidates, key=self.costs.__getitem__):
            if self.fits(members, candidate):
                members.append(candidate)
        return members

    def seek(self, request: OracleRequest) -> Answer:
        """Ask again with more emphasis on the routes that the answer clashed with.

        The dual bound stays that of the request as it was given.
        """
        seen, answer = len(self), self.furthest(request)
        emphasis = np.ones(len(request.others)) if request.emphasis is None else request.emphasis
        for _ in range(_STEERINGS if request.cutoff == -math.inf else 0):
            if answer.found or len(self) == seen:
                break
            blamed = self.conflicts(range(seen, len(self)), request.others).any(axis=0)
            if blamed.all() or not blamed.any():
                break
            emphasis = np.where(blamed, 3 * emphasis, emphasis)
            seen = len(self)
            answer = answer._replace(found=self.furthest(request._replace(emphasis=emphasis)).found)
        return answer

    def _first_solution(self, request: OracleRequest) -> Ints | None:
        if request.optimal_only or not request.others:
            return None
        return self.solutions[min(request.others, key=self.costs.__getitem__)]

    def _search_limits(self, request: OracleRequest) -> SearchLimits:
        """In a large family each route is costly, and as likely as the last to break a rule."""
        patience, passes = super()._search_limits(request).patience, _MISFITS
        calls = min(PATIENCE, _RULED_WORK // max(1, self.family.size))
        if request.depth != Depth.EXACT:
            patience, passes = min(patience, max(1, calls)), min(passes, calls // 2)
        return SearchLimits(patience, iter(range(_RETRIES * PATIENCE // max(1, calls))), passes)
