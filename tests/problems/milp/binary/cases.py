"""Tiny calls of `mw.milp` on binary variables, checked against all feasible points."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

import manyways as mw
from tests.support.checker import check
from tests.support.draw import PALETTES, SIGNED, diversity_weights, keyword_mix, values
from tests.support.models import highs_model
from tests.support.optimum import exact


class BinaryCase(NamedTuple):
    cost: list
    rows: list
    most: list
    maximize: bool
    diversity_weight: list
    k: int
    keywords: dict
    universe: list

    def solve(self, **more):
        model = highs_model(self.cost, self.rows, self.most, maximize=self.maximize)
        return mw.milp(
            model, self.k, diversity_weight=self.diversity_weight, **self.keywords, **more
        )

    def check(self, result, **more):
        arguments = self.universe, self.k, self.cost, self.diversity_weight, self.keywords | more
        return check(result, *arguments, maximize=self.maximize, promise_optimal=False)

    def solve_and_check(self, promise_best=True):
        """Without `promise_best`, time may run out before the first solve finds or proves one."""
        try:
            result = self.solve()
        except mw.ManywaysError as error:
            if promise_best or not str(error).startswith("Time ran out before a solution"):
                raise
            return None
        if self.keywords.get("quick"):
            assert result.method in ("furthest insertion", "one best solution")
        if promise_best or result.best_bound == result.best_weight:
            return self.check(result)
        assert not result.exhausted
        assert any(note.startswith("The optimum is not proven") for note in result.notes)
        return None


def draw_binary(rng, only=None):
    size, maximize = rng.randint(1, 6), rng.random() < 0.5
    rows = [
        values(rng, size, ([-2, -1, 0, 1, 3], [0, 1], [0, -1])) for _ in range(rng.randrange(4))
    ]
    inside = values(rng, size, ([0, 1],))
    most = [int(np.dot(row, inside)) + rng.randrange(3) for row in rows]
    points = [
        x for x in product((0, 1), repeat=size) if np.all(np.dot(rows or 0, x) <= (most or 0))
    ]
    universe = [np.flatnonzero(x).tolist() for x in points]
    cost = values(rng, size, PALETTES + SIGNED)
    best = (max if maximize else min)(sum(exact(cost[i]) for i in one) for one in universe)
    keywords = keyword_mix(rng, float(best), maximize, only)
    if best == 0 and keywords.get("stretch", 1) > 1:
        keywords["stretch"] = math.inf
    k = rng.randint(1, 3 if len(universe) > 20 else 5)
    return BinaryCase(
        cost, rows, most, maximize, diversity_weights(rng, size), k, keywords, universe
    )
