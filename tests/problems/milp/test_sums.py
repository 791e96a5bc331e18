"""Quantities and general integers, against enumeration and the vertices of tiny programs."""

import math
from itertools import combinations, combinations_with_replacement, product
from unittest.mock import patch

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import manyways as mw
from manyways.problems.milp.quantities import proofs
from tests.support.engine import stopping_after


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


@pytest.mark.parametrize("seed", range(48))
def test_integer_models_agree_with_enumeration(seed):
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
    listed, unlisted = proofs._LISTING_WORK, {False: 0, True: 0}
    for effort, work in product(({}, {"exact": True}, {"quick": True}), (listed, unlisted)):
        with patch.object(proofs, "_LISTING_WORK", work):
            result = mw.milp(
                model, budget=budget, diversity_weight=weights, **counted, **keywords, **effort
            )
        values = values_of(result)
        assert len(result) == size
        assert all(one in grid.tolist() for one in values.tolist())
        found = cdist(values @ terms.T, points).argmin(axis=1)
        assert [one.weight for one in result] == pytest.approx(costs[found])
        assert len(set(found)) == size or not keywords["distinct"]
        assert result[0].weight == pytest.approx(costs.min()) or not keywords["include_best"]
        assert result.value == pytest.approx(value_of(points[found] * rate, keywords))
        assert result.bound >= best - 1e-7
        assert result.optimal or "exact" not in effort
        assert result.value == pytest.approx(best) or not result.optimal
        assert len(set(found)) == len(points) or not result.exhausted
        assert result.exhausted or size == keywords["k"]
        if seed % 3:
            ends = np.column_stack([points.min(axis=0), points.max(axis=0)])
            assert np.array(list(result.ranges.values())) == pytest.approx(ends)


def vertices(rows, most):
    found = []
    for tight in map(list, combinations(range(len(rows)), rows.shape[1])):
        if abs(np.linalg.det(rows[tight])) > 1e-9:
            found.append(np.linalg.solve(rows[tight], most[tight]))
    inside = [one for one in found if (rows @ one <= most + 1e-9).all()]
    return np.unique(np.round(inside, 10), axis=0)


@pytest.mark.parametrize("seed", range(32))
def test_bounds_hold_against_the_vertices_of_linear_programs(seed):
    random = np.random.default_rng(seed)
    cost, rows = random.integers(-3, 4, 3), random.integers(-2, 4, (2, 3))
    most = random.integers(1, 7, 2)
    rows, most = np.vstack([rows, np.eye(3), -np.eye(3)]), np.append(most, [3, 3, 3, 0, 0, 0])
    least = (vertices(rows, most) @ cost).min()
    budget = least + random.integers(1, 6)
    corners = vertices(np.vstack([rows, cost]), np.append(most, budget))
    terms = random.integers(-1, 3, (1 + seed % 4, 3)) * 10.0 ** random.integers(-4, 5)
    keywords, rate = drawn_keywords(random), over_ranges(corners @ terms.T)
    # A sum of distances is convex in each solution, so with repeats vertices reach the optimum.
    points, optimal = corners @ terms.T * rate, corners @ cost <= least + 1e-8
    top = best_value(points, optimal, keywords["k"], keywords | {"distinct": False})
    model = {"c": cost, "bounds": (-9, 9), "constraints": (rows, -np.inf, most)}
    for exact in (False, True):
        result = mw.milp(model, budget=budget, quantities=named(terms), exact=exact, **keywords)
        values = values_of(result)
        assert len(result) == keywords["k"] or not rate.any()
        assert (values @ rows.T <= most + 1e-7).all()
        assert (values @ cost <= budget + 1e-7).all()
        assert result[0].weight == pytest.approx(least, abs=1e-7) or not keywords["include_best"]
        assert result.value == pytest.approx(value_of(values @ terms.T * rate, keywords), abs=1e-6)
        amounts = np.array([list(one.quantities.values()) for one in result])
        assert amounts == pytest.approx(values @ terms.T, abs=1e-6 * np.abs(terms).max())
        # Keeping repeated vertices a thousandth apart costs a little.
        assert result.bound >= top - (0.02 if keywords["distinct"] and exact else 1e-6)
        assert result.optimal or not exact
        assert result.value <= top + 1e-6 or keywords["objective"] == "min"


SHARES = {"c": [1, 1, 1], "constraints": ([[1, 1, 1]], 1, 1)}
EACH = {"a": "x0", "b": ["x1"], "c": {2: 1}}


def test_cuts_bound_a_triangle_below_its_box():
    result = mw.milp(SHARES, 6, quantities=EACH, distinct=False)
    assert result.value == pytest.approx(24)
    assert 24 <= result.bound < 26  # The ranges alone give 27.


def test_the_closest_pair_uses_the_inside_of_a_range():
    result = mw.milp(SHARES, 5, quantities={"a": "x0"}, objective="min")
    assert sorted(one.quantities["a"] for one in result) == pytest.approx([0, 0.25, 0.5, 0.75, 1])


def test_a_continuous_quantity_with_gaps():
    """x0 is 0, or from 3 to 4 at the cost of opening x1."""
    model = {"c": [0, 1], "integrality": [0, 1], "bounds": (0, [4, 1])}
    model["constraints"] = [[1, -3], [1, -4]], [0, -np.inf], [np.inf, 0]
    result = mw.milp(model, 3, quantities={"a": "x0"}, budget=1, objective="min", exact=True)
    assert sorted(one.quantities["a"] for one in result) == pytest.approx([0, 3, 4])
    assert result.optimal
    assert not result.exhausted


def test_a_quantity_without_a_range_counts_nothing():
    result = mw.milp(SHARES, 2, quantities={"all": "x*", "a": "x0"}, diversity_weight={"a": 3})
    assert result.value == pytest.approx(3)
    assert result.ranges == {"all": (1, 1), "a": (0, 1)}
    assert result.notes == ('No range within the limit, and so no part in any distance: "all".',)
    alone = mw.milp(SHARES, 2, quantities={"all": "x*"})
    assert (len(alone), alone.exhausted) == (1, True)
    assert mw.milp(SHARES, 1, quantities=EACH).ranges["b"] == (0, 1)


def test_a_pattern_prefers_binaries_and_says_so():
    model = {"c": [0, 0], "integrality": 1, "bounds": (0, [1, 5])}
    assert mw.milp(model, 2).value == 1
    result = mw.milp(model, 2, variables="x*")
    assert result.value == 1
    assert '"x1"' in result.notes[0]
    both = mw.milp(model, 2, variables=["x*", "x1"], diversity_weight={"*": 2})
    assert (both.value, both.min_distance, both.notes, both.ranges) == (12, 12, (), {})
    assert mw.milp(model | {"bounds": (0, [2, 5])}, 2).value == 7


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"quantities": {"a": "y*"}}, r'"y\*" in the quantity "a" matches no .* are "x\*"'),
        ({"quantities": {"a": "x1"}}, 'quantity "a" .* can rise without end'),
        ({"quantities": {"a": {"x1": -1}}}, "can fall without end"),
        ({"integrality": 1}, 'variable "x1" .* can rise without end'),
        ({"quantities": {"a": []}}, '"a" is empty'),
        ({"quantities": ["x0"]}, "must be a dict"),
        ({"quantities": {1: "x0"}}, "must be text"),
        ({"quantities": {"a": {"x0": math.nan}}}, "coefficient nan"),
        ({"quantities": {"a": "x0"}, "variables": "x0"}, "not both"),
        ({"quantities": {"a": "x0"}, "diversity_weight": {"b": 1}}, 'no quantity; those are "a"'),
        ({"quantities": {"a": "x0"}, "diversity_weight": -1}, "negative"),
        ({}, "give quantities"),
    ],
)
def test_bad_input(keywords, message):
    with pytest.raises(mw.InputError, match=message):
        mw.milp([1, 0], 2, budget=3, **keywords)


def covering(seed):
    random = np.random.default_rng(seed)
    rows = random.integers(0, 9, (8, 20)), 60, np.inf
    return {
        "c": random.integers(20, 40, 20),
        "integrality": 1,
        "bounds": (0, 3),
        "constraints": rows,
    }


@pytest.mark.parametrize("seed", range(3))
def test_an_unproven_limit_rests_on_the_best_solution_found(seed):
    halves = {"first": list(range(10)), "second": list(range(10, 20))}
    optimum = mw.milp(covering(seed), 1).best_weight
    result = mw.milp(covering(seed), 3, quantities=halves, stretch=1.1, mip_gap=0.5, quick=True)
    assert result.best_bound <= optimum <= result.best_weight == result[0].weight
    assert len(result) == 3
    assert result[-1].weight <= 1.1 * result.best_weight
    assert not result.optimal or result.best_bound == result.best_weight


@pytest.mark.parametrize("integrality", [0, 1])
def test_a_stop_at_any_point_claims_nothing_false(integrality):
    model = {"c": [1, 1], "integrality": integrality, "bounds": (0, 4)}
    answered = 0
    for checks in range(1, 150, 4):
        try:
            with stopping_after(checks):
                result = mw.milp(model, 3, quantities={"a": "x0", "b": "x1"}, budget=4)
        except mw.ManywaysError as error:
            assert "before a solution" in str(error)  # noqa: PT017
            continue
        answered += 1
        assert not result.exhausted
        assert result.bound >= 4 - 1e-9
        assert result.value == pytest.approx(4) or not result.optimal
    assert answered
