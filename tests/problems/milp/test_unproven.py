"""Runs whose first solve ends before its proof."""

import json
import math
import random
from contextlib import nullcontext
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings

import manyways as mw
from tests.problems.milp.binary.cases import draw_binary
from tests.support.draw import cases
from tests.support.models import highs_model
from tests.support.optimum import exact
from tests.support.switches.engine import stopping_after, unlisted
from tests.support.switches.problems import (
    as_a_large_model,
    with_first_incumbent,
    with_poor_completions,
)


def check_unproven(case, result, **more):
    """The result must be right for the model without the solutions that beat its best one."""
    sign = -1 if case.maximize else 1
    costs = [sign * sum(exact(case.cost[i]) for i in one) for one in case.universe]
    slack = 1e-12 * sum(map(abs, case.cost))
    assert sign * result.best_bound <= min(costs) + slack
    kept = [
        one
        for one, cost in zip(case.universe, costs, strict=True)
        if cost >= sign * result.best_weight - slack
    ]
    if result.best_bound == result.best_weight:
        assert kept == case.universe
    else:
        assert any(note.startswith("The optimum is not proven") for note in result.notes)
        assert not (result.optimal and case.keywords.get("include_best", True))
        assert not result.exhausted
    case._replace(universe=kept).check(result, **{"time_limit": 1e6} | more)


def poor_start(rng):
    case = draw_binary(rng, only=("stretch", "distinct", "include_best", "objective"))
    sign, stretched = -1 if case.maximize else 1, 1 < case.keywords.get("stretch", 1) < math.inf
    weights = [sum(case.cost[i] for i in one) for one in case.universe]
    starts = [
        one
        for one, weight in zip(case.universe, weights, strict=True)
        if weight > 1e-6 or not stretched
    ]
    best = case.universe[int(np.argmin(sign * np.array(weights)))]
    start = np.isin(range(len(case.cost)), rng.choice(starts or [best]))
    return case, start, rng.random() < 0.5, rng.choice([10**9, rng.randrange(40)])


@settings(max_examples=settings().max_examples // 3)
@given(cases(poor_start))
def test_a_poor_first_solution_against_enumeration(drawn):
    case, start, hidden, checks = drawn
    large = as_a_large_model() if start.sum() % 2 else nullcontext()
    with with_first_incumbent(start), unlisted(hidden), stopping_after(checks), large:
        result = case.solve(mip_gap=0.5, time_limit=1e6)
    check_unproven(case, result)


def knapsack(seed, size=12):
    rng = random.Random(seed)
    rows = np.array([[rng.randint(20, 60) for _ in range(size)] for _ in range(3)])
    gain, most = rows.sum(axis=0) + [rng.randrange(9) for _ in range(size)], rows.sum(axis=1) // 2
    points = np.array(list(product((0, 1), repeat=size)))
    model = highs_model(gain, rows, most, maximize=True)
    return model, gain, points[(points @ rows.T <= most).all(axis=1)]


@pytest.mark.parametrize("seed", range(3))
def test_a_gap_ends_the_first_solve(seed, tmp_path):
    model, gain, points = knapsack(seed)
    result = mw.milp(model, 2, stretch=1.05, mip_gap=0.5, quick=True)
    assert result.best_weight <= (points @ gain).max() <= result.best_bound
    assert result.best_weight < result.best_bound <= 1.5 * result.best_weight
    assert result[0].weight == result.best_weight <= 1.05 * result[-1].weight
    assert not result.optimal
    within = points[1.05 * (points @ gain) >= (points @ gain).max()]
    optima = within[within @ gain == (points @ gain).max()]
    assert result.bound >= (optima[:, None] != within).sum(axis=2).max()
    result.save(tmp_path / "set.json")
    assert json.loads((tmp_path / "set.json").read_text())["best_bound"] == result.best_bound


def test_a_budget_outlasts_the_gap():
    model, gain, points = knapsack(0)
    best = int((points @ gain).max())
    assert mw.milp(model, 1, budget=best, mip_gap=1)[0].weight == best
    with pytest.raises(mw.NoSolutionError, match=f"the best weight is {best}"):
        mw.milp(model, 1, budget=best + 1, mip_gap=1)


def test_time_that_ends_in_the_first_solve_gives_a_solution():
    model, gain, points = knapsack(1)
    unproven = 0
    for checks in (1, 2, 3, 4, 6, 14):
        with stopping_after(checks), unlisted():
            try:
                result = mw.milp(model, 3, stretch=1.05, time_limit=1e6)
            except mw.ManywaysError as error:
                assert not unproven, error  # noqa: PT017
                continue
        assert result.best_weight <= (points @ gain).max() <= result.best_bound
        assert all(1.05 * one.weight >= result.best_weight for one in result)
        pairs = combinations([set(one.edges) for one in result], 2)
        assert result.value == sum(len(one ^ other) for one, other in pairs)
        unproven += result.best_weight < result.best_bound and not result.optimal
    assert unproven


def test_the_limit_follows_a_better_solution():
    one_of = {"integrality": 1, "bounds": (0, 1), "constraints": ([[1] * 4], 1, 1)}
    with with_first_incumbent([0, 0, 1, 0]):
        result = mw.milp([10, 11, 20, 21], 4, stretch=1.1, mip_gap=0.9, **one_of)
    assert [one.weight for one in result] == [10, 11]
    assert (result.best_bound, result.optimal, result.exhausted) == (10, True, True)


def test_the_limit_on_quantities_follows_a_better_solution():
    """From the poor start, the limit is 1.25 * 8. It must fall to 1.25 * 4, which admits x <= 1."""
    model = {"c": [2, 1], "integrality": 1, "bounds": (0, 4), "constraints": ([[1, 1]], 4, 4)}
    with with_first_incumbent([4, 0]):
        result = mw.milp(model, 3, stretch=1.25, mip_gap=0.9, quantities={"x": [0]}, exact=True)
    assert [one.weight for one in result] == [4, 5]
    assert (result.best_weight, result.ranges) == (4, {"x": (0, 1)})


@pytest.mark.parametrize("gap", [-0.1, 3, math.nan, "0.1", True])
def test_a_bad_gap_is_refused(gap):
    with pytest.raises(mw.InputError, match="mip_gap must be a number from 0 to 1"):
        mw.milp([1], 1, integrality=1, bounds=(0, 1), mip_gap=gap)


@pytest.mark.parametrize("exact", [False, True])
def test_a_completion_that_is_cut_short_rules_out_no_optimum(exact):
    """x1 is the optimum and 20 from x2, but a search that is cut short finds it dearer than x0."""
    model = {"c": [1, 0, 5, 1], "integrality": 1, "bounds": (0, [1, 1, 1, 3])}
    model["constraints"] = [[1, 1, 1, 0]], 1, 1
    with with_first_incumbent([1, 0, 0, 0]), with_poor_completions(last=3.0):
        result = mw.milp(model, 2, budget=10, diversity_weight=[1, 10, 10], mip_gap=1, exact=exact)
    assert result.bound >= 20
    assert not result.optimal
