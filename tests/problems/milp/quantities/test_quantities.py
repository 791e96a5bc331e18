"""Quantities and general integers, against the vertices of tiny linear programs."""

import math
from itertools import combinations

import numpy as np
import pytest

import manyways as mw
from tests.problems.milp.quantities.cases import (
    best_value,
    drawn_keywords,
    named,
    over_ranges,
    value_of,
    values_of,
)
from tests.support.switches.engine import stopping_after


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
