"""Tiny queries of a contraction hierarchy, checked against all simple paths."""

import math
from dataclasses import replace
from typing import NamedTuple

import pytest

import manyways as mw
from manyways.graph.graph import network_of
from tests.support import draw
from tests.support.checker import check
from tests.support.graphs import Tiny, simple_paths
from tests.support.switches.problems import by_hierarchy_alone


class PreparedCase(NamedTuple):
    tiny: Tiny
    ends: tuple
    zones: int  # the nodes below this are zones
    k: int
    overlap: bool  # whether the call is of `mw.routes`, not of `mw.paths`
    keywords: dict

    def solve_and_check(self):
        tiny, ends, zones, k, overlap, keywords = self
        graph = with_zones(tiny.graph(), zones).prepared()
        universe = [
            path
            for path in simple_paths(tiny, *ends)
            if all(node >= zones or node in ends for edge in path for node in tiny.edges[edge])
            and math.inf not in [tiny.weights[edge] for edge in path]
        ]
        solve, rules = (mw.routes, {"max_detour": math.inf}) if overlap else (mw.paths, {})
        with by_hierarchy_alone():
            if not universe:
                with pytest.raises(mw.NoSolutionError):
                    solve(graph, *ends, k)
                return
            result = solve(graph, *ends, k, **keywords, **rules)
        diversity_weight = [0 if weight == math.inf else weight for weight in tiny.weights]
        problem = universe, k, tiny.weights, diversity_weight, keywords
        check(result, *problem, overlap=overlap, promise_half=keywords["stretch"] == 1)


def with_zones(graph, zones):
    return mw.Graph(replace(network_of(graph), zones=zones))


def draw_prepared(rng):
    recipe = rng.choice([draw.layered_multigraph, draw.multigraph])
    tiny = recipe(
        rng,
        palettes=(*draw.PALETTES, [1, 2, math.inf])[: -1 if recipe != draw.multigraph else None],
    )
    ends = rng.choice([(0, tiny.nodes - 1), tuple(rng.choices(range(tiny.nodes), k=2))])
    keywords = draw.keyword_mix(rng) | {"stretch": rng.choice([1, 1, 1.3, 2, math.inf])}
    zones, k = rng.choice([0, 0, 1, 2]), rng.randint(1, 4)
    return PreparedCase(tiny, ends, zones, k, rng.random() < 0.5, keywords)
