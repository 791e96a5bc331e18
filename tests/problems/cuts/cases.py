"""Tiny calls of `mw.min_cuts`, checked against the cuts of all bipartitions."""

import math
from typing import NamedTuple

import pytest

import manyways as mw
from tests.support import draw
from tests.support.checker import check
from tests.support.graphs import Tiny, all_cuts, leaving
from tests.support.optimum import Problem


class CutsCase(NamedTuple):
    tiny: Tiny
    ends: tuple  # the source and the target, or empty for global cuts
    k: int
    diversity_weight: list
    keywords: dict

    def solve_and_check(self):
        tiny, ends, k, diversity_weight, keywords = self
        cuts = all_cuts(tiny, *ends)
        if all(math.inf in [tiny.weights[edge] for edge in cut] for cut in cuts):
            with pytest.raises(mw.NoSolutionError, match="infinite capacity"):
                mw.min_cuts(tiny.graph(), k, *ends)
            return None
        result = mw.min_cuts(tiny.graph(), k, *ends, diversity_weight=diversity_weight, **keywords)
        for cut in result:
            side = set(cut.nodes)
            assert leaving(tiny, side) == tuple(cut.edge_ids)
            assert side & {*ends} == {*ends[:1]}
            assert ends or 0 < 2 * len(side) <= tiny.nodes
        hard = any(
            weight == 0 < diversity
            for weight, diversity in zip(tiny.weights, diversity_weight, strict=True)
        )
        promises = {"promise_optimal": False} if hard else {}
        return check(result, cuts, k, tiny.weights, diversity_weight, keywords, **promises)


def draw_cuts(rng, only=None):
    between = rng.randrange(2)
    palettes = (*draw.PALETTES, [1], [1], [1, 1, math.inf])
    tiny = draw.multigraph(rng, None if between else False, 6, 10, palettes)
    if rng.randrange(3) == 0:  # Rings and chains have many tied cuts.
        ring = [(node, (node + 1) % tiny.nodes) for node in range(tiny.nodes)]
        edges = (ring * rng.randint(1, 2) + tiny.edges[: rng.randrange(3)])[rng.randrange(2) :]
        tiny = tiny._replace(edges=edges, weights=draw.values(rng, len(edges), palettes))
    if rng.randrange(10) == 0:
        edges = [*tiny.edges, (tiny.nodes, tiny.nodes + rng.randrange(2))]
        tiny = Tiny(edges[-1][1] + 1, edges, [*tiny.weights, tiny.weights[0]], tiny.directed)
    ends = tuple(rng.sample(range(tiny.nodes), 2)) if between else ()
    count = len(tiny.edges)
    diversity_weight = draw.diversity_weights(rng, count) if rng.randrange(2) else [1] * count
    best = Problem(all_cuts(tiny, *ends), tiny.weights, [], {}).least
    keywords = {} if best == math.inf else draw.keyword_mix(rng, best, only=only)
    return CutsCase(tiny, ends, rng.randint(1, 4), diversity_weight, keywords)
