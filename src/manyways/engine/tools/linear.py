"""Families that can maximise any linear gain quickly, as long as no limit on cost binds.

From that they get the oracle within a limit, the listing, and the packings with a multiplier.
"""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, flags
from manyways.engine.core.family import LARGE_K, Family, Found, Packer, Packing, Query, Subproblem
from manyways.engine.core.ranking import list_by_oracle
from manyways.engine.tools.budgeted import BudgetedSearch

# A listing gives up after oracle calls that look at this many elements in all.
_LISTING_WORK = 3_000_000
# Up to this many elements, a probe guesses the multiplier, and doubles it up to `_GUESSES` times.
_GUESSED_MOST = 300
_GUESSES = 4


class Gains(NamedTuple):
    """Asks for the counts of `units` solutions. After t uses, the next gains first - t * step."""

    first: Floats
    step: Floats  # never negative
    units: int
    best_only: bool  # each of the solutions is an optimal one


class Counts(NamedTuple):
    """How many solutions have each element, and a way to get such solutions."""

    counts: Ints
    split: Callable[[], list[Ints]]


class LinearFamily(Family):
    """Subclasses give the two `maximise` methods, and `best_counts` and `walk` if they can."""

    reweighable = True
    # The multiplier that the last search ended with, over the largest gain of an element.
    last_multiplier = 0.0
    # The multiplier that the next probe starts with, in units of `first_multiplier(1)`.
    _probe_multiplier = 0.5

    @abstractmethod
    def maximise(self, gain: Floats, subproblem: Subproblem) -> Ints | None:
        """The subproblem's solution of greatest gain, whatever it costs; None if it has none."""

    @abstractmethod
    def maximise_among_optimal(self, gain: Floats, subproblem: Subproblem) -> Ints | None:
        """The same among the optimal solutions. Without one, it gives None or a dearer solution."""

    def best_counts(self, gains: Gains) -> Counts | None:
        """The counts of greatest gain, where the family can find them."""
        return None

    def walk(self, over: Ints, within: Ints, merit: Floats, limit: float) -> tuple[Ints, Ints]:
        """From two best solutions under `merit`, on either side of the limit, find two closer."""
        return over, within

    def cheapest(self, subproblem: Subproblem) -> Ints | None:
        return self.best if subproblem.is_root else self.maximise(-self.cost, subproblem)

    def search(self, query: Query) -> Found:
        if query.limit > self.limits.best:
            return BudgetedSearch(self, query).run()
        solution = self.maximise_among_optimal(query.gain, query.subproblem)
        if solution is None or self.cost_of(solution) > query.limit:
            return Found(None, -np.inf)
        return Found(solution, float(query.gain[solution].sum()))

    def probe(self, query: Query, near: Ints) -> Ints | None:
        """In a small family, many rough answers at guessed multipliers serve better."""
        if query.limit <= self.limits.best or self.size > _GUESSED_MOST:
            return self.search(query).solution
        multiplier, unit = self._probe_multiplier, self.first_multiplier(1)
        for guess in range(_GUESSES):
            solution = self.maximise(query.gain - multiplier * unit * self.cost, Subproblem())
            if solution is not None and self.cost_of(solution) <= query.limit:
                change = 1.15 if guess else 0.85
                self._probe_multiplier = max(1e-6, self._probe_multiplier * change)
                return solution
            multiplier *= 2
        self._probe_multiplier = min(1e6, 2 * self._probe_multiplier)
        return None

    def listing(self, most: int) -> list[Ints] | None:
        calls = max(1, most // 1000) * _LISTING_WORK // (self.size + 300)
        # Lawler's method takes a call for each element of the best solution, even if it is alone.
        return None if calls <= len(self.best) else list_by_oracle(self, most, self.cheapest, calls)

    def packers(self) -> list[Packer]:
        if self.limits.tight or not self.options.include_best:
            return [self.pack]
        if self._radius == 0:
            return [self._pack_beside_best]
        nearly_unique = 4 * self._radius < self.diversity_weight[self.best].sum()
        return [self._pack_beside_best, self.pack] if nearly_unique else [self.pack]

    def pack(self, k: int, multiplier: float) -> Packing | None:
        found = self._counts(k, multiplier, [])
        return found and self.packing_of(k, *found)

    def _pack_beside_best(self, k: int, multiplier: float) -> Packing | None:
        """The packing whose first solution is `best`.

        The first could also be another optimal solution. That is at most `_radius` further from
        each of the other k - 1, by the triangle inequality, so the score is raised by as much.
        """
        found = self._counts(k, multiplier, [self.best])
        if found is None:
            return None
        packing = self.packing_of(k, *found)
        return packing._replace(score=packing.score + (k - 1) * self._radius)

    @cached_property
    def _radius(self) -> float:
        """The greatest distance of an optimal solution from `best`."""
        has = flags(self.size, self.best)
        gain = np.where(has, -self.diversity_weight, self.diversity_weight)
        furthest = self.maximise_among_optimal(gain, Subproblem())
        return float(self.diversity_weight[has != flags(self.size, furthest)].sum())

    def _counts(self, k: int, multiplier: float, given: list[Ints]) -> Counts | None:
        used = self.counts_of(given)
        first = self.diversity_weight * self.measure.marginal(k, used) - multiplier * self.cost
        step = self.measure.shared * self.diversity_weight
        found = self.best_counts(Gains(first, step, k - len(given), self.limits.tight))
        return found and Counts(found.counts + used, lambda: self._repaired(given + found.split()))

    def _repaired(self, solutions: list[Ints]) -> list[Ints]:
        """Each solution over the limit gives way to the one furthest from all the others."""
        k, used = len(solutions), self.counts_of(solutions)
        for place, solution in enumerate(solutions[:] if k <= LARGE_K else []):
            if self.cost_of(solution) > self.limits.cap:
                used[solution] -= 1
                gain = self.diversity_weight * self.measure.marginal(k, used)
                repaired = self.search(Query(gain, self.limits.cap)).solution
                solutions[place] = self.best if repaired is None else repaired
                used[solutions[place]] += 1
        return solutions
