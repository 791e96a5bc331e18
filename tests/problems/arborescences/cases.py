"""Tiny calls of `mw.arborescences` from node 0, checked against all arborescences."""

from itertools import product
from typing import NamedTuple

import manyways as mw
from tests.support import draw
from tests.support.checker import check
from tests.support.graphs import Tiny
from tests.support.optimum import Problem


def all_arborescences(tiny):
    def rooted(arcs):
        reached = {0}
        for _ in arcs:
            reached |= {tiny.edges[arc][1] for arc in arcs if tiny.edges[arc][0] in reached}
        return len(reached) == tiny.nodes

    entering = [
        [arc for arc, (_, head) in enumerate(tiny.edges) if head == node]
        for node in range(1, tiny.nodes)
    ]
    return [*filter(rooted, product(*entering))]


class ArborescencesCase(NamedTuple):
    tiny: Tiny
    universe: list
    k: int
    diversity_weight: list
    keywords: dict

    def solve_and_check(self):
        tiny, universe, k, diversity_weight, keywords = self
        result = mw.arborescences(tiny.graph(), 0, k, diversity_weight=diversity_weight, **keywords)
        return check(result, universe, k, tiny.weights, diversity_weight, keywords)


def draw_arborescences(rng, only=None):
    tiny = draw.multigraph(rng, True, 6, 13, draw.PALETTES + draw.SIGNED)
    universe, size = all_arborescences(tiny), len(tiny.edges)
    diversity_weight = draw.diversity_weights(rng, size) if rng.randrange(2) else [1] * size
    k, best = rng.randint(1, 4), Problem(universe, tiny.weights, [], {}).least
    keywords = draw.keyword_mix(rng, best, only=only)
    return ArborescencesCase(tiny, universe, k, diversity_weight, keywords)
