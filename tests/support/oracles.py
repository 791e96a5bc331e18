"""Oracles over a listed family of sets that give the worst answer their declaration allows."""

from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import combinations
from unittest.mock import patch

import manyways as mw
from manyways.engine.steps.choosing import listed
from manyways.problems.oracles import plans
from tests.support import draw
from tests.support.optimum import exact, total

KINDS = ("forced", "sets", "objects")


class Poorest(mw.Oracle):
    factors, metric, best_is_optimal = (1, 1), True, True

    @classmethod
    def of(cls, kind, universe, weights, spread, **declared):
        oracle = cls()
        oracle.universe, oracle.weights, oracle.diversity_weight = universe, weights, spread
        oracle.weigh = cache(lambda one: float(total([*map(exact, weights)], one)))
        if kind == "objects":
            oracle.distance = oracle.difference
        else:
            oracle.elements, oracle.accepts_forced = range(len(weights)), kind == "forced"
        oracle.diameter = max(oracle.difference(a, b) for a in universe for b in universe)
        vars(oracle).update(declared)
        return oracle

    def diversify(self, k, **keywords):
        spread = None if self.elements is None else self.diversity_weight
        return mw.diversify(self, k, diversity_weight=spread, **keywords)

    def difference(self, one, other):
        return sum(self.diversity_weight[element] for element in sorted(set(one) ^ set(other)))

    def weight(self, solution):
        weight = self.weigh(tuple(solution))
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
    spread = draw.diversity_weights(rng, size)
    if kind == "objects":  # Different objects must be apart.
        spread = [weight or 1 for weight in spread]
    weights = [*draw.values(rng, size, palettes), 1]
    maximize = rng.random() < 0.5
    return Poorest.of(kind, universe, weights, [*spread, 1], maximize=maximize, **declared)


@contextmanager
def unlisted(active=True):
    with ExitStack() as stack:
        for module in (listed, plans) if active else ():
            stack.enter_context(patch.object(module, "choose_if_listed"))
        yield


@contextmanager
def bare_insertion():
    """Nothing mends the oracle's answers, so the factor rests on the theorem alone."""
    with patch.object(plans, "choose_plan", return_value=(plans.insert_exactly,)):
        yield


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
