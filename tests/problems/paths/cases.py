"""Tiny calls of `mw.paths` without slack, from node 0 to the last, checked against all paths."""

from itertools import pairwise
from typing import NamedTuple

import networkx as nx

import manyways as mw
from tests.support import draw
from tests.support.checker import check
from tests.support.graphs import Tiny, simple_paths


class ShortestPathsCase(NamedTuple):
    tiny: Tiny
    k: int
    diversity_weight: list | None
    keywords: dict

    def solve_and_check(self):
        tiny, k, diversity_weight, keywords = self
        target = tiny.nodes - 1
        result = mw.paths(tiny.graph(), 0, target, k, diversity_weight=diversity_weight, **keywords)
        universe = simple_paths(tiny, 0, target)
        for path in result:
            assert tuple(path.edge_ids) in universe
            assert (path.nodes[0], path.nodes[-1]) == (0, target)
            assert [edge[:2] for edge in path.edges] == list(pairwise(path.nodes))
            assert [{*edge[:2]} for edge in path.edges] == [{*tiny.edges[e]} for e in path.edge_ids]
        diversity_weight = diversity_weight or tiny.weights
        hard = has_costly_zero_cycle(tiny, diversity_weight)
        promises = {"promise_optimal": False, "promise_half": False} if hard else {}
        return check(result, universe, k, tiny.weights, diversity_weight, keywords, **promises)


def has_costly_zero_cycle(tiny, diversity_weight):
    """Whether a cycle of length zero carries diversity weight, which lifts the promises."""
    zero = [edge for edge, weight in enumerate(tiny.weights) if weight == 0]
    links = nx.DiGraph(tiny.edges[edge] for edge in zero)
    return any(
        diversity_weight[edge] > 0
        and tail != head
        and (not tiny.directed or nx.has_path(links, head, tail))
        for edge in zero
        for tail, head in [tiny.edges[edge]]
    )


def draw_shortest_paths(rng, palettes=draw.PALETTES):
    recipe = rng.choice([draw.layered_multigraph, draw.layered_multigraph, draw.multigraph])
    tiny = recipe(rng, palettes=palettes)
    diversity_weight = draw.diversity_weights(rng, len(tiny.edges)) if rng.randrange(2) else None
    k, keywords = rng.randint(1, 5), draw.keyword_mix(rng, only=("distinct", "seed"))
    return ShortestPathsCase(tiny, k, diversity_weight, keywords)
