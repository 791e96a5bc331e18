"""Tiny calls of `mw.diversify` with an exact oracle, checked against all of its solutions."""

import math
from typing import NamedTuple

import numpy as np

from tests.support import draw
from tests.support.checker import check
from tests.support.oracles import KINDS, Poorest, tiny


class OracleCase(NamedTuple):
    oracle: Poorest
    k: int
    keywords: dict

    def solve_and_check(self):
        oracle, k, keywords = self
        result = oracle.diversify(k, **keywords)
        assert not any("declared" in note for note in result.notes)
        if "time_limit" not in keywords:
            assert result.factor == (2 if keywords["objective"] == "sum" else None)
        if keywords.get("quick"):
            assert not result.factor or result.bound <= 2 * result.value * (1 + 1e-9)
            assert "swaps" not in result.method
        for solution in result:
            solution.edge_ids = np.array(solution.value, dtype=np.int64)
        problem = oracle.universe, k, oracle.weights, oracle.diversity_weight, keywords
        return check(result, *problem, maximize=oracle.maximize, promise_optimal=False)


def draw_oracle(rng, kind=None, palettes=draw.PALETTES + draw.SIGNED):
    oracle = tiny(rng, kind or rng.choice(KINDS), palettes)
    best = oracle.weight(oracle.best())
    keywords = draw.keyword_mix(rng, best or None, oracle.maximize)
    if best == 0 and keywords.get("stretch") != math.inf:
        keywords.pop("stretch", None)
    return OracleCase(oracle, rng.randint(1, 5), keywords)
