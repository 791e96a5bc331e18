"""Tiny calls of `mw.spanning_trees` and `mw.bases`, checked against all trees and bases."""

from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

import manyways as mw
from tests.support import draw
from tests.support.checker import check
from tests.support.graphs import Tiny, spanning_forests
from tests.support.optimum import Problem


class TreesCase(NamedTuple):
    tiny: Tiny
    trees: list
    k: int
    diversity_weight: list
    keywords: dict

    def solve_and_check(self):
        tiny, trees, k, diversity_weight, keywords = self
        result = mw.spanning_trees(tiny.graph(), k, diversity_weight=diversity_weight, **keywords)
        return check(result, trees, k, tiny.weights, diversity_weight, keywords)


def draw_trees(rng, only=None):
    palettes = draw.PALETTES + draw.SIGNED
    tiny = draw.multigraph(rng, directed=False, most_nodes=6, most_edges=9, palettes=palettes)
    trees, size = spanning_forests(tiny), len(tiny.edges)
    diversity_weight = draw.diversity_weights(rng, size) if rng.randrange(2) else [1] * size
    k, best = rng.randint(1, 4), Problem(trees, tiny.weights, [], {}).least
    return TreesCase(tiny, trees, k, diversity_weight, draw.keyword_mix(rng, best, only=only))


def uniform(rng, size):
    rank = rng.randint(0, size)
    return mw.Matroid.uniform(size, rank), lambda chosen: len(chosen) <= rank


def partition(rng, size):
    groups, room = rng.choices(range(3), k=size), rng.choices([0, 1, 1, 2], k=3)
    return mw.Matroid.partition(groups, room), lambda chosen: all(
        sum(groups[e] == group for e in chosen) <= room[group] for group in range(3)
    )


def acyclic(edges):
    def test(chosen):
        sets = nx.utils.UnionFind()
        ends = (edges[e] for e in chosen)
        return all(sets[u] != sets[v] and not sets.union(u, v) for u, v in ends)

    return test


def graphic(rng, size):
    edges = [(rng.randrange(5), rng.randrange(5)) for _ in range(size)]
    graph = mw.Graph.from_edges([u for u, _ in edges], [v for _, v in edges])
    return mw.Matroid.graphic(graph), acyclic(edges)


def transversal(rng, size):
    slots = [rng.sample(range(4), rng.choice([0, 1, 1, 2, 2, 3])) for _ in range(size)]
    return mw.Matroid.transversal(slots), lambda chosen: any(
        len(set(pick)) == len(chosen) for pick in product(*(slots[e] for e in chosen))
    )


def linear(rng, size, form=lambda rng, matrix: matrix):
    rows = rng.randint(1, 4)
    matrix = np.array(rng.choices([0, 0, 1, 1, -1, 2], k=rows * size)).reshape(rows, size)
    given = form(rng, np.vstack([matrix] * rng.choice([1, 3])))

    def test(chosen):
        return not chosen or np.linalg.matrix_rank(matrix[:, list(chosen)]) == len(chosen)

    return mw.Matroid.linear(given), test


def floats(rng, size):
    scales = rng.choices([0.1, 1e-30, 7e20], k=size)
    return linear(rng, size, lambda rng, m: rng.choice([np.array, csr_array])(m * scales))


def fractions(rng, size):
    scales = np.array([Fraction(1, rng.randint(1, 9)) for _ in range(size)])
    return linear(rng, size, lambda _, matrix: (matrix * scales).tolist())


def by_function(rng, size):
    test = rng.choice([uniform, partition, graphic, transversal, linear])(rng, size)[1]
    return mw.Matroid(size, test), test


# Each draws a matroid, and a test of independence that does not use manyways.
MATROIDS = [uniform, partition, graphic, transversal, linear, floats, fractions, by_function]


class BasesCase(NamedTuple):
    matroid: mw.Matroid
    bases: list
    k: int
    weights: list
    diversity_weight: list
    keywords: dict

    def solve_and_check(self):
        matroid, bases, k, weights, diversity_weight, keywords = self
        result = mw.bases(matroid, k, weight=weights, diversity_weight=diversity_weight, **keywords)
        return check(result, bases, k, weights, diversity_weight, keywords)


def draw_bases(rng, kinds=MATROIDS, only=None):
    size = rng.randint(0, 7)
    matroid, test = rng.choice(kinds)(rng, size)
    levels = ([*filter(test, combinations(range(size), n))] for n in range(size, -1, -1))
    bases = next(filter(None, levels))
    weights = draw.values(rng, size, draw.PALETTES + draw.SIGNED)
    keywords = draw.keyword_mix(rng, Problem(bases, weights, [], {}).least, only=only)
    k = rng.randint(1, 4)
    return BasesCase(matroid, bases, k, weights, draw.diversity_weights(rng, size), keywords)
