"""Oracles over a listed family of sets that give the worst answer their declaration allows."""

from functools import cache
from itertools import combinations

import manyways as mw
from tests.support import draw
from tests.support.optimum import exact, total

KINDS = ("forced", "sets", "objects")


class Poorest(mw.Oracle):
    factors, metric, best_is_optimal = (1, 1), True, True

    @classmethod
    def of(cls, kind, universe, weights, diversity_weight, **declared):
        oracle = cls()
        oracle.universe, oracle.weights = universe, weights
        oracle.diversity_weight = diversity_weight
        oracle.exact_weight = cache(lambda one: float(total([*map(exact, weights)], one)))
        if kind == "objects":
            oracle.distance = oracle.difference
        else:
            oracle.elements, oracle.accepts_forced = range(len(weights)), kind == "forced"
        oracle.diameter = max(oracle.difference(a, b) for a in universe for b in universe)
        vars(oracle).update(declared)
        return oracle

    def diversify(self, k, **keywords):
        diversity_weight = None if self.elements is None else self.diversity_weight
        return mw.diversify(self, k, diversity_weight=diversity_weight, **keywords)

    def difference(self, one, other):
        return sum(self.diversity_weight[element] for element in sorted(set(one) ^ set(other)))

    def weight(self, solution):
        weight = self.exact_weight(tuple(solution))
        return int(weight) if weight.is_integer() else weight

    def best(self):
        return (max if self.maximize else min)(self.universe, key=self.weight)

    def furthest(self, request):
        allowed = [one for one in self.universe if request.allows(one)]
        if not allowed:
            return None
        (a, b), top = self.factors, max(map(request.score, allowed))
        if a is None:
            least = -float("inf")
        elif a == 1:
            least = top
        elif self.approximates == "distance":
            least = top / a
        else:
            most = self.diameter * self._others(request)
            least = most - a * (most - top)
        limit = request.limit / b if self.maximize else request.limit * b
        wider = mw.Request(**vars(request) | {"limit": limit})
        least = min(least, top)
        answers = [x for x in self.universe if wider.allows(x) and request.score(x) >= least]
        sign = 1 if self.maximize else -1
        return list(min(answers, key=lambda one: (request.score(one), sign * self.weight(one))))

    def _others(self, request):
        """With forced elements the chosen are not listed, but the last gain counts them."""
        return request.gain[len(self.weights) - 1] if self.accepts_forced else len(request.chosen)


def tiny(rng, kind, palettes=draw.PALETTES + draw.SIGNED, **declared):
    """Any sets, nested ones too. The last element is in none, and has the diversity weight 1."""
    size = rng.randint(3, 8)
    positive = palettes is draw.POSITIVE
    masks = [rng.randrange(positive, 2**size) for _ in range(rng.randint(1 + 7 * positive, 24))]
    universe = [[e for e in range(size) if mask >> e & 1] for mask in dict.fromkeys(masks)]
    diversity_weight = draw.diversity_weights(rng, size)
    if kind == "objects":  # Different objects must be apart.
        diversity_weight = [weight or 1 for weight in diversity_weight]
    weights = [*draw.values(rng, size, palettes), 1]
    maximize = rng.random() < 0.5
    return Poorest.of(
        kind, universe, weights, [*diversity_weight, 1], maximize=maximize, **declared
    )


SUBSETS = [list(one) for size in range(1, 5) for one in combinations(range(4), size)]


def subsets(kind, **declared):
    return Poorest.of(kind, SUBSETS, [1, 2, 3, 4], [1] * 4, **declared)


class Hours(mw.Oracle):
    def best(self):
        return 12

    def weight(self, hour):
        return abs(hour - 12)

    def distance(self, one, other):
        return abs(one - other)

    def furthest(self, request):
        return max(filter(request.allows, range(24)), key=request.score, default=None)
