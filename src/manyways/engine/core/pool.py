"""The solution pool: each solution met is kept once and numbered, so that steps can reuse it."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, flags, ints
from manyways.engine.core.family import LARGE_K, Depth, Family, Query
from manyways.engine.core.lazy import lazy
from manyways.engine.core.measure import OVERLAP
from manyways.engine.core.pair_scores import Overlaps
from manyways.engine.core.ranking import Exclusion, Lawler, Ranking
from manyways.engine.core.space import Answer, Members, OracleRequest, Space
from manyways.kernels.adjacency import owners, ragged

# Oracle calls after which a quick search settles for a solution at hand, or gives up.
PATIENCE = 30
# A search under "min" makes this many probes. In a large family it makes fewer, so that the probes
# times the elements stay below the second number.
_PROBES = 750
_PROBED_ELEMENTS = 200_000


class SearchLimits(NamedTuple):
    """How long a search for a solution that may join a set goes on."""

    patience: float  # oracle calls at a time
    retries: Iterator[int]  # an item for each renewal of the patience, while no solution is found
    passes: int  # how many solutions that break a rule for sets may be passed over


class Pool(Space):
    """Solutions that are sets of elements."""

    def __init__(self, family: Family) -> None:
        super().__init__(family.options, family.limits, family.clock)
        self.family = family
        self.effort = family.effort
        self.overlap = family.measure == OVERLAP
        self.metric, self.cost_breaks_ties = not self.overlap, family.cost_breaks_ties
        self.solutions: list[Ints] = []
        self._numbers: dict[bytes, int] = {}
        self._counted: tuple[Ints, Ints] | None = None  # a large set, and its counts
        self.add(family.best)

    @lazy
    def granularity(self) -> int:  # type: ignore[override]
        family, weight = self.family, self.family.diversity_weight
        if not family.integral_diversity:
            return 0
        highest = weight[weight.argmax()] if weight.size else 0  # quicker than `max` for few
        if highest == 0 or highest != weight[weight.argmin()]:
            return 1
        return int(highest) * (2 if family.same_size and not self.overlap else 1)

    def add(self, solution: Ints, cost: float | None = None) -> int:
        """The number of the solution, which is new if the solution is."""
        elements = solution.copy()
        elements.sort()
        key = elements.tobytes()
        if key not in self._numbers:
            self._numbers[key] = len(self.solutions)
            self.solutions += [solution]
            self.costs += [self.family.cost_of(solution) if cost is None else cost]
        return self._numbers[key]

    def add_table(self, first: Ints, items: Ints, costs: Iterable[float]) -> Members:
        """`add` for each row of a `Ragged`. One sort serves them all."""
        numbers, known = self._numbers, len(self.solutions)
        shift = np.arange(first.size - 1).repeat(first[1:] - first[:-1]) * self.family.cost.size
        elements = items[: first[-1]] + shift
        elements.sort()
        keys, width = (elements - shift).tobytes(), elements.itemsize
        members: Members = []
        for (start, stop), cost in zip(pairwise(first.tolist()), costs, strict=False):
            key = keys[width * start : width * stop]
            if key not in numbers:
                numbers[key], known = known, known + 1
                self.solutions += [items[start:stop]]
                self.costs += [cost]
            members += [numbers[key]]
        return members

    def add_admissible(self, solutions: list[Ints]) -> Members:
        """The numbers of those of the solutions that are within the limit."""
        priced = zip(solutions, map(self.family.cost_of, solutions), strict=True)
        return [self.add(one, cost) for one, cost in priced if cost <= self.family.limits.cap]

    def list_all(self, most: int) -> bool:
        """Take in every admissible solution if there are at most `most`, and say whether so."""
        if not self.complete and (solutions := self.family.listing(most)) is not None:
            table = ragged(solutions)
            self.add_table(*table, self.family.costs_of(table))
            self.complete = True
        return self.complete

    def list_if_quick(self, most: int, elements: int) -> bool:
        most = min(most, elements // max(1, len(self.family.best)))
        if self.family.lists_quickly and most > self.effort.listing:
            self.list_all(most)
        return self.complete

    def of(self, members: Sequence[int]) -> list[Ints]:
        return [*map(self.solutions.__getitem__, members)]

    def counts(self, members: Members, emphasis: Floats | None = None) -> Ints:
        """How many of the members have each element, or how much emphasis they have together."""
        if emphasis is None and len(members) > LARGE_K:
            return self._updated_counts(np.array(members))
        if emphasis is None and members:
            return self.family.counts_of(self.of(members))
        table = ragged(self.of(members))
        weights = None if emphasis is None else emphasis[owners(table)]
        return np.bincount(table.items, weights, self.family.size)

    def _updated_counts(self, members: Ints) -> Ints:
        """The counts of a large set, from those of the last one and the members that differ."""
        change = np.bincount(members, minlength=len(self))
        counts = ints(self.family.size)
        if self._counted is not None:
            change -= np.bincount(self._counted[0], minlength=len(self))
            counts += self._counted[1]
        changed = np.flatnonzero(change)
        if len(changed):
            table = ragged(self.of(changed.tolist()))
            by_item = change[changed][owners(table)]
            counts += np.bincount(table.items, by_item, len(counts)).astype(np.int64)
        self._counted = members, counts
        return counts.copy()

    def sizes(self, members: Sequence[int], weight: Floats) -> Floats:
        """The weight of each of the members."""
        table = ragged(self.of(members))
        return np.bincount(owners(table), weight[table.items], len(members)).astype(np.float64)

    def scores(self, rows: Sequence[int], columns: Sequence[int]) -> Floats:
        return self._scores(rows, Overlaps(self.of(columns), self.family.diversity_weight))

    def against_all(self) -> Callable[[int], Floats]:
        index = Overlaps(self.solutions, self.family.diversity_weight)
        return lambda member: self._scores([member], index)[0]

    def _scores(self, rows: Sequence[int], index: Overlaps) -> Floats:
        per_size, shared = self.family.measure
        if per_size:
            return index.distances(self.of(rows), self.family.integral_diversity)
        scores = index.shared(self.of(rows))
        scores *= -shared
        return scores

    def score_against(self, member: int, others: Members) -> float:
        """The sum of the member's scores with the others, from their counts alone."""
        per_size, shared = self.family.measure
        uses, solution = self.counts(others), self.solutions[member]
        if not per_size:
            return -shared * float((self.family.diversity_weight[solution] * uses[solution]).sum())
        has = flags(self.family.size, solution)
        times = per_size * uses + has * (per_size * len(others) - shared * uses)
        return float((self.family.diversity_weight * times).sum())

    def total(self, members: Members) -> float:
        size = len(members)
        counts = self.counts(members) if size > LARGE_K else self.family.counts_of(self.of(members))
        uses = self.family.measure.total(size, counts)
        return float(np.add.reduce(self.family.diversity_weight * uses))

    def ranking(self, query: Query) -> Ranking:
        """The solutions of the query, those of greater gain first."""
        if self.complete:
            return _Sorted(self, query)
        return (Exclusion if self.family.avoids else Lawler)(self.family, query)

    def furthest(self, request: OracleRequest) -> Answer:
        family, others = self.family, request.others
        per_size, shared = family.measure
        emphasis = np.ones(len(others)) if request.emphasis is None else request.emphasis
        uses = self.counts(others, request.emphasis)
        used = family.diversity_weight * uses
        gain, base = used * -shared, 0.0  # `base` is what the empty set would score
        if per_size:
            gain = family.diversity_weight * (per_size * emphasis.sum() - shared * uses)
            base = per_size * float(used.sum())
        limit = self.limits.best if request.optimal_only else self.limits.cap
        cutoff, first = request.cutoff - base, self._first_solution(request)
        avoid = self.of(others) if family.avoids and self.options.distinct else ()
        query = Query(gain, limit, request.depth, cutoff=cutoff, first=first, avoid=avoid)
        answer = self._draw(self.ranking(query), request, gain, base)
        self.add_admissible(family.byproducts())
        return answer

    @property
    def probes(self) -> int:
        by_size = min(_PROBES, _PROBED_ELEMENTS // (self.family.size + 1))
        return self.family.probes or max(self.effort.swaps, by_size)

    def probe(
        self, request: OracleRequest, leaver: int, shake: float, random: np.random.Generator
    ) -> int | None:
        """One oracle call with randomly perturbed gains, biased towards the leaver's elements."""
        family = self.family
        per_size, shared = family.measure
        plain = per_size - shared * self.counts(request.others, request.emphasis)
        pull = shake * random.random() * (flags(family.size, self.solutions[leaver]) - 0.5)
        rate = plain + pull + shake * random.normal(0, 0.5, family.size)
        if self.overlap:  # The oracles for overlap assume that no gain is positive.
            rate = np.minimum(rate, 0)
        limit = self.limits.best if request.optimal_only else self.limits.cap
        query = Query(family.diversity_weight * rate, limit, first=self._first_solution(request))
        solution = family.probe(query, self.solutions[leaver])
        self.add_admissible(family.byproducts())
        return None if solution is None else self.add(solution)

    def _first_solution(self, request: OracleRequest) -> Ints | None:
        """The solution that leads the set, where rules for sets measure the others against it."""
        return None

    def _search_limits(self, request: OracleRequest) -> SearchLimits:
        # Without a cutoff a solution is needed, and the search goes on until it has one.
        patience = PATIENCE if request.cutoff == -math.inf else 3
        return SearchLimits(math.inf if request.depth == Depth.EXACT else patience, count(), 0)

    def _draw(self, ranking: Ranking, request: OracleRequest, gain: Floats, base: float) -> Answer:
        """The first solutions of the ranking that may join the others."""
        others = request.others
        taken = set(others) if self.options.distinct else set()
        needed = request.cutoff == -math.inf
        patience, retries, passes = self._search_limits(request)
        found: Members = []
        dual_bound, misfits, repeats = -math.inf, 0, 0
        while len(found) < request.wanted and (misfits <= passes or self.complete):
            solution = ranking.take(patience)
            while solution is None and needed and not found and ranking.may_have_more:
                if next(retries, None) is None:
                    break
                solution = ranking.take(patience)
            if solution is None:
                break
            member = self.add(solution)
            if member in taken:
                repeats += 1
                if repeats > PATIENCE and not (needed or self.complete or patience == math.inf):
                    break
                continue
            dual_bound = max(dual_bound, float(gain[solution].sum()))
            if self.fits(others + found, member):
                found.append(member)
            else:
                misfits += 1
        return Answer(found, base + max(dual_bound, ranking.dual_bound))


class _Sorted:
    """The ranking of a pool that has every solution."""

    def __init__(self, pool: Pool, query: Query) -> None:
        gains = pool.sizes(range(len(pool)), query.gain)
        within = np.flatnonzero(np.array(pool.costs) <= query.limit)
        self._order = within[np.argsort(gains[within], kind="stable")].tolist()
        self._gains, self._pool, self._cutoff = gains, pool, query.cutoff

    @property
    def dual_bound(self) -> float:
        return float(self._gains[self._order[-1]]) if self._order else -math.inf

    @property
    def may_have_more(self) -> bool:
        return self.dual_bound > self._cutoff

    def take(self, patience: float = math.inf) -> Ints | None:
        self._pool.clock.check()
        return self._pool.solutions[self._order.pop()] if self.may_have_more else None
