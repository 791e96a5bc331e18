"""Tiny calls of `mw.milp` on quantities or general integers, checked against all integer points."""

from functools import cache
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import manyways as mw


def drawn_keywords(random):
    return {
        "k": int(random.integers(2, 5)),
        "objective": ["sum", "min"][random.integers(2)],
        "distinct": bool(random.random() < 0.7),
        "include_best": bool(random.random() < 0.7),
    }


def best_value(points, optimal, size, keywords):
    """Over all sets of the points, whose coordinates are weighted."""
    choose = combinations if keywords["distinct"] else combinations_with_replacement
    sets = np.array(list(choose(range(len(points)), size)))
    sets = sets[optimal[sets].any(axis=1)] if keywords["include_best"] else sets
    if size == 1:
        return 0
    distances = cdist(points, points, "cityblock")
    pairs = np.array([distances[sets[:, i], sets[:, j]] for i, j in combinations(range(size), 2)])
    return (pairs.sum(axis=0) if keywords["objective"] == "sum" else pairs.min(axis=0)).max()


def value_of(points, keywords):
    pairs = [np.abs(one - other).sum() for one, other in combinations(points, 2)] or [0]
    return sum(pairs) if keywords["objective"] == "sum" else min(pairs)


def over_ranges(points):
    widths = np.ptp(points, axis=0)
    return np.divide(1, widths, out=np.zeros(len(widths)), where=widths > 1e-9)


def named(terms):
    return {f"q{i}": dict(enumerate(row)) for i, row in enumerate(terms.tolist())}


def values_of(result):
    return np.array([list(one.values.values()) for one in result])


class QuantitiesCase(NamedTuple):
    model: dict
    keywords: dict
    grid: np.ndarray  # the integer points within the budget
    terms: np.ndarray  # a row of coefficients for each quantity
    points: np.ndarray  # the distinct values of the quantities
    costs: np.ndarray  # the least for each of `points`
    rate: np.ndarray  # what a unit of each quantity adds to a distance
    size: int  # of a full set
    best: float  # the greatest value of a full set

    def solve_and_check(self):
        model, keywords, grid, terms, points, costs, rate, size, best = self
        result = mw.milp(model, **keywords)
        values = values_of(result)
        assert len(result) == size
        assert all(one in grid.tolist() for one in values.tolist())
        found = cdist(values @ terms.T, points).argmin(axis=1)
        assert [one.weight for one in result] == pytest.approx(costs[found])
        assert len(set(found)) == size or not keywords["distinct"]
        assert result[0].weight == pytest.approx(costs.min()) or not keywords["include_best"]
        assert result.value == pytest.approx(value_of(points[found] * rate, keywords))
        assert result.bound >= best - 1e-7
        assert result.optimal or not keywords.get("exact")
        assert result.value == pytest.approx(best) or not result.optimal
        assert len(set(found)) == len(points) or not result.exhausted
        assert result.exhausted or size == keywords["k"]
        if "quantities" in keywords:
            ends = np.column_stack([points.min(axis=0), points.max(axis=0)])
            assert np.array(list(result.ranges.values())) == pytest.approx(ends)


@cache
def draw_quantities(seed):
    random = np.random.default_rng(seed)
    cost = random.integers(-3, 4, 3) * [1, 0.1][seed % 2]
    rows, most = random.integers(-2, 4, (2, 3)), random.integers(1, 7, 2)
    grid = np.array([one for one in product(range(-1, 3), repeat=3) if (rows @ one <= most).all()])
    budget = (grid @ cost).min() + random.integers(0, 5) * [1, 0.1][seed % 2]
    grid = grid[grid @ cost <= budget + 1e-9]
    keywords, weights = drawn_keywords(random), random.integers(0, 4, 2)
    if seed % 3:
        terms = random.integers(-2, 3, (2, 3)) * [0, 1, 0.3][seed % 3]
        counted, rate = {"quantities": named(terms)}, weights * over_ranges(grid @ terms.T)
    else:
        terms, counted, rate = np.eye(3)[:2], {"variables": ["x0", 1]}, weights
    points, groups = np.unique((grid @ terms.T).round(9), axis=0, return_inverse=True)
    costs = np.array([(grid @ cost)[groups.ravel() == i].min() for i in range(len(points))])
    size = min(keywords["k"], len(points)) if keywords["distinct"] else keywords["k"]
    best = best_value(points * rate, costs <= costs.min() + 1e-9, size, keywords)
    model = {"c": cost, "integrality": 1, "bounds": (-1, 2), "constraints": (rows, -np.inf, most)}
    keywords |= counted | {"budget": budget, "diversity_weight": weights}
    return QuantitiesCase(model, keywords, grid, terms, points, costs, rate, size, best)
