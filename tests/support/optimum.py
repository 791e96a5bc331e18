"""The best set of solutions, by enumeration in exact arithmetic. Nothing here uses manyways."""

import math
from fractions import Fraction
from functools import lru_cache
from itertools import chain, combinations, combinations_with_replacement

import numpy as np
from hypothesis import assume, currently_in_test_context

MOST_SETS = 200_000
MOST_SOLUTIONS = 700


class TooLarge(Exception):
    """There are too many sets to try them all."""


@lru_cache(maxsize=4096, typed=True)
def exact(number):
    """The number that its decimal text stands for, so that 0.1 + 0.2 is 0.3."""
    return number if abs(number) == math.inf else Fraction(str(number))


def total(values, elements):
    """The exact sum. Adding fractions one by one would take most of the time of a check."""
    terms = [values[element] for element in elements]
    if not all(isinstance(term, Fraction) for term in terms):  # Infinite values are floats.
        return sum(terms)
    scale = math.lcm(*(term.denominator for term in terms))
    return Fraction(sum(term.numerator * (scale // term.denominator) for term in terms), scale)


def require_small(small):
    """Give up on a case that is too large: Hypothesis draws another, other callers get an error."""
    if currently_in_test_context():
        assume(small)
    elif not small:
        raise TooLarge


class Problem:
    """One instance: its admissible solutions, and the best sets of them.

    `universe` lists every solution of the plain problem as a collection of edge ids. Those with
    an edge of infinite weight are dropped. `keywords` are those that the solver got.
    """

    def __init__(
        self, universe, weights, diversity_weight, keywords, maximize=False, overlap=False
    ):
        self.weights = [exact(value) for value in weights]
        self.diversity_weight = [exact(value) for value in diversity_weight]
        self.sign = -1 if maximize else 1
        self.overlap = overlap
        self.closest = keywords.get("objective", "sum") == "min"
        self.distinct = keywords.get("distinct", True)
        self.include_best = keywords.get("include_best", True)
        solutions = (frozenset(map(int, solution)) for solution in universe)
        costs = {one: self.sign * total(self.weights, one) for one in solutions}
        self.costs = {one: cost for one, cost in costs.items() if abs(cost) != math.inf}
        self.least = min(self.costs.values(), default=math.inf)
        self.limit = self._limit(keywords) if self.costs else 0
        self.admissible = [one for one, cost in self.costs.items() if cost <= self.limit]
        self.best = [one for one in self.admissible if self.costs[one] == self.least]

    def _limit(self, keywords):
        if keywords.get("budget") is not None:
            return self.sign * exact(keywords["budget"])
        stretch = keywords.get("stretch") or 1
        return math.inf if stretch == math.inf else self.least * exact(stretch) ** self.sign

    def distance(self, one, other):
        return total(self.diversity_weight, one ^ other)

    def value(self, chosen):
        """The objective of a set: distance, or shared weight."""
        pairs = list(combinations(chosen, 2))
        if self.overlap:
            scores = [total(self.diversity_weight, one & other) for one, other in pairs]
            return max(scores, default=0) if self.closest else sum(scores)
        scores = [self.distance(one, other) for one, other in pairs]
        return min(scores, default=0) if self.closest else sum(scores)

    def largest(self, k, allowed=None):
        """The size of the largest admissible set of at most k solutions."""
        most = min(k, len(self.admissible)) if self.distinct else k
        if allowed is None:
            return most
        return next(n for n in range(most, 0, -1) if self.optimum(n, allowed) is not None)

    def optimum(self, size, allowed=None):
        """The best value of an admissible set of this size; None if there is no such set."""
        sets = self.sets(size)
        for row in np.argsort(-self.scores(sets), kind="stable"):
            chosen = [self.admissible[member] for member in sets[row]]
            if allowed is None or any(map(allowed, self._orders(chosen))):
                return self.value(chosen)
        return None

    def _orders(self, chosen):
        """The set with each of its best members first, since a rule may single out the first."""
        least = min(self.costs[one] for one in chosen)
        for place, one in enumerate(chosen):
            if self.costs[one] == least:
                yield [one, *chosen[:place], *chosen[place + 1 :]]

    def sets(self, size):
        """One row of positions in `admissible` for each set."""
        count = len(self.admissible)
        number = math.comb(count if self.distinct else count + size - 1, size)
        require_small(number <= MOST_SETS and count <= MOST_SOLUTIONS)
        choose = combinations if self.distinct else combinations_with_replacement
        members = chain.from_iterable(choose(range(count), size))
        sets = np.fromiter(members, np.int64, number * size).reshape(number, size)
        is_best = np.array([self.costs[one] == self.least for one in self.admissible])
        return sets[is_best[sets].any(axis=1)] if self.include_best else sets

    def scores(self, sets):
        """An integer for each set, greater for a better one."""
        if sets.shape[1] == 1:
            return np.zeros(len(sets))
        used = sorted(frozenset().union(*self.admissible))
        scale = math.lcm(*(self.diversity_weight[element].denominator for element in used))
        integral = [int(self.diversity_weight[element] * scale) for element in used]
        dtype = np.int64 if sum(integral) * sets.shape[1] ** 2 < 2**62 else object
        has = np.array([[element in one for element in used] for one in self.admissible], np.int64)
        shared = (has * np.array(integral, dtype)) @ has.T
        alone = shared.diagonal()
        pair = -shared if self.overlap else alone[:, None] + alone - 2 * shared
        first, second = np.triu_indices(sets.shape[1], 1)
        scores = pair[sets[:, first], sets[:, second]]
        return scores.min(axis=1) if self.closest else scores.sum(axis=1)
