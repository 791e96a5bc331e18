import math
import random
from fractions import Fraction
from itertools import product
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

import manyways as mw
from manyways.engine.core.family import Depth
from manyways.engine.tools import highs
from manyways.problems.milp.binary import family, gain_solver
from tests.support.checker import check
from tests.support.draw import PALETTES, SIGNED, cases, diversity_weights, keyword_mix, values
from tests.support.draw import optimum_rate as rate
from tests.support.engine import stopping_after, unlisted
from tests.support.models import highs_model
from tests.support.optimum import exact

few = settings(max_examples=settings().max_examples // 3)


class Case(NamedTuple):
    cost: list
    rows: list
    most: list
    maximize: bool
    diversity_weight: list
    k: int
    keywords: dict
    universe: list

    def solve(self, **more):
        model = highs_model(self.cost, self.rows, self.most, maximize=self.maximize)
        return mw.milp(
            model, self.k, diversity_weight=self.diversity_weight, **self.keywords, **more
        )

    def check(self, result, **more):
        arguments = self.universe, self.k, self.cost, self.diversity_weight, self.keywords | more
        return check(result, *arguments, maximize=self.maximize, promise_optimal=False)


def binary_case(rng, only=None):
    size, maximize = rng.randint(1, 6), rng.random() < 0.5
    rows = [
        values(rng, size, ([-2, -1, 0, 1, 3], [0, 1], [0, -1])) for _ in range(rng.randrange(4))
    ]
    inside = values(rng, size, ([0, 1],))
    most = [int(np.dot(row, inside)) + rng.randrange(3) for row in rows]
    points = [
        x for x in product((0, 1), repeat=size) if np.all(np.dot(rows or 0, x) <= (most or 0))
    ]
    universe = [np.flatnonzero(x).tolist() for x in points]
    cost = values(rng, size, PALETTES + SIGNED)
    best = (max if maximize else min)(sum(exact(cost[i]) for i in one) for one in universe)
    keywords = keyword_mix(rng, float(best), maximize, only)
    if best == 0 and keywords.get("stretch", 1) > 1:
        keywords["stretch"] = math.inf
    k = rng.randint(1, 3 if len(universe) > 20 else 5)
    return Case(cost, rows, most, maximize, diversity_weights(rng, size), k, keywords, universe)


@few
@given(cases(binary_case))
def test_against_enumeration(case):
    case.check(case.solve())


@few
@given(cases(binary_case))
def test_without_a_listing(case):
    with unlisted():
        case.check(case.solve())


@few
@given(cases(binary_case))
def test_when_searches_get_no_nodes(case):
    with unlisted(), patch.dict(gain_solver.NODES, {Depth.QUICK: 0, Depth.DEEP: 0}):
        case.check(case.solve())


@few
@given(cases(lambda rng: (binary_case(rng), rng.choice([{}, {"time_limit": 1e6}]))))
def test_as_a_large_model_whose_patience_is_spent(drawn):
    case, more = drawn
    with unlisted(), patch.object(gain_solver, "LARGE", -1), patch.object(family, "_PATIENCE", -1):
        case.check(case.solve(**more), **more)


@few
@given(cases(lambda rng: (binary_case(rng), rng.randrange(25))))
def test_a_stopped_run_tells_the_truth(drawn):
    case, checks = drawn
    with stopping_after(checks):
        try:
            result, message = case.solve(time_limit=1e6), None
        except mw.ManywaysError as error:
            result, message = None, str(error)
    if result is None:
        assert message.startswith("Time ran out before a solution")
    elif result.best_bound == result.best_weight:
        case.check(result, time_limit=1e6)
    else:
        assert not result.exhausted
        assert any(note.startswith("The optimum is not proven") for note in result.notes)


def test_the_default_effort_finds_the_optimum():
    def trial(rng):
        case = binary_case(rng, only=("stretch", "budget", "distinct", "include_best"))
        return case.check(case.solve())

    assert rate(trial, count=60) >= 0.95


@pytest.mark.parametrize("seed", range(settings().max_examples // 10))
def test_a_weight_is_the_best_value_with_the_named_variables_fixed(seed):
    """Three named binaries, one more, an integer, a semi-continuous and a continuous variable."""
    rng = random.Random(seed)
    cost, sign = np.array(values(rng, 7, ([-3, -1, 0, 2, 5], [-0.7, 0.1, 1.3]))), (-1) ** seed
    rows, most = np.array([values(rng, 7, ([-2, -1, 0, 1, 3],)) for _ in range(3)]), [2, 1, 3]
    truth = {}
    for *fixed, semi in product(*[(0, 1)] * 4, (-1, 0, 1), [(0, 0), (1.5, 4)]):
        rest = linprog(
            sign * cost[5:], rows[:, 5:], most - rows[:, :5] @ fixed, bounds=[semi, (0, 2)]
        )
        if rest.success:
            key = tuple(np.flatnonzero(fixed[:3]).tolist())
            truth[key] = min(truth.get(key, math.inf), sign * (cost[:5] @ fixed + 7) + rest.fun)
    model = highs_model(cost, rows, most, maximize=sign < 0)
    model.offset_, kind = 7, type(model.integrality_[0])
    model.integrality_ = [kind(number) for number in (1, 1, 1, 1, 1, 2, 0)]
    model.col_lower_, model.col_upper_ = [0, 0, 0, 0, -1, 1.5, 0], [1, 1, 1, 1, 1, 4, 2]
    limit = min(truth.values()) + 2.53
    result = mw.milp(model, 9, variables=["x0", "x1", 2], budget=sign * limit)
    found = {tuple(one.edge_ids.tolist()): sign * one.weight for one in result}
    assert found == pytest.approx({key: own for key, own in truth.items() if own <= limit})
    assert result.exhausted
    for one in result:
        x = list(one.values.values())
        assert [type(value) for value in x] == [int] * 5 + [float] * 2
        assert (rows @ x <= np.add(most, 1e-7)).all()
        assert x[5] == 0 or 1.5 - 1e-9 <= x[5] <= 4
        assert cost @ x + 7 == pytest.approx(one.weight)


@pytest.mark.parametrize("big", [1e3, 1e6, 1e8, 1e10, 1e12])
@pytest.mark.parametrize("variables", [None, [0]])
def test_a_large_coefficient_lets_nothing_leak(big, variables):
    """One unit must flow through a site that is open, at a cost of 10 or 20."""
    rows = [[-big, 0, 1, 0], [0, -big, 0, 1], [0, 0, -1, -1]]
    result = mw.milp(
        [10, 20, 1, 1], 5, integrality=[1, 1, 0, 0], bounds=(0, [1, 1, np.inf, np.inf]),
        constraints=(rows, -np.inf, [0, 0, -1]), budget=25, variables=variables,
    )  # fmt: skip
    assert [one.weight for one in result] == pytest.approx([11, 21])
    assert result.exhausted


@pytest.mark.parametrize("unit", [Fraction(1, 10**9), 1, 10**12])
def test_the_limit_is_sharp_at_any_scale(unit):
    cost = [unit * 100 + unit * step if unit < 10**12 else unit + step for step in range(4)]
    cost = [float(one) for one in cost]
    one_of = {"integrality": 1, "bounds": (0, 1), "constraints": ([[1] * 4], 1, 1)}
    result = mw.milp(cost, 4, budget=cost[2], **one_of)
    assert [one.weight for one in result] == cost[:3]
    assert result.exhausted


def test_few_solutions_are_exhausted_in_few_solves():
    size = 200
    rows = np.eye(size)[1:-1] - np.eye(size)[2:]  # All but the first variable are equal.
    with patch.object(highs, "solve", wraps=highs.solve) as solve:
        result = mw.milp([0] * size, 9, integrality=1, bounds=(0, 1), constraints=(rows, 0, 0))
    assert sorted(len(one.edges) for one in result) == [0, 1, size - 1, size]
    assert result.exhausted
    assert solve.call_count <= 6


def test_runs_repeat_and_print_nothing(capfd):
    cost = np.random.default_rng(0).integers(5, 30, (2, 16))
    model = highs_model(cost[0], cost[1:], [120], maximize=True)
    first, second = ([one.values for one in mw.milp(model, 3, stretch=1.1)] for _ in range(2))
    assert first == second
    assert capfd.readouterr() == ("", "")


def test_egout(shared):
    result = mw.milp(shared / "data" / "egout.mps", 5, stretch=1.1)
    assert result.best_weight == pytest.approx(568.1007)
    assert 164 <= result.value <= result.bound <= 2 * result.value
