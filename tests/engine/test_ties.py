"""Which weights count as equal, against enumeration in exact arithmetic."""

import math
import random
from fractions import Fraction
from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pytest

import manyways as mw
from tests.support.switches.engine import unlisted

SEEDS = range(40)
BIG = 10**9


class Listed(mw.Oracle):
    """It adds its costs up in floats, and knows no tolerance of its own."""

    best_is_optimal, factors = True, (1, 1)

    def __init__(self, universe, costs):
        self.universe, self.costs, self.elements = universe, costs, range(len(costs))

    def best(self):
        return min(self.universe, key=self.weight)

    def weight(self, solution):
        return sum(self.costs[element] for element in solution)

    def furthest(self, request):
        return max(filter(request.allows, self.universe), key=request.score, default=None)


# Each family gives its number of elements, all its solutions, and a call that minimises.


def models(draw):
    sets = [ones for size in range(7) for ones in combinations(range(6), size)]
    group = draw.sample(range(6), 4)
    rows = np.eye(6)[group[:2]] - np.eye(6)[group[1:3]]
    rows = np.vstack([rows, np.eye(6)[[e for e in range(6) if e not in group]].sum(axis=0)])
    sums = [0, 0, 1]
    shape = {"integrality": 1, "bounds": (0, 1), "constraints": (rows, sums, sums)}
    universe = [ones for ones in sets if rows[:, ones].sum(axis=1).tolist() == sums]
    return 6, universe, lambda costs, k, **more: mw.milp(costs, k, **shape, **more)


def on_graph(edges, directed, size, is_valid, solve):
    def call(costs, k, **more):
        graph = mw.Graph.from_edges(*zip(*edges, strict=True), directed=directed)
        return solve(graph, costs, k, **more)

    subsets = combinations(range(len(edges)), size)
    return len(edges), [ones for ones in subsets if is_valid([edges[e] for e in ones])], call


def trees(_):
    return on_graph(
        list(combinations(range(4), 2)), False, 3, lambda edges: nx.is_tree(nx.Graph(edges)),
        lambda graph, costs, k, **more: mw.spanning_trees(graph, k, weight=costs, **more),
    )  # fmt: skip


def arborescences(_):
    return on_graph(
        [arc for arc in permutations(range(4), 2) if arc[1]], True, 3,
        lambda arcs: nx.is_arborescence(nx.DiGraph(arcs)),
        lambda graph, costs, k, **more: mw.arborescences(graph, 0, k, weight=costs, **more),
    )  # fmt: skip


def matchings(draw):
    def solve(graph, costs, k, budget=None, **more):
        budget = None if budget is None else -budget
        return mw.matchings(graph, k, 3, weight=[-cost for cost in costs], budget=budget, **more)

    edges = [(node, (node + 1) % 6) for node in range(6)]
    edges += draw.sample([(0, 2), (0, 3), (1, 4), (3, 5), (2, 5)], 2)
    return on_graph(edges, False, 3, lambda edges: len(set(sum(edges, ()))) == 6, solve)


def assignments(_):
    def solve(costs, k, **more):
        return mw.assignments(np.reshape(costs, (3, 3)), k, **more)

    return 9, [(a, 3 + b, 6 + c) for a, b, c in permutations(range(3))], solve


def oracles(draw):
    universe = draw.sample(list(combinations(range(7), 3)), 8)
    return 7, universe, lambda costs, k, **more: mw.diversify(Listed(universe, costs), k, **more)


def cuts(_):
    edges = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
    sides = [{0, *more} for size in range(3) for more in combinations((1, 2, 3), size)]
    universe = [
        tuple(e for e, ends in enumerate(edges) if len(side & set(ends)) == 1)
        for side in sides
        if side != {0, 2}
    ]
    graph = mw.Graph.from_edges(*zip(*edges, strict=True))
    return 5, universe, lambda costs, k, **more: mw.min_cuts(graph, k, weight=costs, **more)


def paths(_):
    graph = mw.Graph.from_edges("aabbcc", "bbccdd", directed=True)

    def solve(costs, k, **more):
        return mw.paths(graph, "a", "d", k, weight=costs, diversity_weight=1, **more)

    return 6, list(product((0, 1), (2, 3), (4, 5))), solve


def check(solve, costs, admitted, **limit):
    """All admitted solutions come back, and a pair is as far apart as any."""
    result = solve(costs, len(admitted) + 1, **limit)
    assert (len(result), result.exhausted) == (len(admitted), True)
    furthest = max(len(set(one) ^ set(other)) for one in admitted for other in admitted)
    with unlisted():
        pair = solve(costs, 2, include_best=False, distinct=False, **limit)
    assert pair.value <= furthest <= pair.bound
    assert pair.value == furthest or not pair.optimal


@pytest.mark.parametrize("big", [0, BIG])
@pytest.mark.parametrize("family", [models, trees, arborescences, matchings, assignments, oracles])
def test_sums_that_cancel_tie_with_zero(family, big):
    for seed in SEEDS:
        draw = random.Random(seed)
        size, universe, solve = family(draw)
        tenths = [draw.choice([0, 1, 4, 7]) for _ in range(size)]
        plain, cancelling = draw.sample(universe, 2)
        terms = draw.choice([(1, 2, -3), (-1, -2, 3), (7, 1, -8), (-7, -1, 8)])
        for element in plain:
            tenths[element] = 0
        for element, term in zip(cancelling, terms, strict=False):
            tenths[element] = term
        if big and (unused := sorted(set(range(size)) - {*plain, *cancelling})):
            tenths[draw.choice(unused)] = 10 * big
        weight = {ones: sum(tenths[element] for element in ones) for ones in universe}
        best, costs = min(weight.values()), [tenth / 10 for tenth in tenths]
        check(solve, costs, [ones for ones in universe if weight[ones] == best])
        for limit in (best, best + 1):
            admitted = [ones for ones in universe if weight[ones] <= limit]
            check(solve, costs, admitted, budget=limit / 10)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("amount", [1, 10**3, 10**6])
def test_a_model_that_may_do_nothing_ties_with_doing_it(sign, amount):
    rows = [[amount, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, -1]]
    result = mw.milp(
        [0, sign * 0.1, sign * 0.2, sign * -0.3], 3, integrality=1, constraints=(rows, 0, 0),
        bounds=(0, [1, amount, amount, amount]), variables=[0],
    )  # fmt: skip
    assert (len(result), result.exhausted) == (2, True)


@pytest.mark.parametrize("sign", [1, -1])
def test_three_binaries_that_cancel_tie_with_none(sign):
    equal = ([[1, -1, 0], [0, 1, -1]], 0, 0)
    costs = [sign * 0.1, sign * 0.2, sign * -0.3]
    result = mw.milp(costs, 2, integrality=1, bounds=(0, 1), constraints=equal)
    assert (len(result), result.value, result.optimal) == (2, 3, True)


def test_huge_costs_that_cancel_in_a_worse_solution_widen_no_tie():
    costs = [[0, BIG + 0.1, 5], [-BIG, 0, 0.01], [5 * BIG, 0.01, 0]]
    result = mw.assignments(costs, 3)
    assert (len(result), result.exhausted) == (1, True)


def test_tiny_weights_of_an_oracle_stay_apart():
    result = mw.diversify(Listed([(0,), (1,)], [1e-20, 2e-20]), 2)
    assert (len(result), result.exhausted) == (1, True)


@pytest.mark.parametrize("unit", [10**10, 10**14])
@pytest.mark.parametrize("family", [trees, arborescences, assignments, oracles, cuts, paths])
def test_limits_on_large_integers_are_exact(family, unit):
    for seed in SEEDS[:15]:
        draw = random.Random(seed)
        size, universe, solve = family(draw)
        costs = [unit * draw.choice([2, 2, 3]) + draw.choice([0, 0, 1]) for _ in range(size)]
        weight = {ones: sum(costs[element] for element in ones) for ones in universe}
        best, other = min(weight.values()), draw.choice(list(weight.values()))
        stretch = draw.choice([Fraction(1), Fraction(7, 6), Fraction(5, 4), Fraction(4, 3)])
        for limit, keywords in (
            (best * stretch, {"stretch": float(stretch)}),
            (other, {"budget": other}),
            (other, {"budget": math.nextafter(other + 0.9995, 0) if unit < 1e12 else other + 0.5}),
        ):
            check(solve, costs, [ones for ones in universe if weight[ones] <= limit], **keywords)


FACTORS = [Fraction(1), Fraction(23, 20), Fraction(4, 3), Fraction(3, 2)]
UNITS = [1, 10**10, 10**13 + 1, 5 * 10**13]


@pytest.mark.parametrize(("factor", "unit", "excess"), list(product(FACTORS, UNITS, [0, 1])))
def test_a_detour_of_integers_is_exact(factor, unit, excess):
    lengths = [60 * unit, int(60 * unit * factor) + excess]
    graph = mw.Graph.from_edges("aa", "bb", weight=lengths)
    for hidden in (False, True):
        with unlisted(hidden):
            result = mw.routes(graph, "a", "b", 2, stretch=2, max_detour=float(factor))
        assert len(result) == 2 - excess


@pytest.mark.parametrize(("factor", "unit", "excess"), list(product(FACTORS, UNITS, [0, 1])))
def test_a_share_of_integers_is_exact(factor, unit, excess):
    shared = int(60 * unit * factor / 2) + excess
    graph = mw.Graph.from_edges("abb", "bcc", weight=[shared, *[60 * unit - shared] * 2])
    assert len(mw.routes(graph, "a", "c", 2, max_share=float(factor / 2))) == 2 - excess


def test_a_stretch_that_is_a_quotient_admits_its_numerator():
    for best in range(10**10, 10**10 + 20):
        graph = mw.Graph.from_edges("aaa", "bbb", weight=[best, best + 7, best + 8])
        factor = (best + 7) / best
        assert len(mw.paths(graph, "a", "b", 3, stretch=factor)) == 2
        assert len(mw.routes(graph, "a", "b", 3, stretch=2, max_detour=factor)) == 2
